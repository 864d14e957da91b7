package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

const (
	// maxClashTests is spent only when dozens of limits clash together.
	maxClashTests = 200
	// A test with discrete limits gets this share of the time limit.
	clashTestShare = 10
	// More limits on single assets than this are summed up, not listed.
	maxListed = 5
)

// diagnose returns an InfeasibleError if the limits are proven to allow no weights at θ, and
// otherwise the failure that made the caller ask. The highest θ wanted is the hardest for a floor.
func (s *sweep) diagnose(ctx context.Context, theta, highestTheta float64, failure error) error {
	proven := errors.Is(failure, errEmpty)
	failure = fmt.Errorf("solving for theta %g: %w", theta, failure)
	switch {
	case ctx.Err() != nil:
		return failure
	case s.floored:
		return s.blameFloor(ctx, highestTheta, proven, failure)
	case s.last != nil: // so the limits allow some weights
		return failure
	}
	finder := newClashFinder(s.model, s.limits)
	if proven || finder.clashes(ctx, finder.all()) {
		return finder.explain(ctx)
	}
	if nearest := finder.nearest(ctx, finder.suspects); nearest != nil { // a cap without room is the likely cause
		return &TightCapError{Err: failure, Nearest: nearest}
	}
	return failure
}

// blameFloor finds the best worst case without the floor.
func (s *sweep) blameFloor(ctx context.Context, theta float64, proven bool, failure error) error {
	floor := s.limits[slices.IndexFunc(s.limits, limit.Limit.IsFloor)]
	free := newSweep(s.model, limit.Without(s.limits, limit.Limit.IsFloor))
	best, err := free.level(ctx, theta)
	if err != nil {
		err = free.diagnose(ctx, theta, theta, err)
		s.checkAgainstFloor(ctx, theta, floor.Bound, nearestOf(err))
		return err
	}
	if best.WorstCase >= floor.Bound || !proven && *best.UpperBound >= floor.Bound {
		const format = "%w; the best worst case is %.10g, and a floor a little lower may help"
		return fmt.Errorf(format, failure, best.WorstCase)
	}
	nearest := &Nearest{
		Limit:   floor.Name,
		Measure: fmt.Sprintf("worst case at θ = %.6g", theta),
		Highest: true,
		Value:   best.WorstCase,
		Proven:  best.Status == Optimal,
	}
	return &InfeasibleError{
		Clash: []string{floor.String()}, Limits: []string{floor.Name}, Nearest: nearest, Invested: invested(s.limits),
	}
}

// checkAgainstFloor marks the nearest value of a cap, found without a floor on the worst case at θ,
// if that floor rules it out.
func (s *sweep) checkAgainstFloor(ctx context.Context, theta float64, floor float64, nearest *Nearest) {
	if nearest == nil || nearest.Insufficient {
		return
	}
	eased := limit.Without(s.limits, limit.Limit.IsFloor)
	isOffered := func(l limit.Limit) bool { return l.IsCap() && l.Name == nearest.Limit }
	eased[slices.IndexFunc(eased, isOffered)].Bound = nearest.rounded()
	best, err := newSweep(s.model, eased).level(ctx, theta)
	nearest.Insufficient = err != nil || best.WorstCase < floor
}

// clashFinder finds few limits that cannot hold together. A floor is not for it.
type clashFinder struct {
	model Model
	// budget holds in every test, and each test has some of the suspects.
	budget, suspects []limit.Limit
	tests            int
	deadline         time.Time // for the tests with discrete limits
}

func newClashFinder(m Model, limits []limit.Limit) *clashFinder {
	allowed := cmp.Or(m.Search.TimeLimit, DefaultTimeLimit)
	m.Search = Search{TimeLimit: allowed / clashTestShare}
	onCash := func(l limit.Limit) bool { return l.Form == limit.OnCash }
	others := limit.Without(limits, onCash)
	return &clashFinder{
		model:  m,
		budget: limit.Only(limits, onCash),
		// The search drops later limits first, so those on single assets go in front.
		suspects: append(limit.Only(others, limit.Limit.Single), limit.Without(others, limit.Limit.Single)...),
		deadline: time.Now().Add(allowed),
	}
}

func (c *clashFinder) all() []int { return limit.Every(len(c.suspects)) }

// explain returns the error for suspects that are known to clash.
func (c *clashFinder) explain(ctx context.Context) error {
	clash := c.pick(c.shrink(ctx, nil, c.all()))
	infeasible := &InfeasibleError{
		Clash: describe(clash), Limits: limitNames(clash), Nearest: c.nearest(ctx, clash), Invested: invested(c.budget),
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return infeasible
}

// shrink returns a least part of suspects that is infeasible together with kept,
// given that all of them are and kept alone is not. It is Junker's QuickXplain,
// which needs few tests when few limits clash.
func (c *clashFinder) shrink(ctx context.Context, kept, suspects []int) []int {
	if len(suspects) == 1 || c.tests >= maxClashTests || ctx.Err() != nil {
		return suspects
	}
	first, second := suspects[:len(suspects)/2], suspects[len(suspects)/2:]
	withFirst := slices.Concat(kept, first)
	if c.clashes(ctx, withFirst) {
		return c.shrink(ctx, kept, first)
	}
	second = c.shrink(ctx, withFirst, second)
	withSecond := slices.Concat(kept, second)
	if c.clashes(ctx, withSecond) {
		return second
	}
	return slices.Concat(c.shrink(ctx, withSecond, first), second)
}

func (c *clashFinder) pick(indices []int) []limit.Limit {
	var limits []limit.Limit
	for _, k := range slices.Sorted(slices.Values(indices)) {
		limits = append(limits, c.suspects[k])
	}
	return limits
}

// clashes reports whether some of the suspects are proven to allow no weights.
func (c *clashFinder) clashes(ctx context.Context, indices []int) bool {
	c.tests++
	limits := append(c.pick(indices), c.budget...)
	m := c.model.onlyRisk(c.model.Estimate, nil)
	r := newRegion(limits, &m.Mandate, len(m.Assets), nil)
	if r == nil {
		return true
	}
	if len(r.rows) > 1 { // presolve settles the budget alone
		nothing := newObjective(&limit.Measure{Unit: 1})
		if err := newOptimiser(r, false).solve(ctx, &nothing, finestTolerance); errors.Is(err, errEmpty) {
			return true
		}
	}
	if !slices.ContainsFunc(limits, limit.Limit.Discrete) || time.Now().After(c.deadline) {
		return false
	}
	s := newSweep(m, limits)
	s.firstFeasible, s.unpriced = true, true
	_, err := s.level(ctx, 0)
	return errors.Is(err, errEmpty)
}

// nearest finds the least value of a cap in a clash, the last first, under all the other limits.
// If those allow no weights either, it finds it under the rest of the clash.
func (c *clashFinder) nearest(ctx context.Context, clash []limit.Limit) *Nearest {
	caps := limit.Only(clash, limit.Limit.IsCap)
	allowed := c.model.Search.TimeLimit * clashTestShare
	for pass, others := range [][]limit.Limit{c.suspects, clash} {
		for _, capped := range slices.Backward(caps) {
			least, err := c.model.leastRisk(capped, slices.Concat(others, c.budget), allowed).level(ctx, 1)
			if err != nil {
				continue
			}
			return &Nearest{
				Limit:        capped.Name,
				Measure:      capped.Measure.Name,
				Value:        -least.WorstCase,
				Proven:       least.Status == Optimal,
				Insufficient: pass > 0,
			}
		}
	}
	return nil
}

// invested words the budget of some limits, unless the weights are to sum to 1.
func invested(limits []limit.Limit) string {
	switch budget := limit.Budget(limits); {
	case budget.Min != budget.Max:
		return fmt.Sprintf("between %.10g and %.10g (the rest is cash)", budget.Min, budget.Max)
	case budget.Max != 1:
		return fmt.Sprintf("%.10g (the rest is cash)", budget.Max)
	}
	return ""
}

// describe names the limits, but sums up a crowd of limits on single assets.
func describe(clash []limit.Limit) []string {
	var names []string
	for _, isMax := range []bool{false, true} {
		onThisSide := func(l limit.Limit) bool { return l.Single() && l.IsMax == isMax }
		crowd := limit.Only(clash, onThisSide)
		if len(crowd) <= maxListed {
			continue
		}
		bounds := make([]float64, len(crowd))
		for k, l := range crowd {
			bounds[k] = l.Bound
		}
		names = append(names, fmt.Sprintf("the %s of %s and %d more assets (%.10g in all)",
			crowd[0].Side(), crowd[0].Name, len(crowd)-1, limit.Sum(bounds)))
		clash = limit.Without(clash, onThisSide)
	}
	for _, l := range clash {
		names = append(names, l.String())
	}
	return names
}

// limitNames names each of some limits once, however many sides it has.
func limitNames(limits []limit.Limit) []string {
	names := make([]string, len(limits))
	for k, l := range limits {
		names[k] = l.Name
	}
	slices.Sort(names)
	return slices.Compact(names)
}
