package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// A row's term ρ aa' is at most augmentation times the Hessian's largest entry, so that it outweighs negative
// curvature. That entry counts as at most maxCurvature gradients, which leaves the rest of the core seven digits.
const (
	augmentation = 1e5
	maxCurvature = 1e4
)

// longBorder is the number of rows from which their Schur complement, whose cost is cubic, dominates a step.
const longBorder = 150

// augmented is the Newton system with ρ J'J added to its core, as in an augmented
// Lagrangian, which leaves the solution as it was. The core must be positive
// definite, while H need only be so along the active rows.
//
// A row that is far from binding has a large dual diagonal d. With ρ = 1/d it is eliminated
// altogether, which is done to shorten a long border.
type augmented struct {
	*safeguarded
	barrier []float64 // the system's, before any shift
	rho     []float64 // by row

	rest     system    // with the rows that are not eliminated
	bordered []int     // their indices
	change   []float64 // their dλ
}

func newAugmented(s *safeguarded) *augmented {
	return &augmented{safeguarded: s, rho: make([]float64, len(s.rows)), rest: system{core: s.system.core}}
}

// factorise measures the shift relative to typicalX. It must first be called with none.
func (s *augmented) factorise(shift float64) bool {
	if shift > 0 {
		for i, typical := range s.typicalX {
			s.rest.barrier[i] = s.barrier[i] + shift/(typical*typical)
		}
		return s.rest.factorise(0)
	}
	s.barrier = append(s.barrier[:0], s.rest.barrier...)
	if s.problem.hasFunctions() || s.hessian.hasDense {
		s.hessian.useDense()
	}
	clear(s.rho)
	s.rest.rows, s.rest.dualDiagonal, s.bordered = s.rest.rows[:0], s.rest.dualDiagonal[:0], s.bordered[:0]
	curvature := s.addedCurvature()
	for i := range s.rows {
		s.addRow(i, curvature)
	}
	return s.rest.factorise(0)
}

// addedCurvature is the most that a row may add to the core. It is 0 if the core is not a dense matrix in x.
func (s *augmented) addedCurvature() float64 {
	if !s.hessian.hasDense || s.problem.Blocks != nil {
		return 0
	}
	largest := s.scale
	for i, typical := range s.typicalX {
		for j, v := range s.hessian.dense[i*len(s.typicalX):][:i+1] {
			largest = max(largest, math.Abs(v)*typical*s.typicalX[j])
		}
	}
	return augmentation * min(largest, maxCurvature*s.scale)
}

// addRow splits the weight 1/d of row i between the core, which takes ρ, and the border.
func (s *augmented) addRow(i int, curvature float64) {
	r, d := &s.rows[i], s.system.dualDiagonal[i]
	least := r.unit.slope * r.unit.slope / curvature // ρ is at most its reciprocal
	if curvature > 0 && least > 0 {
		if d >= least && len(s.rows) >= longBorder {
			s.rho[i] = 1 / d
			addSquare(s.hessian.dense, s.hessian.n, s.rho[i], r.gradient)
			return
		}
		s.rho[i] = 1 / (d + least)
		addSquare(s.hessian.dense, s.hessian.n, s.rho[i], r.gradient)
		d = d * (d + least) / least
	}
	s.rest.rows = append(s.rest.rows, *r)
	s.rest.dualDiagonal = append(s.rest.dualDiagonal, d)
	s.bordered = append(s.bordered, i)
}

func (s *augmented) solve(a, b []float64) {
	s.change = resized(s.change, len(s.bordered))
	for k, i := range s.bordered {
		s.change[k] = b[i] * (s.rest.dualDiagonal[k] / s.system.dualDiagonal[i])
		b[i] = 0
	}
	// What is left of b belongs to the eliminated rows, for which dλ = ρ (J dx - b).
	for i, value := range b {
		if value != 0 {
			kernel.Axpy(s.rho[i]*value, s.rows[i].gradient, a)
			b[i] = -s.rho[i] * value
		}
	}
	s.rest.solve(a, s.change)
	for k, i := range s.bordered {
		b[i] = s.change[k]
	}
	for i := range s.rows {
		b[i] += s.rho[i] * kernel.Dot(s.rows[i].gradient, a)
	}
}
