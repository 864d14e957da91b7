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
	// row is the walk's. start is the data's, and end that on which the horizon ends, if it does.
	row, start, end int
	returns         *history.Returns
	// columns has the data's column of each of the model's assets.
	columns []int
	// records has each strategy's record up to the row, if it has a target.
	records []portfolio.Record
	// free has the weights that the record stands for, or is nil; see [probe].
	free []float64
	// swept has the answers of all strategies, unless they depend on the holdings.
	swept             []answer
	dependsOnHoldings bool
	// rivals has the weights of each.
	rivals [][]float64
	// outcome has each asset's return over the horizon, by the data's column, or
	// is nil if the walk ends sooner. It serves to judge the trade, not to make it.
	outcome []float64
	timing  portfolio.Timing
}

// prepare states a stop's problem and, if holdings play no part, solves it.
func (w *walk) prepare(ctx context.Context, s stop) (*decision, error) {
	start := time.Now()
	d, err := w.state(ctx, s)
	if err != nil {
		return nil, err
	}
	if w.Targets != nil {
		probed := probe(ctx, d.Model)
		d.free, d.records = probed.weights, recordsAt(w.tallies, d.start, probed)
	}
	for _, rival := range w.Rivals {
		weights, warnings, err := rival.Weights(d.Model)
		if err != nil {
			return nil, fmt.Errorf("the rival %s: %w", rival.Name, err)
		}
		if len(weights) != len(d.columns) {
			return nil, fmt.Errorf("the rival %s has %d weights for %d assets",
				rival.Name, len(weights), len(d.columns))
		}
		d.rivals = append(d.rivals, weights)
		d.Warn(warnings...)
	}
	d.timing.EstimateSeconds = time.Since(start).Seconds()

	d.dependsOnHoldings = d.Model.Mandate.DependsOnHoldings() || w.AnchorHoldings
	if !d.dependsOnHoldings {
		start = time.Now()
		d.swept = d.solveAll(ctx, w.Levels)
		d.timing.SolveSeconds = time.Since(start).Seconds()
	}
	return d, nil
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

// state states a stop's problem, and looks up what the assets went on to earn.
func (w *walk) state(ctx context.Context, s stop) (*decision, error) {
	returns, err := w.window(s)
	if err != nil {
		return nil, err
	}
	problem, err := w.Problem(ctx, returns)
	if err != nil {
		return nil, err
	}
	hasLevels := w.Targets != nil || problem.RiskFree != nil || len(problem.Thetas) == w.Levels
	if !hasLevels || !slices.Equal(problem.Model.Assets, returns.Assets) || problem.Horizon < 1 {
		return nil, errors.New("the problem needs a θ for each level, the assets of its returns, and a horizon")
	}
	d := &decision{Problem: problem, row: s.row, start: w.rows[s.row], returns: returns}
	for _, k := range returns.Columns {
		d.columns = append(d.columns, s.columns[k])
	}
	d.outcome = compound(w.moves, s.row, d.Horizon)
	if d.outcome != nil {
		d.end = w.rows[s.row+d.Horizon]
	}
	return d, nil
}

// windowRows lists the data's rows up to a stop, from as far back as it takes
// to fill a window. A record's window may take them all.
func (w *walk) windowRows(s stop) []int {
	var rows []int
	usable, needed := 0, w.Window.Last+lead(w.Data)
	for row := w.rows[s.row]; row >= 0 && (w.Window.Last == 0 || usable < needed); row-- {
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
	mandate := &d.Model.Mandate
	sum := mandate.RiskFree * a.Cash
	for k, w := range a.Weights {
		if mandate.Relative {
			w -= mandate.Benchmark[k]
		}
		if w != 0 {
			sum += w * d.outcome[d.columns[k]]
		}
	}
	return sum - a.Cost
}
