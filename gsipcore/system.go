package gsipcore

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// trustedPivot is the share of a pivot that cancellation must leave for its sign to be believed.
	trustedPivot = 1e-9
	// maxOrthogonalisations limits the repeats of the factorisation, each of which regains up to 16 digits.
	maxOrthogonalisations = 3
	// A solve takes usualPasses of iterative refinement, or illConditionedPasses if the border was orthogonalised.
	usualPasses          = 2
	illConditionedPasses = 4
)

// system is the Newton system
//
//	[ H + barrier   J'            ] [ dx ]   [ a ]
//	[ J             -dualDiagonal ] [ dλ ] = [ b ]
//
// The diagonal and dense parts of H form a positive definite core. The rows J and
// the terms of rank one border it, and are eliminated through a small Schur
// complement. With the negative terms last, that complement has a signed Cholesky
// factor exactly when H is positive definite along the active rows.
//
// Near a degenerate solution the complement spans more than a float's 16 digits.
// The border is then replaced by combinations that the first factor has made
// nearly orthogonal, and factorised again.
type system struct {
	core
	rows         []row
	dualDiagonal []float64 // by row: what is left of its pairs, Σ slack / dual

	count    int       // of border vectors
	positive int       // how many of them precede the negative terms
	border   []float64 // vectors of length n: rows, positive terms, negative terms
	corner   []float64 // the diagonal entry of each
	solved   []float64 // the core's solution for each
	schur    []float64

	passes         int // that a solve needs
	orthogonalised bool
	basis          []float64 // if orthogonalised: each border vector in terms of the original ones
	work           []float64
}

func newSystem(blocks []int, n int, h *Hessian, rows []row) system {
	return system{core: newCore(blocks, n, h), rows: rows, dualDiagonal: make([]float64, len(rows))}
}

// factorise prepares to solve with H + shift × I, and reports false if that has
// the wrong inertia.
func (s *system) factorise(shift float64) bool {
	definite := s.core.factorise(shift)
	if !definite {
		return false
	}
	s.gatherBorder()
	for pass := 0; ; pass++ {
		s.formSchur()
		trusted, ok := s.factoriseSchur()
		if trusted || !ok || pass == maxOrthogonalisations {
			return ok
		}
		s.orthogonalise()
	}
}

func (s *system) gatherBorder() {
	n, m := len(s.barrier), len(s.rows)+len(s.hessian.outer)
	s.border, s.solved = s.hessian.arena.resized(s.border, m*n), s.hessian.arena.resized(s.solved, m*n)
	s.schur, s.corner, s.work = resized(s.schur, m*m), resized(s.corner, m), resized(s.work, 4*m)
	s.count, s.orthogonalised, s.passes = 0, false, usualPasses
	for i := range s.rows {
		copy(s.next(s.dualDiagonal[i]), s.rows[i].gradient)
	}
	s.addTerms(1)
	s.positive = s.count
	s.addTerms(-1)
}

// next adds a border vector with the given diagonal entry, and returns its room.
func (s *system) next(corner float64) []float64 {
	n := len(s.barrier)
	s.corner[s.count] = corner
	s.count++
	return s.border[(s.count-1)*n : s.count*n]
}

func (s *system) addTerms(sign float64) {
	for _, term := range s.hessian.outer {
		if sign*term.weight > 0 {
			scatterBlocks(s.blocks, s.next(1/term.weight), term.vector)
		}
	}
}

// formSchur finds U C⁻¹ U' + diag(corner), for the border U and the core C.
func (s *system) formSchur() {
	n, m := len(s.barrier), s.count
	copy(s.solved, s.border)
	for k := range m {
		s.core.solve(s.solved[k*n : (k+1)*n])
	}
	kernel.RowProducts(s.schur, s.border, s.solved, m, n)
	for i := range m {
		if !s.orthogonalised {
			s.schur[i*m+i] += s.corner[i]
			continue
		}
		weighted := s.work[:i+1]
		for k := range weighted {
			weighted[k] = s.basis[i*m+k] * s.corner[k]
		}
		for j := range i + 1 {
			s.schur[i*m+j] += kernel.Dot(weighted[:j+1], s.basis[j*m:])
		}
	}
}

// factoriseSchur finds L with L D L' the Schur complement, where D is 1 for the
// positive vectors and -1 for the rest. Each pivot is raised by the size of its
// rounding error, so that L stays bounded even where the pivots are lost.
func (s *system) factoriseSchur() (trusted, ok bool) {
	m := s.count
	trusted = true
	for i := range m {
		row := s.schur[i*m : i*m+i+1]
		for j := range i {
			row[j] = s.sign(j) * (row[j] - s.signedDot(row[:j], s.schur[j*m:])) / s.schur[j*m+j]
		}
		size := math.Abs(row[i]) + kernel.Dot(row[:i], row)
		if !s.orthogonalised {
			size += math.Abs(s.corner[i])
		}
		pivot := s.sign(i) * (row[i] - s.signedDot(row[:i], row))
		if math.IsNaN(pivot) || i >= s.positive && trusted && pivot <= -trustedPivot*size {
			return false, false
		}
		trusted = trusted && pivot > trustedPivot*size
		row[i] = math.Sqrt(math.Abs(pivot) + 4e-16*float64(m)*size)
	}
	return trusted, true
}

// orthogonalise replaces the border U by L⁻¹ U.
func (s *system) orthogonalise() {
	n, m := len(s.barrier), s.count
	if !s.orthogonalised {
		s.orthogonalised, s.passes, s.basis = true, illConditionedPasses, resized(s.basis, m*m)
		clear(s.basis)
		for i := range m {
			s.basis[i*m+i] = 1
		}
	}
	for i := range m {
		l, vector, combination := s.schur[i*m:i*m+i+1], s.border[i*n:(i+1)*n], s.basis[i*m:(i+1)*m]
		kernel.AddRows(vector, -1, s.border, n, l[:i])
		kernel.AddRows(combination, -1, s.basis, m, l[:i])
		divide(vector, l[i])
		divide(combination, l[i])
	}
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

// solve replaces a and b by dx and dλ. The border's part is taken out of a
// repeatedly, because the core would magnify what rounding leaves of it.
func (s *system) solve(a, b []float64) {
	n, m := len(a), s.count
	total, residual, y, scratch := s.work[:m], s.work[m:2*m], s.work[2*m:3*m], s.work[3*m:]
	clear(s.work)
	copy(residual, b)
	for range s.passes {
		kernel.MulVec(y, s.solved, n, a)
		if s.orthogonalised {
			kernel.MulVec(scratch, s.basis, m, residual)
		} else {
			copy(scratch, residual)
		}
		kernel.Axpy(-1, scratch, y)
		s.solveSchur(y)
		kernel.AddRows(a, -1, s.border, n, y)
		copy(scratch, y)
		if s.orthogonalised {
			clear(scratch)
			kernel.AddRows(scratch, 1, s.basis, m, y)
		}
		for k, change := range scratch {
			total[k] += change
			residual[k] += s.corner[k] * change
		}
	}
	s.core.solve(a)
	copy(b, total)
}

// solveSchur replaces y by (L D L')⁻¹ y.
func (s *system) solveSchur(y []float64) {
	m := s.count
	for i := range m {
		y[i] = (y[i] - kernel.Dot(y[:i], s.schur[i*m:])) / s.schur[i*m+i]
	}
	for i := s.positive; i < m; i++ {
		y[i] = -y[i]
	}
	for i := m - 1; i >= 0; i-- {
		y[i] /= s.schur[i*m+i]
		kernel.Axpy(-y[i], s.schur[i*m:i*m+i], y)
	}
}

func divide(values []float64, by float64) {
	for i := range values {
		values[i] /= by
	}
}

func resized(values []float64, n int) []float64 {
	return slices.Grow(values[:0], n)[:n]
}
