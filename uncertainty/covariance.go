package uncertainty

import (
	"math"
	"slices"
	"sync"

	"github.com/robustport/robustport/internal/kernel"
)

// Covariance is a positive semidefinite matrix S, held either dense or as a
// diagonal plus K factors. It is immutable, and safe to share between solves.
type Covariance struct {
	n        int
	dense    []float64 // n × n with both triangles filled, or nil
	specific []float64 // the diagonal part, when dense is nil
	loadings []float64 // n × k, row-major; S = diag(specific) + loadings loadings'
	k        int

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
	return &Covariance{n: len(specific), specific: specific, loadings: loadings, k: k}
}

// Len returns the number of assets.
func (c *Covariance) Len() int { return c.n }

// IsDiagonal reports whether S is held as a diagonal alone.
func (c *Covariance) IsDiagonal() bool { return c.dense == nil && c.k == 0 }

// IsDense reports whether S is held as N × N.
func (c *Covariance) IsDense() bool { return c.dense != nil }

// At returns the covariance of assets i and j.
func (c *Covariance) At(i, j int) float64 {
	if c.dense != nil {
		return c.dense[i*c.n+j]
	}
	sum := kernel.Dot(c.loading(i), c.loading(j))
	if i == j {
		sum += c.specific[i]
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
	kernel.MulVec(dst, c.loadings, c.k, c.exposures(w))
	for i, v := range w {
		dst[i] += c.specific[i] * v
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
	specific, loadings := make([]float64, n), make([]float64, 0, n*c.k)
	for k, i := range assets {
		specific[k], loadings = c.specific[i], append(loadings, c.loading(i)...)
	}
	return newFactor(specific, loadings, c.k)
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
	out := newFactor(slices.Clone(c.specific), slices.Clone(c.loadings), c.k)
	for i, root := range roots {
		out.specific[i] *= ratios[i]
		kernel.Scale(out.loading(i), root)
	}
	return out
}

// addVariance gives an asset more risk of its own. It is for a copy that is not shared yet.
func (c *Covariance) addVariance(asset int, variance float64) {
	if c.dense != nil {
		c.dense[asset*c.n+asset] += variance
	} else {
		c.specific[asset] += variance
	}
}

func (c *Covariance) loading(i int) []float64 { return c.loadings[i*c.k : (i+1)*c.k] }

// exposures returns the portfolio's loading on each factor.
func (c *Covariance) exposures(w []float64) []float64 {
	sum := make([]float64, c.k)
	for i, v := range w {
		if v != 0 && c.k > 0 {
			kernel.Axpy(v, c.loading(i), sum)
		}
	}
	return sum
}

// sigmas returns each asset's standard deviation. The caller must not change them.
func (c *Covariance) sigmas() []float64 {
	c.sigmaOnce.Do(func() {
		c.sigma = make([]float64, c.n)
		for i := range c.sigma {
			c.sigma[i] = math.Sqrt(c.At(i, i))
		}
		if c.specificRoot = c.sigma; c.k > 0 {
			c.specificRoot = make([]float64, c.n)
			for i, v := range c.specific {
				c.specificRoot[i] = math.Sqrt(v)
			}
		}
	})
	return c.sigma
}

// specificRoots returns the square roots of the diagonal part, likewise.
func (c *Covariance) specificRoots() []float64 {
	c.sigmas()
	return c.specificRoot
}
