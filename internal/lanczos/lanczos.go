// Package lanczos finds the largest eigenvalues of a positive semidefinite
// matrix that is known only by its products with vectors.
package lanczos

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// tolerance bounds ‖Av - λv‖ / λ for a pair that has converged.
	tolerance = 1e-12
	// noise is the share of the largest eigenvalue that cannot be told from 0.
	noise = 1e-14
)

// Pair is an eigenvalue and its unit eigenvector.
type Pair struct {
	Value  float64
	Vector []float64
}

// Largest returns the count largest eigenpairs, largest first, of the n × n
// matrix A, where multiply sets dst to A v. It leaves out eigenvalues that are
// zero up to rounding. count is at least 1, and the result is deterministic.
//
// It is the Lanczos method with full reorthogonalisation. One run sees a
// repeated eigenvalue only once, so further runs search what is orthogonal to
// the pairs found, until one finds nothing larger.
func Largest(ctx context.Context, n, count int, multiply func(dst, v []float64)) ([]Pair, error) {
	s := search{n: n, multiply: multiply, random: rand.New(rand.NewPCG(1, 2))}
	var found []Pair
	for len(found) < n {
		pairs, err := s.run(ctx, found, max(1, count-len(found)))
		if err != nil {
			return nil, err
		}
		floor := noise * s.norm
		if len(found) >= count {
			floor += found[count-1].Value * (1 + tolerance)
		}
		pairs = slices.DeleteFunc(pairs, func(p Pair) bool { return p.Value <= floor })
		if len(pairs) == 0 {
			break
		}
		found = append(found, pairs...)
		slices.SortStableFunc(found, func(a, b Pair) int { return cmp.Compare(b.Value, a.Value) })
	}
	return found[:min(count, len(found))], nil
}

// search is the state that runs share.
type search struct {
	n        int
	multiply func(dst, v []float64)
	random   *rand.Rand
	// norm estimates the largest eigenvalue from below.
	norm float64
	// basis holds orthonormal rows: the pairs found, then this run's vectors.
	basis    []float64
	overlaps []float64
}

// run returns the count largest pairs orthogonal to found, or fewer if its
// vectors span an invariant subspace first.
func (s *search) run(ctx context.Context, found []Pair, count int) ([]Pair, error) {
	s.basis = s.basis[:0]
	for _, pair := range found {
		s.basis = append(s.basis, pair.Vector...)
	}
	next := make([]float64, s.n)
	for i := range next {
		next[i] = s.random.NormFloat64()
	}
	length := s.orthogonalise(next)

	var t tridiagonal
	for steps, check := 1, count; ; steps++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		floats.Scale(1/length, next)
		s.basis = append(s.basis, next...)
		v := s.basis[len(s.basis)-s.n:]
		s.multiply(next, v)
		diagonal := kernel.Dot(v, next)
		length = s.orthogonalise(next)
		s.norm = max(s.norm, diagonal, length)
		t.diagonal, t.beside = append(t.diagonal, diagonal), append(t.beside, length)

		done := len(found)+steps == s.n || length <= noise*s.norm
		if !done && steps >= check {
			done = s.converged(t, count)
			check += 4 + steps/8
		}
		if done {
			return s.pairs(t, s.basis[len(found)*s.n:], min(count, steps)), nil
		}
	}
}

// orthogonalise removes the basis from v and returns the length left. Twice is
// enough for Gram-Schmidt to be exact to rounding.
func (s *search) orthogonalise(v []float64) float64 {
	rows := len(s.basis) / s.n
	s.overlaps = slices.Grow(s.overlaps[:0], rows)[:rows]
	for range 2 {
		kernel.MulVec(s.overlaps, s.basis, s.n, v)
		kernel.AddRows(v, -1, s.basis, s.n, s.overlaps)
	}
	return math.Sqrt(kernel.Dot(v, v))
}

// converged reports whether the count largest pairs have small residuals. Each
// is the last step's length times the last entry of an eigenvector of t.
func (s *search) converged(t tridiagonal, count int) bool {
	length := t.beside[len(t.beside)-1]
	for _, pair := range t.eigen(1)[:count] {
		if math.Abs(length*pair.Vector[0]) > tolerance*max(pair.Value, noise*s.norm) {
			return false
		}
	}
	return true
}

// pairs carries the count largest eigenvectors of t back through a run's vectors.
func (s *search) pairs(t tridiagonal, vectors []float64, count int) []Pair {
	pairs := t.eigen(len(t.diagonal))[:count]
	for i, pair := range pairs {
		pairs[i].Vector = make([]float64, s.n)
		kernel.AddRows(pairs[i].Vector, 1, vectors, s.n, pair.Vector)
	}
	return pairs
}
