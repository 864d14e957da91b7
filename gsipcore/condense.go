package gsipcore

import (
	"cmp"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// Condensing is quicker than bordering from manyRows rows that each touch at most sparseShare of the blocks.
	manyRows    = 12
	sparseShare = 0.5
	// maxCondensedWeight limits a row's term, relative to the core's diagonal. It leaves the core seven digits.
	maxCondensedWeight = 1e9
)

// sparseRow is a linear constraint with few coefficients, as a function of the block sums.
type sparseRow struct {
	sides  []int // its one or two rows
	blocks []int
	values []float64 // for the side with the sign 1

	// At the last factorisation:
	weights [2]float64 // of the sides: 1 / dualDiagonal, regularised
	pivot   float64    // for a core without a dense part
}

// condensed solves a Newton system with many sparse rows. Each row a, with the dual diagonal d,
// is eliminated into the core as the term aa'/d. It then costs the square of its length, where a
// place in the border costs a solve. A dense core takes all the sparse rows. A diagonal one takes
// those that share no block, by Sherman and Morrison's formula.
//
// An active row's 1/d would swamp the core, so it is limited to maxCondensedWeight
// times the core's diagonal, and a second pass corrects for that.
type condensed struct {
	whole  *system
	sparse []sparseRow

	rest     system // with the rows that are not condensed
	bordered []int  // their indices
	dense    bool   // whether rest was made for a dense core

	a, b   []float64 // the right-hand side
	change []float64 // the bordered rows' dλ
	added  []float64 // to a by the condensed rows, by block
}

// newCondensed returns nil unless enough of the system's rows are sparse.
func newCondensed(whole *system) *condensed {
	if len(whole.rows) < manyRows {
		return nil
	}
	var sparse []sparseRow
	for i := range whole.rows {
		r := &whole.rows[i]
		if r.term != nil {
			break // the linear rows come first
		}
		last := len(sparse) - 1
		if last >= 0 && whole.rows[sparse[last].sides[0]].index == r.index {
			sparse[last].sides = append(sparse[last].sides, i)
			continue
		}
		entries, ok := asSparseRow(r, whole.blocks, whole.hessian.n)
		if ok {
			entries.sides = []int{i}
			sparse = append(sparse, entries)
		}
	}
	if len(sparse) < manyRows {
		return nil
	}
	slices.SortStableFunc(sparse, func(a, b sparseRow) int { return cmp.Compare(len(a.blocks), len(b.blocks)) })
	return &condensed{whole: whole, sparse: sparse}
}

// asSparseRow reports false if a row is too long, or is no function of the block sums.
func asSparseRow(r *row, blocks []int, count int) (s sparseRow, ok bool) {
	rest := r.gradient
	for b := range count {
		length := 1
		if blocks != nil {
			length = blocks[b]
		}
		v := rest[0]
		for _, other := range rest[1:length] {
			if other != v {
				return s, false
			}
		}
		rest = rest[length:]
		if v != 0 {
			s.blocks, s.values = append(s.blocks, b), append(s.values, r.sign*v)
		}
	}
	return s, float64(len(s.blocks)) <= sparseShare*float64(count)
}

// partition chooses the rows that the core can take, the shortest first.
func (f *condensed) partition() {
	w := f.whole
	f.dense = w.hessian.hasDense
	taken, isCondensed := make([]bool, w.hessian.n), make([]bool, len(w.rows))
	var condensedRows []sparseRow
	for _, r := range f.sparse {
		if !f.dense && slices.ContainsFunc(r.blocks, func(b int) bool { return taken[b] }) {
			continue
		}
		for _, b := range r.blocks {
			taken[b] = true
		}
		for _, i := range r.sides {
			isCondensed[i] = true
		}
		condensedRows = append(condensedRows, r)
	}
	var rows []row
	f.bordered = nil
	for i, r := range w.rows {
		if !isCondensed[i] {
			rows, f.bordered = append(rows, r), append(f.bordered, i)
		}
	}
	f.rest = system{core: w.core, rows: rows, dualDiagonal: make([]float64, len(rows))}
	f.rest.condensedRows, f.rest.condensedDiagonal = condensedRows, w.dualDiagonal
	f.added = make([]float64, w.hessian.n)
	f.a, f.b, f.change = make([]float64, len(w.barrier)), make([]float64, len(w.rows)), make([]float64, len(rows))
}

func (f *condensed) factorise(shift float64) bool {
	if f.a == nil || f.dense != f.whole.hessian.hasDense {
		f.partition()
	}
	for k, i := range f.bordered {
		f.rest.dualDiagonal[k] = f.whole.dualDiagonal[i]
	}
	return f.rest.factorise(shift)
}

// solve keeps the condensed rows' dλ in b. Each pass finds the whole of dx again, and
// adds to those what the last one left of their equations.
func (f *condensed) solve(a, b []float64) {
	copy(f.a, a)
	copy(f.b, b)
	clear(b)
	sums := f.rest.bySum
	if sums == nil {
		sums = a
	}
	for range usualPasses {
		f.condenseRightSide(a, b)
		for k, i := range f.bordered {
			f.change[k] = f.b[i]
		}
		f.rest.solve(a, f.change)
		f.refineMultipliers(b, sums)
	}
	for k, i := range f.bordered {
		b[i] = f.change[k]
	}
}

// condenseRightSide sets a to the right-hand side in x, once the condensed rows are eliminated at their present dλ.
func (f *condensed) condenseRightSide(a, dLambda []float64) {
	rows, diagonal := f.whole.rows, f.whole.dualDiagonal
	clear(f.added)
	for _, r := range f.rest.condensedRows {
		total := 0.0
		for k, i := range r.sides {
			total += rows[i].sign * (r.weights[k]*(f.b[i]+diagonal[i]*dLambda[i]) - dLambda[i])
		}
		for j, block := range r.blocks {
			f.added[block] += total * r.values[j]
		}
	}
	scatterBlocks(f.whole.blocks, a, f.added)
	kernel.Axpy(1, f.a, a)
}

// refineMultipliers adds to each condensed row's dλ its weight times the residual of J dx - d dλ = b.
func (f *condensed) refineMultipliers(dLambda, dSums []float64) {
	rows, diagonal := f.whole.rows, f.whole.dualDiagonal
	for _, r := range f.rest.condensedRows {
		moved := r.dot(dSums)
		for k, i := range r.sides {
			dLambda[i] += r.weights[k] * (rows[i].sign*moved - f.b[i] - diagonal[i]*dLambda[i])
		}
	}
}

func (r *sparseRow) dot(sums []float64) (total float64) {
	for k, b := range r.blocks {
		total += r.values[k] * sums[b]
	}
	return total
}

// weigh returns the weight of the row's term, given the inverse of the core's diagonal.
func (r *sparseRow) weigh(dualDiagonal, inverse []float64) (total float64) {
	r.pivot = 0
	for k, b := range r.blocks {
		r.pivot += r.values[k] * r.values[k] * inverse[b]
	}
	for k, i := range r.sides {
		r.weights[k] = 1 / (dualDiagonal[i] + r.pivot/maxCondensedWeight)
		total += r.weights[k]
	}
	r.pivot += 1 / total
	return total
}

// addCondensedRows adds the rows' terms to a dense core that is about to be factorised.
func (c *core) addCondensedRows() {
	n := c.hessian.n
	for b := range n {
		c.inverse[b] = 1 / max(c.factor[b*n+b], proximal)
	}
	for k := range c.condensedRows {
		r := &c.condensedRows[k]
		weight := r.weigh(c.condensedDiagonal, c.inverse)
		for j, b := range r.blocks {
			row, times := c.factor[b*n:], weight*r.values[j]
			for l, other := range r.blocks[:j+1] {
				row[other] += times * r.values[l]
			}
		}
	}
}

// correctForCondensed turns the diagonal's solution x into that of the diagonal with the rows' terms.
func (c *core) correctForCondensed(x []float64) {
	for k := range c.condensedRows {
		r := &c.condensedRows[k]
		// The first pass cancels nearly all of x along the row, and the second its rounding.
		multiplier := 0.0
		for range usualPasses {
			more := (r.dot(x) - multiplier/(r.weights[0]+r.weights[1])) / r.pivot
			for j, b := range r.blocks {
				x[b] -= more * r.values[j] * c.inverse[b]
			}
			multiplier += more
		}
	}
}
