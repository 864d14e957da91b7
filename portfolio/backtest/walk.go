package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

// walk is a backtest under way.
type walk struct {
	Plan
	calendar
	// moves has each asset's return into each row of the walk after the first.
	moves     [][]float64
	accounts  []*account
	benchmark *account
	rivals    []*account
	fromCash  bool
	journal   journal
	// tallies has the record of each of the Targets, and recordWarnings what is to be said of it.
	tallies        []*tally
	recordWarnings warning.List
	// opening is the first trade, which describes the input.
	opening *decision
	// closing has the returns behind the latest.
	closing *history.Returns
	timing  portfolio.Timing
}

// Walk runs a backtest on all cores. Of the result's Run it sets what the plan
// tells: Assets, Input, Warnings, Timing, and the Window and Every of Settings.
//
// Where a floor or a cap on risk cannot be met, a strategy comes as close as it can;
// only if that is so at every trade is it an error. A mandate that is otherwise
// infeasible is an error at the first trade. At a later one the turnover cap gives
// way if that is enough, and otherwise the strategy keeps its holdings. The result
// warns of all three.
func Walk(ctx context.Context, plan Plan) (*Result, error) {
	start, end, err := plan.cut()
	if err != nil {
		return nil, fault.Input(err)
	}
	w := &walk{Plan: plan, calendar: newCalendar(plan, start, end)}
	if len(w.stops) == 0 {
		return nil, fault.Input(w.tooShort(end - start))
	}
	w.moves = movesAlong(plan.Data, w.rows)
	w.tallies, w.recordWarnings, err = plan.tallies(ctx)
	if err != nil {
		return nil, err
	}
	w.openAccounts()
	if err := w.run(ctx); err != nil {
		return nil, err
	}
	if err := w.neverMet(); err != nil {
		return nil, err
	}
	result, err := w.result()
	if err == nil && plan.Luck != nil {
		result.Luck, err = plan.Luck(ctx, w.closing)
	}
	return result, err
}

func (w *walk) openAccounts() {
	assets := len(w.Data.Assets)
	w.benchmark = newAccount(assets)
	for level := range w.Levels {
		a := newAccount(assets)
		if w.Targets != nil {
			a.own = w.Targets.newTally(w.Targets.Rates[level])
		}
		w.accounts = append(w.accounts, a)
	}
	for _, rival := range w.Rivals {
		a := newAccount(assets)
		a.Name = rival.Name
		w.rivals = append(w.rivals, a)
	}
}

func (w *walk) tooShort(dates int) error {
	if w.returns > w.Window.Last {
		return errors.New("on every date some asset has no value, so no trade can be made; try --missing drop-assets")
	}
	advice := "shorten --window, or give more history"
	if dates > w.returns+lead(w.Data) && !w.Window.DropAssets {
		advice = "dates with gaps do not count, so try --missing drop-assets or a shorter --window"
	}
	return fmt.Errorf("a backtest needs more returns than the %d of its first window, and there are %d; %s",
		w.Window.Last, w.returns, advice)
}

// run takes the trades in order, while the next few are prepared beside it. So
// only a few estimates exist at a time, and the error is always the earliest.
func (w *walk) run(ctx context.Context) error {
	type prepared struct {
		decision *decision
		row      int
		err      error
	}
	group, ctx := errgroup.WithContext(ctx)
	queue := make(chan chan prepared, runtime.GOMAXPROCS(0))
	group.Go(func() error {
		defer close(queue)
		for _, s := range w.stops {
			ready := make(chan prepared, 1)
			select {
			case queue <- ready:
			case <-ctx.Done():
				return ctx.Err()
			}
			group.Go(func() error {
				d, err := w.prepare(ctx, s)
				ready <- prepared{d, s.row, err}
				return nil
			})
		}
		return nil
	})
	group.Go(func() error {
		done := 0
		w.report(done)
		for ready := range queue {
			next := <-ready
			if next.err == nil {
				next.err = w.trade(ctx, next.decision)
			}
			if next.err != nil {
				return fmt.Errorf("at the trade of %s: %w", w.label(next.row), next.err)
			}
			done++
			w.report(done)
		}
		return nil
	})
	return group.Wait()
}

func (w *walk) report(done int) {
	if w.Progress != nil {
		w.Progress(done, len(w.stops))
	}
}

// label names a row of the walk in a message.
func (w *walk) label(row int) string {
	if w.Data.Dates == nil {
		return fmt.Sprintf("row %d", w.rows[row]+1)
	}
	return w.Data.Dates[w.rows[row]].Format(time.DateOnly)
}

func (w *walk) result() (*Result, error) {
	last := len(w.rows) - 1
	r := &Result{Dates: make([]time.Time, len(w.rows))}
	r.Command, r.Timing, r.Assets = Command, w.timing, w.journal.assets(w.Data)
	r.Settings.Window, r.Settings.Every = w.Window.Last, w.Every
	r.Input = portfolio.Input{
		Kind: string(w.Data.Kind), Observations: w.returns, Horizon: w.opening.Horizon, Hash: w.Data.Hash,
	}
	if dates := w.Data.Dates; dates != nil {
		for k, row := range w.rows {
			r.Dates[k] = dates[row]
		}
		r.Input.Frequency, r.Input.First, r.Input.Last = w.opening.returns.Frequency, dates[w.first], r.Dates[last]
	}
	r.RowsPerYear = w.rowsPerYear(r.Dates)

	for _, a := range w.everyAccount() {
		a.drift(w.moves, last)
		a.measure(r.RowsPerYear, w.fromCash)
		if sum := a.AnnualVolatility + a.FinalWealth; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return nil, fault.Inputf("wealth overflows, so these cannot be returns; " +
				"check --input with robustport inspect")
		}
	}
	for _, a := range w.accounts {
		a.compare(w.benchmark.Strategy, r.RowsPerYear)
		a.Clustering = a.verdicts.clustering(len(a.verdicts.inOrder))
		r.Strategies = append(r.Strategies, a.Strategy)
	}
	for _, a := range w.rivals {
		a.compare(w.benchmark.Strategy, r.RowsPerYear)
		r.Rivals = append(r.Rivals, a.Strategy)
	}
	r.Benchmark = w.benchmark.Strategy
	r.Warn(w.warnings(r)...)
	return r, nil
}

func (w *walk) everyAccount() []*account {
	return slices.Concat([]*account{w.benchmark}, w.accounts, w.rivals)
}

// rowsPerYear is the usual year of the data's frequency, unless the dates show
// it to be far out, as they do when many were dropped. Without dates, all there
// is to go by is the horizon.
func (w *walk) rowsPerYear(dates []time.Time) float64 {
	const secondsPerYear, tolerance = 365.25 * 24 * 60 * 60, 0.1
	if w.Data.Dates == nil {
		return float64(w.opening.Horizon)
	}
	last := len(dates) - 1
	seen := float64(last) * secondsPerYear / float64(dates[last].Unix()-dates[0].Unix())
	if usual := float64(w.opening.returns.RowsPerYear); math.Abs(usual/seen-1) <= tolerance {
		return usual
	}
	return seen
}
