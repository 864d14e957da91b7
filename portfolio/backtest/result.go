package backtest

import (
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio"
)

// Command is the [portfolio.Run.Command] of a backtest.
const Command = "backtest"

// Result is a finished walk.
type Result struct {
	// Run describes the backtest as it does any other run. It has no Mean and
	// no Allocations.
	portfolio.Run
	// Dates are those of the wealth curves, from the first trade on. They are
	// zero for undated returns.
	Dates []time.Time
	// RowsPerYear is what the annual figures take a year to be.
	RowsPerYear float64
	Strategies  []Strategy
	// Benchmark trades on the same rows, but has no mandate and promises nothing. It
	// holds the mandate's benchmark, free of costs, or else equal weights, which pay them.
	Benchmark Strategy
	// Rivals are those of the plan, in its order.
	Rivals []Strategy
}

// Strategy is the record of one risk level.
type Strategy struct {
	// Name is that of a rival, and is empty for any other.
	Name string
	// Theta is θ. Under a Confidence it moves with the number of assets, and under
	// a Target or the highest Sharpe ratio with the data. This is its value at the last trade.
	Theta float64
	// Confidence is the probability that θ stands for, or 0.
	Confidence float64
	// Target is the breach rate that was asked for, or 0.
	Target float64
	Figures
	// Wealth has one value for each of [Result.Dates], taken before any trade
	// on that date. It starts at 1.
	Wealth []float64
	Trades []Trade
}

// Trade is one decision, and what came of it.
type Trade struct {
	// Row indexes [Result.Dates] and [Strategy.Wealth].
	Row   int
	Theta float64
	// Positions are the weights after the trade. The benchmark and the rivals list none.
	Positions []Position
	// Turnover is Σ|w - held| against the drifted holdings.
	Turnover float64
	// Cost is the share of wealth paid for the trade, in spreads and market impact.
	Cost float64
	// Promised is the worst case over the horizon, or nil for the benchmark and the rivals.
	Promised *float64
	// Realised is what the weights and cash earned if left alone for the horizon, less
	// the costs and fees that Promised allows for. It is nil where nothing was promised
	// or the data ends within the horizon. Under a relative mandate, both are
	// above the benchmark's return.
	Realised *float64
	// Record is what Theta was chosen from, under a [Strategy.Target].
	Record *portfolio.Record
	// Totals are those of the groups and factors after the trade.
	Totals []portfolio.Total
}

// Position is the weight of one held asset.
type Position struct {
	Asset  string  `json:"asset"`
	Weight float64 `json:"weight"`
}

// Positions lists the weights that are not 0.
func Positions(assets []string, weights []float64) []Position {
	var positions []Position
	for k, w := range weights {
		if w != 0 {
			positions = append(positions, Position{assets[k], w})
		}
	}
	return positions
}

// breachTolerance keeps rounding from counting as a broken promise, as it
// would for a riskless portfolio.
const breachTolerance = 1e-9

// Breached reports whether the weights earned less than was promised.
func (t Trade) Breached() bool {
	return t.Promised != nil && t.Realised != nil && breached(*t.Promised, *t.Realised)
}

func breached(promised, realised float64) bool { return realised < promised-breachTolerance }

// Skipped reports whether an infeasible mandate kept any strategy from a trade.
func (r *Result) Skipped() bool {
	return slices.ContainsFunc(r.Strategies, func(s Strategy) bool { return s.Skipped > 0 })
}

// OverlapNote explains that each horizon runs past the next trade, so that the
// promises are not independent. It is empty if they do not overlap.
func (r *Result) OverlapNote() string {
	horizon, every := r.Input.Horizon, r.Settings.Every
	if horizon <= every {
		return ""
	}
	return fmt.Sprintf("The horizons overlap (each has %d rows, and the next starts after %d), "+
		"so one bad spell can cause a run of breaches. The walk is %.1f horizons long.",
		horizon, every, float64(len(r.Dates)-1)/float64(horizon))
}
