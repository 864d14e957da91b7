package estimate

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
)

// coarsestRounding is the rounding of a correlation given to two decimals.
const coarsestRounding = 0.005

// NewCovariance copies a covariance matrix, whose rows names stand for in errors.
//
// It may be singular. One that is indefinite only through rounding is made
// positive semidefinite as in [FromMoments], and repair is the largest change to
// a correlation. Any other is refused.
func NewCovariance(matrix *mat.SymDense, names []string) (c *Covariance, repair float64, err error) {
	n := matrix.SymmetricDim()
	if n == 0 || n > MaxDenseAssets || len(names) != n {
		return nil, 0, fault.Inputf("a covariance matrix needs 1 to %d rows and a name for each, "+
			"not %d rows and %d names", MaxDenseAssets, n, len(names))
	}
	sigma, leastVariance := make([]float64, n), math.Inf(1)
	for i := range sigma {
		v := matrix.At(i, i)
		if !(v >= 0 && v <= maxMagnitude) {
			return nil, 0, fault.Inputf("the variance of %s is %g, which no variance can be", names[i], v)
		}
		sigma[i] = math.Sqrt(v)
		if v > 0 {
			leastVariance = min(leastVariance, v)
		}
	}
	correlation, err := correlationOf(matrix, sigma, names)
	if err != nil {
		return nil, 0, err
	}
	// A correlation is off by the rounding of its covariance and of its two variances.
	lower, repair, err := semidefinite("the matrix", correlation, func() float64 {
		return min(2*roundingError(matrix)/leastVariance, coarsestRounding)
	})
	if err != nil {
		return nil, 0, err
	}
	return correlated(lower, sigma), repair, nil
}

// correlationOf divides a covariance matrix by its standard deviations.
func correlationOf(matrix *mat.SymDense, sigma []float64, names []string) (*mat.SymDense, error) {
	n := len(sigma)
	correlation := mat.NewSymDense(n, nil)
	for i := range n {
		correlation.SetSym(i, i, 1)
		for j := i + 1; j < n; j++ {
			v, most := matrix.At(i, j), sigma[i]*sigma[j]
			if !(math.Abs(v) <= most*(1+maxRepair)) {
				return nil, fault.Inputf("the matrix is not positive semidefinite: the covariance of %s and %s is %g, "+
					"and their variances allow at most %.6g in size",
					names[i], names[j], v, most)
			}
			if most > 0 {
				correlation.SetSym(i, j, v/most)
			}
		}
	}
	return correlation, nil
}

// NewFactorCovariance returns B F B' + diag(specific²), for exposures B with a
// row for each asset and a column for each factor of F. It is never held as N × N.
func NewFactorCovariance(exposures *mat.Dense, factors *Covariance, specific []float64) (*Covariance, error) {
	n, k := exposures.Dims()
	if k != factors.n || len(specific) != n {
		return nil, fault.Inputf("the exposures are of %d assets to %d factors, "+
			"but there are %d specific risks and %d factors", n, k, len(specific), factors.n)
	}
	dense := newDense(k, make([]float64, k*k))
	for i := range dense.dense {
		dense.dense[i] = factors.At(i/k, i%k)
	}
	root := Factored(dense)
	c := newFactor(make([]float64, n), make([]float64, n*root.factors.Count), root.factors.Count)
	for i, sigma := range specific {
		kernel.AddRows(c.factors.Loading(i), 1, root.factors.Loadings, root.factors.Count, exposures.RawRowView(i))
		c.factors.Specific[i] = sigma * sigma
		if !(sigma >= 0 && c.At(i, i) <= maxMagnitude) {
			return nil, fault.Inputf("asset %d has a negative specific risk, or a variance that is not a usable number",
				i+1)
		}
	}
	return c, nil
}
