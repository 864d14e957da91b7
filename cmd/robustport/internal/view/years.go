package view

import (
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio/backtest"
)

// year is the rows of a walk from first up to end.
type year struct {
	name       string
	first, end int
}

// years cuts the walk into calendar years, or without dates into blocks of a year's rows.
func (b Backtest) years() []year {
	var years []year
	for row, date := range b.Dates {
		number := date.Year()
		if !b.Dated() {
			number = int(float64(max(row-1, 0))/b.RowsPerYear) + 1
		}
		if name := strconv.Itoa(number); len(years) == 0 || years[len(years)-1].name != name {
			years = append(years, year{name: name, first: row})
		}
		years[len(years)-1].end = row + 1
	}
	return years
}

// growth is the year's return on a curve of wealth, or nil if the year has no move or starts from ruin.
func (y year) growth(wealth []float64) *float64 {
	before := wealth[max(y.first-1, 0)]
	if before <= 0 || y.end <= 1 {
		return nil
	}
	return new(wealth[y.end-1]/before - 1)
}

// Years follows a strategy year by year.
func (s Strategy) Years() Table {
	baseline := s.Walk.Baseline()
	baselineReturn := baseline.Name + "'s return"
	if strings.HasSuffix(baseline.Name, "s") {
		baselineReturn = baseline.Name + "' return"
	}
	t := NewTable(s.Name+", year by year", "Year", "Wealth at end", "Return", baselineReturn, "Deepest drawdown",
		"Mean promised", "Mean realised", "Breach rate")
	units, drawdowns := s.Units(), s.Drawdowns()
	for _, y := range s.Walk.years() {
		row := []Cell{
			word(y.name),
			decimals(3).cell(s.Wealth[y.end-1]),
			asPercent.optional(y.growth(s.Wealth)),
			asPercent.optional(y.growth(baseline.Wealth)),
			asPercent.cell(slices.Max(drawdowns[y.first:y.end])),
		}
		t.addCells(append(row, y.promiseCells(s.Trades, units)...)...)
	}
	return t
}

// promiseCells sums up the year's judged trades.
func (y year) promiseCells(trades []backtest.Trade, u Units) []Cell {
	trades = only(trades, func(t backtest.Trade) bool { return y.first <= t.Row && t.Row < y.end && t.Realised != nil })
	if len(trades) == 0 {
		return slices.Repeat([]Cell{word(Absent)}, 3)
	}
	promised := each(trades, func(t backtest.Trade) float64 { return *t.Promised })
	realised := each(trades, func(t backtest.Trade) float64 { return *t.Realised })
	record := backtest.Figures{Promises: len(trades), Breaches: len(only(trades, backtest.Trade.Breached))}
	returns := u.returns()
	return []Cell{returns.cell(stat.Mean(promised, nil)), returns.cell(stat.Mean(realised, nil)), observedRate(record)}
}

// rowCell names a row of the walk by its date, or else by its number.
func (b Backtest) rowCell(row int) Cell {
	if b.Dated() {
		return dateCell(b.Dates[row])
	}
	return asCount.cell(float64(row))
}

func (b Backtest) rowLabel() string {
	if b.Dated() {
		return "Date"
	}
	return "Row"
}

// Curves has the wealth of some strategies on every row of the walk.
func (b Backtest) Curves(strategies ...Strategy) Table {
	dates := Column{Label: b.rowLabel()}
	for row := range b.Dates {
		dates.Cells = append(dates.Cells, b.rowCell(row))
	}
	curves := each(strategies, func(s Strategy) Column { return cells(s.Name, s.Wealth, decimals(4).cell) })
	return tableOf("Wealth, starting from 1", append([]Column{dates}, curves...)...)
}

// Trades has a row for every trade of some strategies.
func (b Backtest) Trades(strategies ...Strategy) Table {
	t := NewTable("Trades", "Strategy", b.rowLabel(), "θ", "Turnover", "Cost", "Promised", "Realised", "Broken")
	for _, s := range strategies {
		returns := s.Units().returns()
		for _, trade := range s.Trades {
			broken := ""
			if trade.Breached() {
				broken = "yes"
			}
			t.addCells(
				word(s.Name),
				b.rowCell(trade.Row),
				asShort.cell(trade.Theta),
				asPercent.cell(trade.Turnover),
				asBasisPoints.cell(trade.Cost),
				returns.optional(trade.Promised),
				returns.optional(trade.Realised),
				word(broken),
			)
		}
	}
	return t
}
