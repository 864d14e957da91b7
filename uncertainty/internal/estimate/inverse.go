package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

// solveCorrelation replaces each x by (R + ridge I)⁻¹ x, where R is the correlation
// matrix, and reports whether it could. The ridge lets R be singular. It uses c's
// values as scratch, and leaves a dense c holding the Cholesky factor.
func (c *Covariance) solveCorrelation(ridge float64, xs ...[]float64) bool {
	units := make([]float64, c.n)
	for i := range units {
		if variance := c.At(i, i); variance > 0 {
			units[i] = 1 / math.Sqrt(variance)
		}
	}
	if !c.IsDense() {
		return c.factors.solveCorrelation(units, ridge, xs)
	}
	for i, unit := range units {
		row := c.dense[i*c.n : i*c.n+i]
		for j, other := range units[:i] {
			row[j] *= unit * other
		}
		c.dense[i*c.n+i] = 1 + ridge
	}
	definite := kernel.Cholesky(c.dense, c.n)
	if !definite {
		return false
	}
	for _, x := range xs {
		kernel.CholeskySolve(c.dense, x)
	}
	return true
}

// solveCorrelation works by Woodbury's identity, where units has each 1/σ. With
// R + ridge I = D + BB' and G = D^-½ B, the inverse is D^-½ (I - G (I + G'G)⁻¹ G') D^-½.
func (f *Factors) solveCorrelation(units []float64, ridge float64, xs [][]float64) bool {
	roots := make([]float64, len(units))
	for i, unit := range units {
		loading := f.Loading(i)
		kernel.Scale(loading, unit)
		roots[i] = 1 / math.Sqrt(max(1-kernel.Dot(loading, loading), 0)+ridge)
		kernel.Scale(loading, roots[i])
	}
	inner := make([]float64, f.Count*f.Count)
	if f.Count > 0 {
		kernel.AddGram(inner, f.Loadings, len(units), f.Count)
	}
	for k := range f.Count {
		inner[k*f.Count+k]++
	}
	definite := kernel.Cholesky(inner, f.Count)
	if !definite {
		return false
	}
	for _, x := range xs {
		floats.Mul(x, roots)
		exposures := f.Exposures(x)
		kernel.CholeskySolve(inner, exposures)
		kernel.Scale(exposures, -1)
		f.AddLoadings(x, exposures)
		floats.Mul(x, roots)
	}
	return true
}
