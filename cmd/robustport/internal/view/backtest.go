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

type strategy = backtest.Strategy

// BenchmarkName names the benchmark.
func (b Backtest) BenchmarkName() string {
	if b.Settings.Benchmark == "" || b.Settings.Benchmark == option.BenchmarkEqual {
		return "Equal weights"
	}
	return "Benchmark"
}

// Name names a strategy by its risk level.
func (b Backtest) Name(s strategy) string {
	if b.Settings.MaxSharpe {
		return "Highest Sharpe"
	}
	if s.Target > 0 {
		return target(s.Target) + " target"
	}
	if s.Confidence > 0 {
		return Short(100*s.Confidence) + "% confidence"
	}
	return "θ=" + Short(s.Theta)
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
		suggest.Count(b.Settings.Every, "row"), suggest.Count(b.Settings.Window, "return"))
}

// Figures has a row for each of the strategies, and a last one for the benchmark.
func (b Backtest) Figures(strategies ...strategy) Table {
	all := append(slices.Clip(strategies), b.Benchmark)
	ratio := func(v float64) string { return Fixed(v, 2) }
	t := tableOf("Figures", []Column{
		{Label: "Strategy", Cells: append(each(strategies, b.Name), b.BenchmarkName())},
		{Label: "Final wealth", Brief: "Wealth", Cells: each(all, func(s strategy) string { return Fixed(s.FinalWealth, 3) })},
		{Label: "Annual return", Brief: "Return", Cells: each(all, func(s strategy) string { return Percent(s.AnnualReturn) })},
		{Label: "Annual volatility", Brief: "Volatility", Cells: each(all, func(s strategy) string { return Percent(s.AnnualVolatility) })},
		{Label: "Sharpe ratio", Brief: "Sharpe", Cells: each(all, func(s strategy) string { return optional(s.Sharpe, ratio) })},
		{Label: "Largest drawdown", Brief: "Drawdown", Cells: each(all, func(s strategy) string { return Percent(s.MaxDrawdown) })},
		{Label: "Annual turnover", Brief: "Turnover", Cells: each(all, func(s strategy) string { return Fixed(100*s.Turnover, 0) + "%" })},
		{Label: "Costs paid", Brief: "Costs", Cells: each(all, func(s strategy) string { return Fixed(s.Costs, 4) })},
		{Label: "Breach rate", Cells: each(all, func(s strategy) string { return breaches(s.Figures) })},
		{Label: "Trades skipped", Brief: "Skipped", Cells: each(all, func(s strategy) string { return strconv.Itoa(s.Skipped) }), Hidden: !b.Skipped()},
	})
	t.Notes = []string{
		"Figures are after costs. Wealth starts at 1, and costs are in the same unit. Return, volatility and turnover (buys plus sells) " +
			"are per year. The Sharpe ratio takes a risk-free rate of 0.",
		"A breach is a trade whose weights, left alone for the next " + Period(b.Input.Horizon, b.Input) + ", earned less than their worst case. " +
			"Trades whose horizon runs past the data are not counted.",
	}
	if b.Settings.Relative {
		t.Notes = append(t.Notes, "Promises and breaches are on the return above the benchmark's.")
	}
	if note := b.OverlapNote(); note != "" && !none(strategies, func(s strategy) bool { return s.Promises > 0 }) {
		t.Notes = append(t.Notes, note)
	}
	t.Notes = append(t.Notes, LuckNotes(&b.Run)...)
	return t
}

// Active measures each strategy against the benchmark. It has no rows unless one was given.
func (b Backtest) Active(strategies ...strategy) Table {
	t := NewTable("Against the benchmark", "Strategy", "Active return", "Tracking error", "Information ratio")
	for _, s := range strategies {
		if b.Settings.Benchmark != "" && s.ActiveReturn != nil {
			t.Add(b.Name(s), Signed(*s.ActiveReturn, Percent), Percent(*s.TrackingError), optional(s.InformationRatio, func(v float64) string { return Fixed(v, 2) }))
		}
	}
	t.Notes = []string{"The active return is the annual return less that of the benchmark, which pays no costs. The tracking error is the annual " +
		"volatility of their difference, and the information ratio is the one over the other."}
	return t
}

// Breaches sets each strategy's breach rate beside its target, and says how deep
// the breaches were. It has no rows if no promise could be judged.
func (b Backtest) Breaches(strategies ...strategy) Table {
	t := NewTable("Promises and breaches", "Strategy", "Last θ", "Breach rate", "Independent", "90% interval", "Mean depth", "Deepest")
	for _, s := range strategies {
		if s.Promises > 0 {
			horizons, low, high := b.BreachInterval(s)
			mean, deepest := s.BreachDepth()
			u := b.Units(s)
			t.Add(b.Name(s), Short(s.Theta), breaches(s.Figures), strconv.Itoa(horizons), rateInterval(low, high),
				optional(mean, u.Format), optional(deepest, u.Format))
		}
	}
	if len(b.Settings.BreachRate) == 0 && !b.Settings.MaxSharpe {
		t.Drop("Last θ")
	}
	t.Notes = []string{"The depth of a breach is the promised return less the realised one. " + intervalNote}
	return t
}

func breaches(f backtest.Figures) string {
	return optional(f.BreachRate(), func(rate float64) string {
		return fmt.Sprintf("%s (%d/%d)", roughPercent(rate), f.Breaches, f.Promises)
	})
}

// Units suits the largest return that a strategy promised.
func (b Backtest) Units(s strategy) Units {
	scale := 0.0
	for _, t := range s.Trades {
		scale = max(scale, math.Abs(*t.Promised))
	}
	return NewUnits(b.Input, scale)
}

// year names the calendar year of a row, or its block of a year's rows.
func (b Backtest) year(row int) string {
	if b.Dated() {
		return strconv.Itoa(b.Dates[row].Year())
	}
	return strconv.Itoa(int(float64(max(row-1, 0))/b.RowsPerYear) + 1)
}

// Years follows one strategy year by year.
func (b Backtest) Years(s strategy) Table {
	possessive := "'s"
	if strings.HasSuffix(b.BenchmarkName(), "s") {
		possessive = "'"
	}
	t := NewTable(b.Name(s)+", year by year",
		"Year", "Wealth at end", "Return", b.BenchmarkName()+possessive+" return", "Deepest drawdown", "Mean promised", "Mean realised", "Breach rate")
	u, falls := b.Units(s), s.Drawdowns()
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
