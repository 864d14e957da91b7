package portfolio_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// randomAccountModel has cash, restrictions, frictions and doubt, beside any set and any
// limits but discrete ones. The witness meets them at θ.
func randomAccountModel(t *testing.T, rng *rand.Rand, n int) (m portfolio.Model, witness []float64, theta float64) {
	m = randomMarket(t, rng, n)
	m.Set, theta = randomSet(rng, n), pick(rng, 0.3, 1.5, 3)
	if sometimes(rng) {
		m.Set.Kind = uncertainty.Ellipsoid
	}
	m.Mandate, witness = randomAccount(rng, m.Assets)
	addFrictions(rng, &m)
	if rng.IntN(2) == 0 {
		addCaps(rng, &m, witness)
		addFloor(rng, &m, witness, theta)
	}
	return m, witness, theta
}

func TestRandomAccountsAreMetAndProven(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomAccountModel(t, rng, pick(rng, 1, 2, 3, 5, 10, 20, 50, 90))
		levels := provenSweep(t, m, 0, theta/2, theta)
		boundsWitness(t, m, witness, levels)
		if broken, err := m.Broken(levels[2].Weights, theta); len(broken) > 0 || err != nil {
			t.Errorf("the answer is said to break %+v, %v", broken, err)
		}
	})
}

func TestBruteForceDoesNoBetterForAnAccount(t *testing.T) {
	forSeeds(t, 0.15, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomAccountModel(t, rng, pick(rng, 1, 2, 2))
		if m.Set.Kind == uncertainty.CVaR { // its definition is slow
			m.Set.Kind, m.Mandate.Floor = uncertainty.Ellipsoid, nil
		}
		a := provenSweep(t, m, theta)[0]
		if found := gridBest(m, theta, witness); found > *a.UpperBound+1e-9 {
			t.Errorf("brute force finds %v, above the bound %v", found, *a.UpperBound)
		}
	})
}

func TestRandomAccountsWithCountsMatchEnumeration(t *testing.T) {
	forSeeds(t, 0.1, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomAccountModel(t, rng, pick(rng, 2, 3, 4))
		addCounts(rng, &m, witness)
		for i, w := range witness {
			if sometimes(rng) {
				least := pick(rng, 0, math.Abs(w), math.Abs(w)/2)
				if w == 0 {
					least = 0.4
				}
				m.Mandate.Limits = append(m.Mandate.Limits, portfolio.Limit{Name: m.Assets[i], MinPosition: &least})
			}
		}
		m.Search.TimeLimit = time.Minute
		matchesEnumeration(t, m, theta)
	})
}
