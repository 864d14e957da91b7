package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// These limits are on the Lagrangian's gradient, relative to its largest term.
const (
	// stationarySlope ends the last stage at once.
	stationarySlope = 1e-5
	// noisySlope ends it after maxFinalSteps more steps, since rounding may allow no better.
	noisySlope    = 1e-2
	maxFinalSteps = 3
	// maxSlope is the most that is accepted after a step with a shifted Hessian, and by the final check.
	maxSlope = 0.1
)

const (
	// If noisySteps steps gain fewer than noisyGaps duality gaps, the derivatives are taken to be noisy.
	noisySteps = 6
	noisyGaps  = 8
	// penaltyShare is the error, as a share of the penalty paid, within which a penalised problem counts as solved.
	penaltyShare = 1e-4
	// A solve leaves at most maxEscapes saddle points, each by a step of escapeStep times the typical x.
	maxEscapes = 5
	escapeStep = 0.05
)

func (s *safeguarded) centred(steps int, closely bool) bool {
	converged := s.converged(steps, closely)
	if !converged {
		return false
	}
	wasSaddle := s.leaveSaddle()
	return !wasSaddle
}

// converged reports whether Newton's method has come to rest.
func (s *safeguarded) converged(steps int, closely bool) bool {
	least, allowed := s.centringTolerances(closely)
	if s.capped || s.step.shift > 0 && s.lagrangianSlope() > maxSlope {
		return false
	}
	if s.penalised() {
		return s.nearPath(longStep, allowed+penaltyShare*s.penaltyPaid())
	}
	switch steps % (noisySteps + 1) {
	case 1:
		s.earlierObjective = s.at.objective
	case noisySteps - 1, noisySteps:
		if closely && math.Abs(s.at.objective-s.earlierObjective) <= noisyGaps*s.gap {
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
	settled := gradient <= stationarySlope && !moved
	s.refinements++
	limitedByRounding := s.refinements > maxFinalSteps && (gradient <= noisySlope || s.step.negligible)
	if settled || limitedByRounding {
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
	direction, curvature := s.leastCurvature()
	if !(curvature < -1e-6*s.scale) {
		return false
	}
	s.escapes++
	s.move(0)
	kernel.Scale(direction, escapeStep)
	moved := s.displace(direction)
	if !moved {
		return false
	}
	if err := s.evaluate(&s.trial); err != nil {
		// x stays, and the terms must be brought back to it. If that fails too, the next step reports why.
		err = s.evaluate(&s.at)
		return err != nil
	}
	s.at, s.trial = s.trial, s.at
	return true
}

// leastCurvature finds, by inverse iteration, the direction along the active rows in which
// the Lagrangian curves least. Both are relative to the typical x.
func (s *safeguarded) leastCurvature() (direction []float64, curvature float64) {
	d := &s.step
	direction, rhs := d.correction, d.rhs
	for i, typical := range s.typicalX {
		direction[i] = oblique(i) * typical
	}
	for range 20 {
		for i, typical := range s.typicalX {
			rhs[i] = direction[i] / (typical * typical)
		}
		copy(direction, rhs)
		clear(d.rowChange)
		s.solveSystem(direction, d.rowChange)
		curvature = kernel.Dot(direction, rhs)/s.square(direction) - d.shift
		kernel.Scale(direction, 1/s.length(direction))
	}
	return direction, curvature
}
