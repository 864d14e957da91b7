package table

import "strings"

var quoting = strings.NewReplacer(`"`, `""`, "\r\n", " ", "\n", " ", "\r", " ")

// writeCell writes a cell on one line, in quotes if it needs them.
func writeCell(text *strings.Builder, cell string, delimiter byte) {
	for i := range len(cell) {
		if c := cell[i]; c == delimiter || c == '"' || c == '\n' || c == '\r' {
			text.WriteString(`"` + quoting.Replace(cell) + `"`)
			return
		}
	}
	text.WriteString(cell)
}

// Builder makes a table from the cells of another, of which it keeps the name,
// the hash and the spelling.
type Builder struct {
	from *Table
	text strings.Builder
	rows []span
}

// Rebuild starts a table with no rows.
func (t *Table) Rebuild() *Builder { return &Builder{from: t} }

// Add appends a row, unless it is empty. Messages will place it on the given line.
func (b *Builder) Add(line int, cells []string) {
	if Filled(cells) == 0 {
		return
	}
	start := b.text.Len()
	for c, cell := range cells {
		if c > 0 {
			b.text.WriteByte(b.from.Delimiter)
		}
		writeCell(&b.text, cell, b.from.Delimiter)
	}
	b.rows = append(b.rows, span{uint32(start), uint32(b.text.Len()), uint32(line)})
}

// Table returns the rows added.
func (b *Builder) Table() (*Table, error) {
	t := *b.from
	t.text, t.rows, t.percentLines = b.text.String(), b.rows, nil
	if len(t.text) > MaxBytes {
		return nil, t.failed(errTooLarge)
	}
	return &t, nil
}

// Transposed returns the rows from first on with rows and columns exchanged. A
// line of the result is the number of a column of t.
func (t *Table) Transposed(first int) (*Table, error) {
	// Each row is read through a cursor of its own, so that no cell is held.
	next := make([]int, t.Len()-first)
	cells := make([]string, len(next))
	b := t.Rebuild()
	for column, more := 1, true; more; column++ {
		if column*len(cells) > 16*len(t.text)+MaxCells { // one long row must not pad every other
			return nil, t.Errorf(first, "the rows differ too much in length to be transposed")
		}
		more = false
		for i := range cells {
			cells[i] = ""
			if row := t.Text(first + i); next[i] <= len(row) {
				cells[i], next[i] = nextCell(row, next[i], t.Delimiter)
				more = more || next[i] <= len(row)
			}
		}
		b.Add(column, cells)
	}
	return b.Table()
}
