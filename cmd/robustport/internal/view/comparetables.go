package view

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func allocations(levels []*Compared) []level {
	return each(levels, func(l *Compared) level { return l.Allocation })
}

// Figures has the returns and the concentration of each of the levels.
func (c Comparison) Figures(levels ...*Compared) Table {
	guardIsNotTheta := some(c.Levels, func(l *Compared) bool {
		return twoDecimals(l.Deviations()) != twoDecimals(l.Theta) || l.asked().theta != l.Theta
	})
	returns := newReturnColumns(allocations(levels), c.Units, c.Runs...)
	columns := []Column{
		words("Level", levels, c.labelWithStatus),
		numbers("Guards against", decimals(2).in("σ"), levels, (*Compared).Deviations).
			brief("Guards").when(guardIsNotTheta),
		returns.worstCase,
		returns.expected,
		returns.volatility, // It is the one measure of risk that all runs share.
		returns.activeReturn,
		returns.trackingError,
		returns.cash,
	}
	columns = append(columns, concentrationColumns(allocations(levels))...)
	t := tableOf("Returns "+c.Units.Span+", and concentration", columns...)

	note := "Effective holdings is the number of equal holdings that would be as concentrated."
	if guardIsNotTheta {
		note += " What a worst case guards against is its distance below the expected return, " +
			"in standard deviations (σ)."
	}
	if some(allocations(levels), unproven) {
		note += " Local weights are the best that were found, and are not proven the best."
	}
	t.Notes = []string{note}
	return t
}

func (c Comparison) labelWithStatus(l *Compared) string {
	if unproven(l.Allocation) {
		return fmt.Sprintf("%s (%s)", c.label(l), l.Status)
	}
	return c.label(l)
}

func concentrationColumns(levels []level) []Column {
	all := each(levels, func(a level) Concentration { return ConcentrationOf(a.Weights) })
	return []Column{
		numbers("Holdings", asCount, all, func(c Concentration) float64 { return float64(c.Holdings) }),
		numbers("Effective holdings", decimals(1), all, func(c Concentration) float64 { return c.Effective }).
			brief("Effective"),
		numbers("Largest weight", asPercent, all, func(c Concentration) float64 { return c.Largest }).brief("Largest"),
		numbers("Five largest", asPercent, all, func(c Concentration) float64 { return c.TopFive }).brief("Top five"),
	}
}

// Changes measures each of the levels that has a baseline against it.
func (c Comparison) Changes(levels ...*Compared) Table {
	levels = only(levels, func(l *Compared) bool { return l.Baseline != nil })
	changes := each(levels, (*Compared).Change)
	column := func(label string, of func(Change) *float64) Column {
		return optionals(label, c.Units.returns().signed(), changes, of).unlessEmpty()
	}
	t := tableOf(c.changesCaption(),
		words("Level", levels, c.label),
		column(WorstCaseLabel(c.Runs...), func(d Change) *float64 { return d.WorstCase }),
		column("Expected", func(d Change) *float64 { return d.Expected }),
		column("Volatility", func(d Change) *float64 { return d.Volatility }),
		numbers("Turnover", asPercent, changes, func(d Change) float64 { return d.Turnover }),
	)
	note := "Turnover is the buys plus the sells that lead from the one portfolio to the other."
	if some(changes, func(d Change) bool { return d.WorstCase == nil }) {
		note += " No change is given between figures that are not comparable."
	}
	t.Notes = []string{note}
	return t
}

func (c Comparison) changesCaption() string {
	switch {
	case len(c.Matches) == 0:
		return "Change from the level before"
	case c.Matches[0].exact():
		return fmt.Sprintf("Change from run %d at the same level", c.Runs[0].ID)
	}
	return fmt.Sprintf("Change from run %d at %s", c.Runs[0].ID, c.Matches[0][0].asked().phrase())
}

// Records has the record of each of the levels that was asked for by its breach rate.
func (c Comparison) Records(levels ...*Compared) Table {
	levels = only(levels, func(l *Compared) bool { return hasRecord(l.Allocation) })
	return recordTable(words("Level", levels, c.label), "For", allocations(levels))
}

// Weights is [Run.Weights] for levels of any run. Between two, it adds the change.
func (c Comparison) Weights(mostRows int, levels ...*Compared) (t Table, complete bool) {
	columns := each(levels, func(l *Compared) assetColumn { return assetColumn{c.label(l), asWeight, l.Weights} })
	if len(levels) == 2 {
		change := floats.SubTo(make([]float64, len(c.Assets)), levels[1].Weights, levels[0].Weights)
		columns = append(columns, assetColumn{"Change", asPercent.signed(), change})
	}
	return assetTable("Weights", c.Assets, columns, weightScores(levels), mostRows)
}

// Totals has every group and factor of any of the levels.
func (c Comparison) Totals(levels ...*Compared) Table {
	var names []string
	for _, l := range levels {
		names = append(names, each(l.Totals, func(t total) string { return t.Name })...)
	}
	names = distinct(names)
	columns := []Column{cells("Name", names, word)}
	for _, l := range levels {
		columns = append(columns, cells(c.label(l), names, func(name string) Cell {
			k := slices.IndexFunc(l.Totals, func(t total) bool { return t.Name == name })
			if k < 0 {
				return word(Absent)
			}
			return totalCell(l.Totals[k])
		}))
	}
	return tableOf("Totals of groups and factors", columns...)
}
