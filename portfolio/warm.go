package portfolio

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// extrapolatedShortfall is about what is left of the shortfall after extrapolating.
const extrapolatedShortfall = 0.05

// shortfall guesses how far the last level's solution falls short at θ. That is of
// second order in the change of θ, but sooner where the optimum is a vertex.
func (s *sweep) shortfall(theta float64) float64 {
	if s.last == nil {
		return coldGap / 3
	}
	change := math.Abs(theta-s.last.Theta) / max(theta, s.last.Theta, math.SmallestNonzeroFloat64)
	order := change
	if s.family.Polyhedral || s.floored {
		order = 0.3
	}
	return coldGap * change * order * gross(s.last.Weights)
}

// extrapolate moves the start along the line through the last two levels' weights.
// While the same limits bind, an ellipsoid's are nearly linear in 1/θ.
func (s *sweep) extrapolate(theta float64) bool {
	a, b := s.lastButOne, s.last
	if a == nil || s.family.Polyhedral || s.counts != nil {
		return false
	}
	ratio := (theta - b.Theta) / (b.Theta - a.Theta) * a.Theta / theta
	if !(ratio > 0 && ratio < 2) {
		return false
	}
	s.optimiser.trim()
	for k, p := range s.region.pieces {
		if s.optimiser.free[k] {
			w := b.Weights[p.asset]
			s.optimiser.x[k] = clamp(w+ratio*(w-a.Weights[p.asset])-p.origin, p.low, p.high)
		}
	}
	return true
}

// guess picks the first working set: the vertex that is best under the returns
// that are worst for equal weights, whatever the limits with curves.
func (s *sweep) guess(ctx context.Context, o objective, theta float64) error {
	o.Weight, o.curve = slices.Clone(o.Weight), nil
	kernel.Axpy(-theta/o.scale, s.fall, o.Weight)
	flat := *s.region
	flat.rows = slices.DeleteFunc(slices.Clone(flat.rows), hasCurve)
	s.optimiser.region = &flat
	err := s.optimiser.solve(ctx, &o, 1e-8)
	s.optimiser.region = s.region
	return err
}
