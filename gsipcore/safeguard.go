package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// A step moves no variable by more than a radius times its extent. That keeps
	// a local solve from leaping to a distant part of the feasible set.
	firstRadius = 0.6
	maxRadius   = 100
	// A step within shortStep extents shows that Newton's method has come to rest.
	shortStep = 1e-3
	// maxIdle steps in a row may leave x as it was.
	maxIdle = 10
)

// restrain shifts the Hessian until the step is within the radius. That shortens
// it along its flat directions only, and leaves it aiming at the rows.
func (s *solver) restrain() {
	c, d := s.curved, &s.step
	c.capped = false
	for range 4 {
		length, before := c.length(d.x), d.shift
		if !(length > 1.5*c.radius) {
			return
		}
		c.capped = true
		s.measureCurvature()
		d.shift += max(math.Abs(d.curvature)/c.square(d.x), before) * (length/c.radius - 1)
		if s.factoriseShift() {
			if s.solveStep(); c.length(d.x) < 0.9*length {
				continue
			}
		}
		// The rows ask for so long a step, and a shift would only inflate their multipliers.
		d.shift = before
		s.factoriseShift()
		s.solveStep()
		return
	}
}

// capStep cuts short a step that is still beyond the radius.
func (s *solver) capStep() {
	c, d := s.curved, &s.step
	if longest := 1.5 * c.radius / c.length(d.x); longest < d.primalLength {
		d.primalLength, c.capped = longest, true
	}
	// A variable that dives at its bound early on can collapse Y(x).
	bounds := len(s.bounds)
	fraction := max(0.8, 1-math.Sqrt(s.level))
	d.primalLength = min(d.primalLength, longestStep(s.at.slack[:bounds], d.slack[:bounds], fraction))
}

// reviewStep adapts the radius to the step just taken. It returns the line
// search's failure once steps have gone nowhere for a while.
func (s *solver) reviewStep(halvings int, failure error) error {
	c, d := s.curved, &s.step
	switch c.halvings = halvings; {
	case halvings > 0:
		c.radius = max(c.radius/2, firstRadius)
	case c.capped:
		c.radius = min(c.radius*2, maxRadius)
	}
	if c.idle++; d.primalLength*c.length(d.x) > 1e-11 || halvings == 0 && d.primalLength < 1 {
		c.idle = 0
	}
	if c.idle > maxIdle && halvings > 0 {
		return failure
	}
	return nil
}

// correctTrial reports whether the merit function's change is allowed, if need
// be after a second step that undoes the rows' curvature. Without that, a good
// step along a curved row can be refused (the Maratos effect).
func (s *solver) correctTrial(allowed float64) bool {
	c := s.curved
	if s.resetSlacks(); s.meritChange() <= allowed {
		return true
	}
	if len(s.rows) == 0 {
		return false
	}
	s.move(s.step.primalLength)
	for i := range s.rows {
		c.rowChange[i] = (1-s.step.primalLength)*s.residual(&s.at, i) - s.residual(&s.trial, i)
	}
	clear(c.correction)
	s.solveSystem(c.correction, c.rowChange)
	if !(c.length(c.correction) <= s.step.primalLength*c.length(s.step.x)) {
		return false
	}
	for i := range s.rows {
		for k, sign := range []float64{1, -1} {
			k += s.rows[i].pair
			slack := s.trial.slack[k]
			s.trial.slack[k] = max(slack-sign*c.rowChange[i]*s.at.slack[k]/s.dual[k], slack/10)
		}
	}
	if !s.displace(c.correction) || s.evaluate(&s.trial) != nil {
		return false
	}
	s.resetSlacks()
	return s.meritChange() <= allowed
}

// displace adds as much of dx to the trial point as its bounds leave room for,
// and reports whether that is any.
func (s *solver) displace(dx []float64) bool {
	length := 1.0
	for k, b := range s.bounds {
		if change := b.sign * dx[b.variable]; change < 0 {
			length = min(length, -0.9*s.trial.slack[k]/change)
		}
	}
	kernel.Axpy(length, dx, s.trial.x)
	for k, b := range s.bounds {
		s.trial.slack[k] += length * b.sign * dx[b.variable]
	}
	s.clamp(s.trial.x)
	return length > 0
}

// resetSlacks lets the trial point's slacks take up the rows' residuals wherever
// that lowers the merit function.
func (s *solver) resetSlacks() {
	for i := range s.rows {
		r := &s.rows[i]
		slack, excess := &s.trial.slack[r.pair], &s.trial.slack[r.pair+1]
		price, residual := s.meritWeight*s.weight(i), s.residual(&s.trial, i)
		switch {
		case residual < 0 && price > r.slackCost():
			*slack -= residual
		case residual > 0 && price > r.penalty:
			*excess += residual
		case residual > 0 && !r.equality && *slack-residual > math.Max(s.mu/price, *slack/100):
			*slack -= residual
		}
	}
}
