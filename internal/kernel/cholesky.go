package kernel

import "math"

const (
	// plainCholesky is the largest size at which scalar loops are the quickest.
	plainCholesky = 12
	// choleskyBlock is the number of columns finished between two updates of the rest.
	choleskyBlock = 64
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
		if !factorColumns(a, n, first, end) {
			return false
		}
		done := operand{data: a[first*n+end:], across: 1, along: n}
		addProducts(a[end*n+end:], n, -1, done, done, n-end, end-first)
	}
}

// factorColumns finishes the columns of L from first up to end, given that
// earlier ones have been subtracted. Each column is worked on, and left, as a
// row of the upper triangle too, where it is contiguous.
func factorColumns(a []float64, n, first, end int) bool {
	for j := first; j < end; j++ {
		column := a[j*n+j : (j+1)*n]
		for i := range column {
			column[i] = a[(j+i)*n+j]
		}
		AddRows(column, -1, a[first*n+j:], n, a[j*n+first:j*n+j])
		if !(column[0] > 0) {
			return false
		}
		column[0] = math.Sqrt(column[0])
		inverse := 1 / column[0]
		for i := 1; i < len(column); i++ {
			v := column[i] * inverse
			column[i], a[(j+i)*n+j] = v, v
		}
	}
	return true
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
	// Rows go in groups: a vector kernel brings in all that is already solved,
	// and scalar loops finish the group's own triangle.
	const group = 8
	n := len(x)
	var known [group]float64
	for first := 0; first < n; first += group {
		end := min(first+group, n)
		if first > 0 {
			mulVec(known[:end-first], l[first*n:end*n], n, x[:first])
		}
		for i := first; i < end; i++ {
			x[i] = (x[i] - known[i-first] - dotShort(x[first:i], l[i*n+first:])) / l[i*n+i]
		}
	}
	for first := (n - 1) / group * group; first >= 0; first -= group {
		end := min(first+group, n)
		for i := end - 1; i >= first; i-- {
			x[i] /= l[i*n+i]
			axpyPortable(-x[i], l[i*n+first:i*n+i], x[first:])
		}
		AddRows(x[:first], -1, l[first*n:], n, x[first:end])
	}
}
