package lanczos

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// withSpectrum returns the product with H diag(values) H, where H is a random reflection.
func withSpectrum(values []float64) func(dst, v []float64) {
	source := rand.New(rand.NewPCG(7, 7))
	normal := make([]float64, len(values))
	for i := range normal {
		normal[i] = source.NormFloat64()
	}
	floats.Scale(1/floats.Norm(normal, 2), normal)
	return func(dst, v []float64) {
		floats.AddScaledTo(dst, v, -2*floats.Dot(normal, v), normal)
		floats.Mul(dst, values)
		floats.AddScaled(dst, -2*floats.Dot(normal, dst), normal)
	}
}

func TestLargest(t *testing.T) {
	even := func(n int, from, to float64) []float64 { return floats.Span(make([]float64, n), from, to) }
	for _, c := range []struct {
		name     string
		spectrum []float64 // largest first
		count    int
		want     int
	}{
		{"one by one", []float64{3}, 1, 1},
		{"every pair", even(40, 9, 1), 40, 40},
		{"more than there are", even(5, 9, 1), 8, 5},
		{"no gap", even(400, 2, 1), 20, 20},
		{"graded", floats.LogSpan(make([]float64, 100), 1e6, 1e-6), 60, 60},
		{"repeated above the rest", append([]float64{50, 50, 50, 50, 20, 20}, even(300, 2, 1)...), 7, 7},
		{"nearly repeated", append([]float64{5 + 1e-9, 5, 5 - 1e-9}, even(200, 2, 1)...), 3, 3},
		{"identity", slices.Repeat([]float64{1}, 30), 6, 6},
		{"low rank", append([]float64{4, 2, 2}, make([]float64, 50)...), 10, 3},
		{"zero", make([]float64, 10), 2, 0},
		{"tiny", even(50, 1e-26, 1e-27), 5, 5},
		{"huge", even(50, 1e100, 1e99), 5, 5},
	} {
		t.Run(c.name, func(t *testing.T) {
			n, multiply := len(c.spectrum), withSpectrum(c.spectrum)
			pairs, err := Largest(t.Context(), n, c.count, multiply)
			if err != nil || len(pairs) != c.want {
				t.Fatalf("got %d pairs and error %v, want %d pairs", len(pairs), err, c.want)
			}
			checkEigenpairs(t, pairs, c.spectrum, multiply)
			checkOrthonormal(t, pairs)
		})
	}
}

func checkEigenpairs(t *testing.T, pairs []Pair, spectrum []float64, multiply func(dst, v []float64)) {
	t.Helper()
	residual := make([]float64, len(spectrum))
	for i, pair := range pairs {
		slack := 1e-11*spectrum[i] + 1e-14*spectrum[0]
		if !(math.Abs(pair.Value-spectrum[i]) <= slack) {
			t.Errorf("eigenvalue %d = %g, want %g", i, pair.Value, spectrum[i])
		}
		multiply(residual, pair.Vector)
		floats.AddScaled(residual, -pair.Value, pair.Vector)
		if size := floats.Norm(residual, 2); !(size <= slack) {
			t.Errorf("pair %d has residual %g", i, size)
		}
	}
}

func checkOrthonormal(t *testing.T, pairs []Pair) {
	t.Helper()
	for i, pair := range pairs {
		if length := floats.Norm(pair.Vector, 2); math.Abs(length-1) > 1e-13 {
			t.Errorf("vector %d has length %g", i, length)
		}
		for j, other := range pairs[:i] {
			if overlap := floats.Dot(pair.Vector, other.Vector); math.Abs(overlap) > 1e-13 {
				t.Errorf("vectors %d and %d overlap by %g", j, i, overlap)
			}
		}
	}
}

func TestLargestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	multiply, products := withSpectrum(floats.Span(make([]float64, 100), 2, 1)), 0
	_, err := Largest(ctx, 100, 10, func(dst, v []float64) {
		products++
		cancel()
		multiply(dst, v)
	})
	if !errors.Is(err, context.Canceled) || products != 1 {
		t.Errorf("got %v after %d products, want cancellation after 1", err, products)
	}
}
