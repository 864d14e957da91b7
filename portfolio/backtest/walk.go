package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
)

// Plan describes a backtest.
type Plan struct {
	Data *history.Data
	// Window cuts the history with From and To. Its Last is the number of
	// returns behind each trade.
	Window history.Window
	// Every is the number of rows from one trade to the next.
	Every int
	// Levels is the number of strategies, and so of each problem's Thetas.
	Levels int
	// Targets, unless nil, has a breach rate for each level. Each trade's θ then
	// comes from the record up to its date, and the problems need no Thetas.
	Targets *Targets
	// Problem states one trade's problem from the returns before it. It is
	// called for several trades at once.
	Problem func(ctx context.Context, returns *history.Returns) (Problem, error)
	// Holdings, unless nil, gives the weights held before the first trade, in the
	// order of that trade's assets. Otherwise the walk starts from cash.
	Holdings func(first *history.Returns) ([]float64, error)
	// Luck, unless nil, gives the result's Luck from the returns of the last trade.
	Luck func(ctx context.Context, last *history.Returns) (*float64, error)
	// AnchorHoldings anchors a position-dependent set at the drifted holdings.
	AnchorHoldings bool
	// Progress, unless nil, is told how many of the trade dates are done.
	Progress func(done, total int)
}

// Problem is what the strategies solve at one trade.
type Problem struct {
	// Model is over the assets of the returns. The walk sets its holdings.
	Model  portfolio.Model
	Thetas []float64
	// RiskFree, unless nil, asks for the highest Sharpe ratio in place of Thetas.
	RiskFree *float64
	// Horizon is the number of rows that a worst case is promised for.
	Horizon  int
	Warnings []string
}

// walk is a backtest under way.
type walk struct {
	Plan
	calendar
	// moves has each asset's return into each row of the walk after the first.
	moves     [][]float64
	accounts  []*account
	benchmark *account
	fromCash  bool
	journal   journal
	// tallies has the record of each of the Targets.
	tallies []*tally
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
	if w.tallies, w.journal.recordWarnings, err = plan.tally(ctx); err != nil {
		return nil, err
	}
	w.benchmark = newAccount(len(plan.Data.Assets))
	for range plan.Levels {
		w.accounts = append(w.accounts, newAccount(len(plan.Data.Assets)))
	}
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

// cut checks the plan, and returns the range of the data's rows that it covers.
func (p Plan) cut() (start, end int, err error) {
	from, to := p.Window.From, p.Window.To
	switch {
	case p.Data == nil || p.Problem == nil || p.Levels < 1:
		return 0, 0, errors.New("a backtest needs data, a problem and at least one risk level")
	case p.Targets != nil && len(p.Targets.Rates) != p.Levels:
		return 0, 0, errors.New("a backtest needs a breach rate for each level, or for none")
	case p.Data.Kind == history.Moments:
		return 0, 0, errors.New("a backtest needs a history of prices or returns, and this is a moments table")
	case p.Window.Last < 2:
		return 0, 0, fmt.Errorf("--window is %d, and an estimate needs at least 2 returns", p.Window.Last)
	case p.Every < 1:
		return 0, 0, fmt.Errorf("--every is %d, and must be at least 1 row", p.Every)
	case p.Data.Dates == nil && (!from.IsZero() || !to.IsZero()):
		return 0, 0, errors.New("the history has no dates, so --from and --to do not apply")
	case !to.IsZero() && from.After(to):
		return 0, 0, fmt.Errorf("--from %s is after --to %s", from.Format(time.DateOnly), to.Format(time.DateOnly))
	}
	end = p.Data.Rows()
	if !from.IsZero() {
		start = p.Data.RowsThrough(from.AddDate(0, 0, -1))
	}
	if !to.IsZero() {
		end = p.Data.RowsThrough(to)
	}
	return start, end, nil
}

func (w *walk) tooShort(dates int) error {
	if w.returns > w.Window.Last {
		return errors.New("on every date some asset has no value, so no trade can be made; try --missing drop-assets")
	}
	advice := "shorten --window, or give more history"
	if dates > w.returns+lead(w.Data) && !w.Window.DropAssets {
		advice = "dates with gaps do not count, so try --missing drop-assets or a shorter --window"
	}
	return fmt.Errorf("a backtest needs more returns than the %d of its first window, and there are %d; %s", w.Window.Last, w.returns, advice)
}

// run takes the trades in order, while the next few are prepared beside it. So
// only a few estimates exist at a time, and the error is always the earliest.
func (w *walk) run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	queue := make(chan chan *decision, runtime.GOMAXPROCS(0))
	group.Go(func() error {
		defer close(queue)
		for _, s := range w.stops {
			ready := make(chan *decision, 1)
			select {
			case queue <- ready:
			case <-ctx.Done():
				return ctx.Err()
			}
			group.Go(func() error {
				ready <- w.prepare(ctx, s)
				return nil
			})
		}
		return nil
	})
	group.Go(func() error {
		done := 0
		w.report(done)
		for ready := range queue {
			d := <-ready
			if err := w.trade(ctx, d); err != nil {
				return fmt.Errorf("at the trade of %s: %w", w.label(d.row), err)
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
	r.Input = portfolio.Input{Kind: string(w.Data.Kind), Observations: w.returns, Horizon: w.opening.Horizon, Hash: w.Data.Hash}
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
		if math.IsNaN(a.AnnualVolatility) || math.IsInf(a.AnnualVolatility+a.FinalWealth, 0) || math.IsNaN(a.FinalWealth) {
			return nil, fault.Input(errors.New("wealth overflows, so these cannot be returns; check --input with robustport inspect"))
		}
	}
	for _, a := range w.accounts {
		a.compare(w.benchmark.Strategy, r.RowsPerYear)
		r.Strategies = append(r.Strategies, a.Strategy)
	}
	r.Benchmark = w.benchmark.Strategy
	r.Warnings = w.warnings(r)
	return r, nil
}

func (w *walk) everyAccount() []*account { return append([]*account{w.benchmark}, w.accounts...) }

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
