package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

const (
	// maxClashTests is spent only when dozens of limits clash together.
	maxClashTests = 200
	// A test with discrete limits gets this share of the time limit.
	clashTestShare = 10
	// More limits on single assets than this are summed up, not listed.
	maxListed = 5
)

func isFloor(l limit.Limit) bool { return l.Measure != nil && l.Measure.Concave }

func isCap(l limit.Limit) bool { return l.Measure != nil && l.Measure.Curve != nil && !isFloor(l) }

// diagnose returns an InfeasibleError if the limits are proven to allow no weights at
// θ, and otherwise the failure that made the caller ask.
func (s *sweep) diagnose(ctx context.Context, theta float64, failure error) error {
	proven := errors.Is(failure, errEmpty)
	failure = fmt.Errorf("solving for theta %g: %w", theta, failure)
	if s.floored && ctx.Err() == nil {
		return s.blameFloor(ctx, theta, proven, failure)
	}
	// The search drops later limits first, so those on single assets go in front.
	singles := slices.DeleteFunc(slices.Clone(s.limits), func(l limit.Limit) bool { return !l.Single() })
	c := clashFinder{model: s.model, limits: slices.Concat(singles, slices.DeleteFunc(slices.Clone(s.limits), limit.Limit.Single))}
	c.model.Search = Search{TimeLimit: cmp.Or(s.model.Search.TimeLimit, DefaultTimeLimit) / clashTestShare}
	c.deadline = time.Now().Add(c.model.Search.TimeLimit * clashTestShare)
	all := limit.Every(len(c.limits))
	if ctx.Err() != nil || s.last != nil {
		return failure
	}
	if !proven && !c.clashes(ctx, nil, all) {
		if nearest := c.nearest(ctx, c.limits); nearest != nil { // a cap that leaves no room is the likely cause
			return &TightCapError{Err: failure, Nearest: nearest}
		}
		return failure
	}
	clash := c.pick(c.shrink(ctx, nil, all))
	infeasible := &InfeasibleError{Nearest: c.nearest(ctx, clash), Clash: describe(clash)}
	if err := ctx.Err(); err != nil {
		return err
	}
	return infeasible
}

// blameFloor finds the best worst case without the floor.
func (s *sweep) blameFloor(ctx context.Context, theta float64, proven bool, failure error) error {
	free := newSweep(s.model, slices.DeleteFunc(slices.Clone(s.limits), isFloor))
	best, err := free.level(ctx, theta)
	if err != nil {
		return free.diagnose(ctx, theta, err)
	}
	floor := s.limits[slices.IndexFunc(s.limits, isFloor)]
	if best.WorstCase >= floor.Bound || !proven && *best.UpperBound >= floor.Bound {
		return fmt.Errorf("%w; the best worst case is %.10g, and a floor a little lower may help", failure, best.WorstCase)
	}
	return &InfeasibleError{Clash: []string{floor.String()}, Nearest: &Nearest{
		Measure: fmt.Sprintf("worst case at θ = %.6g", theta), Highest: true, Value: best.WorstCase, Proven: best.Status == Optimal,
	}}
}

type clashFinder struct {
	model    Model
	limits   []limit.Limit
	tests    int
	deadline time.Time // for the tests with discrete limits
}

// shrink returns a least part of suspects that is infeasible together with kept,
// given that all of them are and kept alone is not. It is Junker's QuickXplain,
// which needs few tests when few limits clash.
func (c *clashFinder) shrink(ctx context.Context, kept, suspects []int) []int {
	if len(suspects) == 1 || c.tests >= maxClashTests || ctx.Err() != nil {
		return suspects
	}
	first, second := suspects[:len(suspects)/2], suspects[len(suspects)/2:]
	if c.clashes(ctx, kept, first) {
		return c.shrink(ctx, kept, first)
	}
	second = c.shrink(ctx, slices.Concat(kept, first), second)
	if c.clashes(ctx, kept, second) {
		return second
	}
	return slices.Concat(c.shrink(ctx, slices.Concat(kept, second), first), second)
}

func (c *clashFinder) pick(at []int) []limit.Limit {
	var limits []limit.Limit
	for _, k := range slices.Sorted(slices.Values(at)) {
		limits = append(limits, c.limits[k])
	}
	return limits
}

// clashes reports whether some limits are proven to allow no weights.
func (c *clashFinder) clashes(ctx context.Context, some, more []int) bool {
	c.tests++
	limits, m := c.pick(slices.Concat(some, more)), c.model.aiming(c.model.Estimate, nil)
	r := newRegion(limits, &m.Mandate, len(m.Assets))
	if r == nil {
		return true
	}
	if len(r.rows) > 1 && errors.Is(newOptimiser(r, false).solve(ctx, &objective{scale: 1, smooth: exactly}, finestTolerance), errEmpty) {
		return true
	}
	if !slices.ContainsFunc(limits, limit.Limit.Discrete) || time.Now().After(c.deadline) {
		return false
	}
	s := newSweep(m, limits)
	s.anyWill = true
	_, err := s.level(ctx, 0)
	return errors.Is(err, errEmpty)
}

// aiming returns the model with another objective: the worst case of an ellipsoid,
// without costs, relative to the centre if there is one.
func (m Model) aiming(e *uncertainty.Estimate, centre []float64) Model {
	m.Estimate, m.Set = e, uncertainty.Set{}
	m.Mandate.Costs, m.Mandate.CostBps, m.Mandate.Relative = nil, 0, centre != nil
	return m
}

// nearest finds the least value of the last cap in a clash: under all the other
// limits if they allow any weights, and otherwise under the rest of the clash.
func (c *clashFinder) nearest(ctx context.Context, clash []limit.Limit) *Nearest {
	for _, l := range slices.Backward(clash) {
		if !isCap(l) {
			continue
		}
		for _, limits := range [][]limit.Limit{c.limits, clash} {
			if a, err := c.model.least(l, limits, c.model.Search.TimeLimit*clashTestShare).level(ctx, 1); err == nil {
				return &Nearest{Limit: l.Name, Measure: l.Measure.Name, Value: -a.WorstCase, Proven: a.Status == Optimal}
			}
		}
	}
	return nil
}

// describe names the limits, but sums up a crowd of limits on single assets.
func describe(clash []limit.Limit) []string {
	var names []string
	for _, isMax := range []bool{false, true} {
		single := func(l limit.Limit) bool { return l.Single() && l.IsMax == isMax }
		var bounds []float64
		for _, l := range clash {
			if single(l) {
				bounds = append(bounds, l.Bound)
			}
		}
		if len(bounds) > maxListed {
			first := clash[slices.IndexFunc(clash, single)]
			names = append(names, fmt.Sprintf("the %s of %s and %d more assets (%.10g in all)", first.Side(), first.Name, len(bounds)-1, limit.Sum(bounds)))
			clash = slices.DeleteFunc(clash, single)
		}
	}
	for _, l := range clash {
		names = append(names, l.String())
	}
	return names
}
