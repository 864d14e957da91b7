package portfolio

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// onlyRisk returns the model with another objective: the worst case of an ellipsoid,
// without costs or income, relative to the centre if there is one.
func (m Model) onlyRisk(e *uncertainty.Estimate, centre []float64) Model {
	m.Estimate, m.Set = e, uncertainty.Set{}
	m.Mandate = Mandate{Holdings: m.Mandate.Holdings, Benchmark: m.Mandate.Benchmark, Relative: centre != nil}
	return m
}

// leastRisk returns a sweep that minimises what a cap measures, under the other limits but a floor.
// Its worst case at θ = 1 is minus that value.
func (m Model) leastRisk(capped limit.Limit, limits []limit.Limit, allowed time.Duration) *sweep {
	curve := capped.Measure.Curve()
	m = m.onlyRisk(curve.Estimate, curve.Centre)
	m.Search = Search{TimeLimit: allowed}
	others := limit.Without(limits, func(l limit.Limit) bool { return l.Measure == capped.Measure || l.IsFloor() })
	s := newSweep(m, others)
	s.unpriced = true
	return s
}

// solveAtEdge finds weights for a bound that has none. A cap at its least value, or a floor
// at the best worst case, leaves one portfolio, which smoothing only comes near. It is
// the solution of the problem that has that limit for its objective.
func (s *sweep) solveAtEdge(ctx context.Context, theta float64, found solution) (solution, error) {
	others := limit.Without(s.limits, func(l limit.Limit) bool { return l.Discrete() || l.IsFloor() })
	others = append(others, s.narrowedBounds()...)
	for _, l := range slices.Backward(s.limits) {
		var edge *sweep
		edgeTheta := theta
		switch {
		case l.IsFloor():
			edge = newSweep(s.model, others)
		case l.IsCap():
			edge, edgeTheta = s.model.leastRisk(l, others, 0), 1
		default:
			continue
		}
		edge.finest = true
		a, err := edge.level(ctx, edgeTheta)
		if err == nil && s.optimiser.region.meetsRows(a.Weights) {
			found.Allocation, found.score = s.evaluate(a.Weights, theta)
			found.stationary = true
			return found, nil
		}
	}
	return found, errors.New("the solver's weights do not meet the mandate")
}

// narrowedBounds states as limits the bounds that a search has narrowed for the optimiser.
func (s *sweep) narrowedBounds() []limit.Limit {
	var limits []limit.Limit
	r := s.optimiser.region
	for i := range r.lower {
		if r.lower[i] != s.region.lower[i] || r.upper[i] != s.region.upper[i] {
			limits = append(limits,
				limit.Limit{Assets: []int{i}, Bound: r.lower[i]},
				limit.Limit{Assets: []int{i}, Bound: r.upper[i], IsMax: true})
		}
	}
	return limits
}
