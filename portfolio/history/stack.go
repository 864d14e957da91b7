package history

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/table"
)

// stackRows is how many rows of a header may stand above the first record.
const stackRows = 12

// findHeading finds the header where the user says, or by its words, or else by
// the records under it.
func (f *file) findHeading() (heading, error) {
	if f.opts.placesColumns() {
		return f.givenHeading()
	}
	h, err := f.searchHeading()
	if err == nil && (h.date < 0 || !f.headsAttributes(h)) {
		return h, nil
	}
	body, date := h.body, h.date
	if err != nil {
		if body, date = f.firstRecord(0, -1); body < 0 {
			return h, err
		}
	}
	if named, ok := f.namesInStack(body, date); ok {
		return named, nil
	}
	if err != nil && (body == 0 || table.Filled(f.Cells(body-1, nil)) == 1) {
		return f.numberedHeading(body, date), nil
	}
	return h, err
}

// headsAttributes reports whether the row above the records may be the last of
// several that each say something of the assets, as Datastream's Name, Code and
// CURRENCY do. Codes right above written dates are the names, as they always were.
func (f *file) headsAttributes(h heading) bool {
	label := table.At(h.cells, h.date)
	return f.transposed || attributeWords.has(label) || tickerWords.has(label) && !isTextDate(f.Cell(h.body, h.date))
}

// namesInStack finds the topmost row above the records that is labelled as the assets' names.
func (f *file) namesInStack(body, date int) (heading, bool) {
	for row := max(0, body-stackRows); row < body; row++ {
		if allFields(f.Cells(row, nil)) {
			return heading{}, false
		}
	}
	for row := max(0, body-stackRows); row < body; row++ {
		cells := f.Cells(row, nil)
		label := table.At(cells, date)
		labelled := tickerWords.has(label) || nameWords.has(label) || f.transposed
		if labelled && 2*(table.Filled(cells)-1) >= table.Filled(f.Cells(body, nil))-1 && !repeatsName(cells) && !slices.ContainsFunc(cells, isFraction) {
			return heading{row: row, cells: cells, body: body, date: date, flat: true}, true
		}
	}
	return heading{}, false
}

// repeatsName reports whether two cells have the same text.
func repeatsName(cells []string) bool {
	seen := make(map[string]bool, len(cells))
	for _, cell := range cells {
		if seen[cell] && cell != "" && !isFailedSeries(cell) {
			return true
		}
		seen[cell] = true
	}
	return false
}

// numberedHeading stands in for the header of a table that has none.
func (f *file) numberedHeading(body, date int) heading {
	return heading{row: body, cells: numbered(len(trimEnd(f.Cells(body, nil))), len(f.Cells(body, nil))), body: body, date: date, flat: true, absent: true}
}

// numbered names the cells of a row by their numbers, but for a last one that is empty.
func numbered(filled, all int) []string {
	cells := make([]string, max(filled, all-1))
	for c := range cells {
		cells[c] = strconv.Itoa(c + 1)
	}
	return cells
}

// firstRecord finds the first row from a given one that starts a run of dates,
// in the given column or with -1 in any. The row is -1 if there is none.
func (f *file) firstRecord(from, column int) (row, date int) {
	for row = from; row < min(f.Len(), from+headerRows); row++ {
		cells := f.Cells(row, nil)
		if date = column; date < 0 {
			if date = slices.IndexFunc(cells, isTextDate); date < 0 {
				date = f.calendarColumn(row, cells)
			}
		}
		if date >= 0 && f.isDate(row, date) && (row+1 == f.Len() || f.isDate(row+1, date)) && table.Filled(cells) > 1 {
			return row, date
		}
	}
	return -1, -1
}

// calendarColumn finds, among the first few columns, one of plain numbers that
// go on from a row as the dates of a calendar do. It returns -1 if there is none.
func (f *file) calendarColumn(row int, cells []string) int {
	const columns, rows, enough = 4, 1 << 14, 12
	for c := range min(columns, len(cells)) {
		var run []string // without the repeats of a long table, and short of its second asset
		for i := row; i < min(row+rows, f.Len()) && len(run) < enough && f.isDate(i, c); i++ {
			if cell := f.Cell(i, c); len(run) == 0 || cell != run[len(run)-1] {
				run = append(run, cell)
			}
		}
		if isCalendar(run) {
			return c
		}
	}
	return -1
}

// isCalendar reports whether numbers are dates: they keep one direction, at the
// steps of a known frequency, which prices and codes do not.
func isCalendar(cells []string) bool {
	const least, firstSerial, lastSerial = 5, 15_000, 60_000
	var days []table.Day
	for _, cell := range cells {
		s, ok := table.ParseDate(cell)
		if n, _ := table.ParseNumber(cell, table.Point); !ok || !s.Bare || n > 2299 && n < firstSerial || n > lastSerial && n < 100_000 {
			return false
		}
		days = append(days, s.Day())
	}
	if days = slices.Compact(days); len(days) < least {
		return false
	}
	if days[0] > days[1] {
		slices.Reverse(days)
	}
	if !slices.IsSorted(days) {
		return false
	}
	step, even := table.MedianStep(days), 0
	for i := 1; i < len(days); i++ {
		if d := int(days[i]-days[i-1]) - step; -4 <= d && d <= 4 {
			even++
		}
	}
	_, rowsPerYear := frequencyOf(days)
	return rowsPerYear > 0 && 5*even >= 4*(len(days)-1)
}

// givenHeading follows --header-row and --date-column, and detects the one that is not set.
func (f *file) givenHeading() (h heading, err error) {
	o := f.opts
	h = heading{row: -1, date: -1, flat: o.HeaderRow != ""}
	if o.HeaderRow != "" && !saysNoHeader(o.HeaderRow) {
		if h.row, err = f.rowOnLine("header-row", o.HeaderRow); err != nil {
			return h, err
		}
	}
	for row := 0; o.HeaderRow == "" && h.row < 0 && row < min(f.Len(), headerRows); row++ {
		cells := f.Cells(row, nil)
		if c := slices.IndexFunc(cells, func(name string) bool { return isNamed(name, o.DateColumn) }); c >= 0 && !table.IsNumber(o.DateColumn) && f.startsDates(row, c) ||
			o.DateColumn == none && row+1 < f.Len() && f.headsNumbers(row, cells) {
			h.row = row
		}
	}
	if h.row >= 0 {
		h.cells = f.Cells(h.row, nil)
	}
	if h.body = h.row + 1; o.DateColumn != none {
		if err := f.findGivenDates(&h); err != nil {
			return h, err
		}
	}
	switch {
	case h.body == f.Len():
		return h, f.Errorf(h.row, "there are no rows of data under the header")
	case h.row >= 0:
	case saysNoHeader(o.HeaderRow) || h.body == 0:
		return f.numberedHeading(h.body, h.date), nil
	default:
		if named, ok := f.namesInStack(h.body, h.date); ok && f.headsAttributes(heading{cells: f.Cells(h.body-1, nil), body: h.body, date: h.date}) {
			return named, nil
		}
		h.row, h.cells = h.body-1, f.Cells(h.body-1, nil)
	}
	return h, nil
}

// startsDates reports whether a column has a date in one of the rows just under a row.
func (f *file) startsDates(row, column int) bool {
	body, _ := f.firstRecord(row+1, column)
	return body >= 0 && body <= row+stackRows && table.Filled(f.Cells(row, nil)) > 1 && !isTextDate(f.Cell(row, column+1))
}

// findGivenDates sets the column of dates, and passes over any rows between the header and the first date.
func (f *file) findGivenDates(h *heading) (err error) {
	typed := f.opts.DateColumn
	switch n, notNumber := strconv.Atoi(typed); {
	case typed == "":
		h.date = dateWords.find(keysOf(h.cells))
	case h.row >= 0:
		if h.date, err = f.findColumn("date-column", typed, h.row, h.cells); err != nil {
			return err
		}
	case notNumber == nil && n > 0:
		h.date = n - 1
	default:
		return fmt.Errorf("%s: --date-column: found no column %s with dates under it; the file starts %s", f.Name, table.Quote(typed), table.Quote(f.Text(0)))
	}
	body, date := f.firstRecord(h.body, h.date)
	if body < 0 {
		if h.row < 0 && typed != "" {
			return fmt.Errorf("%s: --date-column: column %s holds no dates that can be read", f.Name, typed)
		}
		return nil
	}
	for h.date = date; h.body < body; h.body++ {
		if h.row >= 0 && slices.ContainsFunc(f.Cells(h.body, nil), isFraction) {
			break // a record, whose date will be refused
		}
	}
	return nil
}

// holdsData reports whether a sheet has a history or a moments table, sound or
// not, rather than notes or a list of the assets.
func (f *file) holdsData() bool {
	if f.holdsMoments() || f.datesAcross() >= 0 || f.findBlocks() != nil {
		return true
	}
	h, err := f.findHeading()
	if err != nil {
		return false
	}
	var rows [][]string
	for row := h.body; row < min(f.Len(), h.body+sampleLength); row++ {
		if cells := f.Cells(row, nil); countFunc(cells, table.IsNumber) > countFunc([]string{table.At(cells, h.date)}, table.IsNumber) && (h.date < 0 || f.isDate(row, h.date)) {
			rows = append(rows, cells)
		}
	}
	if len(rows) < 2 {
		return false
	}
	// A list has another name in each row.
	for c := range min(len(h.cells), mostFields) {
		names := make([]string, len(rows))
		for i, cells := range rows {
			names[i] = table.At(cells, c)
		}
		if c != h.date && isText(names) && !repeatsName(names) && !table.IsShortened(names[0]) && !isTimeOrFraction(names[0]) && h.body+sampleLength > f.Len() {
			return false
		}
	}
	return true
}
