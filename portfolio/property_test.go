package portfolio_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

var seeds = flag.Int("seeds", 400, "the number of random cases in each property test")

// forSeeds runs a property on share × the usual number of seeds, and on some that are known to be hard.
func forSeeds(t *testing.T, share float64, property func(*testing.T, *rand.Rand), hard ...int) {
	count := int(share * float64(*seeds))
	run := func(seed int) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { property(t, rand.New(rand.NewPCG(uint64(seed), 1))) })
	}
	for seed := range count {
		run(seed)
	}
	for _, seed := range hard {
		if seed >= count {
			run(seed)
		}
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
		boundsWitness(t, m, witness, levels)
		for k, a := range levels {
			if k > 0 && a.WorstCase > *levels[k-1].UpperBound+1e-9 {
				t.Errorf("the worst case rises from %v to %v at θ = %v", levels[k-1].WorstCase, a.WorstCase, a.Theta)
			}
		}
	}, 1098) // a perfect hedge, whose gap is all rounding
}

// gridBest searches a coarse grid of weights, and then ever finer grids around the best of them.
func gridBest(m portfolio.Model, theta float64, from []float64) float64 {
	md, last := &m.Mandate, len(from)-1
	centre, best := from, objective(m, from, theta)
	consider := func(w []float64) {
		if breach(m, w, 1e-13) != "" || md.Floor != nil && worstCase(m, w, theta) < *md.Floor {
			return
		}
		if value := objective(m, w, theta); value > best {
			centre, best = slices.Clone(w), value
		}
	}
	varied := last // the last weight follows from the others, unless the cash is free
	if md.MinCash < md.MaxCash {
		varied++
	}
	for reach, steps := 2.0, 24; reach > 1e-4; reach, steps = reach/float64(steps)*2, 6 {
		w := slices.Clone(centre)
		visitGrid(w[:varied], reach, steps, min(md.MinWeight, 0)-0.5, func() {
			if varied == last {
				w[last] = 1 - md.MinCash - floats.Sum(w[:last])
			}
			consider(w)
		})
	}
	return best
}

// visitGrid moves w over a grid around where it is, with no entry below lowest, and then back.
func visitGrid(w []float64, reach float64, steps int, lowest float64, visit func()) {
	if len(w) == 0 {
		visit()
		return
	}
	middle := w[0]
	for k := -steps; k <= steps; k++ {
		w[0] = middle + reach*float64(k)/float64(steps)
		if w[0] >= lowest {
			visitGrid(w[1:], reach, steps, lowest, visit)
		}
	}
	w[0] = middle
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
		m.Set = randomSet(rng, n)
		if rng.IntN(4) > 0 || m.Set.Kind == uncertainty.CVaR {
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
		kind := pick(rng, uncertainty.Ellipsoid, uncertainty.Position, uncertainty.Budget)
		m.Set = uncertainty.Set{Kind: kind, Kappa: 2, Gamma: 1.5}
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
