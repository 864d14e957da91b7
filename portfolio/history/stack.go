package history

import (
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
	for row := 0; (err != nil || h.date < 0) && row < min(f.Len(), headerRows); row++ { // under tables of other figures
		if keys := keysOf(f.Leading(row, fundFields, nil)); dateWords.find(keys) >= 0 && namesFields(keys) {
			if late, ok := f.datedHeading(row); ok {
				return late, nil
			}
		}
	}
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
	const columns, rows, enough = 12, 1 << 14, 12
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
