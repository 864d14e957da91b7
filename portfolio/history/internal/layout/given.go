package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// placesColumns reports whether the user has said where a history's header or dates are.
func placesColumns(o sheet.Options) bool { return o.DateColumn != "" || o.HeaderRow != "" }

// givenHeading follows --header-row and --date-column, and detects the one that is not set.
func (f headerSearch) givenHeading() (Heading, error) {
	row, err := f.givenRow()
	if err != nil {
		return Heading{}, err
	}
	h := Heading{Row: row, Body: row + 1, Date: -1, flat: f.Options.HeaderRow != ""}
	if row >= 0 {
		h.Cells = f.Cells(row, nil)
	}
	if f.Options.DateColumn != sheet.None {
		if err := f.findGivenDates(&h); err != nil {
			return h, err
		}
	}
	switch {
	case h.Body == f.Len():
		return h, withAdvice(f.Errorf(h.Row, "there are no rows of data under the header"))
	case h.Row >= 0:
		return h, nil
	case sheet.SaysNoHeader(f.Options.HeaderRow) || h.Body == 0:
		return f.numberedHeading(h.Body, h.Date), nil
	}
	h.Row, h.Cells = h.Body-1, f.Cells(h.Body-1, nil)
	if named, ok := f.namesInStack(h.Body, h.Date); ok && f.headsAttributes(h) {
		return named, nil
	}
	return h, nil
}

// givenRow returns the row of --header-row, or else the one that has the name in --date-column, or -1.
func (f headerSearch) givenRow() (int, error) {
	line, typed := f.Options.HeaderRow, f.Options.DateColumn
	if sheet.SaysNoHeader(line) {
		return -1, nil
	}
	if line != "" {
		return f.RowOnLine("header-row", line)
	}
	for row := range min(f.Len(), sheet.HeaderRows) {
		cells := f.Cells(row, nil)
		c := slices.IndexFunc(cells, func(name string) bool { return sheet.IsNamed(name, typed) })
		namesDates := c >= 0 && !table.IsNumber(typed) && f.startsDates(row, c)
		undated := typed == sheet.None && row+1 < f.Len()
		if namesDates || undated && (f.headsNumbers(row, cells) || HeadsDates(f.File, row)) {
			return row, nil
		}
	}
	return -1, nil
}

// startsDates reports whether a column has a date in one of the rows just under a row.
func (f headerSearch) startsDates(row, column int) bool {
	body, _ := firstRecord(f.File, row+1, column)
	near := body >= 0 && body <= row+stackRows
	return near && table.Filled(f.Cells(row, nil)) > 1 && !sheet.IsTextDate(f.Cell(row, column+1))
}

// findGivenDates sets the column of dates, and passes over any rows between the header and the first date.
func (f headerSearch) findGivenDates(h *Heading) (err error) {
	h.Date, err = f.givenDateColumn(*h)
	if err != nil {
		return err
	}
	body, date := firstRecord(f.File, h.Body, h.Date)
	if typed := f.Options.DateColumn; body < 0 && h.Row < 0 && typed != "" {
		return fmt.Errorf("%s: --date-column: column %s holds no dates that can be read", f.Name, typed)
	}
	if body >= 0 {
		h.Date = date
	}
	for ; h.Body < body; h.Body++ {
		if h.Row >= 0 && slices.ContainsFunc(f.Cells(h.Body, nil), sheet.IsFraction) {
			break // a record, whose date will be refused
		}
	}
	return nil
}

func (f headerSearch) givenDateColumn(h Heading) (int, error) {
	typed := f.Options.DateColumn
	number, err := strconv.Atoi(typed)
	switch {
	case typed == "":
		return lexicon.Dates.Find(lexicon.Keys(h.Cells)), nil
	case h.Row >= 0:
		return f.FindColumn("date-column", typed, h.Row, h.Cells)
	case err == nil && number > 0:
		return number - 1, nil
	}
	return -1, fmt.Errorf("%s: --date-column: found no column %s with dates under it; the file starts %s",
		f.Name, table.Quote(typed), table.Quote(f.Text(0)))
}

// layOutGiven follows --value-column.
func (d *draft) layOutGiven() error {
	// Every row may have more cells than the header has names.
	width := len(sheet.TrimEnd(d.firstCells()))
	for len(d.Cells) < width {
		d.Cells = append(d.Cells, "")
	}
	columns, err := d.givenColumns(d.Cells)
	switch {
	case err != nil:
		return err
	case slices.Contains(columns, d.Date) || slices.Contains(columns, d.Ticker):
		return d.errorf("--value-column %s takes in the column of dates or of assets", d.file.Options.ValueColumn)
	case len(columns) > 1 && d.Ticker >= 0:
		return d.errorf("--value-column lists several columns, but column %d names each row's asset; "+
			"list one, or set --asset-column none", d.Ticker+1)
	}
	d.Shape.Least = max(d.Shape.Least, slices.Max(columns)+1)
	if len(d.Shape.Header) < len(d.Cells) {
		d.Shape.Header = d.Cells
	}
	if len(columns) == 1 {
		d.Fields = append(slices.Clip(d.Fields), columns[0])
		d.choose(columns[0])
		return nil
	}
	d.layOutWide(columns)
	if repeatsName(d.Assets) || slices.Contains(d.Assets, "") {
		d.warnf(warning.NamesGuessed,
			"the header does not tell the columns apart, so the assets are named by their numbers")
		for k, c := range columns {
			d.Assets[k] = strconv.Itoa(c + 1)
		}
	}
	return nil
}

// givenColumns reads --value-column: a column, or a list of columns and ranges.
func (d *draft) givenColumns(header []string) (columns []int, _ error) {
	find := func(typed string) (int, error) { return d.file.FindColumn("value-column", typed, d.Row, header) }
	if c, err := find(d.file.Options.ValueColumn); err == nil {
		return []int{c}, nil
	}
	for typed := range strings.SplitSeq(d.file.Options.ValueColumn, ",") {
		c, err := find(typed)
		if err == nil {
			columns = append(columns, c)
			continue
		}
		from, to, isRange := strings.Cut(typed, "-")
		first, fromErr := find(from)
		last, toErr := find(to)
		if !isRange || fromErr != nil || toErr != nil || first > last {
			return nil, err
		}
		columns = append(columns, sheet.Sequence(last + 1)[first:]...)
	}
	slices.Sort(columns)
	return slices.Compact(columns), nil
}

// columnRanges writes ascending columns as --value-column takes them: 2-4,7.
func columnRanges(columns []int) string {
	var parts []string
	for i := 0; i < len(columns); i++ {
		part, first := strconv.Itoa(columns[i]+1), i
		for i+1 < len(columns) && columns[i+1] == columns[i]+1 {
			i++
		}
		if i > first {
			part += "-" + strconv.Itoa(columns[i]+1)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
