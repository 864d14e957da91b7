package portfolio_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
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
