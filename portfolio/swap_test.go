package portfolio_test

import (
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// leastActiveRisk returns the least risk against equal weights of the portfolios of some assets, from
// the optimality conditions. It is +∞ if that portfolio has a short.
func leastActiveRisk(t *testing.T, covariance *uncertainty.Covariance, held []int) float64 {
	t.Helper()
	n, k := covariance.Len(), len(held)
	active, product := equalWeights(n), make([]float64, n)
	covariance.MulVec(product, active)
	system, rhs := mat.NewSymDense(k+1, nil), mat.NewVecDense(k+1, nil)
	for a, i := range held {
		for b, j := range held {
			system.SetSym(a, b, covariance.At(i, j))
		}
		system.SetSym(a, k, 1)
		rhs.SetVec(a, product[i])
	}
	rhs.SetVec(k, 1)
	var w mat.VecDense
	if err := w.SolveVec(system, rhs); err != nil {
		t.Fatal(err)
	}
	for a, i := range held {
		if w.AtVec(a) < 0 {
			return math.Inf(1)
		}
		active[i] -= w.AtVec(a)
	}
	covariance.MulVec(product, active)
	return math.Sqrt(mat.Dot(mat.NewVecDense(n, active), mat.NewVecDense(n, product)))
}

func TestNoExchangeImprovesTheFirstTrackingPortfolio(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const n = 300
		m := scattered(t, n, uncertainty.Options{Estimator: uncertainty.Sample})
		clear(m.Estimate.Mean)
		m.Mandate = terms{MaxHoldings: 20, Benchmark: equalWeights(n), Relative: true}
		// The clock passes the time limit after the first round of the search.
		m.Search.Progress = func(portfolio.SearchState) { time.Sleep(2 * portfolio.DefaultTimeLimit) }
		levels, err := m.Sweep(t.Context(), []float64{1}, nil)
		if err != nil {
			t.Fatal(err)
		}
		// Without the restarts on the quadratic model, exchanges stop at a risk of 0.0411.
		if risk := -levels[0].WorstCase; risk > 0.0408 {
			t.Errorf("the risk is %.5f", risk)
		}
		var held, others []int
		for i, w := range levels[0].Weights {
			if w != 0 {
				held = append(held, i)
			} else {
				others = append(others, i)
			}
		}
		for pair := range len(held) * len(others) {
			swapped := slices.Clone(held)
			swapped[pair%len(held)] = others[pair/len(held)]
			if risk := leastActiveRisk(t, m.Estimate.Covariance, swapped); risk < -levels[0].WorstCase-1e-7 {
				t.Fatalf("%v has the risk %.7f, and the answer %.7f", swapped, risk, -levels[0].WorstCase)
			}
		}
	})
}
