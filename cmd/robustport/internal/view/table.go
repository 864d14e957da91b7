// Package view says what a result shows: its figures with their labels, units and
// digits, and the sentences around them. The terminal and the page only lay these
// out, so they cannot disagree.
//
// A new figure is one [Column] in [Run.Figures], [Run.HoldingsTable] or
// [Performance], and a new table is one entry in [Run.Details]. All text is
// raw: whoever draws it makes it safe.
package view

import "slices"

// Absent stands in a table for a value that does not exist.
const Absent = "-"

// Table is a grid of text. Its first column names the rows.
type Table struct {
	Caption string
	Columns []Column
	// Words has the labels of the columns that hold words rather than numbers.
	Words []string
	// Notes are sentences that go under the table.
	Notes []string
}

// Column is one figure, for every row.
type Column struct {
	Label string
	// Brief, if set, is the label in a terminal.
	Brief string
	// Detail is left out of a terminal, which lacks the room.
	Detail bool
	// Hidden is left out everywhere, as it would say nothing about this result.
	Hidden bool
	Cells  []string
}

// Fact is a labelled value.
type Fact struct{ Label, Value string }

// NewTable returns a table to be filled row by row.
func NewTable(caption string, labels ...string) Table {
	return Table{Caption: caption, Columns: each(labels, func(label string) Column { return Column{Label: label} })}
}

// tableOf returns a table of the columns that are not hidden.
func tableOf(caption string, columns []Column) Table {
	return Table{Caption: caption, Columns: slices.DeleteFunc(columns, func(c Column) bool { return c.Hidden })}
}

// Add appends a row, which has a cell for each column.
func (t *Table) Add(cells ...string) {
	for c, cell := range cells {
		t.Columns[c].Cells = append(t.Columns[c].Cells, cell)
	}
}

// Drop removes the columns with these labels.
func (t *Table) Drop(labels ...string) {
	t.Columns = slices.DeleteFunc(t.Columns, func(c Column) bool { return slices.Contains(labels, c.Label) })
}

// Rows returns the cells row by row.
func (t Table) Rows() (rows [][]string) {
	for r := 0; len(t.Columns) > 0 && r < len(t.Columns[0].Cells); r++ {
		rows = append(rows, each(t.Columns, func(c Column) string { return c.Cells[r] }))
	}
	return rows
}

// Facts returns the figures of one row, without its name.
func (t Table) Facts(row int) []Fact {
	return each(t.Columns[1:], func(c Column) Fact { return Fact{c.Label, c.Cells[row]} })
}

// each returns f of every item.
func each[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// only returns the items for which f holds.
func only[T any](items []T, f func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !f(item) })
}

// none reports whether f holds for no item.
func none[T any](items []T, f func(T) bool) bool { return !slices.ContainsFunc(items, f) }

// Spread picks at most n ≥ 2 items at even steps, the first and last among them.
func Spread[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	picked := make([]T, n)
	for k := range picked {
		picked[k] = items[(k*(len(items)-1)+(n-1)/2)/(n-1)]
	}
	return picked
}
