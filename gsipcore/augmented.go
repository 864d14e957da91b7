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

// augmented is the Newton system with ρ J'J added to its core, as in an augmented
// Lagrangian, which leaves the solution as it was. The core must be positive
// definite, while H need only be so along the active rows.
type augmented struct {
	*safeguarded
	barrier, dualDiagonal []float64 // the system's, before they were changed
	rho                   []float64 // by row
}

// factorise measures the shift relative to typicalX. It must first be called with none.
func (s *augmented) factorise(shift float64) bool {
	if shift > 0 {
		for i, typical := range s.typicalX {
			s.system.barrier[i] = s.barrier[i] + shift/(typical*typical)
		}
		return s.system.factorise(0)
	}
	s.barrier = append(s.barrier[:0], s.system.barrier...)
	s.dualDiagonal = append(s.dualDiagonal[:0], s.system.dualDiagonal...)
	clear(s.rho)
	if s.problem.hasFunctions() || s.hessian.hasDense {
		s.hessian.useDense()
	}
	if !s.hessian.hasDense || s.problem.Blocks != nil || len(s.rows) == 0 {
		return s.system.factorise(0)
	}
	largest := s.scale
	for i, typical := range s.typicalX {
		for j, v := range s.hessian.dense[i*len(s.typicalX):][:i+1] {
			largest = max(largest, math.Abs(v)*typical*s.typicalX[j])
		}
	}
	curvature := augmentation * min(largest, maxCurvature*s.scale) // the most that a row adds
	for i := range s.rows {
		r, dualDiagonal := &s.rows[i], s.dualDiagonal[i]
		if least := r.unit.slope * r.unit.slope / curvature; least > 0 {
			rho := 1 / (dualDiagonal + least)
			addSquare(s.hessian.dense, s.hessian.n, rho, r.gradient)
			s.rho[i], s.system.dualDiagonal[i] = rho, dualDiagonal*(dualDiagonal+least)/least
		}
	}
	return s.system.factorise(0)
}

func (s *augmented) solve(a, b []float64) {
	for i := range s.rows {
		b[i] *= s.system.dualDiagonal[i] / s.dualDiagonal[i]
	}
	s.system.solve(a, b)
	for i := range s.rows {
		b[i] += s.rho[i] * kernel.Dot(s.rows[i].gradient, a)
	}
}
