package uncertainty

import (
	"slices"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// separableSweeps of coordinate ascent bring D within a few percent of its limit.
const separableSweeps = 12

// separable returns variances d for some risky assets such that a dense S less
// diag(d) is positive definite, or nil if S is not.
//
// That depends on their covariance A given all the other assets. It maximises
// Σ ln d_i + μ ln det(A - diag(d)) one d_i at a time, in closed form, while μ falls.
func separable(c *Covariance, assets []int) []float64 {
	m, given := len(assets), conditional(c, assets)
	factor := slices.Clone(given)
	if given == nil || !kernel.Cholesky(factor, m) {
		return nil
	}
	inverse, d := make([]float64, m*m), make([]float64, m)
	for k := range m {
		inverse[k*m+k] = 1
		kernel.CholeskySolve(factor, inverse[k*m:(k+1)*m])
	}
	for sweep, mu := 0, 8.0; sweep < separableSweeps; sweep, mu = sweep+1, mu*0.65 {
		for k := range m {
			column := slices.Clone(inverse[k*m : (k+1)*m])
			g := column[k]
			change := (1 - mu*g*d[k]) / (g * (1 + mu))
			d[k] += change
			for j, v := range column { // Sherman and Morrison's update
				kernel.Axpy(v*change/(1-change*g), column, inverse[j*m:])
			}
		}
	}
	// A bound rests on this, so it is checked, with room for rounding in A.
	for k, i := range assets {
		given[k*m+k] -= d[k] + estimate.RankTolerance*1e3*c.At(i, i)
	}
	if !kernel.Cholesky(given, m) {
		return nil
	}
	return d
}

// conditional returns the lower triangle of some assets' covariance given all the
// other risky ones, or nil if S is singular over the risky assets.
func conditional(c *Covariance, assets []int) []float64 {
	var order []int
	for i := range c.Len() {
		if c.At(i, i) > 0 && !slices.Contains(assets, i) {
			order = append(order, i)
		}
	}
	others := len(order)
	order = append(order, assets...)
	n, m := len(order), len(assets)
	factor := make([]float64, n*n)
	for k, i := range order {
		for l, j := range order[:k+1] {
			factor[k*n+l] = c.At(i, j)
		}
	}
	if !kernel.Cholesky(factor, n) {
		return nil
	}
	given := make([]float64, m*m)
	for k := range m {
		for l := range k + 1 {
			given[k*m+l] = kernel.Dot(factor[(others+l)*n+others:][:l+1], factor[(others+k)*n+others:])
		}
	}
	return given
}
