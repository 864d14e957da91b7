package nightly

import (
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
)

// checkData stops the night if there is cause to doubt the data. With
// --accept-data, the causes become warnings of the run.
func (n *night) checkData() error {
	if n.refusal != nil {
		return n.refusal
	}
	if n.market.returns != nil {
		n.checkJumps()
		n.checkRepeatedReturns()
		n.checkLineBreak()
		n.checkUnits()
		n.checkRenamed()
		n.checkWindow()
		n.checkEnoughToBuy()
		n.checkBenchmark()
		n.checkIndices()
	}
	n.checkFileIsFresh()
	if n.doubts != nil && !n.Settings.AcceptData {
		return fault.Inputf("%s; correct the files, or give --accept-data if they are right",
			strings.Join(n.doubts.Texts(), "; "))
	}
	for _, doubt := range n.doubts {
		doubt.Text = "let through by --accept-data: " + doubt.Text
		n.warn(doubt)
	}
	return nil
}

// checkBenchmark lets a benchmark's column be a few rows late. Beyond that, the
// portfolio would be steered by returns that are made up.
func (n *night) checkBenchmark() {
	u, name := n.universe, n.BenchmarkColumn()
	column, isColumn := u.columnOf[name]
	if !isColumn || u.isTradable(column) {
		return
	}
	switch late := u.row - u.lastRow(column, u.row); {
	case late >= listing.Patience:
		n.doubtAbout([]string{name}, "the benchmark %s has had no value for %d rows", name, late)
	case late == 0:
		n.doubtAbout([]string{name}, "the benchmark %s has %s", name, u.barred[column])
	}
}

// checkIndices doubts orders in shares at the level of an index, which is no price.
func (n *night) checkIndices() {
	isBenchmark := func(asset string) bool { return asset == n.BenchmarkColumn() }
	indices := slices.DeleteFunc(slices.Clone(n.Data.Indices), isBenchmark)
	if len(indices) > 0 && (n.position.Shares != nil || n.Settings.Capital > 0) {
		n.doubtAbout(indices, "orders in shares need a close, but the data have only a total return index for %s",
			suggest.List(indices))
	}
}

// checkRepeatedReturns doubts a feed of returns that gives its last row again under a new date.
func (n *night) checkRepeatedReturns() {
	m := n.market
	if m.prices != nil || m.row <= 0 || m.tradable <= 1 || n.hasNoNewPrices() {
		return
	}
	repeats := func(column int) bool { return m.data.Value(m.row, column) == m.data.Value(m.row-1, column) }
	if m.allTradable(repeats) {
		n.doubtf("the returns of %s repeat those of the row before", m.label(m.row))
	}
}

// checkLineBreak doubts a file that ends without a line break, unless that is the feed's
// habit. Nothing else shows that 19.8 was cut to 19.
func (n *night) checkLineBreak() {
	k := slices.IndexFunc(n.Data.Sources, func(s history.Source) bool { return s.OpenEnded })
	n.seen.OpenEnded = k >= 0
	if previous := n.previous; k >= 0 && previous != nil && previous.Seen != nil && !previous.Seen.OpenEnded {
		n.doubtf("%s ends without a line break, unlike the data of run %d, so its last value may be cut off",
			n.Data.Sources[k].Path, previous.Run.ID)
	}
}

// checkWindow doubts a window that has shrunk by a quarter with the same settings.
func (n *night) checkWindow() {
	if n.previous == nil {
		return
	}
	then, now := n.previous.Run.Input, n.problem.Input
	s := n.previous.Run.Settings
	if s.Window == n.Settings.Window && s.From == n.Settings.From && 4*now.Observations < 3*then.Observations {
		n.doubtf("the window has shrunk from %d returns to %d, which start on %s",
			then.Observations, now.Observations, day(now.First))
	}
}

// checkEnoughToBuy doubts a purchase from cash that would see less than half of the assets.
func (n *night) checkEnoughToBuy() {
	u := n.universe
	if floats.Norm(n.position.Weights, 1) < 0.5 && 2*u.tradable < u.live {
		reasons := strings.Join(n.market.barredWarnings().Texts(), "; ")
		n.doubtf("the cash would go into %d of %d assets (%s)", u.tradable, u.live, reasons)
	}
}

// hasNoNewPrices reports whether the previous rebalance already had tonight's
// prices, under their own date or under an earlier one.
func (n *night) hasNoNewPrices() bool {
	u := n.universe
	switch {
	case n.previous == nil || n.market.returns == nil:
		return false
	case u.date.IsZero():
		return strings.HasPrefix(n.previous.Fingerprint, n.fingerprint.data)
	case !u.date.After(n.previous.PricedOn):
		return true
	}
	return u.allTradable(func(column int) bool {
		return u.isUnchangedSince(n.previous.PricedOn, column)
	})
}

// isUnchangedSince reports whether an asset is quoted tonight as it was on a date. Exchange
// rates may move while a feed of prices is stuck.
func (u *universe) isUnchangedSince(date time.Time, column int) bool {
	if u.data.Kind != history.Prices {
		growth, known := u.data.Growth(column, date, u.date)
		return known && growth == 1
	}
	then := u.lastRow(column, u.rowOn(date))
	return then >= 0 && u.isStill(move{from: then, to: u.row}, column)
}
