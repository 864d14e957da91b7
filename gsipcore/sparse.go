package gsipcore

import (
	"cmp"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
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

// folding solves a Newton system with many sparse rows. Each is eliminated into the
// core, as a term of rank one, and so costs the square of its length where a place in
// the border costs a solve. A dense core takes them all. A diagonal one takes those
// that share no block, by Sherman and Morrison's formula.
//
// An active row's weight would swamp the core, so it is limited to a multiple of
// the core's own stiffness, and a second pass corrects for that.
type folding struct {
	whole  *system
	sparse []sparseRow

	rest     system // with the rows that are not folded
	bordered []int  // their indices
	dense    bool   // whether rest was made for a dense core

	a, b   []float64 // the right-hand side
	change []float64 // the bordered rows' dλ
	force  []float64 // of the folded rows, by block
}

// newFolding returns nil unless enough of the system's rows are sparse.
func newFolding(whole *system) *folding {
	f := &folding{whole: whole}
	for i := 0; i < len(whole.rows) && whole.rows[i].term == nil && len(whole.rows) >= manyRows; i++ {
		if last := len(f.sparse) - 1; last >= 0 && whole.rows[f.sparse[last].sides[0]].index == whole.rows[i].index {
			f.sparse[last].sides = append(f.sparse[last].sides, i)
		} else if r, ok := sparsely(&whole.rows[i], whole.blocks, whole.hessian.n); ok {
			r.sides = []int{i}
			f.sparse = append(f.sparse, r)
		}
	}
	if len(f.sparse) < manyRows {
		return nil
	}
	slices.SortStableFunc(f.sparse, func(a, b sparseRow) int { return cmp.Compare(len(a.blocks), len(b.blocks)) })
	return f
}

// sparsely reports false if a row is too long, or is no function of the block sums.
func sparsely(r *row, blocks []int, count int) (s sparseRow, ok bool) {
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
		if rest = rest[length:]; v != 0 {
			s.blocks, s.values = append(s.blocks, b), append(s.values, r.sign*v)
		}
	}
	return s, float64(len(s.blocks)) <= sparseShare*float64(count)
}

// divide chooses the rows that the core can take, the shortest first.
func (f *folding) divide() {
	w := f.whole
	f.dense = w.hessian.hasDense
	taken, folded := make([]bool, w.hessian.n), make([]bool, len(w.rows))
	var folds []sparseRow
	for _, r := range f.sparse {
		if !f.dense && slices.ContainsFunc(r.blocks, func(b int) bool { return taken[b] }) {
			continue
		}
		for _, b := range r.blocks {
			taken[b] = true
		}
		for _, i := range r.sides {
			folded[i] = true
		}
		folds = append(folds, r)
	}
	var rows []row
	f.bordered = nil
	for i, r := range w.rows {
		if !folded[i] {
			rows, f.bordered = append(rows, r), append(f.bordered, i)
		}
	}
	f.rest = system{core: w.core, rows: rows, dualDiagonal: make([]float64, len(rows))}
	f.rest.folds, f.rest.foldedDiagonal = folds, w.dualDiagonal
	f.force = make([]float64, w.hessian.n)
	f.a, f.b, f.change = make([]float64, len(w.barrier)), make([]float64, len(w.rows)), make([]float64, len(rows))
}

func (f *folding) factorise(shift float64) bool {
	if f.a == nil || f.dense != f.whole.hessian.hasDense {
		f.divide()
	}
	for k, i := range f.bordered {
		f.rest.dualDiagonal[k] = f.whole.dualDiagonal[i]
	}
	return f.rest.factorise(shift)
}

// solve keeps the folded rows' dλ in b. Each pass finds the whole of dx again, and
// adds to those what the last one left of their equations.
func (f *folding) solve(a, b []float64) {
	rows, diagonal := f.whole.rows, f.whole.dualDiagonal
	copy(f.a, a)
	copy(f.b, b)
	clear(b)
	sums := f.rest.bySum
	if sums == nil {
		sums = a
	}
	for range usualPasses {
		clear(f.force)
		for _, r := range f.rest.folds {
			total := 0.0
			for k, i := range r.sides {
				total += rows[i].sign * (r.weights[k]*(f.b[i]+diagonal[i]*b[i]) - b[i])
			}
			for j, block := range r.blocks {
				f.force[block] += total * r.values[j]
			}
		}
		spread(f.whole.blocks, a, f.force)
		kernel.Axpy(1, f.a, a)
		for k, i := range f.bordered {
			f.change[k] = f.b[i]
		}
		f.rest.solve(a, f.change)
		for _, r := range f.rest.folds {
			moved := r.dot(sums)
			for k, i := range r.sides {
				b[i] += r.weights[k] * (rows[i].sign*moved - f.b[i] - diagonal[i]*b[i])
			}
		}
	}
	for k, i := range f.bordered {
		b[i] = f.change[k]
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
		r.weights[k] = 1 / (dualDiagonal[i] + r.pivot/foldStiffness)
		total += r.weights[k]
	}
	r.pivot += 1 / total
	return total
}

// fold adds the rows' terms to a dense core that is about to be factorised.
func (c *core) fold() {
	n := c.hessian.n
	for b := range n {
		c.inverse[b] = 1 / max(c.factor[b*n+b], proximal)
	}
	for k := range c.folds {
		r := &c.folds[k]
		weight := r.weigh(c.foldedDiagonal, c.inverse)
		for j, b := range r.blocks {
			row, times := c.factor[b*n:], weight*r.values[j]
			for l, other := range r.blocks[:j+1] {
				row[other] += times * r.values[l]
			}
		}
	}
}

// unfold turns the diagonal's solution x into that of the diagonal with the rows' terms.
func (c *core) unfold(x []float64) {
	for k := range c.folds {
		r := &c.folds[k]
		// The first pass cancels nearly all of x along the row, and the second its rounding.
		for pass, force := 0, 0.0; pass < usualPasses; pass++ {
			more := (r.dot(x) - force/(r.weights[0]+r.weights[1])) / r.pivot
			for j, b := range r.blocks {
				x[b] -= more * r.values[j] * c.inverse[b]
			}
			force += more
		}
	}
}
