package portfolio

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

const (
	// maxClashTests is spent only when dozens of limits clash together.
	maxClashTests = 200
	// More limits on single assets than this are summed up, not listed.
	maxListed = 5
)

// diagnose returns an InfeasibleError if the limits are proven to allow no weights,
// and otherwise the error that made the caller ask.
func diagnose(ctx context.Context, limits []limit.Limit, held []float64, failure error) error {
	// The search drops latel limit.Limits first, so those on single assets go in front.
	singles := slices.DeleteFunc(slices.Clone(limits), func(l limit.Limit) bool { return !l.Single() })
	limits = slices.Concat(singles, slices.DeleteFunc(slices.Clone(limits), limit.Limit.Single))
	all := limit.Every(len(limits))
	c := clashFinder{limits: limits, held: held}
	if ctx.Err() != nil || !c.clashes(ctx, nil, all) {
		return failure
	}
	clash := c.pick(c.shrink(ctx, nil, all))
	if err := ctx.Err(); err != nil {
		return err
	}
	return &InfeasibleError{Clash: describe(clash)}
}

type clashFinder struct {
	limits []limit.Limit
	held   []float64
	tests  int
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

func (c *clashFinder) clashes(ctx context.Context, some, more []int) bool {
	c.tests++
	r := newRegion(c.pick(slices.Concat(some, more)), c.held, false)
	return r == nil || len(r.rows) > 1 && r.provenEmpty(ctx)
}

// provenEmpty finds the least widening of the rows that admits some weights. Its
// multipliers prove the region empty if they bound the objective 0 below 0.
func (r *region) provenEmpty(ctx context.Context) bool {
	s, nothing := newOptimiser(r, false), &objective{}
	p := &s.program
	p.set(r, nothing, s.x, s.free)
	widened := gsipcore.Problem{
		Cost: slices.Concat(p.Cost, []float64{1}), Lower: slices.Concat(p.Lower, []float64{0}), Upper: slices.Concat(p.Upper, []float64{math.Inf(1)}),
	}
	for _, c := range p.Linear {
		widened.Linear = append(widened.Linear,
			gsipcore.Linear{Coefficients: slices.Concat(c.Coefficients, []float64{-1}), Min: math.Inf(-1), Max: c.Max},
			gsipcore.Linear{Coefficients: slices.Concat(c.Coefficients, []float64{1}), Min: c.Min, Max: math.Inf(1)})
	}
	// Multipliers can prove it even if the solve has not converged.
	result, _ := gsipcore.Solve(ctx, widened, slices.Concat(p.start, []float64{1}), &gsipcore.Settings{Tolerance: finestTolerance, MaxIterations: 100})
	if result == nil {
		return false
	}
	multipliers := make([]float64, len(r.rows))
	for k, price := range result.Multipliers.Linear {
		multipliers[k/2] += price
	}
	return newDual(r, nothing, p, multipliers).bound() < -finestTolerance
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
