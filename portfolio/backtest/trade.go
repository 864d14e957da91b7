package backtest

import (
	"context"
	"fmt"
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
	totals, err := d.Model.Totals(found.Weights)
	if err != nil {
		return err
	}
	found.Totals = totals
	a.follow(d, found.Allocation)
	w.journal.solved(d.row, found)
	return nil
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
