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
	rows, _ := m.returns.Values.Dims()
	before := m.row - rows
	if m.returns.Dates != nil {
		before = m.rowOn(m.returns.Dates[0]) - 1
	}
	for i, column := range m.columns {
		jumps = append(jumps, jumpsAmong(slices.Collect(m.moves(column, before)), i)...)
	}
	return jumps
}

// jumpsAmong finds the jumps among the moves of one asset.
func jumpsAmong(moves []move, asset int) (jumps []jump) {
	const (
		// σ is √(π/2) times the mean size of the other moves, each counted up to mostCounted.
		sigmaPerSize, mostCounted = 1.2533, 0.25
		// A move is near to being out of line if it is so when raised to the power near.
		// None of a size up to least is.
		near, least  = 1.25, 0.07
		spike, cliff = 5, 20
	)
	size := func(step move) float64 { return min(math.Abs(step.gross-1), mostCounted) }
	total := 0.0
	for _, step := range moves {
		total += size(step)
	}
	others := float64(max(len(moves)-1, 1))
	for k, step := range moves {
		sigma := sigmaPerSize * (total - size(step)) / others * math.Sqrt(float64(step.to-step.from))
		if size(step) <= least || !outOfLine(math.Pow(step.gross, near), sigma) {
			continue
		}
		last := moves[max(k-1, 0)]
		isSpike := min(last.gross, step.gross) < 1.0/spike && max(last.gross, step.gross) > spike
		flagrant := isSpike && last.to == step.from || magnitude(step.gross) >= cliff
		jumps = append(jumps, jump{step, asset, outOfLine(step.gross, sigma), flagrant})
	}
	return jumps
}

// checkJumps doubts those that no earlier night has let through.
func (n *night) checkJumps() {
	m := n.market
	var assets, texts []string
	for _, j := range m.jumps() {
		asset, column := m.assets[j.asset], m.columns[j.asset]
		if m.data.Dates != nil {
			n.seen.Jumps = append(n.seen.Jumps, rebalance.Jump{Asset: asset, Date: m.data.Dates[j.to], Gross: j.gross})
		}
		if !j.outOfLine || !n.isNews(j) {
			continue
		}
		text := fmt.Sprintf("%s %+.0f%% on %s", asset, 100*(j.gross-1), m.label(j.to))
		if m.prices != nil {
			text += fmt.Sprintf(" (%.10g after %.10g)", m.data.Quoted(j.to, column), m.data.Quoted(j.from, column))
		}
		assets, texts = append(assets, asset), append(texts, text)
	}
	if texts != nil {
		n.doubtAbout(slices.Compact(assets), "out of line with the asset's past, as from a bad tick, "+
			"another unit or an unadjusted split: %s", suggest.List(texts))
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
