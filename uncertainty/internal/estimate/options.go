package estimate

import (
	"cmp"
	"math"

	"github.com/robustport/robustport/internal/fault"
)

// Estimator names a way to estimate the covariance. Below, X is the T × N
// matrix of returns less each column's mean, and x_t is its row t.
type Estimator string

// The estimators. The zero value means Shrunk.
const (
	// Shrunk is (1 - δ) C + δ diag(C), where C is the Sample estimate and δ is
	// the LedoitWolf intensity of the standardised, non-constant columns. Each
	// asset keeps its own variance, so cash stays riskless.
	Shrunk Estimator = "shrunk"
	// Sample is the unbiased estimate X'X / (T - 1).
	Sample Estimator = "sample"
	// Diagonal keeps only the variances of Sample, as the thesis's sets do.
	Diagonal Estimator = "diagonal"
	// LedoitWolf is (1 - δ) C + δ μ I, where C = X'X / T, μ = trace(C) / N and
	//
	//	δ = min(1, Σ ‖x_t x_t' - C‖² / (T² ‖C - μ I‖²))
	//
	// in the Frobenius norm (Ledoit and Wolf, "A well-conditioned estimator for
	// large-dimensional covariance matrices", 2004). It equals scikit-learn's
	// ledoit_wolf, and so gives even a constant column the variance δ μ.
	LedoitWolf Estimator = "ledoit-wolf"
	// EWMA is Σ p_t (x_t - m)(x_t - m)' / (1 - Σ p_t²), where m = Σ p_t x_t and
	// the weights p sum to 1 and halve every HalfLife rows back from the last.
	// It equals the last matrix of pandas's ewm(halflife).cov(), and tends to
	// Sample as the half-life grows. The expected return stays the plain mean.
	EWMA Estimator = "ewma"
	// Factor is Σ λ_k v_k v_k' + D, over the Factors largest eigenvalues λ of
	// Sample and their eigenvectors v. The diagonal D restores each asset's
	// sample variance: this is the POET estimate of Fan, Liao and Mincheva (2013)
	// with every residual covariance set to 0. With as many factors as Sample has
	// rank, or more, it equals Sample.
	Factor Estimator = "factor"
)

// Options says how [FromReturns] estimates.
type Options struct {
	Estimator Estimator
	// Horizon is H, in rows.
	Horizon float64
	// OfMean scales S to the error of the estimated mean, H² × covariance / T.
	OfMean bool
	// HalfLife, in rows, is for EWMA.
	HalfLife float64
	// Factors is the number of principal components, for Factor.
	Factors int
	// Given, unless nil, is V = H C itself, and takes the Estimator's place.
	Given *Covariance
	// Both guards against the returns and the error of their mean, with
	// S = H C (1 + H / T). It wins over OfMean.
	Both bool
	// Persistent, with Both, raises the variance of assets whose returns are not
	// independent from row to row: cash, and those with smoothed prices. It
	// leaves a Given covariance alone.
	Persistent bool
	// ShrinkMean takes the luck out of the mean, and MeasureLuck only sets
	// [Estimate.Luck].
	ShrinkMean, MeasureLuck bool
	// TemperMean is ShrinkMean, and also takes the luck out of the level that the
	// assets' means share. Persistent then counts only the error that is left. Cash
	// is forecast by its last month only where that has done better than a longer mean.
	TemperMean bool
	// RiskFree, unless 0, is the riskless return over the horizon, for TemperMean.
	RiskFree float64
	// RowsPerYear tells cash from risky assets, and scales the prior of
	// ShrinkMean. If it is 0, the horizon counts as a year.
	RowsPerYear float64
	// Benchmark, unless nil, is a column that the others are measured against. It
	// takes no part in their estimate, and is tied to them by a regression.
	Benchmark *int
}

// varianceRatio is S over V, for independent rows.
func (o Options) varianceRatio(rows int) float64 {
	switch ofMean := o.Horizon / float64(rows); {
	case o.Both:
		return 1 + ofMean
	case o.OfMean:
		return ofMean
	}
	return 1
}

// year is the number of rows in a year.
func (o Options) year() float64 { return cmp.Or(o.RowsPerYear, o.Horizon) }

func (o Options) validate(rows, assets int) error {
	switch o.Estimator {
	case "", Shrunk, Sample, LedoitWolf, Diagonal:
	case EWMA:
		if !(o.HalfLife >= minHalfLife) || math.IsInf(o.HalfLife, 0) {
			return fault.Inputf("--covariance ewma needs a --half-life of at least %g rows, not %g",
				minHalfLife, o.HalfLife)
		}
	case Factor:
		if o.Factors < 1 {
			return fault.Inputf("--covariance factor needs --factors of at least 1, not %d", o.Factors)
		}
	default:
		return fault.Inputf("--covariance %q is not one of shrunk, sample, diagonal, ledoit-wolf, ewma and factor",
			o.Estimator)
	}
	switch {
	case !(o.Horizon > 0) || math.IsInf(o.Horizon, 0):
		return fault.Inputf("--horizon must be a positive number of rows, not %g", o.Horizon)
	case rows < 2:
		return fault.Inputf("a covariance needs at least 2 returns, and there is only 1: give more history, " +
			"or widen --from, --to or --window")
	case !(o.RowsPerYear >= 0) || math.IsInf(o.RowsPerYear, 0):
		return fault.Inputf("a year must be a positive number of rows, not %g", o.RowsPerYear)
	case !(math.Abs(o.RiskFree) <= maxMagnitude):
		return fault.Inputf("the riskless return is %g, which is not a usable number", o.RiskFree)
	case o.Benchmark != nil && (*o.Benchmark < 0 || *o.Benchmark >= assets || assets < 2):
		return fault.Inputf("the benchmark must be one of the %d columns, and leave another to buy", assets)
	case o.Benchmark != nil && o.Given == nil && assets > MaxDenseAssets:
		return fault.Inputf("a benchmark that is a column needs a dense covariance, "+
			"and %d assets are too many (the limit is %d): give its weights in a file", assets, MaxDenseAssets)
	case o.Given != nil && o.Given.n != assets:
		return fault.Inputf("the covariance has %d assets, and the returns have %d", o.Given.n, assets)
	case o.Given == nil && assets > MaxDenseAssets && o.Estimator != Diagonal && o.Estimator != Factor:
		return fault.Inputf("%d assets are too many for a dense covariance (the limit is %d): use --covariance factor",
			assets, MaxDenseAssets)
	}
	return nil
}
