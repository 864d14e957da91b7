package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// joinDates makes one cell of a date that spans several: Mar 24, 2023 without
// its quotes, or the columns that --date-column lists.
func (p *Part) joinDates() error {
	f := p.File
	p.dateParts = listedDateParts(f)
	parts, separator := p.dateParts, "-"
	if parts != nil {
		f.Options.DateColumn = strconv.Itoa(parts[0] + 1) // which gets the whole date
	} else {
		parts, separator = splitDate(f), ", "
	}
	if parts == nil {
		return nil
	}
	cutAtComma := p.dateParts == nil
	if cutAtComma {
		f.Notef("the comma in each date is taken as a part of it")
	}
	joined := f.Rebuild()
	var cells []string
	for row := range f.Len() {
		cells = f.Cells(row, cells)
		date := strings.Join(sheet.Pick(cells, parts), separator)
		if len(cells) > slices.Max(parts) && sheet.IsTextDate(date) {
			cells[parts[0]] = date
			if cutAtComma {
				cells = slices.Delete(cells, parts[1], parts[1]+1)
			}
		}
		joined.Add(f.Line(row), cells)
	}
	return replace(f, joined)
}

// listedDateParts returns the columns of the year, the month and any day, if
// --date-column lists them or the header names them.
func listedDateParts(f *sheet.File) []int {
	names := strings.Split(f.Options.DateColumn, ",")
	if !placesColumns(f.Options) {
		names = namedDateParts(f)
	}
	for row := 0; len(names) > 1 && row < min(f.Len(), sheet.HeaderRows); row++ {
		var parts []int
		for _, name := range names {
			if c, err := f.FindColumn("date-column", name, row, f.Cells(row, nil)); err == nil {
				parts = append(parts, c)
			}
		}
		if len(parts) == len(names) {
			return parts
		}
	}
	return nil
}

// namedDateParts returns the headers of the year, the month and any day, if the
// first row has them and no other column has the dates.
func namedDateParts(f *sheet.File) []string {
	header := f.Leading(0, fundFields, nil)
	keys := lexicon.Keys(header)
	var columns []int
	for _, part := range datePartWords {
		c := part.Find(keys)
		if c < 0 {
			break
		}
		columns = append(columns, c)
	}
	if len(columns) < 2 || f.Len() < 2 || lexicon.Dates.Find(keys) >= 0 {
		return nil
	}
	first := f.Cells(1, nil)
	joined := strings.Join(sheet.Pick(first, columns), "-")
	if slices.ContainsFunc(first, sheet.IsTextDate) || !sheet.IsTextDate(joined) {
		return nil
	}
	return sheet.Pick(header, columns)
}

// splitDate returns the two columns over which the first records spread their dates, or nil.
func splitDate(f *sheet.File) []int {
	if f.Delimiter != ',' {
		return nil
	}
	if f.Len() > 1 && isSplitDate(f, 0, 0) && isSplitDate(f, 1, 0) {
		return []int{0, 1}
	}
	for row := 1; row < min(f.Len(), stackRows); row++ {
		width := len(sheet.TrimEnd(f.Cells(row-1, nil)))
		if width > mostFields {
			break
		}
		for c := range min(width, 3) {
			startsHere := isSplitDate(f, row, c) && !isSplitDate(f, row-1, c)
			if startsHere && len(sheet.TrimEnd(f.Cells(row, nil))) == width+1 {
				return []int{c, c + 1}
			}
		}
	}
	return nil
}

// isSplitDate reports whether a cell has a month and a day, and the next a year.
// A cell with a time has a whole date, whatever follows it.
func isSplitDate(f *sheet.File, row, column int) bool {
	day, year := f.Cell(row, column), f.Cell(row, column+1)
	isYear := len(year) == 4 && sheet.StartsWithDigit(year)
	isDay := strings.ContainsAny(day, "0123456789") && !strings.Contains(day, ":") && !table.IsNumber(day)
	return isYear && isDay && sheet.IsTextDate(day+", "+year)
}
