package backtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
)

// decision is as much of a trade as can be worked out without the holdings.
type decision struct {
	Problem
	row     int
	returns *history.Returns
	// columns has the data's column of each of the model's assets.
	columns []int
	// records has each strategy's record up to the row, if it has a target.
	records []portfolio.Record
	// swept has the answers of all strategies, if they do not depend on holdings.
	swept []answer
	// outcome has each asset's return over the horizon, by the data's column, or
	// is nil if the walk ends sooner. It serves to judge the trade, not to make it.
	outcome []float64
	timing  portfolio.Timing
	err     error
}

// prepare states a stop's problem and, if holdings play no part, solves it.
func (w *walk) prepare(ctx context.Context, s stop) *decision {
	start := time.Now()
	d := &decision{row: s.row}
	if d.err = w.state(ctx, d, s); d.err != nil {
		return d
	}
	d.outcome = compound(w.moves, s.row, d.Horizon)
	d.records = recordsAt(ctx, w.tallies, w.rows[s.row], d.Model)
	d.timing.EstimateSeconds = time.Since(start).Seconds()

	if mandate := d.Model.Mandate; !mandate.HasCosts() && mandate.MaxTurnover == nil && !w.AnchorHoldings {
		start = time.Now()
		d.swept = d.solveAll(ctx, w.Levels)
		d.timing.SolveSeconds = time.Since(start).Seconds()
	}
	return d
}

// window selects a stop's returns from a copy of the data that ends at the stop,
// so that nothing later can reach the problem. A window of all the data so far is
// too large to copy each time, and is cut by its date.
func (w *walk) window(s stop) (*history.Returns, error) {
	if window := w.Window; window.Last == 0 && w.Data.Dates != nil && len(s.columns) == len(w.Data.Assets) {
		window.To = w.Data.Dates[w.rows[s.row]]
		return w.Data.Select(window)
	}
	return w.Data.Subset(w.windowRows(s), s.columns).Select(w.Window)
}

// state states a stop's problem.
func (w *walk) state(ctx context.Context, d *decision, s stop) (err error) {
	if d.returns, err = w.window(s); err != nil {
		return err
	}
	for _, k := range d.returns.Columns {
		d.columns = append(d.columns, s.columns[k])
	}
	if d.Problem, err = w.Problem(ctx, d.returns); err != nil {
		return err
	}
	if w.Targets == nil && d.RiskFree == nil && len(d.Thetas) != w.Levels || !slices.Equal(d.Model.Assets, d.returns.Assets) || d.Horizon < 1 {
		return errors.New("the problem needs a θ for each level, the assets of its returns, and a horizon")
	}
	return nil
}

// windowRows lists the data's rows up to a stop, from as far back as it takes
// to fill a window. A record's window may take them all.
func (w *walk) windowRows(s stop) []int {
	var rows []int
	for row, usable := w.rows[s.row], 0; row >= 0 && (w.Window.Last == 0 || usable < w.Window.Last+lead(w.Data)); row-- {
		rows = append(rows, row)
		values := 0
		for _, asset := range s.columns {
			if has(w.Data, row, asset) {
				values++
			}
		}
		if values == len(s.columns) || w.Window.DropAssets && values > 0 {
			usable++
		}
	}
	slices.Reverse(rows)
	return rows
}

// realised returns what an allocation went on to earn, in the terms of its worst
// case. It needs the outcome.
func (d *decision) realised(a portfolio.Allocation) float64 {
	sum := 0.0
	for k, w := range a.Weights {
		if mandate := &d.Model.Mandate; mandate.Relative {
			w -= mandate.Benchmark[k]
		}
		if w != 0 {
			sum += w * d.outcome[d.columns[k]]
		}
	}
	return sum - a.Cost
}

// trade brings every account up to a decision's row, and trades it.
func (w *walk) trade(ctx context.Context, d *decision) error {
	if d.err != nil {
		return d.err
	}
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

	for i, a := range w.accounts {
		if a.ruined() {
			continue
		}
		switch answer := answers[i]; {
		case answer.infeasible() && d != w.opening:
			a.Skipped++
			w.journal.skip(d.row, answer.err)
		case answer.err != nil:
			return answer.err
		default:
			totals, err := d.Model.Totals(answer.Weights)
			if err != nil {
				return err
			}
			answer.Totals = totals
			a.follow(d, answer.Allocation)
			w.journal.solved(d.row, answer)
		}
	}
	if !w.benchmark.ruined() {
		w.benchmark.track(d)
	}
	return ctx.Err()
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
