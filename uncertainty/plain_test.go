package uncertainty_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/uncertainty"
)

// TestLossSolvesTheSameSmoothedProblemsAsPlainFunctions states each set twice: by
// its Loss, and as (y - ȳ)'S⁻¹(y - ȳ) ≤ Θ(w)², with no derivatives.
func TestLossSolvesTheSameSmoothedProblemsAsPlainFunctions(t *testing.T) {
	const n = 4
	mean, sigma := []float64{1.05, 1.3, 1.2, 1.1}, []float64{0.1, 0.5, 0.3, 0.45}
	correlation := mat.NewSymDense(n, []float64{1, 0.2, -0.1, 0.4, 0.2, 1, 0.3, 0.6, -0.1, 0.3, 1, 0.5, 0.4, 0.6, 0.5, 1})
	estimate, err := uncertainty.FromMoments(mean, sigma, correlation)
	if err != nil {
		t.Fatal(err)
	}
	var inverse mat.Dense
	if err := inverse.Inverse(correlation); err != nil {
		t.Fatal(err)
	}
	ones, start := slices.Repeat([]float64{1}, n), []float64{1, 0, 0, 0, 0}
	settings := &gsipcore.Settings{InitialTau: 1, TauRatio: 0.3, Tolerance: 1e-10}

	for _, set := range []uncertainty.Set{{Kind: uncertainty.Ellipsoid}, {Kind: uncertainty.Position, Kappa: 1}} {
		for _, theta := range []float64{0.3, 1.5} {
			t.Run(fmt.Sprint(set.Kind, " ", theta), func(t *testing.T) {
				structured, err := gsipcore.Solve(t.Context(), gsipcore.Problem{
					Cost:    floats.ScaleTo(make([]float64, n), -1, mean),
					Minimax: set.Loss(estimate.Covariance, theta, uncertainty.Subspace{Free: []int{0, 1, 2, 3}, Base: make([]float64, n)}),
					Linear:  []gsipcore.Linear{{Coefficients: ones, Min: 1, Max: 1}},
					Lower:   make([]float64, n),
				}, start[:n], settings)
				if err != nil {
					t.Fatal(err)
				}
				inSet := func(x, y []float64) float64 {
					u, stretch := mat.NewVecDense(n, nil), 1.0
					for i := range n {
						u.SetVec(i, (y[i]-mean[i])/sigma[i])
						stretch += set.Kappa * (x[i] - 1.0/n) * (x[i] - 1.0/n)
					}
					return mat.Inner(u, &inverse, u) - theta*theta*stretch*stretch
				}
				plain, err := gsipcore.Solve(t.Context(), gsipcore.Problem{
					Cost: []float64{0, 0, 0, 0, -1},
					SemiInfinite: []gsipcore.SemiInfinite{{
						G:     []gsipcore.Joint{{Func: func(x, y []float64) float64 { return x[n] - floats.Dot(y, x[:n]) }}},
						V:     []gsipcore.Joint{{Func: inSet}},
						Start: make([]float64, n),
					}},
					Equalities: []gsipcore.Function{{Func: func(x []float64) float64 { return floats.Sum(x[:n]) - 1 }}},
					Lower:      []float64{0, 0, 0, 0, math.Inf(-1)},
				}, start, settings)
				if err != nil || len(plain.Stages) != len(structured.Stages) {
					t.Fatalf("%v: %+v", err, plain)
				}
				for nu, want := range structured.Stages {
					if got := plain.Stages[nu]; math.Abs(got.F-want.F) > 1e-9 || floats.Distance(got.X[:n], want.X, 2) > 1e-6 {
						t.Errorf("plain functions give %+v, the loss %+v", got, want)
					}
				}
			})
		}
	}
}
