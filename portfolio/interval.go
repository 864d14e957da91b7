package portfolio

import "math"

// interval is a range of ξ, the ratio of a portfolio's risk to Θ(w)/θ. The worst
// case for a position-dependent set can have several peaks. Within an interval, a
// concave problem bounds it from above, and tightens quadratically as that shrinks.
type interval struct {
	low, high float64
	// at is the ξ of the portfolio that attains the bound.
	at float64
}

// ratio returns the ξ and the Θ/θ of some weights.
func (g *search) ratio(w []float64) (xi, stretch float64) {
	worst := g.worstCase.Curve.Worst(w)
	stretch = worst.Radius / g.theta
	return worst.Risk / stretch, stretch
}

// locate notes where in an interval its bound is attained, at w, and returns by how
// much the concave problem understates the loss there, and at most.
func (g *search) locate(in *interval, w []float64) (there, most float64) {
	xi, stretch := g.ratio(w)
	in.at = xi
	factor, half := g.theta*stretch*stretch/(in.low+in.high), (in.high-in.low)/2
	return factor * (xi - in.low) * (in.high - xi), factor * half * half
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
