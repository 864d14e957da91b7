package uncertainty

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

type (
	// Estimate is the expected return ȳ and the covariance S, both over the horizon.
	Estimate = estimate.Estimate
	// Covariance is a positive semidefinite matrix, held either dense or as a diagonal
	// plus factors. It is immutable, and safe to share between solves.
	Covariance = estimate.Covariance
	// Options says how [FromReturns] estimates.
	Options = estimate.Options
	// Estimator names a way to estimate the covariance.
	Estimator = estimate.Estimator
	// Opinion is a view in the sense of Black and Litterman.
	Opinion = estimate.Opinion
	// Volatility compares how much a portfolio moves today with how much it did over the window.
	Volatility = estimate.Volatility
)

// The estimators, whose formulas are at [estimate.Shrunk]. The zero value means Shrunk.
const (
	Shrunk     = estimate.Shrunk
	Sample     = estimate.Sample
	Diagonal   = estimate.Diagonal
	LedoitWolf = estimate.LedoitWolf
	EWMA       = estimate.EWMA
	Factor     = estimate.Factor
)

// FromReturns estimates ȳ = H × mean and S = H × covariance from simple returns, one row
// to a date, oldest first, and one column to an asset. It does not modify returns, but
// keeps them as the scenarios of a [CVaR] set.
func FromReturns(ctx context.Context, returns *mat.Dense, options Options) (*Estimate, error) {
	return estimate.FromReturns(ctx, returns, options)
}

// FromMoments takes ȳ and each σ as they are, with S_ij = σ_i σ_j ρ_ij. A nil correlation
// gives a diagonal S. One that is indefinite only through rounding is repaired, and any
// other is refused. The arguments are copied.
func FromMoments(mean, sigma []float64, correlation *mat.SymDense) (*Estimate, error) {
	return estimate.FromMoments(mean, sigma, correlation)
}

// NewCovariance copies a covariance matrix, whose rows names stand for in errors. It is
// repaired or refused as in [FromMoments], and repair is the largest change to a correlation.
func NewCovariance(matrix *mat.SymDense, names []string) (c *Covariance, repair float64, err error) {
	return estimate.NewCovariance(matrix, names)
}

// NewFactorCovariance returns B F B' + diag(specific²), for exposures B with a
// row for each asset and a column for each factor of F. It is never held as N × N.
func NewFactorCovariance(exposures *mat.Dense, factors *Covariance, specific []float64) (*Covariance, error) {
	return estimate.NewFactorCovariance(exposures, factors, specific)
}
