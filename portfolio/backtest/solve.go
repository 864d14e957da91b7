package backtest

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/portfolio"
)

// answer is one strategy's allocation, or why it has none.
type answer struct {
	portfolio.Allocation
	// overCap is set if the turnover cap had to give way.
	overCap bool
	// unmet is the clash of a floor or a cap that had to.
	unmet error
	err   error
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
			answers[i] = w.solveFor(ctx, d, a, i)
			return nil
		})
	}
	_ = group.Wait() // Each answer has its own error.
	d.timing.SolveSeconds = time.Since(start).Seconds()
	return answers
}

// solveFor solves for one strategy from its holdings.
func (w *walk) solveFor(ctx context.Context, d *decision, a *account, level int) answer {
	model, goal := w.modelFor(d, a), d.goal(level)
	if goal.record != nil {
		if weights := heldBack(ctx, model, d.free); weights != nil {
			own := probed{weights: weights, optimism: 1, volatilityFactor: model.VolatilityRatios(weights).Ahead}
			goal.record = new(a.own.recordAt(d.start, own))
		}
	}
	found := goal.solve(ctx, model)
	if found.infeasible() && model.Mandate.MaxTurnover != nil && d != w.opening {
		return goal.solveOverCap(ctx, model)
	}
	return found
}

// modelFor puts an account's drifted holdings into the model. Money that has to
// be invested is not held to the turnover cap: that of the first purchase from
// cash, and the proceeds of assets that have left.
func (w *walk) modelFor(d *decision, a *account) portfolio.Model {
	model := d.Model
	holdings, proceeds := a.holdingsAmong(d.columns)
	model.Mandate.Holdings = holdings
	if w.AnchorHoldings && holdings != nil {
		model.Set.Anchor = holdings
	}
	if limit := model.Mandate.MaxTurnover; limit != nil && len(a.held) > 0 {
		model.Mandate.MaxTurnover = new(*limit + math.Abs(proceeds))
	} else {
		model.Mandate.MaxTurnover = nil
	}
	return model
}

// solveAll solves for every strategy, where holdings play no part. One sweep serves
// them all, unless each has a θ to find or may fail a floor on its own.
func (d *decision) solveAll(ctx context.Context, levels int) []answer {
	answers, model := make([]answer, levels), d.Model
	model.Search.Serial = true // the dates share the cores
	if d.records != nil || d.RiskFree != nil || model.Mandate.Floor != nil {
		for level := range answers {
			answers[level] = d.goal(level).solve(ctx, model)
		}
		return answers
	}
	allocations, unmet, err := easing(&model, sweepAt(ctx, d.Thetas...))
	for level := range answers {
		answers[level] = answer{unmet: unmet, err: err}
		if err == nil {
			answers[level].Allocation = allocations[level]
		}
	}
	return answers
}

// goal is what a strategy solves for: a record's target, the highest Sharpe ratio
// over a risk-free rate, or else a θ.
type goal struct {
	record   *portfolio.Record
	riskFree *float64
	theta    float64
}

func (d *decision) goal(level int) goal {
	switch {
	case d.records != nil:
		return goal{record: &d.records[level]}
	case d.RiskFree != nil:
		return goal{riskFree: d.RiskFree}
	}
	return goal{theta: d.Thetas[level]}
}

func (g goal) solve(ctx context.Context, model portfolio.Model) answer {
	var unbeaten error
	allocations, unmet, err := easing(&model, func(m portfolio.Model) ([]portfolio.Allocation, error) {
		switch {
		case g.record != nil:
			return m.SweepRecords(ctx, []portfolio.Record{*g.record}, nil)
		case g.riskFree == nil:
			return m.Sweep(ctx, []float64{g.theta}, nil)
		}
		best, err := m.MaxSharpe(ctx, *g.riskFree)
		// As the best expected return falls to the risk-free rate, θ falls to 0.
		if nearest := nearestOf(err); nearest != nil && nearest.Highest {
			unbeaten = err
			return m.Sweep(ctx, []float64{0}, nil)
		}
		return []portfolio.Allocation{best}, err
	})
	if err != nil {
		return answer{err: err}
	}
	return answer{Allocation: allocations[0], unmet: cmp.Or(unmet, unbeaten)}
}

// capStep is how closely solveOverCap finds the least turnover that is feasible.
const capStep = 1e-3

// solveOverCap is for holdings that have drifted further outside the other
// limits than the turnover cap can mend. Keeping them would let them drift for
// ever, so the cap is raised, by bisection, until it just suffices.
func (g goal) solveOverCap(ctx context.Context, model portfolio.Model) answer {
	low := *model.Mandate.MaxTurnover
	model.Mandate.MaxTurnover = nil
	best := g.solve(ctx, model)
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
		switch attempt := g.solve(ctx, model); {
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
