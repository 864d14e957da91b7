package sheet

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
)

// ColumnLabel names a column in a message: by its header, or else by its number.
func ColumnLabel(header []string, column int) string {
	name := table.At(header, column)
	if name == "" {
		return strconv.Itoa(column + 1)
	}
	return Printable(name)
}

// IsNamed reports whether a header is the one that the user typed.
func IsNamed(header, typed string) bool {
	return typed != "" && Fold(CleanName(header)) == Fold(CleanName(typed))
}

// RowOnLine finds the row that a flag gives the line of.
func (f *File) RowOnLine(flag, line string) (int, error) {
	n, _ := strconv.Atoi(line)
	for row := 0; row < f.Len() && f.Line(row) <= n; row++ {
		if f.Line(row) == n {
			return row, nil
		}
	}
	return 0, fmt.Errorf("%s: --%s %d: that line is empty, or beyond the end", f.Name, flag, n)
}

// FindColumn returns the column that a flag names or numbers. A header wins over a number.
func (f *File) FindColumn(flag, typed string, row int, header []string) (int, error) {
	named := func(name string) bool { return IsNamed(name, typed) }
	n, err := strconv.Atoi(strings.TrimSpace(typed))
	switch count := Count(header, named); {
	case count == 1:
		return slices.IndexFunc(header, named), nil
	case count > 1:
		return 0, f.Errorf(row, "--%s: %d columns are named %s; give its number", flag, count, table.Quote(typed))
	case err == nil && 1 <= n && n <= len(header):
		return n - 1, nil
	}
	all := ListColumns(header, Sequence(len(header)))
	return 0, f.Errorf(row, "--%s: %s is not among the columns %s", flag, table.Quote(typed), all)
}

// ListColumns names columns for the user to choose among: 2 (Open), 5 (Final).
func ListColumns(header []string, columns []int) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = strconv.Itoa(c + 1)
		if name := table.At(header, c); name != "" && name != names[i] {
			names[i] += " (" + Printable(name) + ")"
		}
	}
	return suggest.ListUpTo(names, ManyNames)
}

// IsDate reports whether a row exists, and has a date in a column.
func (f *File) IsDate(row, column int) bool {
	if row >= f.Len() {
		return false
	}
	_, ok := table.ParseDate(f.Cell(row, column))
	return ok
}

// StartsRecords reports whether a row and the next two hold fractional numbers, as titles do not.
func (f *File) StartsRecords(row int) bool {
	for i := row; i < min(row+3, f.Len()); i++ {
		cells := f.Cells(i, nil)
		if Count(cells, table.IsNumber) < table.Filled(cells)/2 || !slices.ContainsFunc(cells, IsFraction) {
			return false
		}
	}
	return true
}

// IsCounter reports whether a column numbers the rows from body on. Under a name
// that an asset could have, the numbers must go up or down one at a time. date is
// the column of dates, or -1.
func (f *File) IsCounter(header []string, body, date, column int) bool {
	name := table.At(header, column)
	nameless := lexicon.Key(name) == "" || strings.HasPrefix(name, "Unnamed: ")
	counterName := lexicon.RowNumbers.Has(name)
	atEdge := column <= max(date+1, 1) || column == len(header)-1
	if !atEdge || !nameless && !counterName && column > max(date-1, 0) {
		return false
	}
	values, whole := f.WholeNumbers(body, column)
	if !whole || nameless && column <= max(date, 0) {
		return whole
	}
	if !goesByOnes(values) || lexicon.Tickers.Has(name) {
		return false
	}
	return values[0] <= 1 || column < max(date, 1) && counterName
}

func goesByOnes(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if step := values[i] - values[i-1]; math.Abs(step) != 1 || step != values[1]-values[0] {
			return false
		}
	}
	return len(values) > 1
}

// NameColumn finds the column of names by its header, or else as the first column
// that is not taken, is not empty and does not number the rows. It returns -1 if there is none.
func (f *File) NameColumn(header []string, row int, taken []int) int {
	keys, body := lexicon.Keys(header), row+1
	for _, words := range []lexicon.Vocabulary{lexicon.Tickers, lexicon.Names} {
		if c := words.Find(keys); c >= 0 && !slices.Contains(taken, c) && !f.IsCounter(header, body, -1, c) {
			return c
		}
	}
	if body == f.Len() {
		return -1
	}
	below := f.Cells(body, nil)
	for c := range header {
		cell := table.At(below, c)
		if slices.Contains(taken, c) || cell == "" || len(cell) <= 3 && f.IsCounter(header, body, -1, c) {
			continue
		}
		if IsFraction(cell) || IsTextDate(cell) || lexicon.Dates.HasKey(keys[c]) {
			return -1
		}
		return c
	}
	return -1
}

// WholeNumbers returns the first cells of a column, if they are whole numbers.
// A footer may end them early.
func (f *File) WholeNumbers(body, column int) (values []float64, ok bool) {
	for row := body; row < min(body+SampleRows, f.Len()); row++ {
		v, form := table.ParseNumber(f.Cell(row, column), table.Point)
		if form == table.Invalid && len(values) > 1 {
			break
		}
		if form != table.Plain || v != math.Trunc(v) {
			return nil, false
		}
		values = append(values, v)
	}
	return values, len(values) > 0
}
