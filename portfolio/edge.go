package portfolio

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// least returns a sweep that minimises what a cap measures, under the other limits.
// Its worst case at θ = 1 is minus that value.
func (m Model) least(capped limit.Limit, limits []limit.Limit, allowed time.Duration) *sweep {
	m = m.aiming(capped.Measure.Curve.Estimate, capped.Measure.Curve.Centre)
	m.Search = Search{TimeLimit: allowed}
	return newSweep(m, slices.DeleteFunc(slices.Clone(limits), func(l limit.Limit) bool { return l.Measure == capped.Measure }))
}

// atEdge finds weights for a bound that has none. A cap at its least value, or a floor
// at the best worst case, leaves one portfolio, which smoothing only comes near. It is
// the solution of the problem that has that limit for its objective.
func (s *sweep) atEdge(ctx context.Context, theta float64, found answer) (answer, error) {
	r := s.optimiser.region
	others := slices.DeleteFunc(slices.Clone(s.limits), func(l limit.Limit) bool { return l.Discrete() || isFloor(l) })
	for i := range r.lower { // a search has narrowed these
		if r.lower[i] != s.region.lower[i] || r.upper[i] != s.region.upper[i] {
			others = append(others, limit.Limit{Assets: []int{i}, Bound: r.lower[i]}, limit.Limit{Assets: []int{i}, IsMax: true, Bound: r.upper[i]})
		}
	}
	for _, l := range slices.Backward(s.limits) {
		var nearest *sweep
		at := theta
		switch {
		case isFloor(l):
			nearest = newSweep(s.model, others)
		case isCap(l):
			nearest, at = s.model.least(l, others, 0), 1
		default:
			continue
		}
		nearest.finest = true
		if a, err := nearest.level(ctx, at); err == nil && r.violation(a.Weights) <= rowTolerance*gross(a.Weights) {
			v := s.model.value(a.Weights, theta)
			found.Allocation, found.score, found.stationary = Allocation{Theta: theta, Weights: a.Weights, Valuation: v}, s.score(v), true
			return found, nil
		}
	}
	return found, errors.New("the solver's weights do not meet the mandate")
}
