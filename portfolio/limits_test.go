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
		for _, a := range provenSweep(t, m, 0, theta/2, theta) {
			if rival := objective(m, witness, a.Theta); rival > *a.UpperBound+1e-9 {
				t.Errorf("θ = %v: a feasible portfolio gets %v, above the bound %v", a.Theta, rival, *a.UpperBound)
			}
		}
	})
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

// enumerated is the best over every choice of the assets that are long, short or not held.
func enumerated(t *testing.T, m portfolio.Model, theta float64) float64 {
	n, md, best := len(m.Assets), m.Mandate, math.Inf(-1)
	m.Mandate.MaxHoldings, m.Mandate.MinPosition = 0, 0
	for code := range int(math.Pow(3, float64(n))) {
		m.Mandate.Groups, m.Mandate.Limits = slices.Clone(md.Groups), slices.Clone(md.Limits)
		held, possible := 0, true
		for _, asset := range m.Assets {
			l := [...]portfolio.Limit{{Min: new(0.0), Max: new(0.0)}, {Min: &md.MinPosition}, {Max: new(-md.MinPosition)}}[code%3]
			own := slices.ContainsFunc(md.Limits, func(l portfolio.Limit) bool { return l.Name == asset })
			possible = possible && (code%3 < 2 || md.MinWeight < 0 || own)
			l.Name, held, code = "only "+asset, held+min(code%3, 1), code/3
			m.Mandate.Groups, m.Mandate.Limits = append(m.Mandate.Groups, portfolio.Group{Name: l.Name, Assets: []string{asset}}), append(m.Mandate.Limits, l)
		}
		if !possible || md.MaxHoldings > 0 && held > md.MaxHoldings {
			continue
		}
		if levels, err := m.Sweep(t.Context(), []float64{theta}, nil); err == nil {
			best = max(best, score(m, levels[0]))
		} else if _, infeasible := errors.AsType[*portfolio.InfeasibleError](err); !infeasible {
			t.Log(err)
		}
	}
	return best
}

func TestRandomCountsMatchEnumeration(t *testing.T) {
	forSeeds(t, 0.15, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomModel(t, rng, pick(rng, 2, 3, 4, 4))
		addCounts(rng, &m, witness)
		m.Search.TimeLimit = time.Minute
		a := provenSweep(t, m, theta)[0]
		if want := enumerated(t, m, theta); math.Abs(score(m, a)-want) > 2*allowedGap(m) || want > *a.UpperBound+1e-9 {
			t.Errorf("the search gives %v with the bound %v, and enumeration %v", score(m, a), *a.UpperBound, want)
		}
	})
}

func TestRandomCountsAreMetAndProven(t *testing.T) {
	forSeeds(t, 0.25, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomModel(t, rng, pick(rng, 1, 5, 8, 10))
		addCounts(rng, &m, witness)
		m.Search.TimeLimit = time.Minute
		for _, a := range provenSweep(t, m, theta/2, theta) {
			if rival := objective(m, witness, a.Theta); rival > *a.UpperBound+1e-9 {
				t.Errorf("θ = %v: a feasible portfolio gets %v, above the bound %v", a.Theta, rival, *a.UpperBound)
			}
		}
	})
}
