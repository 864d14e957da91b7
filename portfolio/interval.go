package portfolio

import (
	"math"
	"slices"
)

const (
	// The intervals about a peak grow by rungRatio, in ln ξ. An interval's error grows with
	// the square of its width, and the worst case falls with that of its distance.
	rungRatio = 5
	// widestRung is the last, beyond which one interval takes the rest.
	widestRung = 3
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
func (g *search) ratio(w []float64) (xi, stretch float64) {
	worst := g.worstCase.Curve.Worst(w)
	stretch = worst.Radius / g.theta
	return worst.Risk / stretch, stretch
}

// locate notes where in an interval its bound is attained, at w, and returns by how
// much the concave problem understates the loss there.
func (g *search) locate(n *node, w []float64) float64 {
	in := &n.interval
	xi, stretch := g.ratio(w)
	if g.tracking() {
		xi = math.Sqrt(xi*xi + g.perspective(g.worstCase.Curve, g.counts.pattern(n.choices)).Excess(w))
	}
	in.at = xi
	factor, half := g.theta*stretch*stretch/(in.low+in.high), (in.high-in.low)/2
	in.understated = factor * half * half
	return factor * (xi - in.low) * (in.high - xi)
}

// ladder cuts a node that holds the best peak into intervals that grow away from it,
// which saves solving all the wider ones that halving would pass through. Each is
// solved only as finely as its distance requires. It returns nil for any other node.
func (g *search) ladder(n *node) (parts []*node) {
	if g.counts != nil || g.best.Weights == nil {
		return nil
	}
	peak, stretch := g.ratio(g.best.Weights)
	loss := g.theta * peak * stretch * stretch
	// The interval next to the peak overstates it by at most loss × width² / 8.
	first := math.Sqrt(12 * g.gap / loss)
	if !(peak > n.low*(1+first) && peak*(1+first) < n.high && first < 1) {
		return nil
	}
	for _, sign := range []float64{-1, 1} {
		for inner, outer := 0.0, first; ; inner, outer = outer, outer*rungRatio {
			if outer > widestRung {
				outer = math.Inf(1)
			}
			ends := []float64{clamp(peak*math.Exp(sign*inner), n.low, n.high), clamp(peak*math.Exp(sign*outer), n.low, n.high)}
			if ends[0] == ends[1] {
				break
			}
			part := &node{interval: interval{low: slices.Min(ends), high: slices.Max(ends)}, bound: n.bound, start: g.dives.from.start}
			part.accuracy = g.roughly(max(g.gap/8, loss*min(inner*inner, 0.1)/8))
			part.shortfall = loss * min(outer*outer, 1) / 16
			parts = append(parts, part)
		}
	}
	return parts
}

// splitPoint is at the best peak or else at the interval's maximiser: the bound is
// exact at an interval's ends, so neither is overestimated again.
func (g *search) splitPoint(in interval) float64 {
	margin, peak := (in.high-in.low)/50, math.NaN()
	if g.best.Weights != nil {
		peak, _ = g.ratio(g.best.Weights)
	}
	if peak > in.low+margin/100 && peak < in.high-margin/100 {
		return peak
	}
	return clamp(in.at, in.low+margin, in.high-margin)
}

// largestRisk bounds the risk, and so ξ, of every portfolio in the region.
func (s *sweep) largestRisk() float64 {
	most := 1.0
	for _, lower := range s.region.lower {
		most += 2 * max(-lower, 0)
	}
	if limit := s.model.Mandate.MaxLeverage; limit != nil {
		most = min(most, *limit)
	}
	return (most + gross(s.worstCase.Curve.Centre)) * s.largestSigma
}
