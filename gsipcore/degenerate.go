package gsipcore

import (
	"context"
	"math"
	"slices"
)

const (
	// maxBranchMoves is the most times that a solution is replaced by a better one nearby.
	maxBranchMoves = 12
	// maxBranchIterations limits each try, so that one which fails leaves iterations for the next.
	maxBranchIterations = 300
	// leastBranchGain is the fall in f, relative to its gradient, that makes another solution better.
	// A smaller one may come only from breaking a constraint within the tolerance.
	leastBranchGain = 1e-6
)

// branchSteps are the distances, relative to the typical x, from which the problem is solved again.
var branchSteps = [...]float64{0.1, 0.01}

// degenerate reports whether the multipliers of the last round dwarf the objective's gradient,
// so that the constraints' gradients say nothing about the directions in which x may move.
func (e *exchange) degenerate() bool {
	limit := degenerateRatio * max(e.objectiveSlope(), e.settings.Tolerance)
	hugeMultiplier := func(c *boxConstraint) bool {
		// A range that is vast only because g falls steeply away from its peaks says nothing about x.
		size := min(c.phiRange, max(c.unit, 1))
		return c.multiplier()*size > limit
	}
	return e.last.Degenerate || slices.ContainsFunc(e.constraints, hugeMultiplier)
}

// objectiveSlope is the objective's largest change over the typical size of one variable, at the last round's end.
func (e *exchange) objectiveSlope() (slope float64) {
	for i, g := range e.gradient {
		slope = max(slope, math.Abs(g)*e.typicalX(i))
	}
	return slope
}

// descendOtherBranches returns the exchange with the best solution that it can reach from e's, by
// solving again from a little way downhill. That is worth its cost in two cases:
//
//   - At a degenerate point, the feasible set of a relaxation can be two cones that meet there.
//     Newton's method comes to rest at the tip of one, though f falls in the other. The new
//     solve has none of the rows that formed the cones.
//   - Ripples in y make ripples in the edge of the feasible set, and each has a shallow local minimum.
func (e *exchange) descendOtherBranches(ctx context.Context) *exchange {
	rippled := slices.ContainsFunc(e.constraints, func(c *boxConstraint) bool { return c.rippled })
	if !rippled && !e.degenerate() {
		return e
	}
	for range maxBranchMoves {
		better := e.betterNeighbour(ctx)
		if better == nil {
			break
		}
		e = better
	}
	return e
}

// betterNeighbour returns an exchange that converged to a lower f from a start near e's solution, or nil.
func (e *exchange) betterNeighbour(ctx context.Context) *exchange {
	slope := e.objectiveSlope()
	if slope == 0 {
		return nil
	}
	for _, step := range branchSteps {
		start := slices.Clone(e.last.X)
		for i, g := range e.gradient {
			// The oblique part keeps the start off a plane of symmetry.
			direction := -g*e.typicalX(i)/slope + oblique(i)/10
			start[i] += step * direction * e.typicalX(i)
		}
		settings := e.settings
		e.settings.MaxIterations = min(settings.MaxIterations, e.iterations+maxBranchIterations)
		next, err := e.rerun(ctx, start, trackersOnly)
		e.settings, next.settings = settings, settings
		if err == nil && next.last.F < e.last.F-leastBranchGain*slope {
			return next
		}
	}
	return nil
}
