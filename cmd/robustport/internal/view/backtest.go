package view

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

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

func (s Strategy) asked() asked {
	switch {
	case s.Walk.Settings.MaxSharpe:
		return asked{maxSharpe: true}
	case s.Target > 0 || s.Confidence > 0:
		return asked{target: s.Target, confidence: s.Confidence}
	}
	return asked{theta: s.Theta}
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

func names(strategies []Strategy) []string {
	return each(strategies, func(s Strategy) string { return s.Name })
}

// Dated reports whether the rows have dates.
func (b Backtest) Dated() bool { return !b.Dates[0].IsZero() }

// Schedule says when the walk trades, and from what.
func (b Backtest) Schedule() string {
	start := ""
	if b.Dated() {
		start = " from " + Date(b.Dates[0])
	}
	return fmt.Sprintf("Backtest: %s%s, one every %s, each from the %s before it", suggest.Count(len(b.Benchmark.Trades), "trade"), start,
		strings.TrimPrefix(suggest.Count(b.Settings.Every, "row"), "1 "), suggest.Count(b.Settings.Window, "return"))
}

// AnnualCost is the share of wealth that trading took in a year, on average.
func (s Strategy) AnnualCost() float64 {
	sum := 0.0
	for _, t := range s.Trades {
		sum += t.Cost
	}
	return sum * s.Walk.RowsPerYear / float64(max(len(s.Walk.Dates)-1, 1))
}

func basisPoints(v float64) string { return oneDecimal(1e4*v) + " bp" }

// Performance has a row for each of the strategies.
func Performance(all ...Strategy) Table {
	t := tableOf("Performance", []Column{
		{Label: "Strategy", Cells: names(all)},
		{Label: "Final wealth", Brief: "Wealth", Cells: each(all, func(s Strategy) string { return Fixed(s.FinalWealth, 3) })},
		{Label: "Annual return", Brief: "Return", Cells: each(all, func(s Strategy) string { return Percent(s.AnnualReturn) })},
		{Label: "Annual volatility", Brief: "Volatility", Cells: each(all, func(s Strategy) string { return Percent(s.AnnualVolatility) })},
		{Label: "Sharpe ratio", Brief: "Sharpe", Cells: each(all, func(s Strategy) string { return optional(s.Sharpe, twoDecimals) })},
		{Label: "Largest drawdown", Brief: "Drawdown", Cells: each(all, func(s Strategy) string { return Percent(s.MaxDrawdown) })},
		{Label: "Annual turnover", Brief: "Turnover", Cells: each(all, func(s Strategy) string { return Fixed(100*s.Turnover, 0) + "%" })},
		{Label: "Annual costs", Brief: "Costs", Cells: each(all, func(s Strategy) string { return basisPoints(s.AnnualCost()) }), Hidden: costless(all)},
		{
			Label: "Trades skipped", Brief: "Skipped", Cells: each(all, func(s Strategy) string { return strconv.Itoa(s.Skipped) }),
			Hidden: none(all, func(s Strategy) bool { return s.Skipped > 0 }),
		},
	})
	costs := "Figures are after costs, which are in basis points (bp) of wealth a year."
	if costless(all) {
		costs = "No trading costs were charged."
	}
	t.Notes = []string{costs + " Wealth starts at 1. Return, volatility and turnover (buys plus sells) are per year. The Sharpe ratio takes a risk-free rate of 0."}
	return t
}

func costless(strategies []Strategy) bool {
	return none(strategies, func(s Strategy) bool { return s.AnnualCost() > 0 })
}

// Performance has a row for each of the strategies, and a last one for the benchmark.
func (b Backtest) Performance(strategies ...Strategy) Table {
	t := Performance(append(slices.Clip(strategies), b.Baseline())...)
	t.Notes = append(t.Notes, LuckNotes(&b.Run)...)
	return t
}

// hasBenchmark reports whether a strategy was measured against a benchmark that was asked for.
func (s Strategy) hasBenchmark() bool {
	return s.Walk.Settings.Benchmark != "" && s.ActiveReturn != nil
}

// Active measures each strategy against its benchmark. It has no rows unless one was given.
func Active(strategies ...Strategy) Table {
	t := NewTable("Against the benchmark", "Strategy", "Active return", "Tracking error", "Information ratio")
	for _, s := range strategies {
		if s.hasBenchmark() {
			t.Add(s.Name, Signed(*s.ActiveReturn, Percent), Percent(*s.TrackingError), optional(s.InformationRatio, twoDecimals))
		}
	}
	t.Notes = []string{"The active return is the annual return less that of the benchmark, which pays no costs. The tracking error is the annual " +
		"volatility of their difference, and the information ratio is the one over the other."}
	return t
}

// Units suits the largest return that a strategy promised.
func (s Strategy) Units() Units {
	scale := 0.0
	for _, t := range s.Trades {
		scale = max(scale, math.Abs(*t.Promised))
	}
	return NewUnits(s.Walk.Input, scale)
}

// year names the calendar year of a row, or its block of a year's rows.
func (b Backtest) year(row int) string {
	if b.Dated() {
		return strconv.Itoa(b.Dates[row].Year())
	}
	return strconv.Itoa(int(float64(max(row-1, 0))/b.RowsPerYear) + 1)
}

// Years follows a strategy year by year.
func (s Strategy) Years() Table {
	b, baseline := s.Walk, s.Walk.Baseline().Name+"'"
	if !strings.HasSuffix(baseline, "s'") {
		baseline += "s"
	}
	t := NewTable(s.Name+", year by year",
		"Year", "Wealth at end", "Return", baseline+" return", "Deepest drawdown", "Mean promised", "Mean realised", "Breach rate")
	u, falls := s.Units(), s.Drawdowns()
	for first, end := 0, 0; first < len(b.Dates); first = end {
		for end < len(b.Dates) && b.year(end) == b.year(first) {
			end++
		}
		growth := func(wealth []float64) string {
			if before := wealth[max(first-1, 0)]; before > 0 && end > 1 {
				return Percent(wealth[end-1]/before - 1)
			}
			return Absent
		}
		t.Add(append([]string{
			b.year(first), Fixed(s.Wealth[end-1], 3), growth(s.Wealth), growth(b.Benchmark.Wealth), Percent(slices.Max(falls[first:end])),
		}, promiseCells(s.Trades, first, end, u)...)...)
	}
	return t
}

// promiseCells sums up the judged trades on rows from first up to end.
func promiseCells(trades []backtest.Trade, first, end int, u Units) []string {
	var promised, realised []float64
	var record backtest.Figures
	for _, t := range trades {
		if first <= t.Row && t.Row < end && t.Realised != nil {
			promised, realised = append(promised, *t.Promised), append(realised, *t.Realised)
			if t.Breached() {
				record.Breaches++
			}
		}
	}
	if record.Promises = len(promised); record.Promises == 0 {
		return []string{Absent, Absent, Absent}
	}
	return []string{u.Format(stat.Mean(promised, nil)), u.Format(stat.Mean(realised, nil)), breaches(record)}
}
