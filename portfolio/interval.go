package portfolio

import (
	"math"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

const (
	// The intervals about a peak grow by intervalRatio, in ln ξ. An interval's error grows with
	// the square of its width, and the worst case falls with that of its distance.
	intervalRatio = 5
	// Beyond farFromPeak, in ln ξ, one interval takes the rest.
	farFromPeak = 3
)

// interval is a range of ξ, the ratio of a portfolio's risk to Θ(w)/θ. The worst
// case for a position-dependent set can have several peaks. Within an interval, a
// concave problem bounds it from above, and tightens quadratically as that shrinks.
// The same holds where ξ is an active risk that a perspective has raised.
type interval struct {
	low, high float64
	// at is the ξ of the portfolio that attains the bound.
	at float64
	// understated is about the most by which the concave problem understates the loss.
	understated float64
}

// ratio returns the ξ and the Θ/θ of some weights.
func (s *search) ratio(w []float64) (xi, stretch float64) {
	worst := s.loss.Worst(w)
	stretch = worst.Radius / s.theta
	return worst.Risk / stretch, stretch
}

// locate notes where in an interval its bound is attained, at w, and returns by how
// much the concave problem understates the loss there.
func (s *search) locate(n *node, w []float64) float64 {
	xi, stretch := s.ratio(w)
	if s.splitsActiveRisk() {
		excess := s.perspective(s.loss, s.counts.pattern(n.choices)).Excess(w)
		xi = math.Sqrt(xi*xi + excess)
	}
	// The relaxation is short by factor × (ξ - low) × (high - ξ), which is most in the middle.
	factor := s.theta * stretch * stretch / (n.low + n.high)
	half := (n.high - n.low) / 2
	n.at, n.understated = xi, factor*half*half
	return factor * (xi - n.low) * (n.high - xi)
}

// splitAroundPeak cuts a node that holds the best peak into intervals that grow away from it,
// which saves solving all the wider ones that halving would pass through. Each is
// solved only as finely as its distance requires. It returns nil for any other node.
func (s *search) splitAroundPeak(n *node) (parts []*node) {
	if s.counts != nil || s.best.Weights == nil {
		return nil
	}
	peak, stretch := s.ratio(s.best.Weights)
	loss := s.theta * peak * stretch * stretch
	// The interval next to the peak overstates it by at most loss × width² / 8.
	first := math.Sqrt(12 * s.gap / loss)
	if !(peak > n.low*(1+first) && peak*(1+first) < n.high && first < 1) {
		return nil
	}
	for _, sign := range []float64{-1, 1} {
		for inner, outer := 0.0, first; ; inner, outer = outer, outer*intervalRatio {
			if outer > farFromPeak {
				outer = math.Inf(1)
			}
			near := clamp(peak*math.Exp(sign*inner), n.low, n.high)
			far := clamp(peak*math.Exp(sign*outer), n.low, n.high)
			if near == far {
				break
			}
			parts = append(parts, &node{
				interval:  interval{low: min(near, far), high: max(near, far)},
				bound:     n.bound,
				start:     s.bestNode.start,
				accuracy:  s.accuracy(max(s.gap/8, loss*min(inner*inner, 0.1)/8)),
				shortfall: loss * min(outer*outer, 1) / 16,
			})
		}
	}
	return parts
}

// splitPoint is at the best peak or else at the interval's maximiser: the bound is
// exact at an interval's ends, so neither is overestimated again.
func (s *search) splitPoint(in interval) float64 {
	margin := (in.high - in.low) / 50
	if s.best.Weights != nil {
		peak, _ := s.ratio(s.best.Weights)
		if peak > in.low+margin/100 && peak < in.high-margin/100 {
			return peak
		}
	}
	return clamp(in.at, in.low+margin, in.high-margin)
}

// largestRisk bounds the risk, and so ξ, of every portfolio in the region.
func (s *sweep) largestRisk() float64 {
	leverage := s.region.budget.Max
	for _, lower := range s.region.lower {
		leverage += 2 * max(-lower, 0)
	}
	for _, l := range s.limits {
		if l.On(limit.Leverage) {
			leverage = min(leverage, l.Bound)
		}
	}
	// An interval must have some width, even if nothing can be held.
	return max(leverage+gross(s.loss.Centre), 1) * s.largestSigma
}
