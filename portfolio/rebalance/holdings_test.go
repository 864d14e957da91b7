package rebalance

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
)

func TestDrift(t *testing.T) {
	for name, c := range map[string]struct{ weights, growth, want []float64 }{
		"invested":        {[]float64{0.5, 0.5}, []float64{3, 1}, []float64{0.75, 0.25}},
		"cash stays flat": {[]float64{0.5}, []float64{3}, []float64{0.75}},
		"short":           {[]float64{1.5, -0.5}, []float64{1, 2}, []float64{3, -2}},
	} {
		if got, err := Drift(c.weights, c.growth); err != nil || !floats.EqualApprox(got, c.want, 1e-15) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	if _, err := Drift([]float64{1.5, -0.5}, []float64{1, 3}); !fault.IsInput(err) {
		t.Errorf("wiped out: got %v", err)
	}
}

func TestDriftIsHoldingTheShares(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 10).Draw(t, "assets")
		draw := func(low, high float64) []float64 {
			return rapid.SliceOfN(rapid.Float64Range(low, high), n, n).Draw(t, "values")
		}
		weights, then, now := draw(0, 1/float64(n)), draw(1, 100), draw(1, 100)
		account := NewAccount(1e6, weights, then)
		account.Prices = now
		want, err := account.Weights()
		if err != nil {
			t.Fatal(err)
		}
		got, err := Drift(weights, floats.DivTo(make([]float64, n), now, then))
		if err != nil || !floats.EqualApprox(got, want, 1e-6) {
			t.Fatalf("got %v and %v, want %v", got, err, want)
		}
	})
}

func TestInWeights(t *testing.T) {
	model := portfolio.Model{Assets: []string{"A", "B", "C", "D"}}
	model.Mandate.Holdings = []float64{0.1, 0.3, 0.6, 0}
	want := []Order{{Asset: "C", WeightBefore: 0.6}, {Asset: "A", WeightBefore: 0.1, WeightAfter: 0.7}}
	if got := InWeights(model, targetOf(0.7, 0.3, 0, 0)).Orders; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
