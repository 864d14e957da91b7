package history

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// mostFields is more columns than any table of fields has. A wider one is of
// assets, even if some are called RIC or PX.
const mostFields = 100

// layout says where a history's values are, and whose they are.
type layout struct {
	heading
	shape
	ticker  int      // the column of the assets' names in a long table; otherwise -1
	columns []int    // the columns of values
	labels  []string // their names in messages
	assets  []string // their assets; nil in a long table
	wide    bool     // whether each column is an asset by its header alone
	// field is the header of the values, such as Close, if they have one.
	field string
	// fields is the columns that the values could be in; nil under a header of two levels.
	fields []int
	// open says that the header does not tell which field to read.
	open bool
	// factors is the columns that adjust the prices.
	factors []int
	// quoted has, for a column of adjusted prices, that of the asset's quoted ones.
	quoted map[int]int
	crsp   bool // whether CRSP's marks for gaps and quotes apply
}

// choose makes one field the values.
func (l *layout) choose(column int) {
	l.field, l.open = l.cells[column], false
	l.columns, l.labels = []int{column}, []string{columnLabel(l.cells, column)}
}

// findLayout tries the layouts from the most particular to the most general.
func (f *file) findLayout() (*layout, error) {
	h, err := f.findHeading()
	if err != nil {
		return nil, err
	}
	l := &layout{heading: h, ticker: -1, quoted: map[int]int{}}
	l.cells = trimEnd(l.cells)
	if len(l.cells) > 10*maxAssets { // an asset may have a column for each field
		return nil, f.Errorf(l.row, "%v", errTooManyAssets)
	}
	if lv, ok := f.twoLevels(&l.heading); ok {
		err = f.layOutLevels(l, lv)
	} else {
		err = f.layOutFlat(l)
	}
	return l, err
}

func (f *file) layOutFlat(l *layout) error {
	if !l.flat && namesOnlyDates(&l.heading) {
		if above := trimEnd(f.Cells(l.row-1, nil)); l.date < len(above) {
			above[l.date] = l.cells[l.date]
			l.row, l.cells = l.row-1, above
		}
	}
	if l.date >= 0 && !f.isDate(l.body, l.date) && f.isDate(l.body+1, l.date) && f.isUnitsRow(l) {
		f.warnf(warning.RowsPassedOver, l.body, "passed over a second row of headers, %s", table.Quote(f.Text(l.body)))
		l.body++
	}
	l.fields = f.namedColumns(l)
	keys := keysOf(pick(l.cells, l.fields))
	ticker, err := f.tickerColumn(l, keys)
	switch {
	case err != nil:
		return err
	case ticker >= 0:
		return f.layOutLong(l, ticker)
	case len(l.fields) == 0 && f.opts.ValueColumn == "":
		return f.Errorf(l.row, "the header %s names no asset", table.Quote(f.Text(l.row)))
	}
	if lv, ok := f.splitNames(l.cells, l.fields); ok && l.date >= 0 && !namesFields(keys) {
		return f.layOutLevels(l, lv)
	}
	switch {
	case f.opts.ValueColumn != "":
		return f.layOutGiven(l)
	case l.date >= 0 && (namesFields(keys) || l.absent && len(keys) == 1), l.date < 0 && namesBars(keys):
		return f.layOutField(l)
	}
	f.layOutWide(l, l.fields)
	return nil
}

// layOutLong lays out a table that has the assets' names in a column.
func (f *file) layOutLong(l *layout, ticker int) error {
	l.ticker, l.wide, l.assets, f.source.Layout = ticker, false, nil, "long"
	l.fields = slices.DeleteFunc(slices.Clone(l.fields), func(c int) bool { return c == ticker })
	switch {
	case f.opts.ValueColumn != "":
		return f.layOutGiven(l)
	case len(l.fields) == 0:
		return f.Errorf(l.row, "the header %s has no column of values", table.Quote(f.Text(l.row)))
	}
	return f.layOutField(l)
}

func (f *file) isUnitsRow(l *layout) bool {
	cells := f.Cells(l.body, nil)
	return !slices.ContainsFunc(cells, table.IsNumber) && !startsWithDigit(table.At(cells, l.date))
}

// namedColumns returns the columns other than dates and row numbers, and sets the shape.
func (f *file) namedColumns(l *layout) (named []int) {
	l.shape = shape{header: l.cells, least: len(l.cells)}
	first := f.Cells(min(l.body, f.Len()-1), nil)
	for c, name := range l.cells {
		switch {
		case c == l.date, slices.Contains(f.dateParts, c):
		case isFailedSeries(name) || table.IsVendorError(table.At(first, c)) && name == "":
			f.warnf(warning.ColumnPassedOver, l.row, "passed over column %d, for which the vendor gives an error: %s", c+1, table.Quote(table.At(first, c)))
			if l.least == len(l.cells) && !slices.ContainsFunc(l.cells[c:], func(name string) bool { return !isFailedSeries(name) }) {
				l.least = c
			}
		case f.isCounter(l.heading, c):
			f.notef("column %s holds row numbers", columnLabel(l.cells, c))
		case f.isCalendarPart(l.heading, c):
			f.warnf(warning.ColumnPassedOver, l.row, "passed over the column %s, as a part of the date (--date-column can list the year, month and day)", columnLabel(l.cells, c))
		case name == "" || strings.HasPrefix(name, "Unnamed: "):
			l.unnamed = append(l.unnamed, c)
		default:
			named = append(named, c)
		}
	}
	for c := len(l.cells); c < len(first) && table.IsVendorError(first[c]); c++ {
		f.warnf(warning.ColumnPassedOver, l.row, "passed over column %d, for which the vendor gives an error: %s", c+1, table.Quote(first[c]))
		l.header = append(l.header[:c:c], "")
	}
	if l.date >= len(l.header) {
		l.header = append(l.header, make([]string, l.date+1-len(l.header))...)
	}
	return named
}

// namesFields reports whether headers are one asset's fields. LOW, OPEN and NAV
// are tickers too, so most must be fields, unless there is a close, or an
// open, a high and a low.
func namesFields(keys []string) bool {
	quotes := adjustedWords.find(keys) >= 0 || closeWords.find(keys) >= 0 || namesBars(keys) ||
		len(keys) <= fundFields && countFunc(keys, func(k string) bool { return quoteWords[k] > 0 }) > 1
	return quotes && len(keys) <= mostFields || bestField(keys, "") >= 0 && 2*countFunc(keys, isField) > len(keys)
}

func namesBars(keys []string) bool {
	return slices.Contains(keys, "open") && slices.Contains(keys, "high") && slices.Contains(keys, "low") && len(keys) <= mostFields
}

// layOutField chooses the one column to read among an asset's fields, if the header tells.
func (f *file) layOutField(l *layout) error {
	keys := keysOf(pick(l.cells, l.fields))
	i := bestField(keys, f.opts.Input)
	if i < 0 && len(keys) == 1 && otherFields[keys[0]] == 0 {
		i = 0
	}
	if i < 0 {
		l.open, l.field, l.columns, l.labels = true, "", l.fields, pick(l.cells, l.fields)
		return nil
	}
	if alike := slices.DeleteFunc(slices.Clone(l.fields), func(c int) bool { return key(l.cells[c]) != keys[i] }); len(alike) > 1 {
		return f.Errorf(l.row, "several columns are named %s, and no row of tickers says whose they are; set --value-column to one of %s, or to the list of those that are assets",
			table.Quote(l.cells[l.fields[i]]), listColumns(l.cells, alike))
	}
	l.choose(l.fields[i])
	l.findQuoted(l.fields, keys, i)
	return nil
}

func (f *file) layOutWide(l *layout, columns []int) {
	if f.source.Layout = "wide"; l.date < 0 {
		f.source.Layout = "wide, undated"
	}
	l.columns, l.wide, l.assets, l.labels = columns, true, nil, nil
	for _, c := range columns {
		l.assets, l.labels = append(l.assets, cleanName(l.cells[c])), append(l.labels, columnLabel(l.cells, c))
	}
}

// checkSecondDates refuses a column of a wide table that is headed and filled like its dates.
func (f *file) checkSecondDates(l *layout) error {
	dateKey := key(table.At(l.cells, l.date))
	for _, c := range l.columns {
		if dateKey != "" && strings.TrimRight(key(l.cells[c]), "0123456789") == dateKey && !l.absent && f.isDate(l.body, c) {
			return f.Errorf(l.row, "column %d is a second column of dates; put each table in a file of its own, or list the assets' columns with --value-column", c+1)
		}
	}
	return nil
}

func (f *file) checkAssets(l *layout) error {
	if len(l.assets) > maxAssets {
		return f.Errorf(l.row, "%v", errTooManyAssets)
	}
	if l.wide {
		if err := f.checkSecondDates(l); err != nil {
			return err
		}
	}
	seen := make(map[string]int, len(l.assets))
	for k, name := range l.assets {
		if name == "" && f.Stem == "" {
			return f.Errorf(l.row, "no title above the table names its asset; add one, or number the assets with --date-column and --value-column")
		}
		if name == "" {
			return f.Errorf(l.row, "column %d has no name", l.columns[k]+1)
		}
		if first, twice := seen[name]; twice {
			return f.Errorf(l.row, "the asset %s is in both columns %d and %d; remove one, or set --header-row to the line of the names or --value-column to the columns to read", printable(name), first+1, l.columns[k]+1)
		}
		seen[name] = l.columns[k]
	}
	for _, name := range l.assets {
		// pandas adds .1 to a repeated name.
		other := strings.ToUpper(name)
		if base, marked := strings.CutSuffix(name, ".1"); marked {
			other = base
		}
		if _, twice := seen[other]; twice && other != name {
			f.warnf(warning.NamesGuessed, l.row, "%s and %s are read as two assets; if they are one, remove a column", printable(other), printable(name))
		}
	}
	return nil
}

func pick(cells []string, columns []int) []string {
	out := make([]string, len(columns))
	for i, c := range columns {
		out[i] = table.At(cells, c)
	}
	return out
}
