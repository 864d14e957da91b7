package layout

import (
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// headerSearch looks for the header of a table.
type headerSearch struct {
	*sheet.File
	transposed bool
}

// find returns the header where the user says, or by its words, or else by the records under it.
func (f headerSearch) find() (Heading, error) {
	if placesColumns(f.Options) {
		return f.givenHeading()
	}
	h, err := f.searchHeading()
	if err != nil || h.Date < 0 {
		if late, ok := f.lateHeading(); ok {
			return late, nil
		}
	}
	switch {
	case err != nil:
		return f.headingByRecords(err)
	case h.Date >= 0 && f.headsAttributes(h):
		if named, ok := f.namesInStack(h.Body, h.Date); ok {
			return named, nil
		}
	}
	return h, nil
}

// lateHeading finds a header of dates and fields under tables of other figures.
func (f headerSearch) lateHeading() (Heading, bool) {
	for row := range min(f.Len(), sheet.HeaderRows) {
		keys := lexicon.Keys(f.Leading(row, fundFields, nil))
		if lexicon.Dates.Find(keys) < 0 || !namesFields(keys) {
			continue
		}
		if h, ok := f.datedHeading(row); ok {
			return h, true
		}
	}
	return Heading{}, false
}

// headingByRecords goes up from the first dated records, after the search by words has failed.
func (f headerSearch) headingByRecords(failure error) (Heading, error) {
	body, date := firstRecord(f.File, 0, -1)
	if body < 0 {
		return Heading{}, withAdvice(failure)
	}
	if named, ok := f.namesInStack(body, date); ok {
		return named, nil
	}
	if body == 0 || table.Filled(f.Cells(body-1, nil)) == 1 {
		return f.numberedHeading(body, date), nil
	}
	return Heading{}, withAdvice(failure)
}

func headingAt(row int, cells []string, date int) Heading {
	return Heading{Row: row, Cells: cells, Body: row + 1, Date: date}
}

// searchHeading passes over titles to the first row that has records under it.
func (f headerSearch) searchHeading() (Heading, error) {
	rows := min(f.Len()-1, sheet.HeaderRows)
	for row := range rows {
		if h, ok := f.datedHeading(row); ok {
			return h, nil
		}
		if f.StartsRecords(row) {
			break
		}
	}
	for row := range rows {
		cells := f.Cells(row, nil)
		date := lexicon.Dates.Find(lexicon.Keys(cells))
		switch {
		case date >= 0 && table.Filled(cells) > 1 && !slices.ContainsFunc(cells, sheet.IsTextDate):
			return headingAt(row, cells, date), nil // reading its first date will say what is wrong
		case f.StartsRecords(row):
			return Heading{}, f.Errorf(row, "found no header above %s that fits it: a history needs the assets' names "+
				"and readable dates, and a moments table the columns asset,mean,sigma", table.Quote(f.Text(row)))
		case f.headsNumbers(row, cells):
			return headingAt(row, cells, -1), nil
		}
	}
	return Heading{}, f.noHeading()
}

func (f headerSearch) noHeading() error {
	if f.Len() == 1 {
		return f.Errorf(0, "there are no rows of data under %s", table.Quote(f.Text(0)))
	}
	err := f.NoHeader("dated rows or rows of numbers under it, nor the columns asset,mean,sigma")
	return fmt.Errorf("%w, and cells must be separated by commas, semicolons or tabs", err)
}

// datedHeading reports whether a row heads a column of dates.
func (f headerSearch) datedHeading(row int) (Heading, bool) {
	cells := f.Cells(row, nil)
	if row+1 == f.Len() || slices.ContainsFunc(cells, sheet.IsTextDate) {
		return Heading{}, false
	}
	if c := lexicon.Dates.Find(lexicon.Keys(cells)); c >= 0 {
		// A row of fields or units may lie between the header and the first date.
		skipsRow := table.Filled(cells) > 1 && f.IsDate(row+2, c) && !lexicon.Dates.Has(f.Cell(row+1, c))
		if skipsRow || f.IsDate(row+1, c) {
			return headingAt(row, cells, c), true
		}
	}
	if slices.ContainsFunc(cells, sheet.IsFraction) {
		return Heading{}, false
	}
	return f.headingOverDates(row, cells)
}

// headingOverDates finds the dates under a row that has no word for them.
func (f headerSearch) headingOverDates(row int, cells []string) (Heading, bool) {
	keys, below := lexicon.Keys(cells), f.Cells(row+1, nil)
	oneShort := len(sheet.TrimEnd(below)) == len(cells)+1 && f.isWide(row+2, len(cells)+1)
	if oneShort && lexicon.Dates.Find(keys) < 0 && cells[0] != "" && sheet.IsTextDate(below[0]) {
		cells = slices.Insert(cells, 0, "") // R leaves the name of its first column out
	}
	c := slices.IndexFunc(below, sheet.IsTextDate)
	if c < 0 {
		c = f.bareDates(row, keys, below)
	}
	if c < 0 {
		return headingAt(row, cells, 0), f.startsWithBadDate(row, cells, below)
	}
	name := table.At(cells, c)
	namesAssets := table.Filled(cells) > 1 || name == "" && table.Filled(cells) == 1
	underRecord := row > 0 && f.isRecord(row-1, c)
	ok := namesAssets && !underRecord && !sheet.StartsWithDigit(name) && f.mostlyDates(row+1, c)
	return headingAt(row, cells, c), ok
}

// startsWithBadDate reports whether the row below a header with no name for its
// dates is a record whose date is unreadable. It would pass for a header itself.
func (f headerSearch) startsWithBadDate(row int, cells, below []string) bool {
	if cells[0] != "" || below[0] == "" || lexicon.Dates.Has(below[0]) {
		return false
	}
	datesFollow := row+2 < f.Len() && sheet.IsTextDate(f.Cell(row+2, 0))
	return datesFollow && slices.ContainsFunc(below, table.IsNumber) && table.Filled(cells) >= table.Filled(below)-1
}

// bareDates finds dates that are plain numbers. Prices can look like them, so
// they need a header such as Month, or else to be spaced as a calendar is, or
// to come first, whole and in order.
func (f headerSearch) bareDates(row int, keys, below []string) int {
	if c := periodWords.Find(keys); c >= 0 && f.IsDate(row+1, c) {
		return c
	}
	if c := calendarColumn(f.File, row+1, below); c >= 0 {
		return c
	}
	c := slices.IndexFunc(below, sheet.IsFilled)
	values, ok := f.WholeNumbers(row+1, c)
	if !ok || !f.IsDate(row+1, c) || table.At(keys, c) != "" && values[0] < 100_000 {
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

// headsNumbers reports whether a row names the columns of an undated table.
// Names may be numbers, such as 7203, if the rows below have fractions.
func (f headerSearch) headsNumbers(row int, cells []string) bool {
	below := f.Cells(row+1, nil)
	hasWords := sheet.Count(below, table.IsNumber)+sheet.Count(below, table.IsMissing) < len(below)
	if hasWords || 2*table.Filled(cells) < table.Filled(below) || slices.ContainsFunc(cells, sheet.IsFraction) {
		return false
	}
	fractionsBelow := slices.ContainsFunc(below, sheet.IsFraction)
	if sheet.Count(cells, table.IsNumber) == table.Filled(cells) {
		counts := slices.ContainsFunc(cells, func(c string) bool { return c != "" && len(c) < 4 })
		return !counts && fractionsBelow
	}
	// A title may stand above names that are numbers.
	return len(sheet.TrimEnd(below)) <= len(sheet.TrimEnd(cells)) || fractionsBelow
}

// isRecord reports whether a row has a date in a column, and a number besides.
func (f headerSearch) isRecord(row, column int) bool {
	return sheet.IsTextDate(f.Cell(row, column)) && slices.ContainsFunc(f.Cells(row, nil), table.IsNumber)
}

func (f headerSearch) isWide(row, width int) bool {
	return row < f.Len() && len(f.Cells(row, nil)) == width
}

// mostlyDates tells a column of dates from a date or two among the titles.
func (f headerSearch) mostlyDates(body, column int) bool {
	dated, rows := 0, min(sheet.SampleRows, f.Len()-body)
	for row := body; row < body+rows; row++ {
		if f.IsDate(row, column) {
			dated++
		} else if row == body+1 && !slices.ContainsFunc(f.Cells(row, nil), sheet.IsFraction) {
			return false
		}
	}
	return 2*dated > rows
}
