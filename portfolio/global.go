package portfolio

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/uncertainty"
)

// maxIntervals limits the search; real cases close the gap within about 30.
const maxIntervals = 400

// interval is a range of ξ, the ratio of a portfolio's risk to Θ(w)/θ, with a
// bound on the portfolios in it.
type interval struct {
	low, high float64
	bound     float64
	// at is the ξ of the portfolio that attains the bound.
	at float64
}

// search finds the global optimum for a position-dependent set, whose worst case
// can have several peaks. Within an interval of ξ, a concave problem bounds the
// worst case from above, and tightens quadratically as the interval shrinks. The
// interval with the highest bound is split until the best portfolio seen meets it.
type search struct {
	*sweep
	objective objective
	theta     float64
	gap       float64 // the aim, in true units

	open []interval
	best answer
}

// searchGlobally returns the best peak, with a bound on them all.
func (s *sweep) searchGlobally(ctx context.Context, o *objective, theta float64) (answer, error) {
	g := &search{sweep: s, objective: *o, theta: theta, gap: min(positionGap/2, positionGap*o.scale)}
	if err := g.explore(ctx, interval{high: s.largestRisk(), bound: math.Inf(1)}); err != nil {
		return answer{}, err
	}
	for {
		slices.SortFunc(g.open, func(a, b interval) int { return cmp.Compare(a.bound, b.bound) })
		top := g.open[len(g.open)-1]
		if top.bound <= g.best.WorstCase+g.gap || len(g.open) >= maxIntervals {
			g.best.bound = top.bound
			return g.best, nil
		}
		g.open = g.open[:len(g.open)-1]
		middle := g.splitPoint(top)
		for _, part := range [...]interval{{top.low, middle, top.bound, 0}, {middle, top.high, top.bound, 0}} {
			if err := g.explore(ctx, part); err != nil {
				return answer{}, err
			}
		}
	}
}

// splitPoint is at the best peak or else at the interval's maximiser: the bound is
// exact at an interval's ends, so neither is overestimated again.
func (g *search) splitPoint(in interval) float64 {
	margin := (in.high - in.low) / 50
	if peak := g.ratio(g.best.Valuation); peak > in.low+margin/100 && peak < in.high-margin/100 {
		return peak
	}
	return clamp(in.at, in.low+margin, in.high-margin)
}

func (g *search) ratio(v Valuation) float64 { return v.Risk * g.theta / v.Radius }

// explore tightens an interval's bound, and climbs from the portfolio that attains
// it if that is the best so far.
func (g *search) explore(ctx context.Context, in interval) error {
	o := g.objective
	o.shortfall = (in.bound - g.best.WorstCase) / o.scale
	o.loss = func(on uncertainty.Subspace) uncertainty.Loss {
		return g.model.Set.Underestimate(g.model.Estimate.Covariance, g.theta/o.scale, in.low, in.high, on)
	}
	if err := g.optimiser.solve(ctx, &o, max(g.gap/20/o.scale, finestTolerance)); err != nil {
		return err
	}
	v := g.model.value(g.region.weights(g.optimiser.x), g.theta)
	in.bound, in.at = min(in.bound, o.centre+o.scale*g.optimiser.dual.bound()), g.ratio(v)
	g.open = append(g.open, in)
	first := g.best.Weights == nil
	if !first && v.WorstCase <= g.best.WorstCase+g.gap/10 {
		return nil
	}
	o.loss, o.shortfall = g.objective.loss, min((in.bound-v.WorstCase)/o.scale, coldGap/10)
	peak, err := g.climb(ctx, &o, g.theta)
	if err == nil && (first || peak.WorstCase > g.best.WorstCase) {
		g.best = peak
	}
	return err
}

// largestRisk bounds the risk, and so ξ, of every portfolio in the region.
func (s *sweep) largestRisk() float64 {
	gross := 1.0
	for _, lower := range s.region.lower {
		gross += 2 * max(-lower, 0)
	}
	if limit := s.model.Mandate.MaxLeverage; limit != nil {
		gross = min(gross, *limit)
	}
	return gross * s.largestSigma
}
