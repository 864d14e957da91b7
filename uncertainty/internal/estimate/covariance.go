package estimate

import (
	"math"
	"slices"
	"sync"

	"github.com/robustport/robustport/internal/kernel"
)

// Covariance is a positive semidefinite matrix S, held either dense or as a
// diagonal plus K factors. It is immutable, and safe to share between solves.
type Covariance struct {
	n       int
	dense   []float64 // n × n with both triangles filled, or nil
	factors Factors   // when dense is nil

	sigmaOnce, rootOnce sync.Once
	specificRoot        []float64
	sigma               []float64
	root                *Covariance
	blocks              recentBlocks
}

func newDense(n int, values []float64) *Covariance {
	return &Covariance{n: n, dense: values}
}

func newFactor(specific, loadings []float64, k int) *Covariance {
	return &Covariance{n: len(specific), factors: Factors{Specific: specific, Loadings: loadings, Count: k}}
}

// Len returns the number of assets.
func (c *Covariance) Len() int { return c.n }

// IsDiagonal reports whether S is held as a diagonal alone.
func (c *Covariance) IsDiagonal() bool { return c.dense == nil && c.factors.Count == 0 }

// IsDense reports whether S is held as N × N.
func (c *Covariance) IsDense() bool { return c.dense != nil }

// At returns the covariance of assets i and j.
func (c *Covariance) At(i, j int) float64 {
	if c.dense != nil {
		return c.dense[i*c.n+j]
	}
	sum := kernel.Dot(c.factors.Loading(i), c.factors.Loading(j))
	if i == j {
		sum += c.factors.Specific[i]
	}
	return sum
}

// MulVec sets dst to S w. Its cost grows with the number of nonzero weights.
func (c *Covariance) MulVec(dst, w []float64) {
	if c.dense != nil {
		clear(dst)
		for i, v := range w {
			if v != 0 {
				kernel.Axpy(v, c.dense[i*c.n:(i+1)*c.n], dst)
			}
		}
		return
	}
	kernel.MulVec(dst, c.factors.Loadings, c.factors.Count, c.factors.Exposures(w))
	for i, v := range w {
		dst[i] += c.factors.Specific[i] * v
	}
}

// Subset returns the covariance of the given assets, in the order given.
func (c *Covariance) Subset(assets []int) *Covariance {
	n := len(assets)
	if c.dense != nil {
		values := make([]float64, 0, n*n)
		for _, i := range assets {
			for _, j := range assets {
				values = append(values, c.dense[i*c.n+j])
			}
		}
		return newDense(n, values)
	}
	specific, loadings := make([]float64, n), make([]float64, 0, n*c.factors.Count)
	for k, i := range assets {
		specific[k], loadings = c.factors.Specific[i], append(loadings, c.factors.Loading(i)...)
	}
	return newFactor(specific, loadings, c.factors.Count)
}

// stretched returns a copy in which each asset's variance is multiplied by its
// ratio, and the correlations stay.
func (c *Covariance) stretched(ratios []float64) *Covariance {
	roots := make([]float64, c.n)
	for i, ratio := range ratios {
		roots[i] = math.Sqrt(ratio)
	}
	if c.dense != nil {
		out := newDense(c.n, make([]float64, len(c.dense)))
		for i, root := range roots {
			from, to := c.dense[i*c.n:(i+1)*c.n], out.dense[i*c.n:(i+1)*c.n]
			for j, other := range roots {
				to[j] = from[j] * (root * other)
			}
		}
		return out
	}
	out := newFactor(slices.Clone(c.factors.Specific), slices.Clone(c.factors.Loadings), c.factors.Count)
	for i, root := range roots {
		out.factors.Specific[i] *= ratios[i]
		kernel.Scale(out.factors.Loading(i), root)
	}
	return out
}

// addVariance gives an asset more risk of its own. It is for a copy that is not shared yet.
func (c *Covariance) addVariance(asset int, variance float64) {
	if c.dense != nil {
		c.dense[asset*c.n+asset] += variance
	} else {
		c.factors.Specific[asset] += variance
	}
}

// Sigmas returns each asset's standard deviation. The caller must not change them.
func Sigmas(c *Covariance) []float64 {
	c.sigmaOnce.Do(func() {
		c.sigma = make([]float64, c.n)
		for i := range c.sigma {
			c.sigma[i] = math.Sqrt(c.At(i, i))
		}
		c.specificRoot = c.sigma
		if c.factors.Count > 0 {
			c.specificRoot = make([]float64, c.n)
			for i, v := range c.factors.Specific {
				c.specificRoot[i] = math.Sqrt(v)
			}
		}
	})
	return c.sigma
}

// SpecificRoots returns the square roots of the diagonal part, likewise.
func SpecificRoots(c *Covariance) []float64 {
	Sigmas(c)
	return c.specificRoot
}
