package nightly

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/store"
)

// This file is for rebalances that the first release stored, without quotes. Their window
// was that of a solve, and their prices were all kept under the date of the last row.

// rerunsUnquoted reports whether such a rebalance had tonight's inputs, as they were then understood.
func (in *inputs) rerunsUnquoted(ctx context.Context, current *store.Rebalance, previous int64) bool {
	if current.Quotes != nil || in.Data.Kind == history.Moments || len(in.fills) > 0 {
		return false
	}
	returns, err := in.Data.Select(in.Window)
	if err != nil {
		return false
	}
	u := *in.universe
	if !u.date.IsZero() {
		u.row = u.rowOn(in.Window.To)
	}
	// That window may have been a handful of rows, which is now refused by its warning.
	returns.Warnings, returns.WarningDetails = nil, nil
	n := &night{inputs: in}
	if n.prepareOn(ctx, u.marketOf(returns)) != nil {
		return false
	}
	switch {
	case in.hasHoldingsFile():
		return n.fingerprint.matches(current.Fingerprint)
	case current.PreviousID == 0:
		return n.fingerprint.matches(current.Fingerprint) && previous == 0
	}
	return current.PreviousID == previous && n.fingerprint.sameProblem(current.Fingerprint)
}

// unquotedRestatement is [night.restatement] from one undated price.
func (n *night) unquotedRestatement(asset string) (r restatement, err error) {
	u, column := n.universe, n.universe.columnOf[asset]
	r.split = 1
	then, known := priceIn(n.previous, asset)
	row := u.rowOn(n.previous.PricedOn)
	last := u.lastRow(column, row)
	if !known || u.date.IsZero() || last < 0 {
		return r, nil
	}
	for earlier := row; earlier > max(row-listing.Patience, -1); earlier-- {
		if math.Abs(u.data.Value(earlier, column)/then-1) < 1e-6 {
			return r, nil
		}
	}
	r.changed = true
	now := u.data.Value(last, column)
	switch run := n.previous.Run; {
	case !isLarge(then / now):
	case last <= u.rowOn(run.Input.Last) && u.keepsMean(run, asset):
		r, err = asSplit(asset, then/now, precisionOf([]float64{then})+precisionOf([]float64{now}))
	default:
		r.doubt = fmt.Sprintf("the price of %s on %s was %.10g and is now given as %.10g, "+
			"with no evidence of a split, so its shares stay as they were", asset, day(n.previous.PricedOn), then, now)
	}
	return r, err
}

// keepsMean reports whether the data still give an asset the mean return that a run had for it.
// A split keeps that, and a correction does not.
func (u *universe) keepsMean(run *portfolio.Run, asset string) bool {
	// The returns of the run's window sum to T × mean / H. A correction of a fifth moves that by as much.
	const tolerance = 0.1
	mean := run.Mean[slices.Index(run.Assets, asset)]
	then := mean * float64(run.Input.Observations) / float64(run.Input.Horizon)
	now, last := 0.0, u.rowOn(run.Input.Last)
	for step := range u.moves(u.columnOf[asset], u.rowOn(run.Input.First)-1) {
		if step.to <= last {
			now += step.gross - 1
		}
	}
	return math.Abs(now-then) < tolerance
}
