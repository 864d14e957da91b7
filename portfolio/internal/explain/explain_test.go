package explain

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/uncertainty"
)

func TestHedgeHasANegativeShare(t *testing.T) {
	mean := []float64{0.1, 0.1, 0.1}
	got := NewLoss([]float64{1, 0.5, 0}, mean, []float64{-0.2, 0.3, 0.4}).ByAsset()
	if !floats.EqualApprox(got, []float64{1.5, -0.5, 0}, 1e-14) || math.Signbit(got[2]) {
		t.Errorf("got %v", got)
	}
	if got := NewLoss([]float64{1, 0.5, 0}, mean, mean).ByAsset(); got != nil {
		t.Errorf("without a loss, got %v", got)
	}
}

func TestFactorSharesAreThoseOfTheVariance(t *testing.T) {
	exposures := mat.NewDense(4, 2, []float64{1, 0.5, 1.2, -1, 0.8, 0.3, 0, 0})
	matrix := mat.NewSymDense(2, []float64{0.03, -0.004, -0.004, 0.01})
	specific, weights := []float64{0.1, 0.2, 0, 0}, []float64{0.5, 0.3, -0.1, 0.3}
	f, _, err := uncertainty.NewCovariance(matrix, []string{"market", "size"})
	if err != nil {
		t.Fatal(err)
	}
	covariance, err := uncertainty.NewFactorCovariance(exposures, f, specific)
	if err != nil {
		t.Fatal(err)
	}
	estimate := &uncertainty.Estimate{Mean: make([]float64, 4), Covariance: covariance}
	worst := uncertainty.Set{}.Worst(estimate, weights, 2)
	factors, err := FactorsOfRiskModel(exposures, f, specific)
	if err != nil {
		t.Fatal(err)
	}
	var x, fx mat.VecDense
	x.MulVec(exposures.T(), mat.NewVecDense(4, weights))
	fx.MulVec(matrix, &x)
	for k, got := range NewLoss(weights, estimate.Mean, worst.Returns).ByFactor(factors) {
		if want := x.AtVec(k) * fx.AtVec(k) / (worst.Risk * worst.Risk); math.Abs(got-want) > 1e-6 {
			t.Errorf("factor %d has the share %g, want %g", k, got, want)
		}
	}
}

func TestRegressionSplitsALossThatTheFactorsExplain(t *testing.T) {
	// The third factor repeats the second, so they share its part.
	factors, err := FactorsByRegression(mat.NewDense(3, 3, []float64{1, 1, 1, 1, -1, -1, 1, 0, 0}))
	if err != nil {
		t.Fatal(err)
	}
	// The first falls by 0.3 and the second by 0.1.
	got := NewLoss([]float64{1, 0, 0}, make([]float64, 3), []float64{-0.4, -0.2, -0.3}).ByFactor(factors)
	if !floats.EqualApprox(got, []float64{0.75, 0.125, 0.125}, 1e-12) {
		t.Errorf("got %v", got)
	}
}

func TestMaxDrawdown(t *testing.T) {
	for _, assets := range []int{1, 40} { // the few that are held are picked out of many
		returns, weights := mat.NewDense(5, assets, nil), make([]float64, assets)
		returns.SetCol(0, []float64{-0.2, 1, -0.5, -0.4, 0.6})
		for weight, want := range map[float64]float64{0.5: 1 - 0.75*0.8, -0.5: 0.5, 3: 1.5} {
			weights[0] = weight
			if got := MaxDrawdown(returns, weights); math.Abs(got-want) > 1e-14 {
				t.Errorf("with the weight %g of %d assets: got %g, want %g", weight, assets, got, want)
			}
		}
	}
}
