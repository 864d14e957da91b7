package gsipcore

import (
	"cmp"
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// begin moves the start inside its bounds, and gives every pair the product mu.
// A variable that the gradient presses against a bound stays close to it, so a
// warm start keeps its active set.
func (s *solver) begin(tau, gap float64) error {
	s.tau, s.scale = tau, math.Inf(1)
	s.setGap(gap)
	x := s.at.x
	for i := range x {
		lower, upper := s.problem.bounds(i)
		x[i] = min(max(x[i], lower), upper)
	}
	if s.settings.WarmStart == nil || s.curved != nil {
		s.leaveBounds(nil)
	}
	if err := s.evaluate(&s.at); err != nil {
		s.at.objective = math.NaN()
		return err
	}
	if err := s.differentiate(); err != nil {
		return err
	}
	if s.curved != nil {
		s.distrustSmallStart()
		if err := s.rescale(1); err != nil {
			return err
		}
		s.leaveBounds(nil)
	}
	s.beginRows()
	if s.settings.WarmStart != nil {
		pressure := s.step.force
		copy(pressure, s.gradient)
		for _, r := range s.rows {
			kernel.Axpy(r.multiplier, r.gradient, pressure)
		}
		s.leaveBounds(pressure)
	}
	return nil
}

// leaveBounds moves x off its bounds, by less where pressure holds it to one.
func (s *solver) leaveBounds(pressure []float64) {
	x, least := s.at.x, s.unit.size*math.Sqrt(s.level)
	extent := 1.0
	if s.curved != nil {
		extent = s.curved.leastExtent
	}
	for _, b := range s.bounds {
		dual := least
		if pressure != nil {
			dual = max(dual, b.sign*pressure[b.variable])
		}
		lower, upper := s.problem.bounds(b.variable)
		room := min(extent*s.mu/dual, (upper-lower)/4, 0.01*max(extent, math.Abs(b.limit)))
		room = max(room, min(1e-14*math.Abs(b.limit), (upper-lower)/2))
		if b.sign*(x[b.variable]-b.limit) < room {
			x[b.variable] = b.limit + b.sign*room
		}
	}
	for k, b := range s.bounds {
		s.at.slack[k] = max(b.sign*(x[b.variable]-b.limit), 1e-300)
		s.dual[k] = s.mu / s.at.slack[k]
	}
}

func (s *solver) beginRows() {
	for i := range s.rows {
		r := &s.rows[i]
		natural := s.scale / cmp.Or(kernel.MaxAbs(r.gradient), 1)
		if s.curved != nil {
			natural = s.naturalMultiplier(i)
		}
		r.penalty = firstPenalty * natural * math.Pow(penaltyGrowth, float64(s.stiffenings))
		if warm := s.settings.WarmStart; warm != nil && r.index < len(*warm.of(r.kind)) {
			r.multiplier = min(max(r.sign*(*warm.of(r.kind))[r.index], -r.penalty/2), r.penalty/2)
		}
		if !r.equality {
			dual := max(r.multiplier, natural*math.Sqrt(s.level))
			r.multiplier = s.mu / max(-s.at.rows[i], s.mu/dual)
		}
		s.dual[r.pair], s.dual[r.pair+1] = r.slackCost()+r.multiplier, r.penalty-r.multiplier
		s.at.slack[r.pair], s.at.slack[r.pair+1] = s.mu/s.dual[r.pair], s.mu/s.dual[r.pair+1]
	}
}
