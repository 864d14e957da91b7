package explain

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/uncertainty"
)

// Factors tells what the factors did from what the assets did.
type Factors struct {
	// exposures is B, with a row for each asset. fit takes the assets' returns to the factors'.
	exposures, fit *mat.Dense
}

var errNoFit = errors.New("the factors' returns cannot be told from the exposures")

// FactorsByRegression fits the factors' returns by least squares across the assets. Factors that
// are collinear, as a market beside all its industries is, share what they explain.
func FactorsByRegression(exposures *mat.Dense) (*Factors, error) {
	const rounding = 1e-12
	_, k := exposures.Dims()
	var gram mat.Dense
	gram.Mul(exposures.T(), exposures)
	var svd mat.SVD
	if !svd.Factorize(&gram, mat.SVDThin) {
		return nil, errNoFit
	}
	fit := mat.NewDense(k, exposures.RawMatrix().Rows, nil)
	if rank := svd.Rank(rounding); rank > 0 {
		svd.SolveTo(fit, exposures.T(), rank)
	}
	return &Factors{exposures, fit}, nil
}

// FactorsOfRiskModel takes the factors' expected returns given the assets', F B' S⁻¹, under
// S = B F B' + D with D = diag(specific²). For an ellipsoid, a factor's share of the loss is
// then its usual share of the variance, x_k (F x)_k / w'Sw with x = B'w.
func FactorsOfRiskModel(exposures *mat.Dense, f *uncertainty.Covariance, specific []float64) (*Factors, error) {
	// An asset without risk of its own pins the factors down; this keeps that finite.
	const leastVariance = 1e-10
	_, k := exposures.Dims()
	covariance := mat.NewDense(k, k, nil)
	covariance.Apply(func(i, j int, _ float64) float64 { return f.At(i, j) }, covariance)

	// By Woodbury's identity, F B' S⁻¹ = (I + F B' D⁻¹ B)⁻¹ F B' D⁻¹, which is only K × K to solve.
	var weighted, right, left mat.Dense
	overOwnVariance := func(i, _ int, b float64) float64 { return b / max(specific[i]*specific[i], leastVariance) }
	weighted.Apply(overOwnVariance, exposures)
	right.Mul(covariance, weighted.T())
	left.Mul(&right, exposures)
	for i := range k {
		left.Set(i, i, left.At(i, i)+1)
	}
	fit := new(mat.Dense)
	if err := fit.Solve(&left, &right); err != nil {
		return nil, errNoFit
	}
	return &Factors{exposures, fit}, nil
}
