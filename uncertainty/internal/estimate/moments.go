package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
)

// FromMoments takes ȳ and each σ as they are, with S_ij = σ_i σ_j ρ_ij. A nil
// correlation gives a diagonal S. The arguments are copied.
//
// The correlation may be singular. One that has a negative eigenvalue only
// because it was rounded, to two decimals or more, is made positive
// semidefinite, and [Estimate.Repair] says by how much. Any other is refused,
// as is one whose repair would change a correlation by more than 0.05.
func FromMoments(mean, sigma []float64, correlation *mat.SymDense) (*Estimate, error) {
	if err := validateMoments(mean, sigma); err != nil {
		return nil, err
	}
	n := len(mean)
	estimate := &Estimate{Mean: slices.Clone(mean)}
	if correlation == nil {
		variances := make([]float64, n)
		for i, v := range sigma {
			variances[i] = v * v
		}
		estimate.Covariance = newFactor(variances, nil, 0)
		return estimate, nil
	}
	if size := correlation.SymmetricDim(); size != n {
		return nil, fault.Inputf("--correlation has %d assets, and the moments have %d", size, n)
	}
	if err := validateCorrelation(correlation); err != nil {
		return nil, err
	}
	rounding := func() float64 { return roundingError(correlation) }
	values, repair, err := semidefinite("--correlation", correlation, rounding)
	if err != nil {
		return nil, err
	}
	estimate.Covariance, estimate.Repair = correlated(values, sigma), repair
	return estimate, nil
}

// correlated turns the lower triangle of a correlation matrix into a covariance, in place.
func correlated(lower, sigma []float64) *Covariance {
	n := len(sigma)
	for i := range n {
		for j := range i + 1 {
			lower[i*n+j] *= sigma[i] * sigma[j]
		}
	}
	return scaledDense(lower, n, 1)
}

func validateMoments(mean, sigma []float64) error {
	if len(mean) == 0 {
		return fault.Inputf("the moments have no assets")
	}
	if len(sigma) != len(mean) {
		return fault.Inputf("the moments have %d means and %d sigmas", len(mean), len(sigma))
	}
	for i, v := range sigma {
		switch {
		case !(math.Abs(mean[i]) <= maxMagnitude):
			return fault.Inputf("the mean of asset %d is %g, which is not a usable number", i+1, mean[i])
		case v < 0:
			return fault.Inputf("the sigma of asset %d is %g, and cannot be negative", i+1, v)
		case !(v*v <= maxMagnitude):
			return fault.Inputf("the sigma of asset %d is %g, which is not a usable number", i+1, v)
		}
	}
	return nil
}
