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
	"github.com/robustport/robustport/portfolio/rebalance"
)

// A move is out of line if its logarithm exceeds
//
//	min(log 3, max(8σ, min(40σ, log 1.4), log 1.1))
//
// where σ is the asset's own over as many rows. For a stock's day that is about a
// rise of 40% or a fall of 29%: real ones are rarer than faults of a feed, each of
// which halves a price at the least. A quiet fund is allowed less, and a wild coin more.
func outOfLine(gross, sigma float64) bool {
	limit := min(math.Log(3), max(8*sigma, min(40*sigma, math.Log(1.4)), math.Log(1.1)))
	return !(math.Abs(math.Log(gross)) <= limit)
}

// jump is a move that is out of line.
type jump struct {
	move
	asset int
	// spike marks a move of five times or more that undoes the one before it.
	spike bool
}

// findJumps lists those of the window.
func (m *market) findJumps() (jumps []jump) {
	const (
		// σ is √(π/2) times the mean size of the other moves, each counted up to mostCounted.
		sigmaPerSize, mostCounted = 1.2533, 0.25
		// No smaller move is out of line.
		least, spike = 0.09, 5
	)
	rows, _ := m.returns.Values.Dims()
	before := m.row - rows
	if m.returns.Dates != nil {
		before = m.rowOn(m.returns.Dates[0]) - 1
	}
	size := func(step move) float64 { return min(math.Abs(step.gross-1), mostCounted) }
	for i, column := range m.columns {
		var total, count float64
		var large []move
		for step := range m.moves(column, before) {
			if total, count = total+size(step), count+1; size(step) > least {
				large = append(large, step)
			}
		}
		for k, step := range large {
			sigma := sigmaPerSize * (total - size(step)) / max(count-1, 1) * math.Sqrt(float64(step.to-step.from))
			if outOfLine(step.gross, sigma) {
				last := large[max(k-1, 0)]
				undoes := last.to == step.from && min(last.gross, step.gross) < 1.0/spike && max(last.gross, step.gross) > spike
				jumps = append(jumps, jump{step, i, undoes})
			}
		}
	}
	return jumps
}

// checkData stops the night if there is cause to doubt the data. With
// --accept-data, the causes become warnings of the run.
func (n *night) checkData() error {
	if n.market.returns != nil {
		n.checkJumps()
		n.checkWindow()
		n.checkBenchmark()
	}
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

func (n *night) checkJumps() {
	m := n.market
	var wild []string
	for _, j := range m.jumps() {
		column := m.columns[j.asset]
		if !j.spike && j.to <= n.seenThrough(column) {
			continue
		}
		text := fmt.Sprintf("%s %+.0f%% on %s", m.assets[j.asset], 100*(j.gross-1), m.label(j.to))
		if m.prices != nil {
			text += fmt.Sprintf(" (%g after %g)", m.data.Value(j.to, column), m.data.Value(j.from, column))
		}
		wild = append(wild, text)
	}
	if wild != nil {
		n.doubtf("out of line with the asset's past, as from a bad tick, another unit or an unadjusted split: %s", suggest.List(wild))
	}
	if m.prices == nil && m.row > 0 && m.open > 1 && !n.hasNoNewPrices() && m.everyOpen(func(column int) bool {
		return m.data.Value(m.row, column) == m.data.Value(m.row-1, column)
	}) {
		n.doubtf("the returns of %s repeat those of the row before", m.label(m.row))
	}
}

// seenThrough is the last row of an asset that an earlier night has passed. Without
// such a night, or if the asset's price for it has changed since, it is a few rows back.
func (n *night) seenThrough(column int) int {
	o, previous := n.offer, n.previous
	switch {
	case previous == nil:
		return o.row - listing.Patience
	case o.date.IsZero():
		return o.row - 1
	}
	asset, row := o.data.Assets[column], o.rowOn(previous.PricedOn)
	k := slices.Index(previous.Run.Assets, asset)
	if k < 0 {
		return row - listing.Patience
	}
	var then float64
	quotes := quotesOf(previous, asset)
	if quotes != nil {
		row, then = o.rowOn(quotes[0].Date), quotes[0].Price
	} else if account := previous.Plan.Account; account != nil {
		then = account.Prices[k]
	}
	if now, _, known := o.data.PriceOn(column, o.data.Dates[max(row, 0)]); known && then > 0 && math.Abs(now/then-1) > 0.1 {
		// A split changes every stored quote alike, and so no move.
		if ratios := o.restatedBy(quotes, column); len(ratios) < 2 || !agree(ratios) {
			return row - witnessRows
		}
	}
	return row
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
