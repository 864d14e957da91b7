package gsipcore

import (
	"slices"
	"testing"
)

func TestSharedAndCopiedMatricesAddUp(t *testing.T) {
	a, b := []float64{1, 99, 2, 3}, []float64{10, 99, 20, 30}
	h := &Hessian{n: 2, diagonal: make([]float64, 2)}
	// Each case starts from what the one before has left in the buffers.
	for _, c := range []struct {
		name string
		add  func()
		want []float64
	}{
		{"copied, then shared", func() { h.AddDense(1, a, 2); h.AddShared(2, b) }, []float64{21, 42, 63}},
		{"one shared twice", func() { h.AddShared(1, a); h.AddShared(2, a) }, []float64{3, 6, 9}},
		{"two shared", func() { h.AddShared(1, a); h.AddShared(1, b) }, []float64{11, 22, 33}},
		{"shared, then copied", func() { h.AddShared(-1, b); h.AddDense(4, a, 2) }, []float64{-6, -12, -18}},
	} {
		h.reset()
		c.add()
		if sum := h.sumDense(); !slices.Equal([]float64{sum[0], sum[2], sum[3]}, c.want) {
			t.Errorf("%s: %v, want a lower triangle of %v", c.name, sum, c.want)
		}
	}
}
