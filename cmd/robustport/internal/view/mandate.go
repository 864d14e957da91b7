package view

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/uncertainty"
)

const (
	factorKind = "factor"
	// afterLabel heads the figures of a rebalance's weights after its orders.
	afterLabel = "After orders"
)

// WorstCaseLabel names the worst case of some runs, which may be relative to a benchmark.
func WorstCaseLabel(runs ...*portfolio.Run) string {
	switch relative := func(run *portfolio.Run) bool { return run.Settings.Relative }; {
	case none(runs, relative):
		return "Worst case"
	case none(runs, func(run *portfolio.Run) bool { return !relative(run) }):
		return "Relative worst case"
	}
	return "Worst case, own or relative"
}

// objective names what the weights maximise, and so what a bound or a price is on.
func (r Run) objective() string {
	switch {
	case r.Settings.Floor != nil:
		return "expected return less costs"
	case r.Settings.Relative:
		return "relative worst case"
	}
	return "worst case"
}

// ThetaUnit says what θ counts in some runs, or nothing if they differ.
func ThetaUnit(runs ...*portfolio.Run) string {
	units := slices.Compact(each(runs, func(run *portfolio.Run) string {
		if family, _ := uncertainty.Kind(run.Settings.Set).Family(); family.Unit != "" {
			return family.Unit
		}
		return "standard deviations"
	}))
	if len(units) != 1 {
		return ""
	}
	return units[0]
}

// aimNotes explains the figures of a run that does not simply maximise its own worst case at a given θ.
func (r Run) aimNotes() (notes []string) {
	s := r.Settings
	if s.Relative {
		notes = append(notes, "The worst case is that of the return above the benchmark's. Expected return and risk are the portfolio's own.")
	}
	if s.Floor != nil {
		notes = append(notes, fmt.Sprintf("These weights have the most expected return, less costs, of those whose worst case is at least %s.", r.Units.Format(*s.Floor)))
	}
	if s.MaxSharpe {
		note := "θ is the largest at which the worst case is still " + r.Units.Format(s.RiskFree)
		if s.Set == string(uncertainty.Ellipsoid) && s.Uncertainty == option.UncertainReturns && s.Relative {
			note += ", and so the highest information ratio over the horizon"
		} else if s.Set == string(uncertainty.Ellipsoid) && s.Uncertainty == option.UncertainReturns {
			note += ", and so the highest Sharpe ratio over the horizon"
		}
		notes = append(notes, note+".")
	}
	return notes
}

// amount writes a group's weight as a percentage, and a factor's exposure as it is.
func amount(t portfolio.Total, v float64) string {
	if t.Kind == factorKind {
		return Fixed(v, 4)
	}
	return Percent(v)
}

// totalsTable has a row for each group and factor, with its limits and then some columns.
func totalsTable(caption string, totals []portfolio.Total, columns ...Column) Table {
	side := func(label string, of func(portfolio.Total) *float64) Column {
		return Column{Label: label, Hidden: none(totals, func(t portfolio.Total) bool { return of(t) != nil }), Cells: each(totals, func(t portfolio.Total) string {
			return optional(of(t), func(v float64) string { return amount(t, v) })
		})}
	}
	names := Column{Label: "Group", Cells: each(totals, func(t portfolio.Total) string { return t.Name })}
	if isFactor := func(t portfolio.Total) bool { return t.Kind == factorKind }; len(totals) > 0 && isFactor(totals[0]) {
		names.Label = "Factor"
	} else if !none(totals, isFactor) {
		names.Label = "Group or factor"
	}
	return tableOf(caption, append([]Column{
		names, side("Min", func(t portfolio.Total) *float64 { return t.Min }), side("Max", func(t portfolio.Total) *float64 { return t.Max }),
	}, columns...))
}

func totalsColumn(label string, totals []portfolio.Total) Column {
	return Column{Label: label, Cells: each(totals, func(t portfolio.Total) string { return amount(t, t.Value) })}
}

// columnLabel heads a level's column, which needs its θ only beside others.
func (r Run) columnLabel(alone string, levels []level, a level) string {
	switch {
	case len(levels) > 1:
		return levelLabel(a)
	case r.missesTarget():
		return "Target"
	}
	return alone
}

// totals lists every group and factor, however many there are.
func (r Run) totals(levels []level) Table {
	columns := each(levels, func(a level) Column { return totalsColumn(r.columnLabel("Total", levels, a), a.Totals) })
	if r.missesTarget() {
		columns = append(columns, totalsColumn(afterLabel, r.Plan.Totals))
	}
	return totalsTable("Totals and their limits", levels[0].Totals, columns...)
}

// active has the largest differences from the benchmark, held or not. From a
// benchmark that is a column they are the weights again, so there are no rows.
func (r Run) active(levels []level, mostRows int) Table {
	column := slices.Index(r.Benchmark, 1)
	if r.Benchmark == nil || column >= 0 && strings.EqualFold(r.Assets[column], r.Settings.Benchmark) {
		return Table{}
	}
	labels := each(levels, func(a level) string { return r.columnLabel("Active", levels, a) })
	columns := each(levels, func(a level) []float64 { return r.ActiveWeights(a.Weights) })
	if r.missesTarget() {
		labels, columns = append(labels, afterLabel), append(columns, r.ActiveWeights(r.Plan.Weights))
	}
	scores := prominence(columns)
	for i, b := range r.Benchmark {
		scores[i] += 1e-9 * math.Abs(b) // One that is held at its weight there comes last.
	}
	t, _ := weightsTable(r.Assets, append([]string{"Benchmark"}, labels...), append([][]float64{r.Benchmark}, columns...), 1, scores, mostRows)
	t.Caption = "Active weights, the portfolio's less the benchmark's"
	return t
}

// WalkTotals has the range of each group and factor over each strategy's trades.
func WalkTotals(strategies ...Strategy) Table {
	var totals []portfolio.Total
	var columns []Column
	for _, s := range strategies {
		if len(s.Trades) == 0 {
			return Table{}
		}
		totals = s.Trades[len(s.Trades)-1].Totals
		column := Column{Label: s.Name}
		for k, total := range totals {
			values := each(s.Trades, func(t backtest.Trade) float64 { return t.Totals[k].Value })
			column.Cells = append(column.Cells, amount(total, slices.Min(values))+" to "+amount(total, slices.Max(values)))
		}
		columns = append(columns, column)
	}
	return totalsTable("Totals after each trade, and their limits", totals, columns...)
}
