package view

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/backtest"
)

// Backtest is the view of a walk.
type Backtest struct{ *backtest.Result }

// Strategy is one level of a walk, or its benchmark.
type Strategy struct {
	backtest.Strategy
	Walk Backtest
	Name string
}

func (s Strategy) theta() float64 { return s.Theta }

func (s Strategy) asked() askedLevel {
	switch {
	case s.Walk.Settings.MaxSharpe:
		return askedLevel{maxSharpe: true}
	case s.Target > 0 || s.Confidence > 0:
		return askedLevel{target: s.Target, confidence: s.Confidence}
	}
	return askedLevel{theta: s.Theta}
}

// LevelName completes "At ...".
func (s Strategy) LevelName() string { return s.asked().phrase() }

// Levels has the strategies in the order that they were asked for.
func (b Backtest) Levels() []Strategy {
	return each(b.Strategies, func(own backtest.Strategy) Strategy {
		s := Strategy{Strategy: own, Walk: b}
		s.Name = s.asked().name()
		return s
	})
}

// Rising has the strategies from the boldest to the most cautious.
func (b Backtest) Rising() []Strategy {
	return slices.SortedStableFunc(slices.Values(b.Levels()), byCaution)
}

// Baseline is the benchmark, or else equal weights.
func (b Backtest) Baseline() Strategy {
	if b.Settings.Benchmark == "" || b.Settings.Benchmark == option.BenchmarkEqual {
		return Strategy{b.Benchmark, b, "Equal weights"}
	}
	return Strategy{b.Benchmark, b, "Benchmark"}
}

// Others has the rivals, and last the baseline.
func (b Backtest) Others() []Strategy {
	rivals := each(b.Rivals, func(s backtest.Strategy) Strategy { return Strategy{s, b, s.Name} })
	return append(rivals, b.Baseline())
}

func strategyName(s Strategy) string { return s.Name }

func names(strategies []Strategy) []string { return each(strategies, strategyName) }

// Dated reports whether the rows have dates.
func (b Backtest) Dated() bool { return !b.Dates[0].IsZero() }

// Schedule says when the walk trades, and from what.
func (b Backtest) Schedule() string {
	start := ""
	if b.Dated() {
		start = " from " + Date(b.Dates[0])
	}
	trades := suggest.Count(len(b.Benchmark.Trades), "trade")
	interval := strings.TrimPrefix(suggest.Count(b.Settings.Every, "row"), "1 ")
	window := suggest.Count(b.Settings.Window, "return")
	return fmt.Sprintf("Backtest: %s%s, one every %s, each from the %s before it", trades, start, interval, window)
}

// AnnualCost is the share of wealth that trading took in a year, on average.
func (s Strategy) AnnualCost() float64 {
	sum := 0.0
	for _, t := range s.Trades {
		sum += t.Cost
	}
	return sum * s.Walk.RowsPerYear / float64(max(len(s.Walk.Dates)-1, 1))
}

// Performance has a row for each of the strategies.
func Performance(all ...Strategy) Table {
	column := func(label, brief string, format Format, value func(Strategy) float64) Column {
		return numbers(label, format, all, value).brief(brief)
	}
	paysCosts := some(all, func(s Strategy) bool { return s.AnnualCost() > 0 })
	skipped := func(s Strategy) float64 { return float64(s.Skipped) }
	skips := some(all, func(s Strategy) bool { return s.Skipped > 0 })
	t := tableOf("Performance",
		words("Strategy", all, strategyName),
		column("Final wealth", "Wealth", decimals(3), func(s Strategy) float64 { return s.FinalWealth }),
		column("Annual return", "Return", asPercent, func(s Strategy) float64 { return s.AnnualReturn }),
		column("Annual volatility", "Volatility", asPercent, func(s Strategy) float64 { return s.AnnualVolatility }),
		optionals("Sharpe ratio", decimals(2), all, func(s Strategy) *float64 { return s.Sharpe }).brief("Sharpe"),
		column("Largest drawdown", "Drawdown", asPercent, func(s Strategy) float64 { return s.MaxDrawdown }),
		column("Annual turnover", "Turnover", percentages(0), func(s Strategy) float64 { return s.Turnover }),
		column("Annual costs", "Costs", asBasisPoints, Strategy.AnnualCost).when(paysCosts),
		column("Trades skipped", "Skipped", asCount, skipped).when(skips),
	)
	costs := "No trading costs were charged."
	if paysCosts {
		costs = "Figures are after costs, which are in basis points (bp) of wealth a year."
	}
	t.Notes = []string{costs + " Wealth starts at 1. Return, volatility and turnover (buys plus sells) are per year. " +
		"The Sharpe ratio takes a risk-free rate of 0."}
	return t
}

// Performance has a row for each of the strategies, then the rivals, and last the benchmark.
func (b Backtest) Performance(strategies ...Strategy) Table {
	t := Performance(slices.Concat(strategies, b.Others())...)
	t.Notes = append(t.Notes, LuckNotes(&b.Run)...)
	return t
}

// hasBenchmark reports whether a strategy was measured against a benchmark that was asked for.
func (s Strategy) hasBenchmark() bool {
	return s.Walk.Settings.Benchmark != "" && s.ActiveReturn != nil
}

// Active measures each strategy against its benchmark. It has no rows unless one was given.
func Active(strategies ...Strategy) Table {
	all := only(strategies, Strategy.hasBenchmark)
	t := tableOf("Against the benchmark",
		words("Strategy", all, strategyName),
		optionals("Active return", asPercent.signed(), all, func(s Strategy) *float64 { return s.ActiveReturn }),
		optionals("Tracking error", asPercent, all, func(s Strategy) *float64 { return s.TrackingError }),
		optionals("Its cap, a year", asPercent, all, Strategy.annualTrackingCap).unlessEmpty(),
		optionals("Information ratio", decimals(2), all, func(s Strategy) *float64 { return s.InformationRatio }),
	)
	t.Notes = []string{"The active return is the annual return less that of the benchmark, which pays no costs. " +
		"The tracking error is the annual volatility of their difference, and the information ratio is the one " +
		"over the other."}
	return t
}

// annualTrackingCap is the cap on the tracking error, which is set over the horizon,
// in the unit of the one that was realised. It is nil without a cap.
func (s Strategy) annualTrackingCap() *float64 {
	limit := s.Walk.Settings.MaxTrackingError
	if limit == nil {
		return nil
	}
	horizonsPerYear := s.Walk.RowsPerYear / float64(s.Walk.Input.Horizon)
	return new(*limit * math.Sqrt(horizonsPerYear))
}

// Units suits the largest return that a strategy promised.
func (s Strategy) Units() Units {
	scale := 0.0
	for _, t := range s.Trades {
		scale = max(scale, math.Abs(*t.Promised))
	}
	return NewUnits(s.Walk.Input, scale)
}
