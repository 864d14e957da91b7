package rule

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

func modelOf(t *testing.T, covariance *mat.SymDense) portfolio.Model {
	t.Helper()
	var model portfolio.Model
	for i := range covariance.SymmetricDim() {
		model.Assets = append(model.Assets, fmt.Sprint("A", i))
	}
	c, _, err := uncertainty.NewCovariance(covariance, model.Assets)
	if err != nil {
		t.Fatal(err)
	}
	model.Estimate = &uncertainty.Estimate{Mean: make([]float64, len(model.Assets)), Covariance: c}
	return model
}

func TestRulesLeaveOutPinsAndRisklessAssets(t *testing.T) {
	model := modelOf(t, mat.NewSymDense(4, []float64{0.01, 0.01, 0, 0, 0.01, 0.09, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.04}))
	model.Mandate = portfolio.Mandate{Pins: []portfolio.Pin{{Asset: "A3"}}, MinCash: 0.4, MaxCash: 0.5}
	// With two assets, risk parity is inverse volatility whatever their correlation.
	for rule, want := range map[Rule][]float64{
		Equal: {0.2, 0.2, 0.2, 0}, InverseVolatility: {0.45, 0.15, 0, 0}, RiskParity: {0.45, 0.15, 0, 0},
	} {
		got, warnings, err := rule.Weights(model)
		if err != nil || !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("%s: got %v and %v, want %v", rule, got, err, want)
		}
		if warned := len(warnings) == 1 && slices.Equal(warnings[0].Assets, []string{"A2"}); warned != (rule != Equal) {
			t.Errorf("%s: the warnings are %v", rule, warnings)
		}
	}
}

func TestNearlyRisklessAssetIsNamed(t *testing.T) {
	model := modelOf(t, mat.NewSymDense(3, []float64{0.04, 0, 0, 0, 0.09, 0, 0, 0, 1e-6}))
	_, warnings, err := InverseVolatility.Weights(model)
	if err != nil || len(warnings) != 1 || !slices.Equal(warnings[0].Assets, []string{"A2"}) {
		t.Errorf("got %v and %v", warnings, err)
	}
}

func TestRiskParityEqualisesTheSharesOfVariance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		n := 2 + random.IntN(60)
		loadings := mat.NewDense(n, n+1, nil)
		loadings.Apply(func(i, k int, _ float64) float64 {
			return random.NormFloat64() * float64(1+i%7) / float64(1+k)
		}, loadings)
		var covariance mat.SymDense
		covariance.SymOuterK(1, loadings)
		weights, _, err := RiskParity.Weights(modelOf(t, &covariance))
		if err != nil {
			t.Fatal(err)
		}
		w := mat.NewVecDense(n, weights)
		var marginal mat.VecDense
		marginal.MulVec(&covariance, w)
		for i, weight := range weights {
			share := weight * marginal.AtVec(i) / mat.Dot(w, &marginal)
			if math.Abs(share*float64(n)-1) > 1e-8 || weight <= 0 {
				t.Fatalf("of %d assets, one with the weight %g has the share %g", n, weight, share)
			}
		}
	}
}

func TestRiskParityRefusesAPerfectHedge(t *testing.T) {
	model := modelOf(t, mat.NewSymDense(3, []float64{0.01, -0.02, 0, -0.02, 0.04, 0, 0, 0, 0.01}))
	if weights, _, err := RiskParity.Weights(model); !errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v and %v", weights, err)
	}
}
