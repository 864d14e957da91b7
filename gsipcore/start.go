package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// boundPush is the farthest that the start is moved off a bound, relative to the variable's size.
const boundPush = 0.01

// expand finds the values and derivatives at x.
func (s *primalDual) expand() error {
	if err := s.evaluate(&s.at); err != nil {
		s.at.objective = math.NaN()
		return err
	}
	return s.differentiate()
}

// leaveBounds moves x off its bounds, and gives their pairs the product mu. A variable
// with a large reduced cost stays close, so a warm start keeps its active set.
func (s *primalDual) leaveBounds(reducedCost []float64, typical float64) {
	x, least := s.at.x, s.unit.size*math.Sqrt(s.relativeGap)
	for _, b := range s.bounds {
		dual := least
		if reducedCost != nil {
			dual = max(dual, b.sign*reducedCost[b.variable])
		}
		lower, upper := s.problem.bounds(b.variable)
		room := min(typical*s.mu/dual, (upper-lower)/4, boundPush*max(typical, math.Abs(b.limit)))
		if b.sign*(x[b.variable]-b.limit) < room {
			x[b.variable] = b.limit + b.sign*room
		}
	}
	for k, b := range s.bounds {
		s.at.slack[k] = max(b.sign*(x[b.variable]-b.limit), 1e-300)
		s.dual[k] = s.mu / s.at.slack[k]
	}
}

// beginDuals gives the rows' pairs the product mu, from the warm start's multipliers
// or from an estimate of their size.
func (s *primalDual) beginDuals(estimate func(row int) float64, typical float64) {
	reducedCost := s.step.rhs
	copy(reducedCost, s.gradient)
	for i := range s.rows {
		r, natural := &s.rows[i], estimate(i)
		r.penalty = firstPenalty * natural * math.Pow(penaltyGrowth, float64(s.penaltyRaises))
		if warm := s.settings.WarmStart; warm != nil && r.index < len(*warm.of(r.kind)) {
			r.multiplier = min(max(r.sign*(*warm.of(r.kind))[r.index], -r.penalty/2), r.penalty/2)
		}
		if !r.equality {
			dual := max(r.multiplier, natural*math.Sqrt(s.relativeGap))
			r.multiplier = s.mu / max(-s.at.rows[i], s.mu/dual)
		}
		s.dual[r.pair], s.dual[r.pair+1] = r.slackCost()+r.multiplier, r.penalty-r.multiplier
		s.at.slack[r.pair], s.at.slack[r.pair+1] = s.mu/s.dual[r.pair], s.mu/s.dual[r.pair+1]
		kernel.Axpy(r.multiplier, r.gradient, reducedCost)
	}
	if s.settings.WarmStart != nil {
		s.leaveBounds(reducedCost, typical)
	}
}
