package history

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

var summaryWords = listed("total")

// records is a table with a row for each name, such as asset,mean,sigma.
type records struct {
	*file
	shape
	headerRow int
	name      int   // the column of names
	columns   []int // the column of each field asked for; -1 if it is absent
	rows      []int
	names     []string // of each row
}

// findRecords finds the first row that heads a column of names and at least
// need of the fields. It returns nil if there is none.
func (f *file) findRecords(need int, fields ...vocabulary) *records {
	for row := range min(f.Len(), headerRows) {
		header := trimEnd(f.Cells(row, nil))
		keys := keysOf(header)
		r := &records{file: f, shape: shape{header: header, least: len(header)}, headerRow: row}
		found := 0
		for _, field := range fields {
			c := field.find(keys)
			if r.columns = append(r.columns, c); c >= 0 {
				found++
			}
		}
		if found >= need && r.findNames(keys) {
			return r
		}
		if f.startsRecords(row) {
			break
		}
	}
	return nil
}

// findNames finds the column of names by its header, or else as the first
// other column that is neither empty nor numbers the rows.
func (r *records) findNames(keys []string) bool {
	h := heading{row: r.headerRow, cells: r.header, body: r.headerRow + 1, date: -1}
	for _, v := range []vocabulary{tickerWords, nameWords} {
		if r.name = v.find(keys); r.name >= 0 && !slices.Contains(r.columns, r.name) && !r.isCounter(h, r.name) {
			return true
		}
	}
	if h.body == r.Len() {
		return false
	}
	below := r.Cells(h.body, nil)
	for r.name = range r.header {
		if cell := table.At(below, r.name); !slices.Contains(r.columns, r.name) && cell != "" && (!r.isCounter(h, r.name) || len(cell) > 3) {
			return !isFraction(cell) && !isTextDate(cell) && dateWords[keys[r.name]] == 0
		}
	}
	return false
}

// readRecords finds the records of a file that must have them, and reads their names.
func (f *file) readRecords(columns string, known *spelling, need int, fields ...vocabulary) (*records, error) {
	r := f.findRecords(need, fields...)
	if r == nil {
		return nil, fmt.Errorf("%s: found no header with the columns %s; the file starts %s", f.Name, columns, table.Quote(f.Text(0)))
	}
	f.source.Layout, f.source.HeaderLine = columns, f.Line(r.headerRow)
	keys := keysOf(r.header)
	for _, c := range r.columns {
		for other := c + 1; c >= 0 && other < len(keys); other++ {
			if keys[other] == keys[c] {
				return nil, f.Errorf(r.headerRow, "both columns %d and %d are named %s", c+1, other+1, table.Quote(r.header[c]))
			}
		}
	}
	return r, r.readNames(known)
}

func (r *records) readNames(known *spelling) error {
	var cells []string
	end := r.footer(known)
	r.rows, r.names = make([]int, 0, end), make([]string, 0, end)
	for row := r.headerRow + 1; row < end; row++ {
		cells = r.Cells(row, cells)
		if isComment(cells) || slices.Equal(trimEnd(cells), r.header) {
			continue
		}
		if err := r.check(r.file, row, cells); err != nil {
			return err
		}
		name := known.of(table.At(cells, r.name))
		if name == "" {
			return r.Errorf(row, "column %s: the row %s has no name", columnLabel(r.header, r.name), table.Quote(r.Text(row)))
		}
		r.rows, r.names = append(r.rows, row), append(r.names, name)
	}
	if len(r.rows) == 0 {
		r.warnf(warning.NoRows, r.headerRow, "there are no rows under the header")
	}
	return nil
}

// footer returns the row at which the closing notes and totals start.
func (r *records) footer(known *spelling) int {
	end := r.Len()
	for ; end > r.headerRow+1; end-- {
		cells := r.Cells(end-1, nil)
		first := cells[max(0, slices.IndexFunc(cells, func(c string) bool { return c != "" }))]
		if known.has(first) || !isProse(first, cells) && !summaryWords.has(first) {
			break
		}
	}
	if end < r.Len() {
		r.warnf(warning.RowsPassedOver, end, "passed over the rows from %s on, as a footer", table.Quote(r.Text(end)))
	}
	return end
}

// isProse reports whether a row, whose first filled cell is given, is a note.
func isProse(first string, cells []string) bool {
	return table.Filled(cells) == 1 && (strings.ContainsAny(first, " :：") || key(first) == "") ||
		strings.Contains(first, ": ") && !slices.ContainsFunc(cells, table.IsNumber)
}

// numbers reads the fields as numbers, a slice for each, with NaN for an empty
// cell or an absent field. Percentages become fractions.
func (r *records) numbers() ([][]float64, error) {
	if err := r.decideStyle(r.rows, r.columns); err != nil {
		return nil, err
	}
	out := make([][]float64, len(r.columns))
	inPercent := make([]bool, len(r.columns))
	for k, c := range r.columns {
		out[k], inPercent[k] = make([]float64, len(r.rows)), saysPercent(table.At(r.header, c))
	}
	var cells []string
	for i, row := range r.rows {
		cells = r.Cells(row, cells)
		for k, c := range r.columns {
			v, form := table.ParseNumber(table.At(cells, c), r.style)
			switch {
			case form == table.Invalid, form == table.Missing && strings.HasPrefix(table.At(cells, c), "#"): // a failed formula
				return nil, r.notANumber(row, columnLabel(r.header, c), cells[c])
			case form == table.PercentSign, inPercent[k] && !r.Stored():
				v /= 100
			case inPercent[k] && form.IsNumber():
				return nil, r.errorAt(i, k, "may be a percentage or the fraction that a workbook stores for one; take the % out of the header, and give fractions")
			}
			out[k][i] = v
		}
	}
	return out, nil
}

// inPercent reports whether a field's header, or any of its cells, has it in percent.
func (r *records) inPercent(field int) bool {
	c := r.columns[field]
	return saysPercent(table.At(r.header, c)) || slices.ContainsFunc(r.rows, func(row int) bool {
		_, form := table.ParseNumber(r.Cell(row, c), r.style)
		return form == table.PercentSign
	})
}

// complete reads the fields as numbers, none of which may be missing.
func (r *records) complete() ([][]float64, error) {
	fields, err := r.numbers()
	for k, values := range fields {
		if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
			return nil, r.errorAt(i, k, "is not a number")
		}
	}
	return fields, err
}

// errorAt reports a problem with a field of a record.
func (r *records) errorAt(i, field int, problem string) error {
	c := r.columns[field]
	return r.cellError(r.rows[i], columnLabel(r.header, c), r.Cell(r.rows[i], c), "for "+printable(r.names[i])+" "+problem)
}

// distinct returns the first record of each name. A name may be repeated only
// with the same numbers, and with no fields given, not at all.
func (r *records) distinct(fields ...[]float64) ([]int, error) {
	first := make(map[string]int, len(r.names))
	kept := make([]int, 0, len(r.names))
	for i, name := range r.names {
		j, repeated := first[name]
		if !repeated {
			first[name], kept = i, append(kept, i)
		} else if len(fields) == 0 || slices.ContainsFunc(fields, func(f []float64) bool { return !same(f[i], f[j]) }) {
			return nil, r.Errorf(r.rows[i], "column %s: %s is already on line %d; give it one row",
				columnLabel(r.header, r.name), table.Quote(name), r.Line(r.rows[j]))
		}
	}
	return kept, nil
}

// spelling maps names as a side file writes them to the names in the data.
// A nil spelling knows no name.
type spelling struct {
	position map[string]int
	folded   map[string]string // empty where two names differ only in case
}

func spellingOf(names []string) *spelling {
	s := &spelling{make(map[string]int, len(names)), make(map[string]string, len(names))}
	for i, name := range names {
		s.position[name] = i
		lower := fold(name)
		if other, clash := s.folded[lower]; clash && other != name {
			name = ""
		}
		s.folded[lower] = name
	}
	return s
}

// of returns the known name that a cell means, or else the cell as a name.
func (s *spelling) of(cell string) string {
	name := cleanName(cell)
	if s != nil {
		if known := s.folded[fold(name)]; known != "" {
			return known
		}
	}
	return name
}

func (s *spelling) has(cell string) bool {
	if s == nil {
		return false
	}
	_, ok := s.position[s.of(cell)]
	return ok
}
