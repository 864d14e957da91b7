package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// Levels of lagrangianSlope.
const (
	flatSlope  = 1e-5 // ends the last stage
	noisySlope = 1e-2 // ends it too, if more steps do not help
	roughSlope = 0.1  // is the most that a shifted or stretched stage, or the audit, accepts
)

// centredCurved is the test of centred, given its least step and allowed error.
func (s *solver) centredCurved(least, allowed float64, closely bool) bool {
	const patience = 6
	c := s.curved
	if c.capped || s.step.shift > 0 && s.lagrangianSlope() > roughSlope {
		return false
	}
	if s.stretched() {
		// The penalty dwarfs the gap, and is about to be raised anyway.
		return s.nearPath(mostOfStep, allowed+1e-4*s.stretch()) && s.lagrangianSlope() <= roughSlope
	}
	switch c.steps++; c.steps % (patience + 1) {
	case 1:
		c.marked = s.at.objective
	case patience - 1, patience:
		if closely && math.Abs(s.at.objective-c.marked) <= 8*s.gap {
			allowed *= 16 // Newton's method would have converged, but for noise in the derivatives
		}
	}
	// Where the Hessian is unbounded, as for |x|^(4/3), Newton's steps overshoot to the end.
	if c.halvings > 0 && c.halvings <= 3 && math.Abs(s.step.curvature) <= s.gap/2 {
		least = math.Ldexp(least, -c.halvings)
	}
	return s.nearPath(least, allowed) && (!closely || s.stationary())
}

// stationary reports whether the last stage may end. A short step alone does not
// show that the Lagrangian's gradient is small, where the Hessian is large.
func (s *solver) stationary() bool {
	const maxPolishes = 3
	c := s.curved
	if s.strict && !s.strictlyFeasible() {
		return false
	}
	// The gradient is from before the step, so it says little after a long one that changed f.
	gradient := s.lagrangianSlope()
	leapt := c.length(s.step.x) > shortStep && math.Abs(s.at.objective-s.trial.objective) > s.gap
	settled := gradient <= flatSlope && !leapt && s.finiteRowsHold()
	// Rounding may keep all that from being reached.
	if c.polishes++; settled || c.polishes > maxPolishes && (gradient <= noisySlope || s.step.negligible) {
		c.polishes = 0
		return true
	}
	return false
}

// finiteRowsHold reports whether the rows that τ does not relax meet the
// tolerance as it stands, however large their units are.
func (s *solver) finiteRowsHold() bool {
	for i := range s.rows {
		r := &s.rows[i]
		if (r.term == nil || r.term.Size() == 0) && r.violation(s.at.rows[i]) > s.settings.Tolerance {
			return false
		}
	}
	return true
}

// lagrangianSlope is the Lagrangian's gradient before the last step, with the
// multipliers after it, relative to its largest term.
func (s *solver) lagrangianSlope() float64 {
	c, d := s.curved, &s.step
	residual := c.correction
	copy(residual, d.force)
	for i := range s.rows {
		kernel.Axpy(-d.multiplier[i], s.rows[i].gradient, residual)
	}
	for k, b := range s.bounds {
		residual[b.variable] += b.sign * (s.dual[k] - s.mu*d.inverse[k])
	}
	for _, i := range s.fixed {
		residual[i] = 0
	}
	return c.slope(residual) / s.gradientTerms()
}

// gradientTerms is the largest slope among the Lagrangian's terms.
func (s *solver) gradientTerms() float64 {
	size := s.scale
	for i := range s.rows {
		size = max(size, math.Abs(s.rows[i].multiplier)*s.rows[i].unit.slope)
	}
	return size
}

func (s *solver) strictlyFeasible() bool {
	for i := range s.rows {
		if r := &s.rows[i]; r.term != nil && !r.equality && s.at.rows[i] >= 0 {
			return false
		}
	}
	return true
}

// leaveSaddle reports whether Newton's method had come to rest where the
// Lagrangian curves downward, as it does from a symmetric start. It then moves x a
// little along that direction.
func (s *solver) leaveSaddle() bool {
	const maxEscapes, nudge = 5, 0.05
	c, d := s.curved, &s.step
	if d.shift == 0 || c.escapes == maxEscapes || c.length(d.x) > shortStep {
		return false
	}
	// Inverse iteration finds the least curvature along the active rows.
	direction, force, curvature := c.correction, d.force, 0.0
	for i, extent := range c.extent {
		direction[i] = oblique(i) * extent
	}
	for range 20 {
		for i, extent := range c.extent {
			force[i] = direction[i] / (extent * extent)
		}
		copy(direction, force)
		clear(c.rowChange)
		s.solveSystem(direction, c.rowChange)
		curvature = kernel.Dot(direction, force)/c.square(direction) - d.shift
		kernel.Scale(direction, 1/c.length(direction))
	}
	if !(curvature < -1e-6*s.scale) {
		return false
	}
	c.escapes++
	s.move(0)
	kernel.Scale(direction, nudge)
	if !s.displace(direction) {
		return false
	}
	if s.evaluate(&s.trial) == nil {
		s.at, s.trial = s.trial, s.at
		return true
	}
	return s.evaluate(&s.at) != nil
}
