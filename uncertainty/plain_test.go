package uncertainty_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/uncertainty"
)

// plainly states max t, for t ≤ y·w over (y - ȳ)'S⁻¹(y - ȳ) ≤ Θ(w)², with no derivatives. Its variables are w and t.
func plainly(mean, sigma []float64, inverseCorrelation *mat.Dense, theta, kappa float64) gsipcore.Problem {
	n := len(mean)
	inSet := func(x, y []float64) float64 {
		u, stretch := mat.NewVecDense(n, nil), 1.0
		for i := range n {
			u.SetVec(i, (y[i]-mean[i])/sigma[i])
			away := x[i] - 1/float64(n)
			stretch += kappa * away * away
		}
		return mat.Inner(u, inverseCorrelation, u) - theta*theta*stretch*stretch
	}
	return gsipcore.Problem{
		Cost: append(make([]float64, n), -1),
		SemiInfinite: []gsipcore.SemiInfinite{{
			G:     []gsipcore.Joint{{Func: func(x, y []float64) float64 { return x[n] - floats.Dot(y, x[:n]) }}},
			V:     []gsipcore.Joint{{Func: inSet}},
			Start: make([]float64, n),
		}},
		Equalities: []gsipcore.Function{{Func: func(x []float64) float64 { return floats.Sum(x[:n]) - 1 }}},
		Lower:      append(make([]float64, n), math.Inf(-1)),
	}
}

func TestLossSolvesTheSameSmoothedProblemsAsPlainFunctions(t *testing.T) {
	const n = 4
	mean, sigma := []float64{1.05, 1.3, 1.2, 1.1}, []float64{0.1, 0.5, 0.3, 0.45}
	correlation := mat.NewSymDense(n, []float64{
		1, 0.2, -0.1, 0.4,
		0.2, 1, 0.3, 0.6,
		-0.1, 0.3, 1, 0.5,
		0.4, 0.6, 0.5, 1,
	})
	estimate, err := uncertainty.FromMoments(mean, sigma, correlation)
	if err != nil {
		t.Fatal(err)
	}
	var inverse mat.Dense
	if err := inverse.Inverse(correlation); err != nil {
		t.Fatal(err)
	}
	everything := uncertainty.Subspace{Free: allAssets[:n], Base: make([]float64, n)}
	for _, set := range []uncertainty.Set{{Kind: uncertainty.Ellipsoid}, {Kind: uncertainty.Position, Kappa: 1}} {
		for _, theta := range []float64{0.3, 1.5} {
			t.Run(fmt.Sprint(set.Kind, " ", theta), func(t *testing.T) {
				structured, _ := longOnly(estimate, set.Loss(estimate.Covariance, theta, everything), everything)
				checkSameStages(t, structured, plainly(mean, sigma, &inverse, theta, set.Kappa))
			})
		}
	}
}

// checkSameStages solves two problems of 4 weights, of which the plain one has a last variable of its own.
func checkSameStages(t *testing.T, structured, plain gsipcore.Problem) {
	const n = 4
	start, settings := []float64{1, 0, 0, 0, 0}, &gsipcore.Settings{InitialTau: 1, TauRatio: 0.3, Tolerance: 1e-10}
	fromLoss, err := gsipcore.Solve(t.Context(), structured, start[:n], settings)
	if err != nil {
		t.Fatal(err)
	}
	fromFunctions, err := gsipcore.Solve(t.Context(), plain, start, settings)
	if err != nil || len(fromFunctions.Stages) != len(fromLoss.Stages) {
		t.Fatalf("%v: %+v", err, fromFunctions)
	}
	for nu, want := range fromLoss.Stages {
		got := fromFunctions.Stages[nu]
		if math.Abs(got.F-want.F) > 1e-9 || floats.Distance(got.X[:n], want.X, 2) > 1e-6 {
			t.Errorf("plain functions give %+v, the loss %+v", got, want)
		}
	}
}
