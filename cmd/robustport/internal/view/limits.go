package view

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/robustport/robustport/portfolio"
)

// maxHoldings is the one limit whose room is a holding, and not a percentage point.
const maxHoldings = "max-holdings"

// limitFormat is the format of a named limit's bound and value: a factor's exposure
// as it is, a cap on risk in the units of returns, and a weight as a percentage.
func (r Run) limitFormat(a level, name string) Format {
	isFactor := some(a.Totals, func(t portfolio.Total) bool { return t.Name == name && t.Kind == factorKind })
	switch {
	case isFactor || name == maxHoldings:
		return asShort
	case slices.Contains(returnSettings, name):
		return r.Units.asked()
	}
	return asShortPercent
}

// limitCell names a limit with its bound. A limit that is a flag is put in words for a page.
func (r Run) limitCell(a level, name string, isMax bool, bound float64) Cell {
	relation := " ≥ "
	if isMax {
		relation = " ≤ "
	}
	rest := relation + r.limitFormat(a, name).text(bound)
	if name == maxHoldings {
		rest += " (per holding)"
	}
	if name == "no-sell" || name == "no-buy" { // whose bounds are the holdings
		rest = ""
	}
	cell := word(name + rest)
	if subject, isFlag := limitSubjects[name]; isFlag && !slices.Contains(r.Assets, name) {
		cell.inWords = subject + rest
	}
	return cell
}

// limitRow is a limit, with a cell for each level.
type limitRow struct {
	limit  Cell
	values []Cell
	// size orders the rows: the highest price, or the largest excess.
	size float64
}

// limitRows gathers what several levels say of the same limits.
type limitRows struct {
	levels int
	rows   []*limitRow
	byText map[string]*limitRow
}

func newLimitRows(levels int) *limitRows {
	return &limitRows{levels: levels, byText: map[string]*limitRow{}}
}

// enter puts a value in a limit's row, under the k-th level.
func (l *limitRows) enter(limit Cell, k int, value Cell, size float64) {
	row := l.byText[limit.Text]
	if row == nil {
		row = &limitRow{limit: limit, values: slices.Repeat([]Cell{word(Absent)}, l.levels)}
		l.byText[limit.Text] = row
		l.rows = append(l.rows, row)
	}
	row.values[k] = value
	row.size = max(row.size, size)
}

// fill adds the largest rows to a table, and returns how many are left out.
func (l *limitRows) fill(t *Table, mostRows int) (leftOut int) {
	slices.SortStableFunc(l.rows, func(a, b *limitRow) int { return cmp.Compare(b.size, a.size) })
	top, rest := split(l.rows, mostRows)
	for _, row := range top {
		t.addCells(append([]Cell{row.limit}, row.values...)...)
	}
	return len(rest)
}

// limitLabels heads a table of limits.
func limitLabels(first, alone string, levels []level) []string {
	if len(levels) == 1 {
		return []string{first, alone}
	}
	return append([]string{first}, each(levels, levelLabel)...)
}

// binding has the dearest limits that bind at any of the levels.
func (r Run) binding(levels []level, mostRows int) Table {
	rows := newLimitRows(len(levels))
	for k, a := range levels {
		for _, b := range a.Binding {
			gain := b.Price / 100
			if b.Name == maxHoldings {
				gain = b.Price
			}
			rows.enter(r.limitCell(a, b.Name, b.Side != "min", b.Limit), k, r.Units.fine().cell(gain), gain)
		}
	}
	caption := "Gain in the " + r.objective() + ", at the margin, per percentage point of extra room"
	t := NewTable(caption, limitLabels("Binding limit", "Gain", levels)...)
	leftOut := rows.fill(&t, mostRows)
	if leftOut > 0 {
		t.Notes = []string{fmt.Sprintf("%d cheaper limits also bind (--format json lists them).", leftOut)}
	}
	return t
}

// broken has every limit that any of the levels does not meet, in the order of the first.
func (r Run) broken(levels []level) Table {
	rows := newLimitRows(len(levels))
	for k, a := range levels {
		for _, b := range a.Broken {
			limit := r.limitCell(a, b.Name, b.Value > b.Limit, b.Limit)
			rows.enter(limit, k, r.breachFormat(a, b.Name).cell(b.Value), 0)
		}
	}
	t := NewTable("Limits that are broken", limitLabels("Limit", "Value", levels)...)
	rows.fill(&t, len(rows.rows))
	return t
}

// breachFormat is [Run.limitFormat] for a value that was measured rather than asked for.
func (r Run) breachFormat(a level, name string) Format {
	format := r.limitFormat(a, name)
	if format.code == asShortPercent.code {
		return asPercent
	}
	return format
}
