package portfolio_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
)

func TestWithoutRiskTiesGoToTheBenchmark(t *testing.T) {
	benchmark, zero := []float64{0.6, 0.4, 0, 0}, make([]float64, 4)
	for name, c := range map[string]struct {
		mean    []float64
		mandate portfolio.Mandate
		want    []float64
	}{
		"all tie":                  {zero, terms{}, benchmark},
		"all tie, relative":        {zero, terms{Relative: true}, benchmark},
		"under a loose cap":        {zero, terms{MaxTrackingError: new(0.5)}, benchmark},
		"a member is capped":       {zero, terms{MaxWeight: new(0.5)}, []float64{0.5, 0.5, 0, 0}},
		"one holding":              {zero, terms{MaxHoldings: 1}, []float64{1, 0, 0, 0}},
		"a member and an outsider": {[]float64{0, 0.1, 0.1, 0}, terms{}, []float64{0, 1, 0, 0}},
		"an outsider is better":    {[]float64{0, 0.1, 0.10001, 0}, terms{}, []float64{0, 0, 1, 0}},
	} {
		m := momentsModel(t, c.mean, []float64{0.1, 0.2, 0.15, 0.3})
		m.Mandate = c.mandate
		m.Mandate.Benchmark = benchmark
		if got := provenSweep(t, m, 0)[0].Weights; !floats.EqualApprox(got, c.want, 1e-14) {
			t.Errorf("%s: weights %v, want %v", name, got, c.want)
		}
	}
}
