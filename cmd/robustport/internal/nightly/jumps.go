package nightly

import (
	"fmt"
	"math"
	"slices"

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

// jump is a move that is out of line, or so near it that another night's σ may make it so.
type jump struct {
	move
	asset     int
	outOfLine bool
	// flagrant marks a move that is doubted however old it is: one of twenty times, or
	// one of five times that undoes the move before it.
	flagrant bool
}

// findJumps lists those of the window.
func (m *market) findJumps() (jumps []jump) {
	const (
		// σ is √(π/2) times the mean size of the other moves, each counted up to mostCounted.
		sigmaPerSize, mostCounted = 1.2533, 0.25
		// No move smaller than least is out of line, even raised to the power near.
		least, near  = 0.07, 1.25
		spike, cliff = 5, 20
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
			if outOfLine(math.Pow(step.gross, near), sigma) {
				last := large[max(k-1, 0)]
				undoes := last.to == step.from && min(last.gross, step.gross) < 1.0/spike && max(last.gross, step.gross) > spike
				jumps = append(jumps, jump{step, i, outOfLine(step.gross, sigma), undoes || times(step.gross) >= cliff})
			}
		}
	}
	return jumps
}

// times is the size of a ratio, up or down.
func times(ratio float64) float64 { return max(ratio, 1/ratio) }

// checkJumps doubts those that no earlier night has let through.
func (n *night) checkJumps() {
	m := n.market
	var wild []string
	for _, j := range m.jumps() {
		if m.data.Dates != nil {
			n.seen.Jumps = append(n.seen.Jumps, rebalance.Jump{Asset: m.assets[j.asset], Date: m.data.Dates[j.to], Gross: j.gross})
		}
		if !j.outOfLine || !n.isNews(j) {
			continue
		}
		text := fmt.Sprintf("%s %+.0f%% on %s", m.assets[j.asset], 100*(j.gross-1), m.label(j.to))
		if column := m.columns[j.asset]; m.prices != nil {
			text += fmt.Sprintf(" (%g after %g)", m.data.Value(j.to, column), m.data.Value(j.from, column))
		}
		wild = append(wild, text)
	}
	if wild != nil {
		n.doubtf("out of line with the asset's past, as from a bad tick, another unit or an unadjusted split: %s", suggest.List(wild))
	}
}

// isNews reports whether a jump came since the previous night, or was put into the
// window that it had. Of the rest, the last few rows count, and what is flagrant.
func (n *night) isNews(j jump) bool {
	m, previous := n.market, n.previous
	switch {
	case previous == nil:
		return j.flagrant || j.to > m.row-listing.Patience
	case m.date.IsZero():
		return j.flagrant || j.to == m.row
	}
	asset, date := m.assets[j.asset], m.data.Dates[j.to]
	switch {
	case !slices.Contains(previous.Run.Assets, asset):
		return j.flagrant || j.to > m.rowOn(previous.PricedOn)-listing.Patience
	case previous.Seen == nil || date.Before(previous.Run.Input.First):
		return j.flagrant || !date.Before(previous.PricedOn)
	}
	// A late price that fills the gap before a jump moves its date back, and a dividend changes it a little.
	return !slices.ContainsFunc(previous.Seen.Jumps, func(old rebalance.Jump) bool {
		since := m.rowOn(old.Date) - j.to
		return old.Asset == asset && 0 <= since && since < listing.Patience && !isLarge(old.Gross/j.gross)
	})
}
