// Package score follows up stored promises. A run promises its worst case over the
// horizon after the last return that it used. Once newer data cover that horizon, the
// promise is judged as a backtest judges its trades, and the outcome is stored for good.
package score

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/internal/memo"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// Judge judges promises against one history. It is safe for several goroutines.
//
// Both ends of a horizon are read from that history, and no stored price is used,
// so a split or a dividend that it was adjusted for since changes nothing.
type Judge struct {
	data *history.Data
	// rows is the number that may be seen.
	rows     int
	columnOf map[string]int
	// trusted says that someone has accepted the history's jumps.
	trusted bool
	// periods is shared by the accounts that were solved on the same market and night.
	periods memo.Recent[periodKey, *period]
}

// NewJudge returns a judge that sees the rows up to a date, or all if that is zero.
// Unless the data are trusted, it judges nothing across what looks like an unadjusted split.
func NewJudge(data *history.Data, through time.Time, trusted bool) *Judge {
	j := &Judge{data: data, rows: len(data.Dates), columnOf: map[string]int{}, trusted: trusted}
	if !through.IsZero() {
		j.rows = data.RowsThrough(through)
	}
	for column, asset := range data.Assets {
		j.columnOf[asset] = column
	}
	return j
}

// EarliestEnd returns the first date on which a promise can have ended. It reports
// false if the history does not reach that far.
func (j *Judge) EarliestEnd(promise store.OpenPromise) (time.Time, bool) {
	if j.rows == 0 {
		return time.Time{}, false
	}
	last := j.data.RowsThrough(promise.StartsOn) + promise.Horizon - 1
	if last >= j.rows {
		return time.Time{}, false
	}
	return j.data.Dates[last], true
}

// Verdict is what a judge makes of a run.
type Verdict struct {
	// Outcomes has one for each level, or none if the horizon has not ended.
	Outcomes []portfolio.Outcome
	// StoodStill names the assets held whose values stopped within the horizon. As in a
	// backtest, they count at their last value.
	StoodStill []string
}

// Judge judges a run. The error says why this history cannot.
func (j *Judge) Judge(ctx context.Context, run *portfolio.Run) (Verdict, error) {
	key := periodKey{
		assets: strings.Join(run.Assets, "\x00"), startsOn: run.Input.Last, horizon: run.Input.Horizon,
		dropAssets: run.Settings.Missing == option.MissingDropAssets,
	}
	p, err := j.periods.Get(ctx, key, func() (*period, error) { return j.newPeriod(key, run.Assets) })
	if err != nil || p.endsOn.IsZero() {
		return Verdict{}, err
	}
	held := heldAssets(run)
	if err := cmp.Or(j.checkSpacing(run.Input, p), p.checkKnown(run.Assets, held)); err != nil {
		return Verdict{}, err
	}
	if err := j.checkMoves(p, held); err != nil {
		return Verdict{}, err
	}
	var verdict Verdict
	for _, i := range held {
		if p.stopped[i] {
			verdict.StoodStill = append(verdict.StoodStill, run.Assets[i])
		}
	}
	for level := range run.Allocations {
		verdict.Outcomes = append(verdict.Outcomes, outcomeOf(run, level, p))
	}
	return verdict, nil
}

// exposures returns the weights that a level's promise is about.
func exposures(run *portfolio.Run, a portfolio.Allocation) []float64 {
	if run.Settings.Relative && run.Benchmark != nil {
		return run.ActiveWeights(a.Weights)
	}
	return a.Weights
}

// heldAssets lists the assets of a run to which any of its levels is exposed.
func heldAssets(run *portfolio.Run) (held []int) {
	for _, a := range run.Allocations {
		for i, weight := range exposures(run, a) {
			if weight != 0 {
				held = append(held, i)
			}
		}
	}
	slices.Sort(held)
	return slices.Compact(held)
}

func outcomeOf(run *portfolio.Run, level int, p *period) portfolio.Outcome {
	a := run.Allocations[level]
	realised := run.Settings.RiskFree*a.Cash - a.Cost
	for i, weight := range exposures(run, a) {
		if weight != 0 {
			realised += weight * p.returns[i]
		}
	}
	outcome := portfolio.Outcome{
		RunID: run.ID, Portfolio: run.Portfolio, OfRebalance: run.Command == rebalance.Command,
		Level: level, Theta: a.Theta, StartsOn: run.Input.Last, EndsOn: p.endsOn,
		Promised: a.WorstCase, PromisedRate: normalRate(run, a), Realised: realised,
		Broken: backtest.Trade{Promised: &a.WorstCase, Realised: &realised}.Breached(),
	}
	if a.Record != nil {
		outcome.Target, outcome.PromisedRate = a.Record.Target, a.Record.Target
	}
	return outcome
}

// normalRate is the chance that a level's worst case is broken, if returns are normal as estimated.
func normalRate(run *portfolio.Run, a portfolio.Allocation) float64 {
	expected, volatility := a.Expected, a.Volatility
	if run.Settings.Relative && a.ActiveExpected != nil && a.TrackingError != nil {
		expected, volatility = *a.ActiveExpected+run.Settings.RiskFree*a.Cash, *a.TrackingError
	}
	if volatility == 0 {
		return 0
	}
	return distuv.UnitNormal.Survival((expected - a.Cost - a.WorstCase) / volatility)
}
