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

	open  []interval
	best  float64
	start optimiser // as it stood at the best portfolio
}

// searchGlobally leaves the optimiser near the global optimum, and returns a bound on it.
func (s *sweep) searchGlobally(ctx context.Context, o objective, theta float64) (float64, error) {
	g := &search{sweep: s, objective: o, theta: theta, gap: min(positionGap/2, positionGap*o.scale), best: math.Inf(-1)}
	if err := g.explore(ctx, interval{high: s.largestRisk(), bound: math.Inf(1)}); err != nil {
		return 0, err
	}
	for {
		slices.SortFunc(g.open, func(a, b interval) int { return cmp.Compare(a.bound, b.bound) })
		top := g.open[len(g.open)-1]
		if top.bound <= g.best+g.gap || len(g.open) >= maxIntervals {
			g.start.work = s.optimiser.work
			*s.optimiser = g.start
			return top.bound, nil
		}
		g.open = g.open[:len(g.open)-1]
		// The bound is exact at an interval's ends, so splitting at its maximiser cuts that off.
		margin := (top.high - top.low) / 50
		middle := clamp(top.at, top.low+margin, top.high-margin)
		for _, part := range [...]interval{{top.low, middle, top.bound, 0}, {middle, top.high, top.bound, 0}} {
			if err := g.explore(ctx, part); err != nil {
				return 0, err
			}
		}
	}
}

// explore tightens an interval's bound, and tries the portfolio that attains it.
func (g *search) explore(ctx context.Context, in interval) error {
	o := g.objective
	o.loss = func(on uncertainty.Subspace) uncertainty.Loss {
		return g.model.Set.Underestimate(g.model.Estimate.Covariance, g.theta/o.scale, in.low, in.high, on)
	}
	if err := g.optimiser.solve(ctx, &o, max(g.gap/20/o.scale, finestTolerance)); err != nil {
		return err
	}
	v := g.model.value(g.region.weights(g.optimiser.x), g.theta)
	in.bound, in.at = min(in.bound, o.centre+o.scale*g.optimiser.dual.bound()), v.Risk*g.theta/v.Radius
	g.open = append(g.open, in)
	if v.WorstCase > g.best {
		g.best, g.start = v.WorstCase, *g.optimiser
		g.start.x, g.start.free = slices.Clone(g.start.x), slices.Clone(g.start.free)
	}
	return nil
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
