package gsipcore

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// system is the Newton system
//
//	[ H + barrier   J'    ] [ dx ]   [ a ]
//	[ J             -give ] [ dλ ] = [ b ]
//
// The diagonal and dense parts of H form a positive definite core. The rows J and
// the terms of rank one border it, and are eliminated through a small Schur
// complement. With the negative terms last, that complement has a signed Cholesky
// factor exactly when H is positive definite along the active rows.
type system struct {
	core
	rows []row
	give []float64 // by row: how far it yields to its multiplier

	border   []float64 // vectors of length n: rows, positive terms, negative terms
	solved   []float64 // the core's solution for each of them
	schur    []float64
	work     []float64
	count    int // of border vectors
	positive int // how many of them precede the negative terms
}

func newSystem(blocks []int, n int, h *Hessian, rows []row) system {
	return system{core: newCore(blocks, n, h), rows: rows, give: make([]float64, len(rows))}
}

// factorise prepares to solve with H + shift × I, and reports false if that has
// the wrong inertia.
func (s *system) factorise(shift float64) bool {
	if !s.core.factorise(shift) {
		return false
	}
	n, count := len(s.barrier), len(s.rows)+len(s.hessian.outer)
	s.border, s.solved = resized(s.border, count*n), resized(s.solved, count*n)
	s.schur, s.work = resized(s.schur, count*count), resized(s.work, count)
	s.count = 0
	for i := range s.rows {
		copy(s.next(s.give[i]), s.rows[i].gradient)
	}
	s.addTerms(1)
	s.positive = s.count
	s.addTerms(-1)

	copy(s.solved, s.border)
	for k := range count {
		s.core.solve(s.solved[k*n : (k+1)*n])
	}
	kernel.RowProducts(s.schur, s.border, s.solved, count, n)
	return s.factoriseSchur()
}

// next adds a border vector with the given diagonal entry, and returns its room.
func (s *system) next(diagonal float64) []float64 {
	n := len(s.barrier)
	s.work[s.count] = diagonal
	s.count++
	return s.border[(s.count-1)*n : s.count*n]
}

func (s *system) addTerms(sign float64) {
	for _, term := range s.hessian.outer {
		if sign*term.weight > 0 {
			spread(s.blocks, s.next(1/term.weight), term.vector)
		}
	}
}

// factoriseSchur finds L with L D L' the Schur complement, where D is 1 for the
// positive vectors and -1 for the rest.
func (s *system) factoriseSchur() bool {
	m := s.count
	for i := range m {
		row := s.schur[i*m : i*m+i+1]
		for j := range i {
			row[j] = s.sign(j) * (row[j] - s.signedDot(row[:j], s.schur[j*m:])) / s.schur[j*m+j]
		}
		whole := row[i] + s.work[i]
		pivot := s.sign(i) * (whole - s.signedDot(row[:i], row))
		if i < s.positive {
			// A row that depends on earlier ones leaves only rounding here.
			pivot = max(pivot, 1e-15*whole)
		}
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

func (s *system) sign(i int) float64 {
	if i < s.positive {
		return 1
	}
	return -1
}

func (s *system) signedDot(a, b []float64) float64 {
	if len(a) <= s.positive {
		return kernel.Dot(a, b)
	}
	return kernel.Dot(a[:s.positive], b) - kernel.Dot(a[s.positive:], b[s.positive:])
}

// solve replaces a and b by dx and dλ.
func (s *system) solve(a, b []float64) {
	n, m, y := len(a), s.count, s.work
	s.core.solve(a)
	kernel.MulVec(y, s.border, n, a)
	kernel.Axpy(-1, b, y)
	for i := range m {
		y[i] = (y[i] - kernel.Dot(y[:i], s.schur[i*m:])) / s.schur[i*m+i]
	}
	for i := s.positive; i < m; i++ {
		y[i] = -y[i]
	}
	for i := m - 1; i >= 0; i-- {
		y[i] /= s.schur[i*m+i]
		kernel.Axpy(-y[i], s.schur[i*m:i*m+i], y)
		kernel.Axpy(-y[i], s.solved[i*n:(i+1)*n], a)
	}
	copy(b, y)
}

func resized(values []float64, n int) []float64 {
	return slices.Grow(values[:0], n)[:n]
}
