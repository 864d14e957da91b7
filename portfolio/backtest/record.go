package backtest

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// Targets asks for worst cases by how often they are to be broken, in place of θ.
type Targets struct {
	// Rates has a probability in (0, 0.5] for each level.
	Rates []float64
	// Every is the number of rows from one promise of the record to the next, and
	// Horizon that of the problems.
	Every, Horizon int
	// FirstWindow is the number of returns behind the first promise, where the
	// plan's window takes all that there are.
	FirstWindow int
	// Hindsight says that the problems draw on something undated, such as today's
	// forecasts. The record may then flatter, so it can only add caution.
	Hindsight bool
	// FollowVolatility measures each promise in the deviations that today's volatility
	// suggests for its horizon, and not in those of the window.
	FollowVolatility bool
	// Trail, if above 1, is the number of successive dates that share a [portfolio.Trail].
	// That pays for a set whose solves take far longer than its estimate.
	Trail int
	// Store, unless nil, keeps the dates of the optimiser's record under Key, for later walks
	// over the same rows and more. They are reused only while the rows and Inputs are the
	// same, so Key and Inputs must stand for all else that the problems depend on.
	Store       TrialStore
	Key, Inputs string
	// Progress, unless nil, is told how many of the record's dates are done.
	Progress func(done, total int)
}

// Records walks forward through the plan's data, and returns the record of each
// of its Targets for the model of its last date. Of the plan it uses Data, Window
// and Problem besides; the window may take all returns. Without data, or for a
// moments table, each record is empty.
//
// The record is of what the optimiser would have bought from cash. Where the holdings
// allow nothing like that, [HeldBack] gives the weights for [RecordsOf].
func (p Plan) Records(ctx context.Context, last portfolio.Model) ([]portfolio.Record, warning.List, error) {
	tallies, warnings, err := p.tallies(ctx)
	if tallies == nil {
		return nil, nil, err
	}
	return recordsAt(tallies, math.MaxInt, probe(ctx, last)), warnings, nil
}

// Records is [Plan.Records], with the warnings as texts.
func Records(
	ctx context.Context, plan Plan, last portfolio.Model,
) (records []portfolio.Record, warnings []string, err error) {
	records, details, err := plan.Records(ctx, last)
	return records, details.Texts(), err
}

// RecordsOf is [Plan.Records] for weights that are given, and restored on each date. It
// returns the records of each portfolio, for [portfolio.Model.EvaluateRecord], from one
// walk. A date on which one of a portfolio's assets is not listed is not in its records.
func RecordsOf(ctx context.Context, plan Plan, portfolios [][]Position) ([][]portfolio.Record, warning.List, error) {
	if err := plan.checkTargets(); err != nil {
		return nil, nil, err
	}
	w, err := plan.recordWalk()
	if err != nil {
		return nil, nil, err
	}
	attempts := make([][]attempt, len(portfolios))
	for k := range attempts {
		attempts[k] = make([]attempt, len(w.stops))
	}
	err = w.eachDate(ctx, 0, 1, func(date int, _ *portfolio.Trail) {
		for k, made := range w.tryFixed(ctx, w.stops[date], portfolios) {
			attempts[k][date] = made
		}
	})
	if err != nil {
		return nil, nil, err
	}
	records := make([][]portfolio.Record, len(portfolios))
	var warnings warning.List
	for k := range portfolios {
		trials, lacking := w.successes(attempts[k])
		warnings = append(warnings, lacking...)
		for _, rate := range plan.Targets.Rates {
			t := plan.Targets.newTally(rate)
			t.fixedWeights = true
			records[k] = append(records[k], t.addAll(trials).recordAt(math.MaxInt, unprobed))
		}
	}
	sameText := func(a, b warning.Warning) bool { return a.Text == b.Text }
	return records, slices.CompactFunc(warnings, sameText), nil
}

func (p Plan) checkTargets() error {
	if p.Targets == nil {
		return errors.New("a record needs breach rates")
	}
	for _, rate := range p.Targets.Rates {
		if err := CheckBreachRate(rate); err != nil {
			return err
		}
	}
	return nil
}

// tallies makes the optimiser's record once, and counts it for each target.
func (p Plan) tallies(ctx context.Context) ([]*tally, warning.List, error) {
	if p.Targets == nil {
		return nil, nil, nil
	}
	if err := p.checkTargets(); err != nil {
		return nil, nil, err
	}
	w, err := p.recordWalk()
	if err != nil {
		return nil, nil, err
	}
	attempts, err := w.tryAll(ctx)
	if err != nil {
		return nil, nil, err
	}
	trials, warnings := w.successes(attempts)
	var tallies []*tally
	for _, rate := range p.Targets.Rates {
		tallies = append(tallies, p.Targets.newTally(rate).addAll(trials))
	}
	return tallies, warnings, nil
}

// recordsAt returns each target's record for a promise on a row of the data.
func recordsAt(tallies []*tally, row int, weights probed) (records []portfolio.Record) {
	for _, t := range tallies {
		records = append(records, t.recordAt(row, weights))
	}
	return records
}

// recordWalk lays out the dates of the record whose horizon has ended. There may be none.
func (p Plan) recordWalk() (*walk, error) {
	w := &walk{Plan: p}
	w.Progress = p.Targets.Progress
	if p.Data == nil || p.Data.Rows() == 0 {
		return w, nil
	}
	layout := p
	layout.Every, layout.Levels = p.Targets.Every, len(p.Targets.Rates)
	if p.Window.Last == 0 {
		layout.Window.Last = p.Targets.FirstWindow
	}
	start, end, err := layout.cut()
	if err != nil {
		return nil, fault.Input(err)
	}
	w.calendar = newCalendar(layout, start, end)
	if len(w.stops) > 0 {
		w.moves = movesAlong(p.Data, w.rows)
		w.stops = slices.DeleteFunc(w.stops, func(s stop) bool { return s.row+p.Targets.Horizon > len(w.moves) })
	}
	return w, nil
}

// tryAll makes the optimiser's trials, as far as the store lacks them.
func (w *walk) tryAll(ctx context.Context) ([]attempt, error) {
	attempts, known, err := w.recall(ctx)
	if err != nil || known == len(attempts) {
		return attempts, err
	}
	// A trail is walked from its start, so that the trials are those of a walk without a store.
	run := max(w.Targets.Trail, 1)
	err = w.eachDate(ctx, known-known%run, run, func(date int, trail *portfolio.Trail) {
		if run == 1 {
			trail = nil
		}
		attempts[date] = w.try(ctx, w.stops[date], trail)
	})
	if err != nil {
		return nil, err
	}
	return attempts, w.remember(ctx, attempts)
}

// eachDate calls try for the record's dates from first on, on all cores. Each run of
// so many dates is tried in order, and shares a trail.
func (w *walk) eachDate(ctx context.Context, first, run int, try func(date int, trail *portfolio.Trail)) error {
	if first == len(w.stops) {
		return nil
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var reporting sync.Mutex
	done := first
	w.report(done)
	for start := first; start < len(w.stops); start += run {
		group.Go(func() error {
			trail := new(portfolio.Trail)
			for date := start; date < min(start+run, len(w.stops)) && ctx.Err() == nil; date++ {
				try(date, trail)
				reporting.Lock()
				done++
				w.report(done)
				reporting.Unlock()
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// successes returns the trials of one portfolio's attempts, and warns of the dates that have none.
func (w *walk) successes(attempts []attempt) (trials []*trial, warnings warning.List) {
	var failed []int
	for date, made := range attempts {
		if made.err != nil {
			failed = append(failed, date)
		} else if made.trial != nil {
			trials = append(trials, made.trial)
		}
	}
	if failed == nil {
		return trials, nil
	}
	first := failed[0]
	return trials, warning.List{warning.New(warning.RecordIncomplete,
		"the record lacks %d of its %d dates, on which no promise could be made; first on %s: %v",
		len(failed), len(attempts), w.label(w.stops[first].row), attempts[first].err)}
}
