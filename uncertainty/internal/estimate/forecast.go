package estimate

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
)

// WithMean returns a copy of the estimate with another ȳ, whose luck is unknown.
func (e *Estimate) WithMean(mean []float64) *Estimate {
	other := *e
	other.Mean, other.Luck = mean, nil
	return &other
}

// Equilibrium returns δ V b: the expected returns at which an investor with the
// risk aversion δ would choose the benchmark b, which has a weight for each asset.
func (e *Estimate) Equilibrium(benchmark []float64, aversion float64) []float64 {
	mean := make([]float64, len(benchmark))
	e.ReturnsCovariance().MulVec(mean, benchmark)
	floats.Scale(aversion, mean)
	return mean
}

// Opinion is a view in the sense of Black and Litterman: that a portfolio, such
// as one asset or one less another, will earn Return over the horizon.
type Opinion struct {
	// Name stands for the view in errors.
	Name string
	// Weights, one for each asset, are the view's row of P.
	Weights []float64
	Return  float64
	// Confidence is in (0, 1]. A view on its own moves its portfolio's expected
	// return by this share of the way.
	Confidence float64
}

// dependentView is the share of a view's variance below which earlier views settle it.
const dependentView = 1e-10

// WithViews returns a copy of the estimate whose mean is
//
//	ȳ + S P' (P S P' + Ω)⁻¹ (q - P ȳ),  Ω = diag(P S P') (1 - c) / c
//
// for the views' weights P, returns q and confidences c. S stays.
func (e *Estimate) WithViews(views []Opinion) (*Estimate, error) {
	n, m := len(e.Mean), len(views)
	if m == 0 {
		return e, nil
	}
	moves, surprise := mat.NewDense(m, n, nil), make([]float64, m) // P S and q - P ȳ
	system := make([]float64, m*m)
	for k, v := range views {
		if len(v.Weights) != n || !(v.Confidence > 0 && v.Confidence <= 1) {
			return nil, fault.Inputf("the view %s needs a weight for each of the %d assets, and a confidence in (0, 1]",
				v.Name, n)
		}
		risk := Risk(e.Covariance, moves.RawRowView(k), v.Weights)
		if !(risk > 1e-6*GrossRisk(Sigmas(e.Covariance), v.Weights)) {
			return nil, fault.Inputf("the view %s has no risk, so it cannot be weighed against the forecast; "+
				"give its return with --mean FILE", v.Name)
		}
		for l := range k {
			system[k*m+l] = kernel.Dot(v.Weights, moves.RawRowView(l))
		}
		system[k*m+k] = risk * risk / v.Confidence
		surprise[k] = v.Return - kernel.Dot(v.Weights, e.Mean)
	}
	if k := factorise(system, m); k >= 0 {
		return nil, fault.Inputf("the view %s is already settled by earlier views of confidence 1; remove it, "+
			"or lower a confidence", views[k].Name)
	}
	kernel.CholeskySolve(system, surprise)
	other := *e
	other.Mean = append([]float64(nil), e.Mean...)
	kernel.AddRows(other.Mean, 1, moves.RawMatrix().Data, n, surprise)
	return &other, nil
}

// factorise is [kernel.Cholesky], but returns the first row that depends on
// those before it, or -1.
func factorise(a []float64, n int) int {
	diagonal := make([]float64, n)
	for i := range diagonal {
		diagonal[i] = a[i*n+i]
		a[i*n+i] *= 1 + dependentView/1000 // so that rounding leaves a dependent row a pivot
	}
	complete := kernel.Cholesky(a, n)
	for i, v := range diagonal {
		if pivot := a[i*n+i]; !(pivot*pivot > dependentView*v) || !complete && i == n-1 {
			return i
		}
	}
	return -1
}
