package history

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/table"
)

// readFrames reads the histories in a file: one, or one for each of several
// tables that stand side by side.
func (f *file) readFrames(ctx context.Context) (frames []*frame, err error) {
	defer func() {
		if err != nil && len(f.OtherSheets) > 0 {
			err = fmt.Errorf("%w (in the sheet %q; --sheet chooses among the others, %q)", err, f.Sheet, f.OtherSheets)
		}
	}()
	if err := f.transpose(); err != nil {
		return nil, err
	}
	if err := f.joinDates(); err != nil {
		return nil, err
	}
	if err := f.keepOneField(); err != nil {
		return nil, err
	}
	if blocks := f.findBlocks(); blocks != nil {
		return f.readBlocks(ctx, blocks)
	}
	one, err := f.readFrame(ctx)
	return []*frame{one}, err
}

// transpose turns a table that has a row per asset and a column per date.
func (f *file) transpose() (err error) {
	first := -1
	if f.opts.Transpose || !f.opts.placesColumns() {
		first = f.datesAcross()
	}
	if first < 0 && !f.opts.Transpose {
		return nil
	}
	for first = max(first, 0); first+1 < f.Len() && table.Filled(f.Cells(first, nil)) == 1; {
		first++ // a title
	}
	if f.Table, err = f.Transposed(first); err == nil {
		f.Name, f.transposed = f.Name+" (transposed)", true
		f.notef("the dates run across the file, so its columns are read as lines")
	}
	return err
}

// datesAcross returns the row along which dates run, or -1.
func (f *file) datesAcross() int {
	const labels, dates = 12, 40 // how many cells of each are looked at
	for row := range min(f.Len()-1, headerRows) {
		cells := trimEnd(f.Leading(row, labels+dates, nil))
		first := slices.IndexFunc(cells, func(c string) bool { _, ok := table.ParseDate(c); return ok })
		if first < 0 {
			continue
		}
		run := cells[first:]
		across := len(run) >= 3 && countFunc(run, isTextDate) >= max(3, len(run)-2) && !f.isDate(row+1, len(cells)-1) ||
			len(run) >= 3 && countFunc(run, isTextDate) == len(run) && !isTextDate(f.Cell(row+1, len(cells)-1))
		if across || first > 0 && isCalendar(run) && !slices.ContainsFunc(f.Leading(row+1, first, nil), isTextDate) && dateWords.find(keysOf(cells[1:first])) < 0 &&
			f.calendarColumn(row+1, cells[:first]) < 0 {
			return row
		}
		if f.isDate(row+1, first) && f.isDate(row+2, first) {
			break // they run down
		}
	}
	return -1
}

// keepOneField reduces a table that has a row for each field, such as
// date,ticker,field,value, to the rows of the field to read.
func (f *file) keepOneField() (err error) {
	top, column, value := -1, -1, -1
	for row := 0; row < min(f.Len(), stackRows) && (column < 0 || value < 0); row++ {
		keys := keysOf(f.Leading(row, fundFields, nil))
		top, column, value = row, fieldColumnWords.find(keys), valueWords.find(keys)
	}
	if column < 0 || value < 0 {
		return nil
	}
	var fields []string
	for row := top + 1; row < f.Len() && len(fields) <= mostFields; row++ {
		if field := f.Cell(row, column); field != "" && !slices.Contains(fields, field) {
			fields = append(fields, field)
		}
	}
	chosen := slices.IndexFunc(fields, func(field string) bool { return isNamed(field, f.opts.ValueColumn) })
	if keys := keysOf(fields); chosen >= 0 {
		f.opts.ValueColumn = fields[chosen]
	} else if chosen = bestField(keys, f.opts.Input); chosen < 0 || !namesFields(keys) || len(fields) == 1 {
		return nil // they may be the assets' names
	}
	kept := f.Rebuild()
	for row := top; row < f.Len(); row++ {
		cells := f.Cells(row, nil)
		if row == top {
			cells[value] = fields[chosen]
		} else if field := table.At(cells, column); field != fields[chosen] && field != "" && len(cells) > value {
			continue
		}
		if column < len(cells) {
			cells[column] = ""
		}
		kept.Add(f.Line(row), cells)
	}
	f.notef("only the rows of the field %s are read", table.Quote(fields[chosen]))
	f.Table, err = kept.Table()
	return err
}

// joinDates makes one cell of a date that spans several: Mar 24, 2023 without
// its quotes, or the columns that --date-column lists.
func (f *file) joinDates() error {
	parts, separator := f.listedDateParts(), "-"
	if parts == nil {
		if parts, separator = f.splitDate(), ", "; parts == nil {
			return nil
		}
		f.notef("the comma in each date is taken as a part of it")
	}
	joined := f.Rebuild()
	var cells []string
	for row := range f.Len() {
		cells = f.Cells(row, cells)
		if date := strings.Join(pick(cells, parts), separator); len(cells) > slices.Max(parts) && isTextDate(date) {
			cells[parts[0]] = date
			if separator != "-" {
				cells = slices.Delete(cells, parts[1], parts[1]+1)
			}
		}
		joined.Add(f.Line(row), cells)
	}
	var err error
	f.Table, err = joined.Table()
	return err
}

// listedDateParts returns the columns of the year, the month and any day, if
// --date-column lists them or the header names them. The first of them then has the whole date.
func (f *file) listedDateParts() []int {
	typed := strings.Split(f.opts.DateColumn, ",")
	if !f.opts.placesColumns() {
		typed = f.namedDateParts()
	}
	for row := 0; len(typed) > 1 && row < min(f.Len(), headerRows); row++ {
		var parts []int
		for _, name := range typed {
			if c, err := f.findColumn("date-column", name, row, f.Cells(row, nil)); err == nil {
				parts = append(parts, c)
			}
		}
		if len(parts) == len(typed) {
			f.opts.DateColumn, f.dateParts = strconv.Itoa(parts[0]+1), parts
			return parts
		}
	}
	return nil
}

// namedDateParts returns the headers of the year, the month and any day, if the
// first row has them and no other column has the dates.
func (f *file) namedDateParts() (names []string) {
	header := f.Leading(0, fundFields, nil)
	keys := keysOf(header)
	for _, part := range datePartWords {
		if c := part.find(keys); c >= 0 {
			names = append(names, header[c])
		} else {
			break
		}
	}
	if len(names) < 2 || f.Len() < 2 || dateWords.find(keys) >= 0 || slices.ContainsFunc(f.Cells(1, nil), isTextDate) {
		return nil
	}
	var first []string
	for _, name := range names {
		first = append(first, f.Cell(1, slices.Index(header, name)))
	}
	if !isTextDate(strings.Join(first, "-")) {
		return nil
	}
	return names
}

// splitDate returns the two columns over which the first records spread their dates, or nil.
func (f *file) splitDate() []int {
	isSplit := func(row, c int) bool {
		day, year := f.Cell(row, c), f.Cell(row, c+1)
		return len(year) == 4 && startsWithDigit(year) && !table.IsNumber(day) && strings.ContainsAny(day, "0123456789") && isTextDate(day+", "+year) &&
			!strings.Contains(day, ":") // a whole date, whatever follows its time
	}
	if f.Delimiter == ',' && isSplit(0, 0) && f.Len() > 1 && isSplit(1, 0) {
		return []int{0, 1}
	}
	for row := 1; f.Delimiter == ',' && row < min(f.Len(), stackRows); row++ {
		width := len(trimEnd(f.Cells(row-1, nil)))
		for c := 0; c < min(width, 3) && width <= mostFields; c++ {
			if isSplit(row, c) && !isSplit(row-1, c) && len(trimEnd(f.Cells(row, nil))) == width+1 {
				return []int{c, c + 1}
			}
		}
		if width > mostFields {
			break
		}
	}
	return nil
}
