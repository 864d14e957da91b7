package nightly

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// checkData stops the night if there is cause to doubt the data. With
// --accept-data, the causes become warnings of the run.
func (n *night) checkData() error {
	if n.market.returns != nil {
		n.checkJumps()
		n.checkRepeatedReturns()
		n.checkEnds()
		n.checkUnits()
		n.checkRenamed()
		n.checkWindow()
		n.checkBenchmark()
		n.checkIndices()
	}
	n.checkFileIsFresh()
	if n.doubts != nil && !n.Settings.AcceptData {
		return fault.Inputf("%s; correct the files, or give --accept-data if they are right", strings.Join(n.doubts, "; "))
	}
	for _, doubt := range n.doubts {
		n.warnf("let through by --accept-data: %s", doubt)
	}
	return nil
}

// checkBenchmark lets a benchmark's column be a few rows late. Beyond that, the
// portfolio would be steered by returns that are made up.
func (n *night) checkBenchmark() {
	m := n.market
	column := slices.Index(m.data.Assets, n.BenchmarkColumn())
	if column < 0 || m.barred[column] == "" {
		return
	}
	if late := m.row - m.lastRow(column, m.row); late >= listing.Patience {
		n.doubtf("the benchmark %s has had no value for %d rows", n.BenchmarkColumn(), late)
	} else if late == 0 {
		n.doubtf("the benchmark %s has %s", n.BenchmarkColumn(), m.barred[column])
	}
}

func (n *night) checkIndices() {
	indices := slices.DeleteFunc(slices.Clone(n.Data.Indices), func(asset string) bool { return asset == n.BenchmarkColumn() })
	if len(indices) > 0 && (n.position.Shares != nil || n.Settings.Capital > 0) {
		n.doubtf("orders in shares need a close, but the data have only a total return index for %s", suggest.List(indices))
	}
}

func (n *night) checkRepeatedReturns() {
	m := n.market
	if m.prices == nil && m.row > 0 && m.open > 1 && !n.hasNoNewPrices() && m.everyOpen(func(column int) bool {
		return m.data.Value(m.row, column) == m.data.Value(m.row-1, column)
	}) {
		n.doubtf("the returns of %s repeat those of the row before", m.label(m.row))
	}
}

// checkEnds doubts a file that ends without a line break, unless that is the feed's
// habit. Nothing else shows that 19.8 was cut to 19.
func (n *night) checkEnds() {
	k := slices.IndexFunc(n.Data.Sources, func(s history.Source) bool { return s.OpenEnded })
	n.seen.OpenEnded = k >= 0
	if previous := n.previous; k >= 0 && previous != nil && previous.Seen != nil && !previous.Seen.OpenEnded {
		n.doubtf("%s ends without a line break, unlike the data of run %d, so its last value may be cut off",
			n.Data.Sources[k].Path, previous.Run.ID)
	}
}

// checkWindow doubts a window that has shrunk by itself, and a purchase from cash
// that would see less than half of the assets.
func (n *night) checkWindow() {
	if n.previous != nil {
		then, now, s := n.previous.Run.Input.Observations, n.problem.Input.Observations, n.previous.Run.Settings
		if s.Window == n.Settings.Window && s.From == n.Settings.From && 4*now < 3*then {
			n.doubtf("the window has shrunk from %d returns to %d, which start on %s", then, now, day(n.problem.Input.First))
		}
	}
	if o := n.offer; floats.Norm(n.position.Weights, 1) < 0.5 && 2*o.open < o.live {
		n.doubtf("the cash would go into %d of %d assets (%s)", o.open, o.live, strings.Join(n.market.barredWarnings(), "; "))
	}
}

// hasNoNewPrices reports whether the previous rebalance already had tonight's
// prices, under their own date or under an earlier one.
func (n *night) hasNoNewPrices() bool {
	switch o := n.offer; {
	case n.previous == nil || n.market.returns == nil:
		return false
	case o.date.IsZero():
		return strings.HasPrefix(n.previous.Fingerprint, n.fingerprint.data)
	default:
		return !o.date.After(n.previous.PricedOn) || o.everyOpen(func(column int) bool {
			growth, known := o.data.Growth(column, n.previous.PricedOn, o.date)
			return known && growth == 1
		})
	}
}

// everyOpen reports whether something holds of every asset that can be traded.
func (o *offer) everyOpen(holds func(column int) bool) bool {
	for column, why := range o.barred {
		if why == "" && !holds(column) {
			return false
		}
	}
	return true
}

func checkMaxOrder(limit *float64) error {
	if limit != nil && *limit >= 2 {
		return fault.Inputf("--max-order is %g, but is a share of the portfolio; for %[1]g%%, write %g", *limit, *limit/100)
	}
	return nil
}

// checkOrders stops a night with an order for more than a share of the portfolio.
func checkOrders(orders []rebalance.Order, limit *float64) error {
	var large []string
	for _, o := range orders {
		if change := o.WeightAfter - o.WeightBefore; limit != nil && math.Abs(change) > *limit {
			large = append(large, fmt.Sprintf("%s %+.4g", o.Asset, change))
		}
	}
	if large != nil {
		return fault.Inputf("--max-order is %g, and these orders are for more of the portfolio: %s; "+
			"check the data and the holdings, and raise it if they are right", *limit, suggest.List(large))
	}
	return nil
}
