package gather

import (
	"context"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/cause"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// Causes attributes the change from the first of some runs to each of the others, at the level
// that a comparison describes. It passes over a run that has nothing to do with the first.
func Causes(ctx context.Context, db *store.Store, runs []*portfolio.Run) ([]cause.Attribution, error) {
	lacksWeights := func(run *portfolio.Run) bool { return len(run.Allocations) == 0 }
	if len(runs) < 2 || slices.ContainsFunc(runs, lacksWeights) {
		return nil, nil
	}
	plans, err := loadPlans(ctx, db, runs)
	if err != nil {
		return nil, err
	}
	matches := view.Compare(runs).Matches
	match := matches[view.Usual(matches)]
	from := levelOf(match[0], plans)
	inFirst := func(asset string) bool { return slices.Contains(from.Run.Assets, asset) }
	var session job.Session
	var all []cause.Attribution
	for _, level := range match[1:] {
		if !view.SameHorizon(from.Run, level.Run) || !slices.ContainsFunc(level.Run.Assets, inFirst) {
			continue
		}
		attribution, err := cause.Between(ctx, &session, from, levelOf(level, plans))
		if err != nil {
			return nil, err
		}
		all = append(all, attribution)
	}
	return all, nil
}

// levelOf returns a level with the weights of its own run's assets.
func levelOf(compared *view.Compared, plans map[int64]rebalance.Plan) cause.Level {
	run := compared.Run
	k := slices.IndexFunc(run.Allocations, func(a portfolio.Allocation) bool { return a.Theta == compared.Theta })
	level := cause.Level{Run: run, Allocation: run.Allocations[k]}
	if plan, isRebalance := plans[run.ID]; isRebalance {
		level.Held = heldBefore(run.Assets, plan)
	}
	return level
}

// heldBefore returns the weights that a rebalance started from. Those that it did not trade
// are known only as they were after its costs, which is nearly the same.
func heldBefore(assets []string, plan rebalance.Plan) []float64 {
	held := slices.Clone(plan.Weights)
	for _, order := range plan.Orders {
		if i := slices.Index(assets, order.Asset); i >= 0 {
			held[i] = order.WeightBefore
		}
	}
	return held
}
