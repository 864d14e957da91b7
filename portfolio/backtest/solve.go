package backtest

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/portfolio"
)

// answer is one strategy's allocation, or why it has none.
type answer struct {
	portfolio.Allocation
	// overCap is set if the turnover cap had to give way.
	overCap bool
	err     error
}

func (a answer) infeasible() bool {
	_, ok := errors.AsType[*portfolio.InfeasibleError](a.err)
	return ok
}

// solveEach solves for each strategy from its own holdings, side by side.
func (w *walk) solveEach(ctx context.Context, d *decision) []answer {
	start := time.Now()
	answers := make([]answer, len(w.accounts))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, a := range w.accounts {
		if a.ruined() {
			continue
		}
		group.Go(func() error {
			model := w.modelFor(d, a)
			answers[i] = d.solve(ctx, model, i)
			if answers[i].infeasible() && model.Mandate.MaxTurnover != nil && d != w.opening {
				answers[i] = d.solveOverCap(ctx, model, i)
			}
			return nil
		})
	}
	_ = group.Wait() // Each answer has its own error.
	d.timing.SolveSeconds = time.Since(start).Seconds()
	return answers
}

// modelFor puts an account's drifted holdings into the model. Money that has to
// be invested is not held to the turnover cap: that of the first purchase from
// cash, and the proceeds of assets that have left.
func (w *walk) modelFor(d *decision, a *account) portfolio.Model {
	model := d.Model
	holdings, proceeds := a.holdingsAmong(d.columns)
	model.Mandate.Holdings = holdings
	if w.AnchorHoldings {
		model.Set.Anchor = holdings
	}
	if limit := model.Mandate.MaxTurnover; limit != nil && len(a.held) > 0 {
		model.Mandate.MaxTurnover = new(*limit + math.Abs(proceeds))
	} else {
		model.Mandate.MaxTurnover = nil
	}
	return model
}

// solveAll solves for every strategy, where holdings play no part.
func (d *decision) solveAll(ctx context.Context) (answers []answer) {
	for level := range d.records {
		answers = append(answers, d.solve(ctx, d.Model, level))
	}
	if answers != nil {
		return answers
	}
	model := d.Model
	model.Search.Serial = true // the dates share the cores
	allocations, err := model.Sweep(ctx, d.Thetas, nil)
	answers = slices.Repeat([]answer{{err: err}}, len(d.Thetas))
	for i, a := range allocations {
		answers[i].Allocation = a
	}
	return answers
}

// solve solves a model at a strategy's θ, or for its target.
func (d *decision) solve(ctx context.Context, model portfolio.Model, level int) answer {
	var allocations []portfolio.Allocation
	var err error
	if d.records != nil {
		allocations, err = model.SweepRecords(ctx, d.records[level:level+1], nil)
	} else {
		allocations, err = model.Sweep(ctx, d.Thetas[level:level+1], nil)
	}
	if err != nil {
		return answer{err: err}
	}
	return answer{Allocation: allocations[0]}
}

// capStep is how closely solveOverCap finds the least turnover that is feasible.
const capStep = 1e-3

// solveOverCap is for holdings that have drifted further outside the other
// limits than the turnover cap can mend. Keeping them would let them drift for
// ever, so the cap is raised, by bisection, until it just suffices.
func (d *decision) solveOverCap(ctx context.Context, model portfolio.Model, level int) answer {
	low := *model.Mandate.MaxTurnover
	model.Mandate.MaxTurnover = nil
	best := d.solve(ctx, model, level)
	high := 0.0
	for i, w := range best.Weights {
		if model.Mandate.Holdings != nil {
			w -= model.Mandate.Holdings[i]
		}
		high += math.Abs(w)
	}
	for high-low > capStep {
		middle := (low + high) / 2
		model.Mandate.MaxTurnover = &middle
		switch attempt := d.solve(ctx, model, level); {
		case attempt.infeasible():
			low = middle
		case attempt.err != nil:
			return attempt
		default:
			best, high = attempt, middle
		}
	}
	best.overCap = true
	return best
}
