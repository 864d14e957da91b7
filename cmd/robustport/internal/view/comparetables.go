package view

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
)

func allocations(levels []*Compared) []level {
	return each(levels, func(l *Compared) level { return l.Allocation })
}

// Figures has the returns and the concentration of each of the levels.
func (c Comparison) Figures(levels ...*Compared) Table {
	spreads := each(levels, func(l *Compared) Concentration { return ConcentrationOf(l.Weights) })
	guards := !none(c.Levels, func(l *Compared) bool {
		return twoDecimals(l.Deviations()) != twoDecimals(l.Theta) || l.asked().theta != l.Theta
	})
	returns := returnColumns(allocations(levels), c.Units, c.Runs...)
	worst, expected, volatility, active := returns[0], returns[1], returns[3], returns[4:]
	volatility.Hidden = false // It is the one measure of risk that all runs share.
	t := tableOf("Returns "+c.Units.Span+", and concentration", slices.Concat([]Column{
		{Label: "Level", Cells: each(levels, func(l *Compared) string {
			if l.Status != portfolio.Optimal {
				return fmt.Sprintf("%s (%s)", c.label(l), l.Status)
			}
			return c.label(l)
		})},
		{Label: "Guards against", Brief: "Guards", Hidden: !guards, Cells: each(levels, func(l *Compared) string { return twoDecimals(l.Deviations()) + " σ" })},
		worst, expected, volatility,
	}, active, []Column{
		{Label: "Holdings", Cells: each(spreads, func(s Concentration) string { return strconv.Itoa(s.Holdings) })},
		{Label: "Effective holdings", Brief: "Effective", Cells: each(spreads, func(s Concentration) string { return oneDecimal(s.Effective) })},
		{Label: "Largest weight", Brief: "Largest", Cells: each(spreads, func(s Concentration) string { return Percent(s.Largest) })},
		{Label: "Five largest", Brief: "Top five", Cells: each(spreads, func(s Concentration) string { return Percent(s.TopFive) })},
	}))
	t.Notes = []string{"Effective holdings is the number of equal holdings that would be as concentrated."}
	if guards {
		t.Notes[0] += " What a worst case guards against is its distance below the expected return, in standard deviations (σ)."
	}
	if !none(levels, func(l *Compared) bool { return l.Status != portfolio.Optimal }) {
		t.Notes[0] += " Local weights are the best that were found, and are not proven the best."
	}
	return t
}

// Changes measures each of the levels that has a baseline against it.
func (c Comparison) Changes(levels ...*Compared) Table {
	levels = slices.DeleteFunc(slices.Clone(levels), func(l *Compared) bool { return l.Baseline == nil })
	changes, caption := each(levels, (*Compared).Change), "Change from the level before"
	if len(c.Matches) > 0 && c.Matches[0].exact() {
		caption = fmt.Sprintf("Change from run %d at the same level", c.Runs[0].ID)
	} else if len(c.Matches) > 0 {
		caption = fmt.Sprintf("Change from run %d at %s", c.Runs[0].ID, c.Matches[0][0].asked().phrase())
	}
	column := func(label string, of func(Change) *float64) Column {
		return Column{Label: label, Hidden: none(changes, func(d Change) bool { return of(d) != nil }), Cells: each(changes, func(d Change) string {
			return optional(of(d), func(v float64) string { return Signed(v, c.Units.Format) })
		})}
	}
	t := tableOf(caption, []Column{
		{Label: "Level", Cells: each(levels, c.label)},
		column(WorstCaseLabel(c.Runs...), func(d Change) *float64 { return d.WorstCase }),
		column("Expected", func(d Change) *float64 { return d.Expected }),
		column("Volatility", func(d Change) *float64 { return d.Volatility }),
		{Label: "Turnover", Cells: each(changes, func(d Change) string { return Percent(d.Turnover) })},
	})
	t.Notes = []string{"Turnover is the buys plus the sells that lead from the one portfolio to the other."}
	if !none(changes, func(d Change) bool { return d.WorstCase == nil }) {
		t.Notes[0] += " No change is given between figures that are not comparable."
	}
	return t
}

// Records has the record of each of the levels that was asked for by its breach rate.
func (c Comparison) Records(levels ...*Compared) Table {
	t := Of(c.Runs[0]).Record(allocations(levels)...)
	levels = slices.DeleteFunc(slices.Clone(levels), func(l *Compared) bool { return l.Record == nil })
	t.Columns[0] = Column{Label: "Level", Cells: each(levels, c.label)}
	return t
}

// Weights is [Run.Weights] for levels of any run. Between two, it adds the change.
func (c Comparison) Weights(mostRows int, levels ...*Compared) (t Table, complete bool) {
	labels, columns := each(levels, c.label), each(levels, func(l *Compared) []float64 { return l.Weights })
	if len(levels) == 2 {
		labels, columns = append(labels, "Change"), append(columns, floats.SubTo(make([]float64, len(c.Assets)), columns[1], columns[0]))
	}
	return weightsTable(c.Assets, labels, columns, len(levels), weightScores(levels), mostRows)
}

// Totals has every group and factor of any of the levels.
func (c Comparison) Totals(levels ...*Compared) Table {
	totals := each(levels, func(l *Compared) []Fact {
		return each(l.Totals, func(t portfolio.Total) Fact { return Fact{t.Name, amount(t, t.Value)} })
	})
	t := NewTable("Totals of groups and factors", append([]string{"Name"}, each(levels, c.label)...)...)
	for _, name := range distinct(each(slices.Concat(totals...), func(f Fact) string { return f.Label })) {
		t.Add(append([]string{name}, each(totals, func(own []Fact) string { return cmp.Or(valueOf(own, name), Absent) })...)...)
	}
	return t
}
