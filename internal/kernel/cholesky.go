package kernel

import "math"

const (
	// plainCholesky is the largest size at which scalar loops are the quickest.
	plainCholesky = 12
	// choleskyBlock is the number of columns finished between two updates of the rest.
	choleskyBlock = 128
)

// Cholesky replaces the lower triangle of the n × n matrix a (stride n) by L,
// with LL' = A. The upper triangle is ignored and may be overwritten. It
// reports false if a pivot is not positive.
func Cholesky(a []float64, n int) bool {
	if n <= plainCholesky {
		return choleskyPlain(a, n)
	}
	for first := 0; ; first += choleskyBlock {
		end := first + choleskyBlock
		if n-end < choleskyBlock {
			return factorColumns(a, n, first, n)
		}
		definite := factorColumns(a, n, first, end)
		if !definite {
			return false
		}
		done := operand{data: a[first*n+end:], across: 1, along: n}
		addProducts(a[end*n+end:], n, -1, done, done, n-end, end-first)
	}
}

// factorColumns finishes the columns of L from first up to end, given that
// earlier ones have been subtracted. They are worked on four at a time, as rows
// of the upper triangle, where they are contiguous.
func factorColumns(a []float64, n, first, end int) bool {
	for top := first; top < end; top += narrowWidth {
		columnsToRows(a, n, top)
		subtractRows(a, n, first, top)
		for j := top; j < min(top+narrowWidth, n); j++ {
			row := a[j*n+j : (j+1)*n]
			if j > top {
				var weights [narrowWidth]float64
				for k := top; k < j; k++ {
					weights[k-top] = a[k*n+j]
				}
				addRows(row, -1, a[top*n+j:j*n], n, weights[:j-top])
			}
			if !(row[0] > 0) {
				return false
			}
			pivot := math.Sqrt(row[0])
			scale(row, 1/pivot)
			row[0] = pivot
		}
	}
	for top := first; top < end; top += narrowWidth {
		rowsToColumns(a, n, top)
	}
	return true
}

// subtractRows takes the finished rows k of U = L', from first up to top, out of
// the next four: U[i,j] -= Σ U[k,i] U[k,j]. Tiles are laid from the right, so the
// last may cross the diagonal, into entries that rowsToColumns will overwrite.
func subtractRows(a []float64, n, first, top int) {
	const tile = narrowWidth * tilePanels
	if top == first {
		return
	}
	done, right := a[first*n:top*n], n
	for ; top+narrowWidth <= n && right > top && right-tile >= first; right -= tile {
		c := a[top*n+right-tile : (top+narrowWidth-1)*n+right]
		addNarrowTile(c, n, -1, done[top:], done[right-tile:], top-first, n, narrowWidth)
	}
	for i := top; i < min(top+narrowWidth, right); i++ {
		weights := a[i*n+first : i*n+top]
		for k := range weights {
			weights[k] = done[k*n+i]
		}
		addRows(a[i*n+i:i*n+right], -1, done[i:], n, weights)
	}
}

func choleskyPlain(a []float64, n int) bool {
	for j := range n {
		row := a[j*n : j*n+j]
		pivot := a[j*n+j] - dotShort(row, row)
		if !(pivot > 0) {
			return false
		}
		a[j*n+j] = math.Sqrt(pivot)
		inverse := 1 / a[j*n+j]
		for i := j + 1; i < n; i++ {
			a[i*n+j] = (a[i*n+j] - dotShort(row, a[i*n:])) * inverse
		}
	}
	return true
}

// CholeskySolve replaces x by the solution of LL' z = x, with l from [Cholesky].
func CholeskySolve(l, x []float64) {
	// Rows go in fours: a vector kernel brings in all that is already solved, and
	// scalar code finishes the group's own triangle. It multiplies by reciprocals,
	// whose divisions need not wait for one another.
	n := len(x)
	whole := n - n%4
	var known [4]float64
	for i := 0; i < whole; i += 4 {
		if i > 0 {
			mulVec(known[:], l[i*n:(i+4)*n], n, x[:i])
		}
		l0, l1, l2, l3 := fourRows(l[i*n+i:], n, 4)
		z := x[i : i+4 : i+4]
		z0 := (z[0] - known[0]) * (1 / l0[0])
		z1 := (z[1] - known[1] - l1[0]*z0) * (1 / l1[1])
		z2 := (z[2] - known[2] - l2[0]*z0 - l2[1]*z1) * (1 / l2[2])
		z3 := (z[3] - known[3] - l3[0]*z0 - l3[1]*z1 - l3[2]*z2) * (1 / l3[3])
		z[0], z[1], z[2], z[3] = z0, z1, z2, z3
	}
	for i := whole; i < n; i++ {
		x[i] = (x[i] - Dot(x[:i], l[i*n:])) / l[i*n+i]
	}
	for i := n - 1; i >= whole; i-- {
		x[i] /= l[i*n+i]
		Axpy(-x[i], l[i*n:i*n+i], x)
	}
	for i := whole - 4; i >= 0; i -= 4 {
		l0, l1, l2, l3 := fourRows(l[i*n+i:], n, 4)
		z := x[i : i+4 : i+4]
		z3 := z[3] * (1 / l3[3])
		z2 := (z[2] - l3[2]*z3) * (1 / l2[2])
		z1 := (z[1] - l3[1]*z3 - l2[1]*z2) * (1 / l1[1])
		z0 := (z[0] - l3[0]*z3 - l2[0]*z2 - l1[0]*z1) * (1 / l0[0])
		z[0], z[1], z[2], z[3] = z0, z1, z2, z3
		if i > 0 {
			addRows(x[:i], -1, l[i*n:(i+4)*n], n, z)
		}
	}
}
