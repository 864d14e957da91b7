package estimate

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// HedgedRisk is the share of Σ σ_i |w_i| below which a portfolio is hedged. Then
	// rounding in w'Sw, magnified by the square root, would spoil a proof, and risk
	// is taken from a factor of S instead.
	HedgedRisk = 1e-3
	// RankTolerance is the share of an asset's variance that counts as rounding.
	RankTolerance = 1e-12
)

// Factored returns a dense S as LL', by Cholesky's method with pivoting. L has
// as many columns as S has rank.
func Factored(c *Covariance) *Covariance {
	c.rootOnce.Do(func() {
		left := make([]float64, c.n) // the variance that the columns so far leave
		for i := range left {
			left[i] = c.At(i, i)
		}
		var columns [][]float64
		for p := c.leastExplained(left); p >= 0; p = c.leastExplained(left) {
			column := append([]float64(nil), c.dense[p*c.n:(p+1)*c.n]...)
			for _, earlier := range columns {
				kernel.Axpy(-earlier[p], earlier, column)
			}
			pivot := math.Sqrt(left[p])
			for i := range column {
				column[i] /= pivot
				left[i] -= column[i] * column[i]
			}
			left[p] = 0
			columns = append(columns, column)
		}
		k := len(columns)
		loadings := make([]float64, c.n*k)
		for j, column := range columns {
			for i, v := range column {
				loadings[i*k+j] = v
			}
		}
		c.root = newFactor(make([]float64, c.n), loadings, k)
	})
	return c.root
}

// leastExplained returns the asset with the largest share of its variance left,
// or -1 if all that is left is rounding.
func (c *Covariance) leastExplained(left []float64) int {
	asset, share := -1, RankTolerance
	for i, v := range left {
		if variance := c.At(i, i); variance > 0 && v > share*variance {
			asset, share = i, v/variance
		}
	}
	return asset
}

// Risk returns sqrt(w'Sw), and sets sw to S w.
func Risk(c *Covariance, sw, w []float64) float64 {
	if c.dense == nil {
		exposures := c.factors.Exposures(w)
		variance := kernel.Dot(exposures, exposures)
		for i, v := range w {
			sw[i] = c.factors.Specific[i] * v
			variance += sw[i] * v
		}
		c.factors.AddLoadings(sw, exposures)
		return math.Sqrt(variance)
	}
	c.MulVec(sw, w)
	risk := math.Sqrt(max(kernel.Dot(w, sw), 0))
	if risk < HedgedRisk*GrossRisk(Sigmas(c), w) {
		return Risk(Factored(c), sw, w)
	}
	return risk
}

// GrossRisk returns Σ σ_i |w_i|, the risk without any diversification.
func GrossRisk(sigma, w []float64) float64 {
	sum := 0.0
	for i, v := range w {
		sum += sigma[i] * math.Abs(v)
	}
	return sum
}
