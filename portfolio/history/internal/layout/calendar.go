package layout

import (
	"slices"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/frequency"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// firstRecord finds the first row from a given one that starts a run of dates,
// in the given column or with -1 in any. The row is -1 if there is none.
func firstRecord(f *sheet.File, from, column int) (row, date int) {
	for row = from; row < min(f.Len(), from+sheet.HeaderRows); row++ {
		cells := f.Cells(row, nil)
		date = column
		if date < 0 {
			date = slices.IndexFunc(cells, sheet.IsTextDate)
		}
		if date < 0 {
			date = calendarColumn(f, row, cells)
		}
		startsRun := date >= 0 && f.IsDate(row, date) && (row+1 == f.Len() || f.IsDate(row+1, date))
		if startsRun && table.Filled(cells) > 1 {
			return row, date
		}
	}
	return -1, -1
}

// calendarColumn finds, among the first few columns, one of plain numbers that
// go on from a row as the dates of a calendar do. It returns -1 if there is none.
func calendarColumn(f *sheet.File, row int, cells []string) int {
	const columns, rows, enough = 12, 1 << 14, 12
	for c := range min(columns, len(cells)) {
		var run []string // without the repeats of a long table, and short of its second asset
		for i := row; i < min(row+rows, f.Len()) && len(run) < enough && f.IsDate(i, c); i++ {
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
	const least = 5
	var days []table.Day
	for _, cell := range cells {
		day, ok := bareDay(cell)
		if !ok {
			return false
		}
		days = append(days, day)
	}
	days = slices.Compact(days)
	if len(days) < least {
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
		if off := int(days[i]-days[i-1]) - step; -4 <= off && off <= 4 {
			even++
		}
	}
	_, rowsPerYear := frequency.Of(days)
	return rowsPerYear > 0 && 5*even >= 4*(len(days)-1)
}

// bareDay reads a plain number as a date, unless it would be a serial date far from ours.
func bareDay(cell string) (table.Day, bool) {
	const lastYear, firstSerial, lastSerial = 2299, 15_000, 60_000
	stamp, ok := table.ParseDate(cell)
	n, _ := table.ParseNumber(cell, table.Point)
	if !ok || !stamp.Bare || n > lastYear && n < firstSerial || n > lastSerial && n < 100_000 {
		return 0, false
	}
	return stamp.Day(), true
}
