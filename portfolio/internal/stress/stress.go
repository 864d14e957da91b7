// Package stress turns a past period, or a shock to some assets, into a return for every asset.
package stress

import (
	"errors"
	"math"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty"
)

// Infer replaces each NaN among the assets' returns by its regression on the others, which are G:
// V_·G V_GG⁻¹ r_G, for the covariance V. An asset without risk says nothing about the rest.
func Infer(returns []float64, v *uncertainty.Covariance) error {
	var given, missing []int
	for i, r := range returns {
		if math.IsNaN(r) {
			missing = append(missing, i)
		} else if v.At(i, i) > 0 {
			given = append(given, i)
		}
	}
	if missing == nil {
		return nil
	}
	coefficients, err := solveOn(given, v, returns)
	if err != nil {
		return err
	}
	fitted := make([]float64, len(returns))
	v.MulVec(fitted, coefficients)
	for _, i := range missing {
		returns[i] = fitted[i]
	}
	return nil
}

// solveOn returns V_GG⁻¹ r_G on the given assets, and 0 on the others.
func solveOn(given []int, v *uncertainty.Covariance, returns []float64) ([]float64, error) {
	// V_GG is singular with twins, or with fewer rows than assets. This share of each variance
	// is added, which then gives the least-squares fit, and otherwise changes nothing that shows.
	const ridge = 1e-10
	n, coefficients := len(given), make([]float64, len(returns))
	if n == 0 || v.IsDiagonal() { // nothing follows anything else
		return coefficients, nil
	}
	block, solution := make([]float64, n*n), make([]float64, n)
	for a, i := range given {
		for b, k := range given[:a+1] {
			block[a*n+b] = v.At(i, k)
		}
		block[a*n+a] *= 1 + ridge
		solution[a] = returns[i]
	}
	if !kernel.Cholesky(block, n) {
		return nil, errors.New("the covariance of the assets that have a return in it cannot be inverted")
	}
	kernel.CholeskySolve(block, solution)
	for a, i := range given {
		coefficients[i] = solution[a]
	}
	return coefficients, nil
}
