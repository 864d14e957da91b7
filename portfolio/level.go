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
	o := s.objective(theta)
	o.shortfall = s.shortfall(theta)
	s.optimiser.work = Diagnostics{}
	if s.optimiser.selective && s.optimiser.dual == nil {
		if err := s.guess(ctx, o, theta); err != nil {
			return Allocation{}, err
		}
	}
	return s.prove(ctx, o, theta)
}

// prove solves for an objective, and judges the answer by its bound.
func (s *sweep) prove(ctx context.Context, o objective, theta float64) (Allocation, error) {
	solve, allowed := s.climb, fixedGap
	if !s.model.Set.Convex() && theta*s.largestSigma > 0 {
		solve, allowed = s.searchGlobally, positionGap
	}
	found, err := solve(ctx, &o, theta)
	if err != nil {
		return Allocation{}, err
	}
	a, bound := found.Allocation, found.bound
	// Only rounding can put a feasible portfolio above a bound.
	if !(a.WorstCase <= bound+1e-9*o.scale+1e-14*math.Abs(bound)) {
		return Allocation{}, fmt.Errorf("the worst case %g contradicts the bound %g", a.WorstCase, bound)
	}
	bound = max(bound, a.WorstCase)
	a.UpperBound = &bound
	switch {
	case bound-a.WorstCase <= allowed:
		a.Status = Optimal
	case found.stationary:
		a.Status = Local
	default:
		return Allocation{}, fmt.Errorf("the solver stopped %.1e short of its bound, and not at a stationary point", bound-a.WorstCase)
	}
	a.Binding, err = s.binding(ctx, &o, found)
	s.last = &a
	a.Diagnostics = s.optimiser.work
	return a, err
}

// answer is an allocation, with a bound and the dual at it.
type answer struct {
	Allocation
	bound      float64
	dual       *dual
	stationary bool
}

func (a answer) gap() float64 {
	if a.Weights == nil {
		return math.Inf(1)
	}
	return a.bound - a.WorstCase
}

// attempts are the ways to reach a provable answer. Each solves more finely than
// the last, and lets smaller differences from a corner stand.
var attempts = [...]struct {
	tolerance  float64 // relative to the usual one
	leastReach float64
	afresh     bool
}{
	{tolerance: 1, leastReach: widestReach},
	{tolerance: 0.03, leastReach: 3e-10},
	{tolerance: 0.001, leastReach: 1e-14, afresh: true},
}

// climb solves the smoothed problem from where the optimiser stands, until the
// tangent's bound is met.
func (s *sweep) climb(ctx context.Context, o *objective, theta float64) (answer, error) {
	// The aim is half of what a proof allows, and the engine is asked for a tenth of that.
	aim := min(fixedGap, stationaryGap*o.scale) / 2
	tolerance := min(aim/10/o.scale, usualTolerance)
	var best answer
	for k, attempt := range attempts {
		if attempt.afresh && s.model.Set.Convex() { // otherwise the peak would be lost
			s.optimiser.restart()
		}
		if err := s.optimiser.solve(ctx, o, max(tolerance*attempt.tolerance, finestTolerance)); err != nil {
			if k == 0 || ctx.Err() != nil {
				return best, err
			}
			break
		}
		if a := s.publish(o, theta, attempt.leastReach, aim); a.gap() < best.gap() {
			best = a
		}
		if best.gap() <= aim {
			break
		}
	}
	if best.Weights == nil {
		return best, errors.New("the solver's weights do not meet the mandate")
	}
	best.stationary = best.gap() <= stationaryGap*max(o.scale, best.Radius*s.largestSigma)*distance(best.Weights, nil)
	return best, nil
}

// publish polishes the optimiser's solution with the widest reach that keeps its
// gap within the aim, or else as best it can.
func (s *sweep) publish(o *objective, theta, leastReach, aim float64) answer {
	interior := s.region.weights(s.optimiser.x)
	best := answer{bound: o.centre + o.scale*s.optimiser.dual.bound(), dual: s.optimiser.dual}
	// Among very many assets, even a held weight is small.
	crowding := min(1, 1000/float64(len(interior)))
	for reach := widestReach; reach >= leastReach && best.gap() > aim; reach /= 30 {
		w := s.region.polish(interior, reach*crowding)
		if w == nil || slices.Equal(w, best.Weights) {
			continue
		}
		if v := s.model.value(w, theta); best.bound-v.WorstCase < best.gap() {
			best.Allocation = Allocation{Theta: theta, Weights: w, Valuation: v}
		}
	}
	return best
}

// binding prices the limits at w. Limits that leave no room at all are priced
// with a little added.
func (s *sweep) binding(ctx context.Context, o *objective, a answer) ([]Binding, error) {
	if a.dual.degenerate() {
		priced := newOptimiser(s.region.loosened(), false)
		priced.region.fill(priced.x, func(i int) float64 { return a.Weights[i] })
		if err := priced.solve(ctx, o, usualTolerance); err != nil {
			return nil, fmt.Errorf("pricing the limits: %w", err)
		}
		a.dual = priced.dual
	}
	return binding(s.limits, a.dual, a.Weights, o.scale), nil
}
