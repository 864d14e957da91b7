package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

func (s *safeguarded) centred(steps int, closely bool) bool {
	return s.converged(steps, closely) && !s.leaveSaddle()
}

// converged reports whether Newton's method has come to rest.
func (s *safeguarded) converged(steps int, closely bool) bool {
	least, allowed := s.centringTolerances(closely)
	if s.capped || s.step.shift > 0 && s.lagrangianSlope() > roughSlope {
		return false
	}
	if s.penalised() {
		return s.nearPath(mostOfStep, allowed+penaltyShare*s.penaltyPaid())
	}
	switch steps % (noisySteps + 1) {
	case 1:
		s.marked = s.at.objective
	case noisySteps - 1, noisySteps:
		if closely && math.Abs(s.at.objective-s.marked) <= noisyGaps*s.gap {
			allowed *= 2 * noisyGaps // Newton's method would have converged, but for noise in the derivatives
		}
	}
	// Where the Hessian is unbounded, as for |x|^(4/3), Newton's steps overshoot to the end.
	if s.step.halvings > 0 && s.step.halvings <= 3 && math.Abs(s.step.curvature) <= s.gap/2 {
		least = math.Ldexp(least, -s.step.halvings)
	}
	return s.nearPath(least, allowed) && (!closely || s.stationary())
}

// stationary reports whether the last stage may end. A short step alone does not
// show that the Lagrangian's gradient is small, where the Hessian is large.
func (s *safeguarded) stationary() bool {
	// The gradient is from before the step, so it says little after a long one that changed f.
	gradient := s.lagrangianSlope()
	moved := s.length(s.step.x) > shortStep && math.Abs(s.at.objective-s.trial.objective) > s.gap
	settled := gradient <= flatSlope && !moved
	// Rounding may keep all that from being reached.
	if s.refinements++; settled || s.refinements > maxFinalSteps && (gradient <= noisySlope || s.step.negligible) {
		s.refinements = 0
		return true
	}
	return false
}

// lagrangianSlope is the Lagrangian's gradient before the last step, with the
// multipliers after it, relative to its largest term.
func (s *safeguarded) lagrangianSlope() float64 {
	d := &s.step
	residual := s.step.correction
	copy(residual, d.rhs)
	for i := range s.rows {
		kernel.Axpy(-d.multiplier[i], s.rows[i].gradient, residual)
	}
	for k, b := range s.bounds {
		residual[b.variable] += b.sign * (s.dual[k] - s.mu*d.inverse[k])
	}
	for _, i := range s.fixed {
		residual[i] = 0
	}
	return s.slope(residual) / s.gradientTerms()
}

// gradientTerms is the largest slope among the Lagrangian's terms.
func (s *primalDual) gradientTerms() float64 {
	size := s.scale
	for i := range s.rows {
		size = max(size, math.Abs(s.rows[i].multiplier)*s.rows[i].unit.slope)
	}
	return size
}

// leaveSaddle reports whether Newton's method had come to rest where the
// Lagrangian curves downward, as it does from a symmetric start. It then moves x a
// little along that direction.
func (s *safeguarded) leaveSaddle() bool {
	d := &s.step
	if d.shift == 0 || s.escapes == maxEscapes || s.length(d.x) > shortStep {
		return false
	}
	// Inverse iteration finds the least curvature along the active rows.
	direction, rhs, curvature := s.step.correction, d.rhs, 0.0
	for i, extent := range s.extent {
		direction[i] = oblique(i) * extent
	}
	for range 20 {
		for i, extent := range s.extent {
			rhs[i] = direction[i] / (extent * extent)
		}
		copy(direction, rhs)
		clear(s.step.rowChange)
		s.solveSystem(direction, s.step.rowChange)
		curvature = kernel.Dot(direction, rhs)/s.square(direction) - d.shift
		kernel.Scale(direction, 1/s.length(direction))
	}
	if !(curvature < -1e-6*s.scale) {
		return false
	}
	s.escapes++
	s.move(0)
	kernel.Scale(direction, escapeStep)
	if !s.displace(direction) {
		return false
	}
	if s.evaluate(&s.trial) == nil {
		s.at, s.trial = s.trial, s.at
		return true
	}
	return s.evaluate(&s.at) != nil
}
