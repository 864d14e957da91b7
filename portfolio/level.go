package portfolio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// level finds the allocation at one θ, and proves it.
func (s *sweep) level(ctx context.Context, theta float64) (Allocation, error) {
	o := s.objective(theta)
	s.optimiser.work = Diagnostics{}
	if s.optimiser.selective && s.optimiser.dual == nil {
		if err := s.guess(ctx, o, theta); err != nil {
			return Allocation{}, err
		}
	}
	concave := s.model.Set.Convex() || theta*s.largestSigma == 0
	bound, allowed := math.Inf(1), fixedGap
	if !concave {
		var err error
		if bound, err = s.searchGlobally(ctx, o, theta); err != nil {
			return Allocation{}, err
		}
		allowed = positionGap
	}
	a, tangentBound, err := s.climb(ctx, &o, theta)
	if err != nil {
		return Allocation{}, err
	}
	if concave {
		bound = tangentBound
	}
	// Only rounding can put a feasible portfolio above a bound.
	if !(a.WorstCase <= bound+1e-9*o.scale+1e-14*math.Abs(bound)) {
		return Allocation{}, fmt.Errorf("the worst case %g contradicts the bound %g", a.WorstCase, bound)
	}
	bound = max(bound, a.WorstCase)
	if a.UpperBound, a.Status = &bound, Local; bound-a.WorstCase <= allowed {
		a.Status = Optimal
	}
	a.Binding, err = s.binding(ctx, &o, a.Weights)
	a.Diagnostics = s.optimiser.work
	return a, err
}

// climb solves the smoothed problem from where the optimiser stands, and tries
// again more finely if the tangent's bound is not met. It returns a stationary
// point and that bound.
func (s *sweep) climb(ctx context.Context, o *objective, theta float64) (Allocation, float64, error) {
	tolerance := clamp(fixedGap/20/o.scale, finestTolerance, usualTolerance)
	var best Allocation
	bestGap, bestBound := math.Inf(1), 0.0
	for attempt := range 3 {
		if attempt == 2 && s.model.Set.Convex() {
			s.optimiser.restart()
		}
		if err := s.optimiser.solve(ctx, o, tolerance); err != nil {
			if attempt == 0 || ctx.Err() != nil {
				return Allocation{}, 0, err
			}
			break
		}
		bound := o.centre + o.scale*s.optimiser.dual.bound()
		if a, ok := s.publish(theta, bound, 3*tolerance*o.scale); ok && bound-a.WorstCase < bestGap {
			best, bestGap, bestBound = a, bound-a.WorstCase, bound
		}
		if bestGap <= min(fixedGap, stationaryGap*o.scale) {
			break
		}
		tolerance = max(tolerance/10, finestTolerance)
	}
	switch {
	case best.Weights == nil:
		return best, 0, errors.New("the solver's weights do not meet the mandate")
	case bestGap > max(fixedGap, stationaryGap*o.scale*distance(best.Weights, nil)):
		return best, 0, fmt.Errorf("the solver stopped %.1e short of a stationary point", bestGap)
	}
	return best, bestBound, nil
}

// publish polishes the optimiser's solution as boldly as keeps its worst case
// within slack of the bound, or else as best it can.
func (s *sweep) publish(theta, bound, slack float64) (best Allocation, ok bool) {
	interior := s.region.weights(s.optimiser.x)
	for reach := min(1e-6, 1e-3/float64(len(interior))); reach > 1e-15; reach /= 100 {
		w := s.region.polish(interior, reach)
		if w == nil || slices.Equal(w, best.Weights) {
			continue
		}
		if v := s.model.value(w, theta); !ok || v.WorstCase > best.WorstCase+slack {
			best, ok = Allocation{Theta: theta, Weights: w, Valuation: v}, true
		}
		if best.WorstCase >= bound-slack {
			break
		}
	}
	return best, ok
}

// binding prices the limits at w. Limits that leave no room at all are priced
// with a little added.
func (s *sweep) binding(ctx context.Context, o *objective, w []float64) ([]Binding, error) {
	priced := s.optimiser
	if priced.dual != nil && priced.dual.degenerate() {
		priced = newOptimiser(newRegion(loosened(s.rules), s.held, s.region.kinkAtZero, s.region.kinkAtHeld), false)
		priced.region.fill(priced.x, w)
		if err := priced.solve(ctx, o, usualTolerance); err != nil {
			return nil, fmt.Errorf("pricing the limits: %w", err)
		}
	}
	return binding(s.rules, priced.dual, w, o.scale), nil
}
