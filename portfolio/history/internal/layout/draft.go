package layout

import (
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// draft is a layout in the making.
type draft struct {
	Layout
	file      *sheet.File
	dateParts []int
	// undecided says that the header does not tell which field to read.
	undecided bool
}

// errorf returns an error at the header.
func (d *draft) errorf(format string, args ...any) error {
	return d.file.Errorf(d.Row, format, args...)
}

// warnf adds a warning at the header.
func (d *draft) warnf(code warning.Code, format string, args ...any) {
	d.file.Warnf(code, d.Row, format, args...)
}

// list names columns in a message.
func (d *draft) list(columns ...int) string { return sheet.ListColumns(d.Cells, columns) }

func (d *draft) keysOf(columns []int) []string { return lexicon.Keys(sheet.Pick(d.Cells, columns)) }

// firstCells returns the row under the header.
func (d *draft) firstCells() []string { return d.file.Cells(min(d.Body, d.file.Len()-1), nil) }

// refuseHeader is the error for a header that lacks something.
func (d *draft) refuseHeader(problem string) error {
	return withAdvice(d.errorf("the header %s %s", table.Quote(d.file.Text(d.Row)), problem))
}

// choose makes one field the values.
func (d *draft) choose(column int) {
	d.Field, d.undecided = d.Cells[column], false
	d.Columns, d.Labels = []int{column}, []string{sheet.ColumnLabel(d.Cells, column)}
}

// layOut tries the layouts from the most particular to the most general.
func (d *draft) layOut() error {
	d.Cells = sheet.TrimEnd(d.Cells)
	if len(d.Cells) > 10*sheet.MaxAssets { // an asset may have a column for each field
		return withAdvice(d.errorf("%v", sheet.ErrTooManyAssets))
	}
	if lv, ok := d.twoLevels(); ok {
		return d.layOutLevels(lv)
	}
	d.settleHeaderRows()
	d.Fields = d.namedColumns()
	return d.layOutFlat()
}

// settleHeaderRows goes up from a row that names only the dates, and down past a row of units.
func (d *draft) settleHeaderRows() {
	f := d.file
	if !d.flat && namesOnlyDates(&d.Heading) {
		if above := sheet.TrimEnd(f.Cells(d.Row-1, nil)); d.Date < len(above) {
			above[d.Date] = d.Cells[d.Date]
			d.Row, d.Cells = d.Row-1, above
		}
	}
	if d.Date < 0 || f.IsDate(d.Body, d.Date) || !f.IsDate(d.Body+1, d.Date) {
		return
	}
	cells := f.Cells(d.Body, nil)
	if !slices.ContainsFunc(cells, table.IsNumber) && !sheet.StartsWithDigit(table.At(cells, d.Date)) {
		f.Warnf(warning.RowsPassedOver, d.Body, "passed over a second row of headers, %s", table.Quote(f.Text(d.Body)))
		d.Body++
	}
}

func (d *draft) layOutFlat() error {
	keys := d.keysOf(d.Fields)
	given, dated := d.file.Options.ValueColumn != "", d.Date >= 0
	ticker, err := d.tickerColumn(keys)
	switch {
	case err != nil:
		return err
	case ticker >= 0:
		return d.layOutLong(ticker)
	case len(d.Fields) == 0 && !given:
		return d.refuseHeader("names no asset")
	}
	if lv, ok := splitNames(d.Cells, d.Fields); ok && dated && !namesFields(keys) {
		return d.layOutLevels(lv)
	}
	switch {
	case given:
		return d.layOutGiven()
	case dated && (namesFields(keys) || d.absent && len(keys) == 1), !dated && namesBars(keys):
		return d.layOutField()
	}
	d.layOutWide(d.Fields)
	return nil
}

// layOutLong lays out a table that has the assets' names in a column.
func (d *draft) layOutLong(ticker int) error {
	d.Ticker, d.Wide, d.Assets = ticker, false, nil
	d.file.Source.Layout = "long"
	d.Fields = slices.DeleteFunc(slices.Clone(d.Fields), func(c int) bool { return c == ticker })
	switch {
	case d.file.Options.ValueColumn != "":
		return d.layOutGiven()
	case len(d.Fields) == 0:
		return d.refuseHeader("has no column of values")
	}
	return d.layOutField()
}

// layOutField chooses the one column to read among an asset's fields, if the header tells.
func (d *draft) layOutField() error {
	keys := d.keysOf(d.Fields)
	i := bestField(keys, d.file.Options.Input)
	if i < 0 && len(keys) == 1 && !lexicon.OtherFields.HasKey(keys[0]) {
		i = 0
	}
	if i < 0 {
		d.undecided, d.Field = true, ""
		d.Columns, d.Labels = d.Fields, sheet.Pick(d.Cells, d.Fields)
		return nil
	}
	alike := sheet.Filter(d.Fields, func(c int) bool { return lexicon.Key(d.Cells[c]) == keys[i] })
	if len(alike) > 1 {
		return d.errorf("several columns are named %s, and no row of tickers says whose they are; "+
			"set --value-column to one of %s, or to the list of those that are assets",
			table.Quote(d.Cells[d.Fields[i]]), d.list(alike...))
	}
	d.choose(d.Fields[i])
	d.findQuoted(d.Fields, keys, i)
	return nil
}

// findQuoted notes the close among an asset's columns, if the chosen one of them is adjusted.
func (d *draft) findQuoted(columns []int, keys []string, chosen int) {
	for _, words := range []lexicon.Vocabulary{lexicon.Prices, lexicon.Closes} {
		if i := words.Find(keys); i >= 0 && lexicon.AdjustedCloses.HasKey(keys[chosen]) {
			d.Quoted[columns[chosen]] = columns[i]
		}
	}
}

func (d *draft) layOutWide(columns []int) {
	d.file.Source.Layout = "wide"
	if d.Date < 0 {
		d.file.Source.Layout = "wide, undated"
	}
	d.Columns, d.Wide, d.Assets, d.Labels = columns, true, nil, nil
	for _, c := range columns {
		d.Assets = append(d.Assets, sheet.CleanName(d.Cells[c]))
		d.Labels = append(d.Labels, sheet.ColumnLabel(d.Cells, c))
	}
}
