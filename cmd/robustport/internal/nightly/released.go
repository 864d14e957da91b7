package nightly

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/store"
)

// This file is for rebalances stored without quotes. Their window was that of a
// solve, and their prices were all kept under the date of the last row.

// reruns reports whether such a rebalance had tonight's inputs, as they were then understood.
func (in *inputs) reruns(ctx context.Context, current *store.Rebalance, previous int64) bool {
	if current.Quotes != nil || in.Data.Kind == history.Moments || len(in.fills) > 0 {
		return false
	}
	returns, err := in.Data.Select(in.Window)
	if err != nil {
		return false
	}
	o, n := *in.offer, &night{inputs: in}
	if !o.date.IsZero() {
		o.row = o.rowOn(in.Window.To)
	}
	// That window may have been a handful of rows, which is now refused by its warning.
	returns.Warnings = nil
	if n.prepare(ctx, o.marketOf(returns)) != nil {
		return false
	}
	if in.hasFile() || current.PreviousID == 0 {
		return current.Fingerprint == n.fingerprint.String() && (in.hasFile() || previous == 0)
	}
	return current.PreviousID == previous && strings.HasPrefix(current.Fingerprint, n.fingerprint.data+":"+n.fingerprint.settings)
}

// releasedRestatement is [night.restatement] from one undated price. The evidence for
// a split is then the run's mean return, which a split keeps and a correction does not.
func (n *night) releasedRestatement(asset string, column int) (shares float64, changed bool, err error) {
	o, run := n.offer, n.previous.Run
	k, row := slices.Index(run.Assets, asset), o.rowOn(n.previous.PricedOn)
	if k < 0 || o.date.IsZero() || o.lastRow(column, row) < 0 {
		return 1, false, nil
	}
	then := n.previous.Plan.Account.Prices[k]
	for earlier := row; earlier > max(row-listing.Patience, -1); earlier-- {
		if math.Abs(o.data.Value(earlier, column)/then-1) < 1e-6 {
			return 1, false, nil
		}
	}
	ratio := then / o.data.Value(o.lastRow(column, row), column)
	if !isLarge(ratio) {
		return 1, true, nil
	}
	// The returns of the run's window sum to T × mean / H. A correction of a fifth moves that by as much.
	const tolerance = 0.1
	sum, last := 0.0, o.rowOn(run.Input.Last)
	for step := range o.moves(column, o.rowOn(run.Input.First)-1) {
		if step.to <= last {
			sum += step.gross - 1
		}
	}
	if o.lastRow(column, row) <= last && math.Abs(sum-run.Mean[k]*float64(run.Input.Observations)/float64(run.Input.Horizon)) < tolerance {
		shares, err = splitOf(asset, ratio)
		return shares, true, err
	}
	n.doubtf("the price of %s on %s was %g and is now given as %g, with no evidence of a split, so its shares stay as they were",
		asset, day(n.previous.PricedOn), then, then/ratio)
	return 1, true, nil
}
