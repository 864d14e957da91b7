package portfolio

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// extrapolatedShortfall is about what is left of the shortfall after extrapolating.
	extrapolatedShortfall = 0.05
	// vertexShortfall is the shortfall per relative change of θ, where the optimum is a vertex.
	vertexShortfall = 0.3
	// guessTolerance is enough to tell which pieces a first working set needs.
	guessTolerance = 1e-8
)

// warmStart moves the optimiser near the solution at θ, and tells the objective how near.
func (s *sweep) warmStart(ctx context.Context, o *objective, theta float64) error {
	o.shortfall = s.shortfall(theta)
	if s.optimiser.selective && s.optimiser.prices == nil {
		if err := s.guess(ctx, *o, theta); err != nil {
			return err
		}
	}
	if ratio := s.extrapolation(theta); ratio > 0 && ratio < 2 {
		s.extrapolate(ratio)
		o.shortfall *= extrapolatedShortfall
	}
	return nil
}

// shortfall guesses how far the last level's solution falls short at θ. That is of
// second order in the change of θ, but of first order where the optimum is a vertex.
func (s *sweep) shortfall(theta float64) float64 {
	if s.last == nil {
		return coldGap / 3
	}
	change := math.Abs(theta-s.last.Theta) / max(theta, s.last.Theta, math.SmallestNonzeroFloat64)
	perChange := change
	if s.family.Polyhedral || s.floored {
		perChange = vertexShortfall
	}
	return coldGap * change * perChange * roundingScale(s.last.Weights)
}

// extrapolation returns how far the weights should move on to θ, as a multiple of their last move, or 0
// if there is no telling. While the same limits bind, an ellipsoid's are nearly linear in 1/θ.
func (s *sweep) extrapolation(theta float64) float64 {
	if s.lastButOne == nil || s.family.Polyhedral || s.counts != nil {
		return 0
	}
	first, second := s.lastButOne.Theta, s.last.Theta
	return (theta - second) / (second - first) * first / theta
}

// extrapolate moves the free pieces along the line through the last two levels' weights.
func (s *sweep) extrapolate(ratio float64) {
	s.optimiser.trim()
	for k, p := range s.region.pieces {
		if s.optimiser.free[k] {
			last, before := s.last.Weights[p.asset], s.lastButOne.Weights[p.asset]
			s.optimiser.x[k] = p.at(last + ratio*(last-before))
		}
	}
}

// guess picks the first working set: the weights that are best under the returns that are
// worst for equal weights, whatever the curved rows. Newton steps for that cost O(N).
func (s *sweep) guess(ctx context.Context, o objective, theta float64) error {
	o.dropUncertainty()
	if s.goal == nil {
		o.Weight = slices.Clone(o.Weight)
		kernel.Axpy(-theta/o.scale, s.downside, o.Weight)
	}
	flat := *s.region
	flat.rows = flatRows(flat.rows)
	s.optimiser.region = &flat
	err := s.optimiser.solve(ctx, &o, guessTolerance)
	s.optimiser.region = s.region
	return err
}
