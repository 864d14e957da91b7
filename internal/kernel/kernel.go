// Package kernel holds the dense linear algebra that profiles show to be hot.
// Matrices are row-major slices with a stride.
//
// On amd64 the inner loops are assembly, chosen at run time: AVX2 with FMA, and
// AVX-512 for matrix products. On arm64 they are NEON. Other machines, and builds
// with the purego tag, use portable Go. The paths differ by rounding; on any one
// path, results do not depend on the number of threads. Small sizes start no
// goroutine and, once a shared buffer has grown, allocate nothing.
package kernel

// threadedValues is the size of matrix from which MulVec gains by threads.
const threadedValues = 1 << 20

// Dot returns x·y. y is at least as long as x.
func Dot(x, y []float64) float64 {
	return dot(x, y[:len(x)])
}

// Axpy adds alpha times x to y, which is at least as long as x.
func Axpy(alpha float64, x, y []float64) {
	axpy(alpha, x, y[:len(x)])
}

// MulVec sets dst to A x, where A has len(dst) rows and len(x) columns.
func MulVec(dst, a []float64, stride int, x []float64) {
	if len(dst) == 0 || len(x) == 0 {
		clear(dst)
		return
	}
	a = a[:(len(dst)-1)*stride+len(x)]
	if len(dst)*len(x) < threadedValues {
		mulVec(dst, a, stride, x)
		return
	}
	mulVecThreaded(dst, a, stride, x)
}

func mulVecThreaded(dst, a []float64, stride int, x []float64) {
	const rows = 128
	parallel(ceilDiv(len(dst), rows), func(block int) {
		first := block * rows
		mulVec(dst[first:min(first+rows, len(dst))], a[first*stride:], stride, x)
	})
}

// AddRows adds alpha times A'x to dst, where A has len(x) rows and len(dst)
// columns: each row of A, weighted by its entry of x.
func AddRows(dst []float64, alpha float64, a []float64, stride int, x []float64) {
	if len(dst) == 0 || len(x) == 0 {
		return
	}
	a = a[:(len(x)-1)*stride+len(dst)]
	// The prefetcher follows only so many long rows at once.
	rows := len(x)
	if len(dst) > 256 {
		rows = 8
	}
	for first := 0; first < len(x); first += rows {
		addRows(dst, alpha, a[first*stride:], stride, x[first:min(first+rows, len(x))])
	}
}

// Scale multiplies x by alpha.
func Scale(x []float64, alpha float64) { scale(x, alpha) }

// MaxAbs returns the largest magnitude in x, passing over NaN.
func MaxAbs(x []float64) float64 { return maxAbs(x) }
