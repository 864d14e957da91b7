package portfolio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	// reachRatio is that of one reach that polishing tries to the next.
	reachRatio = 30
	// Among more assets than this, even a held weight is small, and the reach shrinks in proportion.
	crowdedAssets = 1000
)

// level finds the allocation at one θ, starting from the last.
func (s *sweep) level(ctx context.Context, theta float64) (Allocation, error) {
	if s.region == nil {
		return Allocation{}, errEmpty
	}
	o := s.objective(theta)
	s.optimiser.work = Diagnostics{}
	trail := s.trail(theta)
	s.rough = trail != nil
	resumed := trail.resume(s, theta)
	if resumed {
		o.shortfall = trailShortfall
	} else if err := s.warmStart(ctx, &o, theta); err != nil {
		return Allocation{}, err
	}
	a, err := s.prove(ctx, o, theta)
	if err == nil {
		trail.keep(s, theta)
	}
	return a, err
}

// nonconvex reports whether the worst case at θ can have several peaks.
func (s *sweep) nonconvex(theta float64) bool {
	return !s.model.Set.Convex() && theta*s.largestSigma > 0
}

// allowedGap is the most by which an optimal answer may fall short of its bound.
func (s *sweep) allowedGap(theta float64) float64 {
	if s.nonconvex(theta) {
		return positionGap
	}
	return fixedGap
}

// prove solves for an objective, and judges the solution by its bound.
func (s *sweep) prove(ctx context.Context, o objective, theta float64) (Allocation, error) {
	solve := s.solveLocally
	if s.nonconvex(theta) || s.counts != nil {
		solve = s.branchAndBound
	}
	found, err := solve(ctx, &o, theta)
	if err != nil {
		return Allocation{}, err
	}
	if err := found.checkBound(o.scale); err != nil {
		return Allocation{}, err
	}
	var binding []Binding
	if !s.unpriced && !s.rough {
		binding = s.binding(ctx, &o, found)
	}
	found = s.breakTies(ctx, found)
	if err := ctx.Err(); err != nil {
		return Allocation{}, err
	}

	a := found.Allocation
	a.UpperBound = new(max(found.bound, found.score))
	a.Binding = binding
	if !s.unpriced && !s.rough {
		a.EntryReturns = s.entryReturns(&o, found, theta)
	}
	a.Diagnostics = s.optimiser.work
	switch {
	case found.gap() <= s.allowedGap(theta):
		a.Status = Optimal
	case found.stationary:
		a.Status = Local
	default:
		return Allocation{}, fmt.Errorf(
			"the solver stopped %.1e short of its bound, and not at a stationary point", found.gap())
	}
	s.last, s.lastButOne = &a, s.last
	return a, nil
}

// solution is an allocation and its objective, with a bound and the dual at it.
// Its Weights are nil while there is only a bound.
type solution struct {
	Allocation
	score, bound float64
	dual         *dual
	stationary   bool
	// oneMore is the gain from one more holding.
	oneMore float64
}

func (s solution) gap() float64 {
	if s.Weights == nil {
		return math.Inf(1)
	}
	return s.bound - s.score
}

// checkBound fails if the score is above the bound by more than rounding, which would make the proof false.
func (s solution) checkBound(scale float64) error {
	fromRows := rowTolerance * roundingScale(s.Weights) * s.dual.magnification()
	rounding := (1e-9+fromRows)*scale + 1e-14*math.Abs(s.bound)
	if s.score <= s.bound+rounding {
		return nil
	}
	return fmt.Errorf("the objective %g contradicts the bound %g", s.score, s.bound)
}

// improvesOn prefers the smaller gap, and between solutions without weights the lower bound.
func (s solution) improvesOn(other solution) bool {
	if other.Weights != nil {
		return s.gap() < other.gap()
	}
	return s.Weights != nil || other.dual == nil || s.bound < other.bound
}

// attempt is one way to reach a provable answer.
type attempt struct {
	tolerance  float64 // relative to the usual one
	leastReach float64 // of polishing
	margin     float64 // on the curved rows, relative to the tolerance
	afresh     bool
}

// attempts are tried in order. Each solves more finely than the last, and lets smaller
// differences from a landmark stand. Smoothing relaxes a curved row, by up to some 30
// times the tolerance for a polyhedral set; where polishing cannot take that back, a margin does.
var attempts = [...]attempt{
	{tolerance: 1, leastReach: widestReach},
	{tolerance: 0.03, leastReach: 3e-10},
	{tolerance: 0.03, leastReach: 3e-10, margin: 30},
	{tolerance: 0.001, leastReach: 1e-14, afresh: true},
	{tolerance: 0.001, leastReach: 1e-14, margin: 30},
}

// solveLocally solves the smoothed problem from where the optimiser stands, in its region,
// until the tangent's bound is met. If the problem is convex, that solves it globally.
func (s *sweep) solveLocally(ctx context.Context, o *objective, theta float64) (solution, error) {
	aim := s.aim(o)
	var best solution
	for k, attempt := range attempts {
		if best.gap() <= aim || attempt.margin > 0 && !s.region.curved() {
			continue
		}
		found, err := s.attempt(ctx, o, theta, attempt)
		provenEmpty := errors.Is(err, errEmpty) && best.Weights == nil
		if err != nil && (k == 0 || ctx.Err() != nil || provenEmpty) {
			return best, err
		}
		if err == nil && found.improvesOn(best) {
			best = found
		}
	}
	if best.Weights == nil {
		return s.solveAtEdge(ctx, theta, best)
	}
	steepest := max(o.scale, best.Radius*s.largestSigma)
	best.stationary = best.gap() <= max(aim, stationaryGap*steepest*roundingScale(best.Weights))
	return best, nil
}

// aim is the gap that a solve tries for, in true units: half of what a proof allows.
func (s *sweep) aim(o *objective) float64 {
	if s.finest {
		return 10 * finestTolerance * o.scale
	}
	if s.rough {
		return roughGap * o.scale
	}
	return min(fixedGap, stationaryGap*o.scale) / 2
}

// attempt solves once, and polishes the result.
func (s *sweep) attempt(ctx context.Context, o *objective, theta float64, how attempt) (solution, error) {
	if how.afresh && !s.nonconvex(theta) { // otherwise the peak would be lost
		s.optimiser.restart()
	}
	usual := s.aim(o) / 10 / o.scale
	if !s.rough {
		usual = min(usual, usualTolerance)
	}
	tolerance := max(usual*how.tolerance, finestTolerance)
	tightened := *o
	tightened.margin = how.margin * tolerance
	if err := s.optimiser.solve(ctx, &tightened, tolerance); err != nil {
		return solution{}, err
	}
	return s.polished(o, theta, how.leastReach), nil
}

// polished polishes the optimiser's solution with the widest reach that keeps its
// gap within the aim, or else as best it can.
func (s *sweep) polished(o *objective, theta, leastReach float64) solution {
	interior := s.optimiser.weights()
	best := solution{bound: o.bound(s.optimiser.dual), dual: s.optimiser.dual}
	crowding := min(1, crowdedAssets/float64(len(interior)))
	for reach := widestReach; reach >= leastReach && best.gap() > s.aim(o); reach /= reachRatio {
		w := s.optimiser.region.polish(interior, reach*crowding)
		if w == nil || slices.Equal(w, best.Weights) {
			continue
		}
		a, score := s.evaluate(w, theta)
		// A narrower reach leaves dust in the weights, which a gain within rounding is not worth.
		if best.bound-score < best.gap()-s.aim(o)/10 {
			best.Allocation, best.score = a, score
		}
	}
	return best
}
