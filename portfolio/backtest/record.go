package backtest

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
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
	// Progress, unless nil, is told how many of the record's dates are done.
	Progress func(done, total int)
}

// ladder is the θ at which each date of the record is solved. Between them the
// best weights change little. Each list is one sweep: the weights of the first
// are so unlike the rest that they would make a poor start.
var ladder = [][]float64{{0.2}, {0.5, 0.8, probeTheta, 2, 3.2}}

const (
	// probeTheta is where the optimiser's optimism is measured, for all targets. It
	// is near the normal quantile of 10%.
	probeTheta = 1.25
	// A set whose θ counts for less than a standard deviation climbs on from the
	// ladder, doubling θ, to so many deviations or so large a θ.
	ladderDeviations, ladderTheta = 3, 1e4
	// firstWeights is a time limit that has always passed. A search under a limit on
	// holdings then stops at the first weights it finds, the same on every machine.
	// The record asks how such weights fare, and needs no proof that they are the best.
	firstWeights = 10 * time.Nanosecond
)

// trial is one date of the record: what was promised at each θ, and what came of it.
type trial struct {
	// row is the walk's. start and end are the data's rows of the promise and of the
	// end of its horizon.
	row, horizon, start, end int
	rungs                    []rung
	// optimism is the [portfolio.Model.Optimism] of the date.
	optimism float64
	// understated is the factor by which the model's standard deviations may be too small.
	understated float64
}

// rung is one solve of a trial.
type rung struct{ deviations, spread, promised, realised float64 }

// breachedAt judges the promise that lies some deviations below the expected
// return, made for the weights of the nearest rung.
func (t *trial) breachedAt(deviations float64) bool {
	nearest, least := t.rungs[0], math.Inf(1)
	for _, r := range t.rungs {
		if ratio := max(r.deviations/deviations, deviations/r.deviations); ratio < least {
			nearest, least = r, ratio
		}
	}
	return breached(nearest.promised+(nearest.deviations-deviations)*nearest.spread, nearest.realised)
}

// Records walks forward through the plan's data, and returns the record of each
// of its Targets for the model of its last date. Of the plan it uses Data, Window
// and Problem besides; the window may take all returns. Without data, or for a
// moments table, each record is empty.
func Records(ctx context.Context, plan Plan, last portfolio.Model) (records []portfolio.Record, warnings []string, err error) {
	tallies, warnings, err := plan.tally(ctx)
	if err != nil {
		return nil, nil, err
	}
	return recordsAt(ctx, tallies, math.MaxInt, last), warnings, nil
}

// recordsAt returns each target's record for the model of a row of the data.
func recordsAt(ctx context.Context, tallies []*tally, row int, model portfolio.Model) (records []portfolio.Record) {
	if tallies == nil {
		return nil
	}
	optimism := probe(ctx, model)
	for _, t := range tallies {
		records = append(records, t.recordAt(row, optimism))
	}
	return records
}

// probe measures a model's optimism. That of a model that cannot be solved is 1, and
// the error is left to the solve that the record is for.
func probe(ctx context.Context, model portfolio.Model) float64 {
	model = fromCash(model)
	model.Mandate.Floor = nil
	found, _, err := easing(&model, func(m portfolio.Model) ([]portfolio.Allocation, error) {
		return m.Sweep(ctx, []float64{probeTheta}, nil)
	})
	if err != nil {
		return 1
	}
	return model.Optimism(found[0].Weights)
}

// fromCash returns the model of a record, whose portfolios are bought from cash: today's
// holdings were chosen with hindsight, and a cost lowers the promise and the return alike.
func fromCash(model portfolio.Model) portfolio.Model {
	m := &model.Mandate
	m.Holdings, m.MaxTurnover, m.CostBps, m.Costs = nil, nil, 0, nil
	model.Search = portfolio.Search{TimeLimit: firstWeights, Serial: true} // the dates share the cores
	return model
}

// tally makes the record once, and counts it for each target.
func (p Plan) tally(ctx context.Context) (tallies []*tally, warnings []string, err error) {
	if p.Targets == nil {
		return nil, nil, nil
	}
	for _, rate := range p.Targets.Rates {
		if err := CheckBreachRate(rate); err != nil {
			return nil, nil, err
		}
	}
	var trials []*trial
	if p.Data != nil && p.Data.Rows() > 0 {
		if trials, warnings, err = p.trials(ctx); err != nil {
			return nil, nil, err
		}
	}
	for _, rate := range p.Targets.Rates {
		tallies = append(tallies, newTally(trials, rate, p.Targets.Hindsight))
	}
	return tallies, warnings, nil
}

// trials makes the promises of the record, on all cores. A date on which the
// problem cannot be stated or solved makes none, and a warning counts those.
func (p Plan) trials(ctx context.Context) ([]*trial, []string, error) {
	layout := p
	layout.Every, layout.Levels = p.Targets.Every, len(p.Targets.Rates)
	if p.Window.Last == 0 {
		layout.Window.Last = p.Targets.FirstWindow
	}
	start, end, err := layout.cut()
	if err != nil {
		return nil, nil, fault.Input(err)
	}
	w := &walk{Plan: p, calendar: newCalendar(layout, start, end)}
	if len(w.stops) == 0 {
		return nil, nil, nil
	}
	w.moves, w.Progress = movesAlong(p.Data, w.rows), p.Targets.Progress
	w.stops = slices.DeleteFunc(w.stops, func(s stop) bool { return s.row+p.Targets.Horizon > len(w.moves) })

	trials, failures := make([]*trial, len(w.stops)), make([]error, len(w.stops))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var reporting sync.Mutex
	done := 0
	w.report(done)
	for k, s := range w.stops {
		group.Go(func() error {
			if ctx.Err() == nil {
				trials[k], failures[k] = w.try(ctx, s)
			}
			reporting.Lock()
			defer reporting.Unlock()
			done++
			w.report(done)
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	var warnings []string
	if k := slices.IndexFunc(failures, func(err error) bool { return err != nil }); k >= 0 {
		first, row := failures[k], w.stops[k].row
		warnings = []string{fmt.Sprintf("the record lacks %d of its %d dates, on which no promise could be made; first on %s: %v",
			len(slices.DeleteFunc(failures, func(err error) bool { return err == nil })), len(w.stops), w.label(row), first)}
	}
	return slices.DeleteFunc(trials, func(t *trial) bool { return t == nil }), warnings, nil
}

// try makes a stop's trial, or returns nil if its horizon has not ended.
func (w *walk) try(ctx context.Context, s stop) (*trial, error) {
	d := &decision{row: s.row}
	if err := w.state(ctx, d, s); err != nil {
		return nil, err
	}
	if d.outcome = compound(w.moves, s.row, d.Horizon); d.outcome == nil {
		return nil, nil
	}
	model := fromCash(d.Model)
	allocations, err := climb(ctx, model)
	if err != nil {
		return nil, err
	}
	t := &trial{row: s.row, horizon: d.Horizon, start: w.rows[s.row], end: w.rows[s.row+d.Horizon], understated: understated(model)}
	for _, a := range allocations {
		t.rungs = append(t.rungs, rung{a.Deviations(), a.Spread(), a.WorstCase, d.realised(a)})
		if a.Theta == probeTheta {
			t.optimism = model.Optimism(a.Weights)
		}
	}
	return t, nil
}

// understated is 1, unless the covariance leaves out the correlations. N assets
// that move together then have up to √N times the risk that it shows.
func understated(model portfolio.Model) float64 {
	if model.Estimate.Covariance.IsDiagonal() {
		return math.Sqrt(float64(len(model.Assets)))
	}
	return 1
}

// climb solves a model up the ladder. A floor or a cap that cannot be met gives way as
// in a backtest, so every date counts at every level. Otherwise the cautious levels
// would be judged on the calm dates alone, on which the floor allowed them.
func climb(ctx context.Context, model portfolio.Model) (allocations []portfolio.Allocation, err error) {
	sweeps := slices.Clone(ladder)
	if model.Mandate.Floor != nil { // it may fail at any rung, and then at all above
		sweeps = slices.Collect(slices.Chunk(slices.Concat(ladder...), 1))
	}
	for ; len(sweeps) > 0; sweeps = sweeps[1:] {
		solve := func(m portfolio.Model) ([]portfolio.Allocation, error) { return m.Sweep(ctx, sweeps[0], nil) }
		more, _, err := easing(&model, solve)
		if err != nil && model.Mandate.Floor != nil { // it leaves too little room to find weights in
			model.Mandate.Floor = nil
			more, _, err = easing(&model, solve)
		}
		if err != nil {
			return nil, err
		}
		allocations = append(allocations, more...)
		top := allocations[len(allocations)-1]
		if len(sweeps) == 1 && top.Deviations() > 0 && top.Deviations() < ladderDeviations*understated(model) && top.Theta < ladderTheta {
			sweeps = append(sweeps, []float64{2 * top.Theta, 4 * top.Theta})
		}
	}
	return allocations, nil
}
