package kernel

import (
	"fmt"
	"testing"
)

// measure times one call on every path, and reports its rate.
func measure(b *testing.B, size string, flops int, call func()) {
	for _, p := range paths() {
		b.Run(size+"/"+p.name, func(b *testing.B) {
			defer p.use()()
			for b.Loop() {
				call()
			}
			b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	}
}

// BenchmarkGram counts T N² operations, those of one triangle, as for BLAS's dsyrk.
func BenchmarkGram(b *testing.B) {
	for _, shape := range [][2]int{{504, 432}, {2520, 200}, {2520, 2000}} {
		rows, n := shape[0], shape[1]
		x, dst := random(rows*n, 1), make([]float64, n*n)
		measure(b, fmt.Sprintf("%dx%d", rows, n), rows*n*n, func() { AddGram(dst, x, rows, n) })
	}
}

func BenchmarkRowProducts(b *testing.B) {
	for _, n := range []int{10, 30, 40, 100, 1000} {
		x, y, dst := random(n*n, 1), random(n*n, 2), make([]float64, n*n)
		measure(b, fmt.Sprint(n), n*n*n, func() { RowProducts(dst, x, y, n, n) })
	}
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{5, 12, 20, 50, 100, 200, 432, 2000} {
		a, work := definite(n), make([]float64, n*n)
		measure(b, fmt.Sprint(n), n*n*n/3, func() {
			copy(work, a)
			Cholesky(work, n)
		})
	}
}

func BenchmarkCholeskySolve(b *testing.B) {
	for _, n := range []int{5, 20, 200, 2000} {
		l, right, x := definite(n), random(n, 2), make([]float64, n)
		Cholesky(l, n)
		measure(b, fmt.Sprint(n), 2*n*n, func() {
			copy(x, right)
			CholeskySolve(l, x)
		})
	}
}

func BenchmarkMulVec(b *testing.B) {
	for _, n := range []int{5, 20, 200, 2000} {
		a, x, y := random(n*n, 1), random(n, 2), make([]float64, n)
		measure(b, fmt.Sprint(n), 2*n*n, func() { MulVec(y, a, n, x) })
	}
}

func BenchmarkDot(b *testing.B) {
	for _, n := range []int{5, 20, 200, 2000} {
		x, y := random(n, 1), random(n, 2)
		measure(b, fmt.Sprint(n), 2*n, func() { Dot(x, y) })
	}
}

func BenchmarkElementwise(b *testing.B) {
	for _, n := range []int{5, 20, 200, 2000} {
		x, y := random(n, 1), random(n, 2)
		measure(b, fmt.Sprint("Axpy/", n), 2*n, func() { Axpy(0.5, x, y) })
		measure(b, fmt.Sprint("Scale/", n), n, func() { Scale(x, -1) })
		measure(b, fmt.Sprint("MaxAbs/", n), n, func() { MaxAbs(x) })
	}
}
