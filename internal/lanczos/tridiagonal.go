package lanczos

import (
	"cmp"
	"math"
	"slices"
)

// tridiagonal is a symmetric tridiagonal matrix. beside[i] couples rows i and
// i+1; its last entry lies outside the matrix.
type tridiagonal struct {
	diagonal, beside []float64
}

// eigen returns every eigenvalue, largest first, each with the last entries of
// its eigenvector. Asking for one entry takes quadratic time, where gonum's
// Dsteqr, which gives all or none, takes cubic.
func (t tridiagonal) eigen(entries int) []Pair {
	n := len(t.diagonal)
	t = tridiagonal{slices.Clone(t.diagonal), slices.Clone(t.beside)}
	pairs := make([]Pair, n)
	vectors := make([]float64, n*entries)
	for i := range pairs {
		pairs[i].Vector = vectors[i*entries : (i+1)*entries]
		if entry := i - (n - entries); entry >= 0 {
			pairs[i].Vector[entry] = 1
		}
	}
	// Wilkinson's shift always converges, in about two sweeps to an eigenvalue.
	for first := range n {
		for last := t.blockEnd(first); last > first; last = t.blockEnd(first) {
			t.sweep(first, last, pairs)
		}
		pairs[first].Value = t.diagonal[first]
	}
	slices.SortStableFunc(pairs, func(a, b Pair) int { return cmp.Compare(b.Value, a.Value) })
	return pairs
}

// blockEnd returns the last row that is still coupled to first.
func (t tridiagonal) blockEnd(first int) int {
	const epsilon = 0x1p-53
	coupled := func(i int) bool {
		return math.Abs(t.beside[i]) > epsilon*(math.Abs(t.diagonal[i])+math.Abs(t.diagonal[i+1]))
	}
	last := first
	for last+1 < len(t.diagonal) && coupled(last) {
		last++
	}
	return last
}

// sweep makes one implicitly shifted QL step on rows first to last, and rotates
// the vectors of pairs with it.
func (t tridiagonal) sweep(first, last int, pairs []Pair) {
	d, e := t.diagonal, t.beside
	half := (d[first+1] - d[first]) / (2 * e[first])
	shift := d[first] - e[first]/(half+math.Copysign(math.Hypot(half, 1), half))

	// Each rotation folds the bulge into the entry beside it, and leaves a new
	// bulge one row up.
	entry, bulge := d[last]-shift, e[last-1]
	for i := last - 1; i >= first; i-- {
		length := math.Hypot(entry, bulge)
		cos, sin := 1.0, 0.0
		if length > 0 {
			cos, sin = entry/length, bulge/length
		}
		if i < last-1 {
			e[i+1] = length
		}
		mixed := sin*(d[i]-d[i+1]) + 2*cos*e[i]
		d[i], d[i+1], e[i] = d[i]-sin*mixed, d[i+1]+sin*mixed, cos*mixed-e[i]
		if i > first {
			entry, bulge = e[i], sin*e[i-1]
			e[i-1] *= cos
		}
		upper := pairs[i].Vector
		lower := pairs[i+1].Vector[:len(upper)]
		for j, u := range upper {
			upper[j], lower[j] = cos*u-sin*lower[j], sin*u+cos*lower[j]
		}
	}
}
