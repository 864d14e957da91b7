package gsipcore

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

// meritMargin is the factor by which the merit function's weight exceeds every multiplier.
// Above 1, the merit function is exact: its minimisers satisfy the rows.
const meritMargin = 1.5

// prepareSearch finds the longest step that the pairs allow. It returns the merit
// function's slope along it, and the change in that function which is only rounding.
// The merit function is the barrier objective plus a multiple of the rows' residuals.
func (s *primalDual) prepareSearch() (slope, noise float64) {
	d := &s.step
	s.measureCurvature()
	slope = s.meritSlope()
	d.primalLength = longestStep(s.at.slack, d.slack, s.fraction())
	d.dualLength = longestStep(s.dual, d.dual, s.fraction())
	meritSize := s.scale + math.Abs(s.at.objective) + s.meritWeight*s.unit.size
	return slope, roundoff*meritSize + 2*s.meritWeight*d.rowError
}

// backtrack halves the step until the trial point meets Armijo's condition, and moves
// there. Unless norm is nil, trial points are corrected for the rows' curvature.
func (s *primalDual) backtrack(slope, noise float64, norm func([]float64) float64) error {
	d := &s.step
	d.failure = Stalled
	for d.halvings = range maxBacktracks {
		acceptable, err := s.tryStep(armijo*d.primalLength*slope+noise, norm)
		switch {
		case acceptable:
			s.accept()
			return nil
		case errors.Is(err, NotConvex):
			return err
		case err != nil:
			d.failure = err
		}
		d.primalLength /= 2
	}
	return d.failure
}

// tryStep sets the trial point, and reports whether the merit function changes by no more than allowed.
func (s *primalDual) tryStep(allowed float64, norm func([]float64) float64) (bool, error) {
	s.move(s.step.primalLength)
	if err := s.evaluate(&s.trial); err != nil {
		return false, err
	}
	switch {
	case s.step.negligible:
		return true, nil
	case norm == nil:
		return s.meritChange() <= allowed, nil
	}
	return s.correctTrial(allowed, norm), nil
}

// fraction is how much of its way to zero a slack or a dual may go in one step.
func (s *primalDual) fraction() float64 { return max(boundaryFraction, 1-math.Sqrt(s.relativeGap)) }

// longestStep returns the longest step, up to 1, that takes no value more than
// the given fraction of its way to zero.
func longestStep(values, changes []float64, fraction float64) float64 {
	length := 1 / fraction
	for k, change := range changes {
		if values[k]+length*change < 0 {
			length = -values[k] / change
		}
	}
	if length == 1/fraction {
		return 1
	}
	return length * fraction
}

// meritSlope chooses the weight on the residuals so that the step descends, and
// returns the merit function's slope along it.
func (s *primalDual) meritSlope() float64 {
	d := &s.step
	slope := kernel.Dot(s.gradient, d.x) - s.mu*kernel.Dot(d.inverse, d.slack)
	violation, needed := s.violation(&s.at), 0.0
	for i := range s.rows {
		r := &s.rows[i]
		slope += r.slackCost()*d.slack[r.pair] + r.penalty*d.slack[r.pair+1]
		needed = max(needed, meritMargin*math.Abs(r.multiplier+d.multiplier[i])/s.weight(i))
	}
	if violation > roundoff*s.unit.size {
		needed = max(needed, meritMargin*slope/violation)
	}
	s.meritWeight = needed
	return min(slope-s.meritWeight*violation, 0)
}

// move sets the trial point.
func (s *primalDual) move(length float64) {
	x := s.trial.x
	copy(x, s.at.x)
	kernel.Axpy(length, s.step.x, x)
	copy(s.trial.slack, s.at.slack)
	kernel.Axpy(length, s.step.slack, s.trial.slack)
	s.clamp(x)
}

// clamp keeps rounding from taking x past a bound.
func (s *primalDual) clamp(x []float64) {
	for _, b := range s.bounds {
		if b.sign*(x[b.variable]-b.limit) < 0 {
			x[b.variable] = b.limit
		}
	}
}

// meritChange is the merit function at the trial point, less that at the current one.
func (s *primalDual) meritChange() float64 {
	// The barrier changes by -μ Σ ln(new slack / old slack). Logarithms are slow, so the
	// ratios are multiplied, and one is taken only before the product leaves a float's range.
	logs, product := 0.0, 1.0
	for k, v := range s.trial.slack {
		product *= v * s.step.inverse[k]
		if product < 1e-100 || product > 1e100 {
			logs, product = logs+math.Log(product), 1
		}
	}
	change := s.trial.objective - s.at.objective - s.mu*(logs+math.Log(product))
	for i := range s.rows {
		r, k := &s.rows[i], s.rows[i].pair
		change += r.slackCost()*(s.trial.slack[k]-s.at.slack[k]) + r.penalty*(s.trial.slack[k+1]-s.at.slack[k+1])
		change += s.meritWeight * s.weight(i) * (math.Abs(s.residual(&s.trial, i)) - math.Abs(s.residual(&s.at, i)))
	}
	return change
}

// accept makes the trial point the iterate, and moves the duals and the Steppers with it.
func (s *primalDual) accept() {
	d := &s.step
	s.at, s.trial = s.trial, s.at
	rowLength := s.moveDuals()
	d.projectionError = 0
	if stepper, ok := s.problem.Minimax.(Stepper); ok {
		d.projectionError = stepper.Step(d.sums, d.primalLength)
	}
	for i := range s.rows {
		r := &s.rows[i]
		before := r.multiplier
		r.multiplier += rowLength * d.multiplier[i]
		stepper, ok := r.term.(Stepper)
		if !ok {
			continue
		}
		// The step linearised the product of the multiplier and the term's gradient. That
		// product is the dual variable of a convex term, and this makes its step exact.
		dx := d.sums
		if s.problem.Convex && r.multiplier > 0 {
			dx = floats.ScaleTo(s.sumGradient, before/r.multiplier, d.sums)
		}
		d.projectionError += r.multiplier * stepper.Step(dx, d.primalLength)
	}
}

// moveDuals returns the length of step that the rows' duals took. A bound's dual
// only shapes the next Hessian, so each takes its whole step if it can, and one that
// cannot does not hold up the rest.
func (s *primalDual) moveDuals() float64 {
	d, first := &s.step, len(s.bounds)
	for k, z := range s.dual[:first] {
		next := z + d.dual[k]
		if next < z/100 {
			next = max(next, min(z, s.mu/s.at.slack[k])/10)
		}
		s.dual[k] = next
	}
	length := longestStep(s.dual[first:], d.dual[first:], s.fraction())
	kernel.Axpy(length, d.dual[first:], s.dual[first:])
	return length
}
