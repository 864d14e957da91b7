package view

import (
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

const (
	factorKind = "factor"
	// afterLabel heads the figures of a rebalance's weights after its orders.
	afterLabel = "After orders"
)

type total = portfolio.Total

func isFactor(t total) bool { return t.Kind == factorKind }

// totalFormat writes a group's weight as a percentage, and a factor's exposure as it is.
func totalFormat(t total) Format {
	if isFactor(t) {
		return decimals(4)
	}
	return asPercent
}

func totalCell(t total) Cell { return totalFormat(t).cell(t.Value) }

// totalsTable has a row for each group and factor, with its limits and then some columns.
func totalsTable(caption string, totals []total, columns ...Column) Table {
	kind := "Group or factor"
	if none(totals, isFactor) {
		kind = "Group"
	} else if every(totals, isFactor) {
		kind = "Factor"
	}
	limits := []Column{
		words(kind, totals, func(t total) string { return t.Name }),
		cells("Min", totals, func(t total) Cell { return totalFormat(t).optional(t.Min) }).unlessEmpty(),
		cells("Max", totals, func(t total) Cell { return totalFormat(t).optional(t.Max) }).unlessEmpty(),
	}
	return tableOf(caption, append(limits, columns...)...)
}

// totals lists every group and factor, however many there are.
func (r Run) totals(levels []level) Table {
	var columns []Column
	for _, a := range levels {
		columns = append(columns, cells(r.columnLabel("Total", levels, a), a.Totals, totalCell))
	}
	if r.missesTarget() {
		columns = append(columns, cells(afterLabel, r.Plan.Totals, totalCell))
	}
	if len(levels) == 1 {
		share := func(t total) *float64 { return t.LossShare }
		columns = append(columns, optionals("Share of loss", asRoughPercent, levels[0].Totals, share).unlessEmpty())
	}
	return totalsTable("Totals and their limits", levels[0].Totals, columns...)
}

// benchmarkIsColumn reports whether the benchmark is a column of the data, rather than weights.
func (r Run) benchmarkIsColumn() bool {
	column := slices.Index(r.Benchmark, 1)
	return column >= 0 && strings.EqualFold(r.Assets[column], r.Settings.Benchmark)
}

// active has the largest differences from the benchmark, held or not. From a
// benchmark that is a column they are the weights again, so there are no rows.
func (r Run) active(levels []level, mostRows int) Table {
	if r.Benchmark == nil || r.benchmarkIsColumn() {
		return Table{}
	}
	var columns []assetColumn
	for _, a := range levels {
		label := r.columnLabel("Active", levels, a)
		columns = append(columns, assetColumn{label, asPercent.signed(), r.ActiveWeights(a.Weights)})
	}
	if r.missesTarget() {
		columns = append(columns, assetColumn{afterLabel, asPercent.signed(), r.ActiveWeights(r.Plan.Weights)})
	}
	scores := prominence(columns)
	for i, b := range r.Benchmark {
		scores[i] += 1e-9 * math.Abs(b) // One that is held at its weight there comes last.
	}
	columns = slices.Insert(columns, 0, assetColumn{"Benchmark", asWeight, r.Benchmark})
	t, _ := assetTable("Active weights, the portfolio's less the benchmark's", r.Assets, columns, scores, mostRows)
	return t
}

// WalkTotals has the range of each group and factor over each strategy's trades.
func WalkTotals(strategies ...Strategy) Table {
	var totals []total
	var columns []Column
	for _, s := range strategies {
		if len(s.Trades) == 0 {
			return Table{}
		}
		totals = s.Trades[len(s.Trades)-1].Totals
		column := Column{Label: s.Name}
		for k, t := range totals {
			values := each(s.Trades, func(trade backtest.Trade) float64 { return trade.Totals[k].Value })
			text := totalFormat(t).text
			column.Cells = append(column.Cells, word(text(slices.Min(values))+" to "+text(slices.Max(values))))
		}
		columns = append(columns, column)
	}
	return totalsTable("Totals after each trade, and their limits", totals, columns...)
}
