package history

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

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

// layOutGiven follows --value-column.
func (f *file) layOutGiven(l *layout) error {
	// Every row may have more cells than the header has names.
	for width := len(trimEnd(f.Cells(min(l.body, f.Len()-1), nil))); len(l.cells) < width; {
		l.cells = append(l.cells, "")
	}
	columns, err := f.findColumns(l.row, l.cells)
	switch {
	case err != nil:
		return err
	case slices.Contains(columns, l.date) || slices.Contains(columns, l.ticker):
		return f.Errorf(l.row, "--value-column %s takes in the column of dates or of assets", f.opts.ValueColumn)
	case len(columns) > 1 && l.ticker >= 0:
		return f.Errorf(l.row, "--value-column lists several columns, but column %d names each row's asset; list one, or set --asset-column none", l.ticker+1)
	}
	l.least = max(l.least, slices.Max(columns)+1)
	if len(l.header) < len(l.cells) {
		l.header = l.cells
	}
	if len(columns) == 1 {
		l.fields = append(l.fields[:len(l.fields):len(l.fields)], columns[0])
		l.choose(columns[0])
		return nil
	}
	f.layOutWide(l, columns)
	if repeatsName(l.assets) || slices.Contains(l.assets, "") {
		f.warnf(warning.NamesGuessed, l.row, "the header does not tell the columns apart, so the assets are named by their numbers")
		for k, c := range columns {
			l.assets[k] = strconv.Itoa(c + 1)
		}
	}
	return nil
}
