package portfolio_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

var seeds = flag.Int("seeds", 400, "the number of random cases in each property test")

// forSeeds runs a property on share × the usual number of seeds.
func forSeeds(t *testing.T, share float64, property func(*testing.T, *rand.Rand)) {
	for seed := range int(share * float64(*seeds)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { property(t, rand.New(rand.NewPCG(uint64(seed), 1))) })
	}
}

func TestRandomMandatesAreMetAndProven(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, rng *rand.Rand) {
		n := pick(rng, 1, 2, 3, 5, 10, 20, 20, 50, 90)
		m := randomMarket(t, rng, n)
		m.Set = randomSet(rng, n)
		var witness []float64
		m.Mandate, witness = randomMandate(rng, m.Assets)
		levels := provenSweep(t, m, pick(rng, 0, 0.05, 0.3), 0.5, pick(rng, 0.6, 1.5), pick(rng, 3.0, 20))
		for k, a := range levels {
			if rival := worstCase(m, witness, a.Theta); rival > *a.UpperBound+1e-9 {
				t.Errorf("θ = %v: a feasible portfolio gets %v, above the bound %v", a.Theta, rival, *a.UpperBound)
			}
			if k > 0 && a.WorstCase > *levels[k-1].UpperBound+1e-9 {
				t.Errorf("the worst case rises from %v to %v at θ = %v", levels[k-1].WorstCase, a.WorstCase, a.Theta)
			}
		}
	})
}

// gridBest searches a coarse grid of weights, and then ever finer
// grids around the best of them.
func gridBest(m portfolio.Model, theta float64, from []float64) float64 {
	n := len(m.Assets)
	centre, best := from, objective(m, from, theta)
	for reach, steps := 2.0, 24; reach > 1e-4; reach, steps = reach/float64(steps)*2, 6 {
		around, w := centre, make([]float64, n)
		var visit func(i int, left float64)
		visit = func(i int, left float64) {
			if i < n-1 {
				for k := -steps; k <= steps; k++ {
					if w[i] = around[i] + reach*float64(k)/float64(steps); w[i] >= min(m.Mandate.MinWeight, 0)-0.5 {
						visit(i+1, left-w[i])
					}
				}
				return
			}
			if w[i] = left; breach(m, w, 1e-13) == "" && (m.Mandate.Floor == nil || worstCase(m, w, theta) >= *m.Mandate.Floor) {
				if value := objective(m, w, theta); value > best {
					centre, best = slices.Clone(w), value
				}
			}
		}
		visit(0, 1)
	}
	return best
}

func TestNoPortfolioFoundByBruteForceDoesBetter(t *testing.T) {
	forSeeds(t, 0.3, func(t *testing.T, rng *rand.Rand) {
		n := pick(rng, 2, 2, 3, 3, 3, 4)
		mean, sigma := make([]float64, n), make([]float64, n)
		for i := range mean {
			sigma[i] = 0.1 + 0.3*rng.Float64()
			mean[i] = 0.03 + sigma[i]*rng.Float64()
		}
		mean[0], sigma[0] = 0.04, pick(rng, 0, 0.01) // a second peak
		m := momentsModel(t, mean, sigma)
		if m.Set = randomSet(rng, n); rng.IntN(4) > 0 || m.Set.Kind == uncertainty.CVaR {
			m.Set.Kind = uncertainty.Position
		}
		start := randomWeights(rng, n)
		if rng.IntN(2) == 0 {
			m.Mandate, start = randomMandate(rng, m.Assets)
		}
		a := provenSweep(t, m, 0.3+2*rng.Float64())[0]
		if found := gridBest(m, a.Theta, start); found > *a.UpperBound+1e-10 {
			t.Errorf("brute force finds %v, above the bound %v", found, *a.UpperBound)
		}
	})
}

func TestOrderAndUnitsChangeNothing(t *testing.T) {
	forSeeds(t, 0.15, func(t *testing.T, rng *rand.Rand) {
		n := pick(rng, 3, 12, 60)
		returns, order, unit := dailyReturns(rng, 200, n), rng.Perm(n), pick(rng, 1e-4, 1, 100)
		m := historyModel(t, returns, uncertainty.Options{})
		m.Set = uncertainty.Set{Kind: pick(rng, uncertainty.Ellipsoid, uncertainty.Position, uncertainty.Budget), Kappa: 2, Gamma: 1.5}
		m.Mandate.MaxWeight = new(0.4)

		var changed mat.Dense
		changed.Apply(func(day, i int, _ float64) float64 { return unit * returns.At(day, order[i]) }, returns)
		other := historyModel(t, &changed, uncertainty.Options{})
		other.Set, other.Mandate = m.Set, m.Mandate

		want, got := provenSweep(t, m, 1.5)[0], provenSweep(t, other, 1.5)[0]
		if math.Abs(got.WorstCase/unit-want.WorstCase) > 1e-9 {
			t.Errorf("worst case %v, want %v", got.WorstCase/unit, want.WorstCase)
		}
		for i, w := range got.Weights {
			if math.Abs(w-want.Weights[order[i]]) > 1e-5 {
				t.Errorf("weight %v, want %v", w, want.Weights[order[i]])
			}
		}
	})
}

func TestASweepAgreesWithSingleSolves(t *testing.T) {
	forSeeds(t, 0.05, func(t *testing.T, rng *rand.Rand) {
		m := randomMarket(t, rng, 80)
		m.Mandate, _ = randomMandate(rng, m.Assets)
		for _, a := range provenSweep(t, m, 2, 0.25, 1, 0, 1) {
			if alone := provenSweep(t, m, a.Theta)[0]; math.Abs(alone.WorstCase-a.WorstCase) > 1e-8 {
				t.Errorf("θ = %v: %v in a sweep, %v alone", a.Theta, a.WorstCase, alone.WorstCase)
			}
		}
	})
}
