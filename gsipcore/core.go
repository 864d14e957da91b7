package gsipcore

import "github.com/robustport/robustport/internal/kernel"

// core is the part of the Newton system without its border: the barrier's
// diagonal in x, plus the Hessian's diagonal and dense parts in the block sums.
// It is solved in the sums, where a block's barrier is 1 / Σ (1 / barrier_i).
type core struct {
	blocks  []int
	hessian *Hessian
	barrier []float64

	harmonic    []float64 // by block: the barrier's curvature in the sum
	leastCurved []int     // by block: the variable with the least barrier
	inverse     []float64 // by block: of the diagonal, when there is no dense part
	factor      []float64 // the Cholesky factor otherwise
	bySum       []float64 // the block sums of the last solution; nil without blocks

	condensedRows     []sparseRow // the rows that a [condensed] has put into it
	condensedDiagonal []float64   // the dualDiagonal of the system that they come from
}

func newCore(blocks []int, n int, h *Hessian) core {
	c := core{blocks: blocks, hessian: h, barrier: h.arena.zeros(n), inverse: h.arena.zeros(h.n)}
	c.harmonic = c.barrier
	if blocks != nil {
		c.harmonic, c.leastCurved, c.bySum = make([]float64, h.n), make([]int, h.n), make([]float64, h.n)
	}
	return c
}

// factorise adds shift × I to the Hessian, and reports whether the core is then positive definite.
func (c *core) factorise(shift float64) bool {
	c.reduceBarrier()
	if c.hessian.hasDense {
		return c.factoriseDense(shift)
	}
	return c.invertDiagonal(shift)
}

// reduceBarrier finds each block's barrier term, 1 / Σ (1 / barrier_i), and its least curved variable.
func (c *core) reduceBarrier() {
	first := 0
	for b, length := range c.blocks {
		leastCurved, inverseSum := first, 0.0
		for k := first; k < first+length; k++ {
			inverseSum += 1 / c.barrier[k]
			if c.barrier[k] < c.barrier[leastCurved] {
				leastCurved = k
			}
		}
		c.harmonic[b], c.leastCurved[b] = 1/inverseSum, leastCurved
		first += length
	}
}

func (c *core) invertDiagonal(shift float64) bool {
	for b, curvature := range c.hessian.diagonal {
		curvature += c.harmonic[b] + shift
		if !(curvature > 0) {
			return false
		}
		c.inverse[b] = 1 / curvature
	}
	for k := range c.condensedRows {
		c.condensedRows[k].weigh(c.condensedDiagonal, c.inverse)
	}
	return true
}

func (c *core) factoriseDense(shift float64) bool {
	h := c.hessian
	c.factor = h.sumDense()
	for b, v := range h.diagonal {
		c.factor[b*h.n+b] += v + c.harmonic[b] + shift
	}
	if c.condensedRows != nil {
		c.addCondensedRows()
	}
	return kernel.Cholesky(c.factor, h.n)
}

// solve replaces r by the core's solution for it.
func (c *core) solve(r []float64) {
	if c.blocks == nil {
		c.solveSums(r)
		return
	}
	// A block's right-hand side is the mean of its entries, weighted by 1 / barrier_i, and each
	// entry keeps its difference from that mean. The entries are first taken relative to the least
	// curved variable's, which keeps its huge weight from multiplying their rounding.
	first := 0
	for b, length := range c.blocks {
		reference, excess := r[c.leastCurved[b]], 0.0
		if length == 1 {
			c.bySum[b], r[first] = reference, 0
			first++
			continue
		}
		for k := first; k < first+length; k++ {
			r[k] -= reference
			excess += r[k] / c.barrier[k]
		}
		excess *= c.harmonic[b]
		for k := first; k < first+length; k++ {
			r[k] -= excess
		}
		c.bySum[b] = reference + excess
		first += length
	}
	c.solveSums(c.bySum)
	// The step in each sum is shared among its variables, with the same weights.
	first = 0
	for b, length := range c.blocks {
		for k := first; k < first+length; k++ {
			r[k] = (r[k] + c.bySum[b]*c.harmonic[b]) / c.barrier[k]
		}
		first += length
	}
}

func (c *core) solveSums(r []float64) {
	if c.hessian.hasDense {
		kernel.CholeskySolve(c.factor, r)
		return
	}
	for b, v := range c.inverse {
		r[b] *= v
	}
	c.correctForCondensed(r)
}

// sumBlocks sets sums to the block sums of x. Without blocks, sums is x already.
func sumBlocks(blocks []int, sums, x []float64) {
	for b, length := range blocks {
		sums[b] = x[0]
		for _, v := range x[1:length] {
			sums[b] += v
		}
		x = x[length:]
	}
}

// scatterBlocks sets grad to the gradient in x of a function of the block sums.
func scatterBlocks(blocks []int, grad, bySum []float64) {
	if blocks == nil {
		copy(grad, bySum)
	}
	for b, length := range blocks {
		for k := range length {
			grad[k] = bySum[b]
		}
		grad = grad[length:]
	}
}
