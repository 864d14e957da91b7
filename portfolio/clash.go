package portfolio

import (
	"context"
	"errors"
	"slices"

	"github.com/robustport/robustport/gsipcore"
)

// diagnose returns an InfeasibleError if no weights obey the rules, and otherwise
// the error that made the caller ask.
func diagnose(ctx context.Context, rules []rule, held []float64, failure error) error {
	c := clashFinder{held: held}
	if ctx.Err() != nil || c.feasible(ctx, rules) {
		return errors.Join(failure, c.err)
	}
	all := make([]int, len(rules))
	for k := range all {
		all[k] = k
	}
	c.rules = rules
	clash := c.shrink(ctx, nil, all)
	if c.err != nil {
		return c.err
	}
	infeasible := &InfeasibleError{}
	for _, k := range clash {
		infeasible.Clash = append(infeasible.Clash, rules[k].String())
	}
	return infeasible
}

type clashFinder struct {
	rules []rule
	held  []float64
	err   error // of the context
}

// shrink returns a least part of suspects that is infeasible together with kept,
// given that all of them are and kept alone is not. It is Junker's QuickXplain,
// which needs few tests when few rules clash.
func (c *clashFinder) shrink(ctx context.Context, kept, suspects []int) []int {
	if len(suspects) == 1 || c.err != nil {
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

func (c *clashFinder) clashes(ctx context.Context, some, more []int) bool {
	var rules []rule
	for _, k := range slices.Sorted(slices.Values(slices.Concat(some, more))) {
		rules = append(rules, c.rules[k])
	}
	return !c.feasible(ctx, rules)
}

// feasible reports false only if the rules are found to allow no weights.
func (c *clashFinder) feasible(ctx context.Context, rules []rule) bool {
	r := newRegion(rules, c.held, false, false)
	if r == nil {
		return false
	}
	err := newOptimiser(r, false).solve(ctx, &objective{gain: make([]float64, len(c.held)), scale: 1}, 1e-9)
	c.err = ctx.Err()
	return !errors.Is(err, gsipcore.Infeasible)
}
