package kernel

import (
	"math"
	"testing"
)

// The matrix min(i, j), counting from 1, has a tridiagonal inverse with the diagonal 2, ..., 2, 1.
func TestInverseTrace(t *testing.T) {
	for _, n := range []int{1, 5, traceBlock, traceBlock + 1, 3*traceBlock + 7} {
		a := make([]float64, n*n)
		for i := range a {
			a[i] = 4 * float64(1+min(i/n, i%n))
		}
		if !Cholesky(a, n) {
			t.Fatal("no factor for n =", n)
		}
		if got, want := InverseTrace(a, n), float64(2*n-1)/4; math.Abs(got-want) > 1e-12*want {
			t.Errorf("n = %d: got %g, want %g", n, got, want)
		}
	}
}
