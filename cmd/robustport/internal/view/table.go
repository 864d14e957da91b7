// Package view says what a result shows: its figures with their labels, units and
// digits, and the sentences around them. The terminal, the page, the workbook and
// the workbench only lay these out, so they cannot disagree.
//
// A new figure is one [Column] in [Run.Figures], [Run.HoldingsTable] or
// [Performance], and a new table is one entry in [Run.Details]. All text is
// raw: whoever draws it makes it safe. A sentence that advises a flag gives it in
// brackets, as in "(--mean shrunk)", which a page leaves out.
package view

import (
	"cmp"
	"regexp"
	"slices"
)

// Absent stands in a table for a value that does not exist.
const Absent = "-"

// Table is a grid of cells. Its first column names the rows.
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
	// Prose is a sentence, which a terminal must not cut in the middle as it does a long name.
	Prose bool
	// Hidden is left out everywhere, as it would say nothing about this result.
	Hidden bool
	Cells  []Cell
}

// Cell is a word or a number, as it is shown.
type Cell struct {
	Text string
	// inWords, if set, stands for a Text that names a flag.
	inWords string
	// Number is the exact value, which a spreadsheet shows by the number format Code.
	// A cell without a Code is only text.
	Number float64
	Code   string
}

// InWords returns the text for a reader who does not know the flags.
func (c Cell) InWords() string { return cmp.Or(c.inWords, c.Text) }

// flagAdvice matches the brackets in which a sentence names a flag.
var flagAdvice = regexp.MustCompile(` \(--[a-z][^)]*\)`)

// WithoutFlags returns a sentence for a reader who does not know the flags.
func WithoutFlags(sentence string) string { return flagAdvice.ReplaceAllString(sentence, "") }

func word(text string) Cell { return Cell{Text: text} }

// Fact is a labelled value.
type Fact struct{ Label, Value string }

// words returns a column with a text for each item.
func words[T any](label string, items []T, text func(T) string) Column {
	return cells(label, items, func(item T) Cell { return word(text(item)) })
}

// numbers returns a column with a number for each item.
func numbers[T any](label string, format Format, items []T, value func(T) float64) Column {
	return cells(label, items, func(item T) Cell { return format.cell(value(item)) })
}

// optionals returns a column with a number for each item that has one.
func optionals[T any](label string, format Format, items []T, value func(T) *float64) Column {
	return cells(label, items, func(item T) Cell { return format.optional(value(item)) })
}

// cells returns a column with a cell for each item.
func cells[T any](label string, items []T, cell func(T) Cell) Column {
	return Column{Label: label, Cells: each(items, cell)}
}

// brief gives the column a shorter label in a terminal.
func (c Column) brief(label string) Column {
	c.Brief = label
	return c
}

// detail leaves the column out of a terminal.
func (c Column) detail() Column {
	c.Detail = true
	return c
}

// when hides the column unless it is wanted.
func (c Column) when(wanted bool) Column {
	c.Hidden = !wanted
	return c
}

// unlessEmpty hides the column if no row has a value in it.
func (c Column) unlessEmpty() Column {
	return c.when(some(c.Cells, func(cell Cell) bool { return cell.Text != Absent && cell.Text != "" }))
}

// tableOf returns a table of the columns that are not hidden.
func tableOf(caption string, columns ...Column) Table {
	return Table{Caption: caption, Columns: only(columns, func(c Column) bool { return !c.Hidden })}
}

// NewTable returns a table to be filled row by row.
func NewTable(caption string, labels ...string) Table {
	return Table{Caption: caption, Columns: each(labels, func(label string) Column { return Column{Label: label} })}
}

// Add appends a row of text, which has a cell for each column.
func (t *Table) Add(texts ...string) { t.addCells(each(texts, word)...) }

func (t *Table) addCells(row ...Cell) {
	for c, cell := range row {
		t.Columns[c].Cells = append(t.Columns[c].Cells, cell)
	}
}

// Drop removes the columns with these labels.
func (t *Table) Drop(labels ...string) {
	t.Columns = slices.DeleteFunc(t.Columns, func(c Column) bool { return slices.Contains(labels, c.Label) })
}

// HasWords reports whether a column holds names or words, which are set to the left, rather than numbers.
func (t Table) HasWords(column int) bool {
	return column == 0 || slices.Contains(t.Words, t.Columns[column].Label)
}

// Len returns the number of rows.
func (t Table) Len() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Cells)
}

// Rows returns the cells row by row, as a page words them.
func (t Table) Rows() [][]string {
	var rows [][]string
	for r := range t.Len() {
		rows = append(rows, each(t.Columns, func(c Column) string { return c.Cells[r].InWords() }))
	}
	return rows
}

// Facts returns the figures of one row, without its name.
func (t Table) Facts(row int) []Fact {
	return each(t.Columns[1:], func(c Column) Fact { return Fact{c.Label, c.Cells[row].InWords()} })
}
