package backtest

import (
	"context"
	"fmt"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// trade brings every account up to a decision's row, and trades it.
func (w *walk) trade(ctx context.Context, d *decision) error {
	if w.opening == nil {
		if err := w.open(d); err != nil {
			return err
		}
	}
	for _, a := range w.everyAccount() {
		a.drift(w.moves, d.row)
	}
	answers := d.swept
	if answers == nil {
		answers = w.solveEach(ctx, d)
	}
	w.journal.record(w.Data, d)
	w.closing = d.returns
	w.timing.EstimateSeconds += d.timing.EstimateSeconds
	w.timing.SolveSeconds += d.timing.SolveSeconds

	for level, a := range w.accounts {
		if err := w.act(d, a, answers[level]); err != nil {
			return err
		}
	}
	w.benchmark.track(d)
	for k, a := range w.rivals {
		a.copy(d, d.rivals[k], &d.Model.Mandate)
	}
	return ctx.Err()
}

// act trades a strategy's account to its answer, if it has one.
func (w *walk) act(d *decision, a *account, found answer) error {
	switch {
	case a.ruined():
		return nil
	case found.infeasible() && d != w.opening:
		a.Skipped++
		w.journal.skip(d.row, found.err)
		return nil
	case found.err != nil:
		return found.err
	}
	kept, err := w.withinBand(d, a, found.Allocation)
	if err != nil {
		return err
	}
	if kept != nil {
		found = answer{Allocation: *kept}
	}
	totals, err := d.Model.Totals(found.Weights)
	if err != nil {
		return err
	}
	found.Totals = totals
	a.follow(d, found.Allocation)
	w.journal.solved(d.row, found)
	return nil
}

// withinBand returns an account's holdings with their own promise, if they are within
// the drift band of a target, and otherwise nil.
func (w *walk) withinBand(d *decision, a *account, target portfolio.Allocation) (*portfolio.Allocation, error) {
	if w.DriftBand == 0 {
		return nil, nil
	}
	model := w.modelFor(d, a)
	holdings, elsewhere := a.holdingsAmong(d.columns)
	if holdings == nil || elsewhere != 0 { // there is cash to invest, or an asset that has left
		return nil, nil
	}
	within, err := rebalance.WithinBand(model, target, w.DriftBand)
	if !within {
		return nil, err
	}
	if target.Record != nil {
		kept, err := model.EvaluateRecord(holdings, *target.Record)
		return &kept, err
	}
	valuation, err := model.Evaluate(holdings, target.Theta)
	return &portfolio.Allocation{Theta: target.Theta, Weights: holdings, Valuation: valuation}, err
}

// open gives every account the starting holdings.
func (w *walk) open(d *decision) error {
	w.opening, w.fromCash = d, true
	if w.Holdings == nil {
		return nil
	}
	weights, err := w.Holdings(d.returns)
	if err != nil {
		return err
	}
	if weights != nil && len(weights) != len(d.columns) {
		return fmt.Errorf("there are %d holdings for %d assets", len(weights), len(d.columns))
	}
	for _, a := range w.everyAccount() {
		a.hold(d.columns, weights)
	}
	w.fromCash = len(w.benchmark.held) == 0
	return nil
}
