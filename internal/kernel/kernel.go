// Package kernel holds the dense linear algebra that profiles show to be hot.
// Matrices are row-major slices with a stride.
package kernel

import "math"

// Dot returns x·y. y is at least as long as x.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Axpy adds alpha times x to y, which is at least as long as x.
func Axpy(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// MulVec sets dst to A x, where A has len(dst) rows and len(x) columns.
func MulVec(dst, a []float64, stride int, x []float64) {
	for i := range dst {
		dst[i] = Dot(x, a[i*stride:])
	}
}

// RowProducts sets the lower triangle of the m × m matrix dst (stride m) to
// that of A B', where A and B have m rows of n values each (stride n). The
// upper triangle may be overwritten.
func RowProducts(dst, a, b []float64, m, n int) {
	for i := range m {
		MulVec(dst[i*m:i*m+i+1], b, n, a[i*n:(i+1)*n])
	}
}

// Cholesky replaces the lower triangle of the n × n matrix a (stride n) by L,
// with LL' = A. The upper triangle is ignored and may be overwritten. It
// reports false if a pivot is not positive.
func Cholesky(a []float64, n int) bool {
	for i := range n {
		row := a[i*n : i*n+i+1]
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], a[j*n:])) / a[j*n+j]
		}
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// CholeskySolve replaces x by the solution of LL' z = x, with l from [Cholesky].
func CholeskySolve(l, x []float64) {
	n := len(x)
	for i := range n {
		x[i] = (x[i] - Dot(x[:i], l[i*n:])) / l[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		x[i] /= l[i*n+i]
		Axpy(-x[i], l[i*n:i*n+i], x)
	}
}
