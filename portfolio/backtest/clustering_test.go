package backtest

import (
	"math"
	"math/bits"
	"testing"

	"github.com/robustport/robustport/portfolio"
)

// verdictsOf has a promise on each row, which is broken if its bit is set.
func verdictsOf(breaches uint, n, horizon int) *verdicts {
	v := new(verdicts)
	for row := range n {
		v.add(verdict{row: row, horizon: horizon, volatility: float64(row * 7 % n), breached: breaches>>row&1 == 1})
	}
	return v
}

func TestThirdsGoByTheVolatilityOfThePromisesThatHadEnded(t *testing.T) {
	// By rising volatility the rows are 0, 4, 8, 3, 7, 2, 6, 1 and 5.
	v := verdictsOf(1<<0|1<<1|1<<5|1<<7, 9, 1)
	for n, want := range map[int]portfolio.Clustering{
		9: {CalmPromises: 3, CalmBreaches: 1, StormyPromises: 3, StormyBreaches: 2},
		4: {CalmPromises: 1, CalmBreaches: 1, StormyPromises: 1, StormyBreaches: 1},
		0: {},
	} {
		got := v.clustering(n)
		got.PValue = 0
		if got != want {
			t.Errorf("the first %d have %+v, want %+v", n, got, want)
		}
	}
}

func TestIndependenceIsFishersTailAndRejectsAtItsLevel(t *testing.T) {
	// Of 11 pairs, 3 begin with a breach, 3 end with one and 2 do both.
	const want = (3.0*8 + 1) / 165
	if got := independence(verdictsOf(0b000001110000, 12, 1).inOrder); math.Abs(got-want) > 1e-12 {
		t.Errorf("p = %g, want %g", got, want)
	}
	const n, rate = 14, 0.3
	rejected := 0.0
	for breaches := range uint(1 << n) {
		if independence(verdictsOf(breaches, n, 1).inOrder) <= 0.05 {
			broken := float64(bits.OnesCount(breaches))
			rejected += math.Pow(rate, broken) * math.Pow(1-rate, n-broken)
		}
	}
	if rejected == 0 || rejected > 0.05 {
		t.Errorf("independent breaches are rejected with the probability %g", rejected)
	}
}

func TestOverlappingPromisesAreNoCluster(t *testing.T) {
	const oneBadSpell = 0b111111 << 18
	apart, overlapping := verdictsOf(oneBadSpell, 60, 1), verdictsOf(oneBadSpell, 60, 6)
	if p, q := independence(apart.inOrder), independence(overlapping.inOrder); p > 0.001 || q < 0.99 {
		t.Errorf("a run of breaches has p = %g, and %g if they share their rows", p, q)
	}
}
