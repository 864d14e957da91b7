package portfolio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// level finds the allocation at one θ, starting from the last.
func (s *sweep) level(ctx context.Context, theta float64) (Allocation, error) {
	if s.region == nil {
		return Allocation{}, errEmpty
	}
	o := s.objective(theta)
	o.shortfall = s.shortfall(theta)
	s.optimiser.work = Diagnostics{}
	if s.optimiser.selective && s.optimiser.prices == nil {
		if err := s.guess(ctx, o, theta); err != nil {
			return Allocation{}, err
		}
	}
	if s.extrapolate(theta) {
		o.shortfall *= extrapolatedShortfall
	}
	return s.prove(ctx, o, theta)
}

// bent reports whether the worst case at θ can have several peaks.
func (s *sweep) bent(theta float64) bool { return !s.model.Set.Convex() && theta*s.largestSigma > 0 }

// allowedGap is the most by which an optimal answer may fall short of its bound.
func (s *sweep) allowedGap(theta float64) float64 {
	if s.bent(theta) {
		return positionGap
	}
	return fixedGap
}

// prove solves for an objective, and judges the answer by its bound.
func (s *sweep) prove(ctx context.Context, o objective, theta float64) (Allocation, error) {
	solve := s.climb
	if s.bent(theta) || s.counts != nil {
		solve = s.branchAndBound
	}
	found, err := solve(ctx, &o, theta)
	if err != nil {
		return Allocation{}, err
	}
	a, bound := found.Allocation, found.bound
	// Only rounding can put a feasible portfolio above a bound.
	if !(found.score <= bound+(1e-9+rowTolerance*found.dual.magnification())*o.scale+1e-14*math.Abs(bound)) {
		return Allocation{}, fmt.Errorf("the objective %g contradicts the bound %g", found.score, bound)
	}
	bound = max(bound, found.score)
	a.UpperBound = &bound
	switch {
	case found.gap() <= s.allowedGap(theta):
		a.Status = Optimal
	case found.stationary:
		a.Status = Local
	default:
		return Allocation{}, fmt.Errorf("the solver stopped %.1e short of its bound, and not at a stationary point", found.gap())
	}
	a.Binding, err = s.binding(ctx, &o, found)
	a.Diagnostics = s.optimiser.work
	s.last, s.lastButOne = &a, s.last
	return a, err
}

// answer is an allocation and its objective, with a bound and the dual at it.
type answer struct {
	Allocation
	score, bound float64
	dual         *dual
	stationary   bool
	// oneMore is the gain from one more holding.
	oneMore float64
}

func (a answer) gap() float64 {
	if a.Weights == nil {
		return math.Inf(1)
	}
	return a.bound - a.score
}

// attempts are the ways to reach a provable answer. Each solves more finely than
// the last, and lets smaller differences from a corner stand. Smoothing relaxes a
// limit with a curve, by up to some 30 times the tolerance for a polyhedral set;
// where polishing cannot take that back, a margin does.
var attempts = [...]struct {
	tolerance  float64 // relative to the usual one
	leastReach float64
	margin     float64 // relative to the tolerance
	afresh     bool
}{
	{tolerance: 1, leastReach: widestReach},
	{tolerance: 0.03, leastReach: 3e-10},
	{tolerance: 0.03, leastReach: 3e-10, margin: 30},
	{tolerance: 0.001, leastReach: 1e-14, afresh: true},
	{tolerance: 0.001, leastReach: 1e-14, margin: 30},
}

// climb solves the smoothed problem from where the optimiser stands, in its region,
// until the tangent's bound is met.
func (s *sweep) climb(ctx context.Context, o *objective, theta float64) (answer, error) {
	// The aim is half of what a proof allows, and the engine is asked for a tenth of that.
	aim := min(fixedGap, stationaryGap*o.scale) / 2
	if s.finest {
		aim = 10 * finestTolerance * o.scale
	}
	var best answer
	for k, attempt := range attempts {
		if attempt.margin > 0 && !s.region.curved() {
			continue
		}
		if attempt.afresh && !s.bent(theta) { // otherwise the peak would be lost
			s.optimiser.restart()
		}
		tolerance, tightened := max(min(aim/10/o.scale, usualTolerance)*attempt.tolerance, finestTolerance), *o
		tightened.margin = attempt.margin * tolerance
		if err := s.optimiser.solve(ctx, &tightened, tolerance); err != nil {
			if k == 0 || ctx.Err() != nil || errors.Is(err, errEmpty) && best.Weights == nil {
				return best, err
			}
			continue
		}
		if a := s.publish(o, theta, attempt.leastReach, aim); a.gap() < best.gap() || best.Weights == nil && (best.dual == nil || a.bound < best.bound) {
			best = a
		}
		if best.gap() <= aim {
			break
		}
	}
	if best.Weights == nil {
		return s.atEdge(ctx, theta, best)
	}
	best.stationary = best.gap() <= stationaryGap*max(o.scale, best.Radius*s.largestSigma)*gross(best.Weights)
	return best, nil
}

// publish polishes the optimiser's solution with the widest reach that keeps its
// gap within the aim, or else as best it can.
func (s *sweep) publish(o *objective, theta, leastReach, aim float64) answer {
	interior := s.optimiser.weights()
	best := answer{bound: o.bound(s.optimiser.dual), dual: s.optimiser.dual}
	// Among very many assets, even a held weight is small.
	crowding := min(1, 1000/float64(len(interior)))
	for reach := widestReach; reach >= leastReach && best.gap() > aim; reach /= 30 {
		w := s.optimiser.region.polish(interior, reach*crowding)
		if w == nil || slices.Equal(w, best.Weights) {
			continue
		}
		if v := s.model.value(w, theta); best.bound-s.score(v) < best.gap() {
			best.Allocation, best.score = Allocation{Theta: theta, Weights: w, Valuation: v}, s.score(v)
		}
	}
	return best
}

// binding prices the limits at w. Limits that leave no room at all are priced
// with a little added.
func (s *sweep) binding(ctx context.Context, o *objective, a answer) ([]Binding, error) {
	if a.dual.degenerate() && !s.anyWill {
		priced := newOptimiser(a.dual.region.loosened(), s.optimiser.selective)
		priced.region.fill(priced.x, func(i int) float64 { return a.Weights[i] })
		if priced.dual = a.dual; priced.solve(ctx, o, usualTolerance) == nil { // or the prices stay valid, but may overstate
			a.dual = priced.dual
		}
	}
	return binding(s.limits, a, o.scale), ctx.Err()
}
