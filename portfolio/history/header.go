package history

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/table"
)

const (
	// headerRows is how many rows may precede a header.
	headerRows = 200
	// sampleRows is how many rows are looked at to tell what a column holds.
	sampleRows = 8
)

// heading is the header of a history.
type heading struct {
	row   int
	cells []string
	body  int // the first row under it
	date  int // the column of dates; -1 if there is none
	// flat says that the row is the whole header, and absent that there is no
	// header, so that the cells are the columns' numbers.
	flat, absent bool
}

// searchHeading passes over titles to the first row that has records under it.
func (f *file) searchHeading() (heading, error) {
	rows := min(f.Len()-1, headerRows)
	for row := range rows {
		if h, ok := f.datedHeading(row); ok {
			return h, nil
		}
		if f.startsRecords(row) {
			break
		}
	}
	for row := range rows {
		cells := f.Cells(row, nil)
		if c := dateWords.find(keysOf(cells)); c >= 0 && table.Filled(cells) > 1 && !slices.ContainsFunc(cells, isTextDate) {
			return heading{row: row, cells: cells, body: row + 1, date: c}, nil // reading its first date will say what is wrong
		}
		if f.startsRecords(row) {
			return heading{}, f.Errorf(row, "found no header above %s that fits it: a history needs the assets' names and readable dates, "+
				"and a moments table the columns asset,mean,sigma", table.Quote(f.Text(row)))
		}
		if f.headsNumbers(row, cells) {
			return heading{row: row, cells: cells, body: row + 1, date: -1}, nil
		}
	}
	return heading{}, f.noHeading()
}

func (f *file) noHeading() error {
	if f.Len() == 1 {
		return f.Errorf(0, "there are no rows of data under %s", table.Quote(f.Text(0)))
	}
	return fmt.Errorf("%s: found no header with dated rows or rows of numbers under it, nor the columns asset,mean,sigma; "+
		"the file starts %s, and cells must be separated by commas, semicolons or tabs", f.Name, table.Quote(f.Text(0)))
}

// startsRecords reports whether a row and the next two hold fractional numbers, as titles do not.
func (f *file) startsRecords(row int) bool {
	for i := row; i < min(row+3, f.Len()); i++ {
		cells := f.Cells(i, nil)
		if numbers := countFunc(cells, table.IsNumber); numbers < table.Filled(cells)/2 || !slices.ContainsFunc(cells, isFraction) {
			return false
		}
	}
	return true
}

// datedHeading reports whether a row heads a column of dates.
func (f *file) datedHeading(row int) (heading, bool) {
	cells := f.Cells(row, nil)
	if row+1 == f.Len() || slices.ContainsFunc(cells, isTextDate) {
		return heading{}, false
	}
	keys := keysOf(cells)
	if c := dateWords.find(keys); c >= 0 {
		// A row of fields or units may lie between the header and the first date.
		if f.isDate(row+1, c) || table.Filled(cells) > 1 && f.isDate(row+2, c) && !dateWords.has(f.Cell(row+1, c)) {
			return heading{row: row, cells: cells, body: row + 1, date: c}, true
		}
	}
	if slices.ContainsFunc(cells, isFraction) {
		return heading{}, false
	}
	below := f.Cells(row+1, nil)
	if len(trimEnd(below)) == len(cells)+1 && dateWords.find(keys) < 0 && cells[0] != "" && isTextDate(below[0]) && f.isWide(row+2, len(cells)+1) {
		cells = slices.Insert(cells, 0, "") // R leaves the name of its first column out
	}
	c := slices.IndexFunc(below, isTextDate)
	if c < 0 {
		c = f.bareDates(row, keys, below)
	}
	if c < 0 && f.startsWithBadDate(row, cells, below) {
		return heading{row: row, cells: cells, body: row + 1, date: 0}, true
	}
	name := table.At(cells, c)
	named := table.Filled(cells) > 1 || name == "" && table.Filled(cells) == 1
	ok := c >= 0 && named && !startsWithDigit(name) && f.mostlyDates(row+1, c) && (row == 0 || !f.isRecord(row-1, c))
	return heading{row: row, cells: cells, body: row + 1, date: c}, ok
}

// startsWithBadDate reports whether the row below a header with no name for its
// dates is a record whose date is unreadable. It would pass for a header itself.
func (f *file) startsWithBadDate(row int, cells, below []string) bool {
	return cells[0] == "" && below[0] != "" && !dateWords.has(below[0]) && row+2 < f.Len() && isTextDate(f.Cell(row+2, 0)) &&
		slices.ContainsFunc(below, table.IsNumber) && table.Filled(cells) >= table.Filled(below)-1
}

// isRecord reports whether a row has a date in a column, and a number besides.
func (f *file) isRecord(row, column int) bool {
	return isTextDate(f.Cell(row, column)) && slices.ContainsFunc(f.Cells(row, nil), table.IsNumber)
}

func (f *file) isWide(row, width int) bool { return row < f.Len() && len(f.Cells(row, nil)) == width }

// bareDates finds dates that are plain numbers. Prices can look like them, so
// they need a header such as Month, or else to be spaced as a calendar is, or
// to come first, whole and in order.
func (f *file) bareDates(row int, keys, below []string) int {
	if c := periodWords.find(keys); c >= 0 && f.isDate(row+1, c) {
		return c
	}
	if c := f.calendarColumn(row+1, below); c >= 0 {
		return c
	}
	c := slices.IndexFunc(below, func(cell string) bool { return cell != "" })
	values, ok := f.wholeNumbers(row+1, c)
	if !ok || !f.isDate(row+1, c) || table.At(keys, c) != "" && values[0] < 100_000 {
		return -1
	}
	if len(values) > 1 && values[0] > values[1] {
		slices.Reverse(values)
	}
	if !slices.IsSorted(values) || values[0] > 2299 && values[0] < 10_000 || values[0] > 1e8 && values[0] < 1e10 {
		return -1
	}
	return c
}

// wholeNumbers returns the first cells of a column, if they are whole numbers.
// A footer may end them early.
func (f *file) wholeNumbers(body, column int) (values []float64, ok bool) {
	for row := body; row < min(body+sampleRows, f.Len()); row++ {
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

func (f *file) isDate(row, column int) bool {
	if row >= f.Len() {
		return false
	}
	_, ok := table.ParseDate(f.Cell(row, column))
	return ok
}

// mostlyDates tells a column of dates from a date or two among the titles.
func (f *file) mostlyDates(body, column int) bool {
	dated, rows := 0, min(sampleRows, f.Len()-body)
	for row := body; row < body+rows; row++ {
		if f.isDate(row, column) {
			dated++
		} else if row == body+1 && !slices.ContainsFunc(f.Cells(row, nil), isFraction) {
			return false
		}
	}
	return 2*dated > rows
}

// headsNumbers reports whether a row names the columns of an undated table.
// Names may be numbers, such as 7203, if the rows below have fractions.
func (f *file) headsNumbers(row int, cells []string) bool {
	below := f.Cells(row+1, nil)
	numbers := countFunc(below, table.IsNumber)
	if numbers+countFunc(below, table.IsMissing) < len(below) || 2*table.Filled(cells) < table.Filled(below) || slices.ContainsFunc(cells, isFraction) {
		return false
	}
	if countFunc(cells, table.IsNumber) == table.Filled(cells) {
		counts := slices.ContainsFunc(cells, func(c string) bool { return c != "" && len(c) < 4 })
		return !counts && slices.ContainsFunc(below, isFraction)
	}
	// A title may stand above names that are numbers.
	return len(trimEnd(below)) <= len(trimEnd(cells)) || slices.ContainsFunc(below, isFraction)
}

// isTextDate reports whether a cell is a date, and could not be a number.
func isTextDate(cell string) bool {
	s, ok := table.ParseDate(cell)
	return ok && !s.Bare
}

// isFraction reports whether a cell is a number that could not be a name.
func isFraction(cell string) bool { return strings.ContainsAny(cell, ".,") && table.IsNumber(cell) }

func startsWithDigit(cell string) bool { return strings.IndexFunc(cell, unicode.IsDigit) == 0 }

func countFunc[T any](items []T, is func(T) bool) int {
	n := 0
	for _, item := range items {
		if is(item) {
			n++
		}
	}
	return n
}
