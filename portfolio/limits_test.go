package portfolio_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio"
)

// randomModel has any set and any mandate without discrete limits, which the witness meets at θ.
func randomModel(t *testing.T, rng *rand.Rand, n int) (m portfolio.Model, witness []float64, theta float64) {
	m = randomMarket(t, rng, n)
	m.Set, theta = randomSet(rng, n), pick(rng, 0.3, 1.5, 3)
	m.Mandate, witness = randomMandate(rng, m.Assets)
	addCaps(rng, &m, witness)
	addFloor(rng, &m, witness, theta)
	return m, witness, theta
}

func TestRandomCapsAndFloorsAreMetAndProven(t *testing.T) {
	forSeeds(t, 0.75, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomModel(t, rng, pick(rng, 1, 2, 3, 5, 10, 20, 50, 90))
		boundsWitness(t, m, witness, provenSweep(t, m, 0, theta/2, theta))
	}, 1389) // two identical assets, between which the engine drifts
}

func TestBruteForceDoesNoBetterUnderCapsAndFloors(t *testing.T) {
	forSeeds(t, 0.15, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomModel(t, rng, pick(rng, 2, 3, 3))
		if m.Set.Kind == "cvar" { // its definition is slow
			m.Set.Kind, m.Mandate.Floor = "", nil
		}
		a := provenSweep(t, m, theta)[0]
		if found := gridBest(m, theta, witness); found > *a.UpperBound+1e-9 {
			t.Errorf("brute force finds %v, above the bound %v", found, *a.UpperBound)
		}
	})
}

// withSides returns the model without its discrete limits, in which the digits of a code in base 3 say
// whether each asset is not held, long or short. It reports false if that is not allowed.
func withSides(m portfolio.Model, code int) (portfolio.Model, bool) {
	sided := m
	md := &sided.Mandate
	md.MaxHoldings, md.MinPosition = 0, 0
	md.Groups, md.Limits = slices.Clone(md.Groups), slices.Clone(md.Limits)
	for k := range md.Limits {
		md.Limits[k].MinPosition = nil
	}
	held := 0
	for i, asset := range m.Assets {
		lower, _, least := allowedWeights(m, i)
		side := code % 3
		code /= 3
		if side == 2 && lower >= 0 {
			return m, false
		}
		held += min(side, 1)
		l := [...]portfolio.Limit{{Min: new(0.0), Max: new(0.0)}, {Min: &least}, {Max: new(-least)}}[side]
		l.Name = "only " + asset
		md.Groups = append(md.Groups, portfolio.Group{Name: l.Name, Assets: []string{asset}})
		md.Limits = append(md.Limits, l)
	}
	return sided, m.Mandate.MaxHoldings == 0 || held <= m.Mandate.MaxHoldings
}

// matchesEnumeration sets the search against every choice of the assets that are long, short or not held.
func matchesEnumeration(t *testing.T, m portfolio.Model, theta float64) {
	a, best := provenSweep(t, m, theta)[0], math.Inf(-1)
	for code := range int(math.Pow(3, float64(len(m.Assets)))) {
		sided, allowed := withSides(m, code)
		if !allowed {
			continue
		}
		if levels, err := sided.Sweep(t.Context(), []float64{theta}, nil); err == nil {
			best = max(best, score(m, levels[0]))
		} else if _, infeasible := errors.AsType[*portfolio.InfeasibleError](err); !infeasible {
			t.Log(err)
		}
	}
	if math.Abs(score(m, a)-best) > 2*allowedGap(m) || best > *a.UpperBound+1e-9 {
		t.Errorf("the search gives %v with the bound %v, and enumeration %v", score(m, a), *a.UpperBound, best)
	}
}

func TestRandomCountsMatchEnumeration(t *testing.T) {
	forSeeds(t, 0.15, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomModel(t, rng, pick(rng, 2, 3, 4, 4))
		addCounts(rng, &m, witness)
		m.Search.TimeLimit = time.Minute
		matchesEnumeration(t, m, theta)
	})
}

func TestRandomCountsAreMetAndProven(t *testing.T) {
	forSeeds(t, 0.25, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomModel(t, rng, pick(rng, 1, 5, 8, 10))
		addCounts(rng, &m, witness)
		m.Search.TimeLimit = time.Minute
		boundsWitness(t, m, witness, provenSweep(t, m, theta/2, theta))
	})
}
