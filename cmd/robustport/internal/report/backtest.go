package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/backtest"
)

const benchmarkName = "Equal\u00a0weights"

var benchmarkStroke = stroke{colour: inkColour, width: 0.9, dashed: true}

// backtestView shows a walk: all risk levels together, then one at a time.
type backtestView struct {
	Schedule         string
	Figures          table
	Notes            []string
	Wealth, Drawdown figure
	Selector         selector
	Strategies       []strategyView
}

// strategyView shows one risk level of a backtest.
type strategyView struct {
	Facts            []fact
	Promises         figure
	Wealth, Drawdown figure
	Periods          table
}

// walk is a backtest, with the means to chart it.
type walk struct{ *backtest.Result }

// line is a strategy as it is drawn.
type line struct {
	label string
	backtest.Strategy
	stroke stroke
}

func newBacktestView(result *backtest.Result) *backtestView {
	w := walk{result}
	strategies := strategiesOf(result)
	view := &backtestView{Schedule: w.schedule(), Figures: figuresTable(strategies, result.Benchmark), Notes: w.notes()}
	if !result.Skipped() {
		view.Figures.drop("Trades skipped")
	}

	var lines []line
	for i, s := range spread(strategies, len(seriesColours)-1) {
		lines = append(lines, line{strategyName(s), s, stroke{colour: seriesColours[i], width: 1.1}})
	}
	wealth := w.wealthChart(lines)
	if len(lines) < len(strategies) {
		wealth.note = fmt.Sprintf("These two charts show %d of the %d risk levels. Choose any level below.", len(lines), len(strategies))
	}
	view.Wealth = wealth.figure(fullWidth, tallHeight)
	view.Drawdown = w.drawdownChart(lines).figure(fullWidth, lowHeight)

	strategies = spread(strategies, maxLevels)
	view.Selector.Chosen = nearest(strategies, usualTheta, strategyTheta)
	for _, s := range strategies {
		view.Selector.Options = append(view.Selector.Options, strategyName(s))
		view.Strategies = append(view.Strategies, w.strategyView(s))
	}
	return view
}

// strategiesOf returns a backtest's strategies by rising θ.
func strategiesOf(result *backtest.Result) []backtest.Strategy {
	return slices.SortedStableFunc(slices.Values(result.Strategies), func(a, b backtest.Strategy) int { return cmp.Compare(a.Theta, b.Theta) })
}

func strategyTheta(s backtest.Strategy) float64 { return s.Theta }

func strategyName(s backtest.Strategy) string {
	if s.Confidence > 0 {
		return brief(100*s.Confidence) + "% confidence"
	}
	return "θ = " + brief(s.Theta)
}

func (w walk) span() string {
	if w.dated() {
		return "from " + date(w.Dates[0]) + " to " + date(w.Dates[len(w.Dates)-1])
	}
	return "of " + suggest.Count(len(w.Dates)-1, "row")
}

func (w walk) schedule() string {
	return fmt.Sprintf("The walk %s trades every %s, each time from the %s before and nothing later.",
		w.span(), rows(w.Settings.Every, w.Input), rows(w.Settings.Window, w.Input))
}

func (w walk) notes() []string {
	notes := []string{
		"A breach is a trade whose weights, left alone for the " + horizon(w.Input) + " after it, earned less than their worst case. " +
			"Trades whose horizon runs past the data are not counted.",
		"Figures are after costs. The Sharpe ratio takes a risk-free rate of 0. Turnover adds buys and sells. " +
			"Wealth starts at 1, and costs are in the same unit.",
	}
	if note := w.OverlapNote(); note != "" {
		notes = slices.Insert(notes, 1, note)
	}
	return notes
}

func figuresTable(strategies []backtest.Strategy, benchmark backtest.Strategy) table {
	t := table{Caption: "Figures", Head: []string{
		"Strategy", "Final wealth", "Annual return", "Annual volatility", "Sharpe ratio", "Largest drawdown",
		"Annual turnover", "Costs paid", "Breach rate", "Breaches", "Trades skipped",
	}}
	add := func(name string, f backtest.Figures) {
		t.add(name, fixed(f.FinalWealth, 3), roughPercent(f.AnnualReturn), roughPercent(f.AnnualVolatility),
			optional(f.Sharpe, ratio), roughPercent(f.MaxDrawdown), fixed(100*f.Turnover, 0)+"%", fixed(f.Costs, 4),
			optional(f.BreachRate(), roughPercent), outOf(f.Breaches, f.Promises), strconv.Itoa(f.Skipped))
	}
	for _, s := range strategies {
		add(strategyName(s), s.Figures)
	}
	add(benchmarkName, benchmark.Figures)
	return t
}

func ratio(v float64) string { return fixed(v, 2) }

func outOf(breaches, promises int) string {
	if promises == 0 {
		return absent
	}
	return fmt.Sprintf("%d of %d", breaches, promises)
}

func (w walk) strategyView(s backtest.Strategy) strategyView {
	lines := []line{{strategyName(s), s, stroke{colour: mainColour, width: 1.1}}}
	return strategyView{
		Facts: []fact{
			{"Breach rate", optional(s.BreachRate(), roughPercent)},
			{"Breaches", outOf(s.Breaches, s.Promises)},
			{"Final wealth", fixed(s.FinalWealth, 3)},
			{"Annual return", roughPercent(s.AnnualReturn)},
			{"Largest drawdown", roughPercent(s.MaxDrawdown)},
		},
		Promises: w.promiseChart(s).figure(fullWidth, tallHeight),
		Wealth:   w.wealthChart(lines).figure(halfWidth, lowHeight),
		Drawdown: w.drawdownChart(lines).figure(halfWidth, lowHeight),
		Periods:  w.periodTable(s),
	}
}

// period names the calendar year of a row, or its block of a year's rows.
func (w walk) period(row int) string {
	if w.dated() {
		return strconv.Itoa(w.Dates[row].Year())
	}
	return strconv.Itoa(int(float64(max(row-1, 0))/w.RowsPerYear) + 1)
}

// periodTable gives the values behind a strategy's charts, year by year.
func (w walk) periodTable(s backtest.Strategy) table {
	t := table{Caption: strategyName(s) + ", year by year", Head: []string{
		"Year", "Wealth at end", "Return", "Equal weights' return", "Deepest drawdown", "Mean promised", "Mean realised", "Breaches",
	}}
	falls := s.Drawdowns()
	for first, end := 0, 0; first < len(w.Dates); first = end {
		for end < len(w.Dates) && w.period(end) == w.period(first) {
			end++
		}
		growth := func(wealth []float64) string {
			if before := wealth[max(first-1, 0)]; before > 0 && end > 1 {
				return roughPercent(wealth[end-1]/before - 1)
			}
			return absent
		}
		t.add(append([]string{
			w.period(first), fixed(s.Wealth[end-1], 3), growth(s.Wealth), growth(w.Benchmark.Wealth),
			roughPercent(slices.Max(falls[first:end])),
		}, promiseCells(s.Trades, first, end)...)...)
	}
	return t
}

// promiseCells sums up the judged trades on rows from first up to end.
func promiseCells(trades []backtest.Trade, first, end int) []string {
	var promised, realised float64
	var judged, breaches int
	for _, t := range trades {
		if t.Row < first || t.Row >= end || t.Realised == nil {
			continue
		}
		judged++
		promised += *t.Promised
		realised += *t.Realised
		if t.Breached() {
			breaches++
		}
	}
	if judged == 0 {
		return []string{absent, absent, absent}
	}
	return []string{roughPercent(promised / float64(judged)), roughPercent(realised / float64(judged)), outOf(breaches, judged)}
}
