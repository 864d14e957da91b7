package history

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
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
}

// findLayout tries the layouts from the most particular to the most general.
func (f *file) findLayout() (*layout, error) {
	h, err := f.findHeading()
	if err != nil {
		return nil, err
	}
	l := &layout{heading: h, ticker: -1}
	l.cells = trimEnd(l.cells)
	if len(l.cells) > 10*maxAssets { // an asset may have a column for each field
		return nil, f.Errorf(l.row, "%v", errTooManyAssets)
	}
	if lv, ok := f.twoLevels(&l.heading); ok {
		err = f.layOutLevels(l, lv)
	} else {
		err = f.layOutFlat(l)
	}
	if err != nil {
		return nil, err
	}
	f.source.HeaderLine, f.source.ValueColumn = f.Line(l.row), cleanName(l.field)
	if l.date >= 0 {
		f.source.DateColumn = cleanName(columnLabel(l.cells, l.date))
	}
	return l, f.checkAssets(l)
}

func (f *file) layOutFlat(l *layout) error {
	if namesOnlyDates(&l.heading) {
		if above := trimEnd(f.Cells(l.row-1, nil)); l.date < len(above) {
			above[l.date] = l.cells[l.date]
			l.row, l.cells = l.row-1, above
		}
	}
	if l.date >= 0 && !f.isDate(l.body, l.date) && f.isDate(l.body+1, l.date) && f.isUnitsRow(l) {
		f.warnf(l.body, "passed over a second row of headers, %s", table.Quote(f.Text(l.body)))
		l.body++
	}
	named := f.namedColumns(l)
	keys := keysOf(pick(l.cells, named))
	if len(named) == 0 {
		return f.Errorf(l.row, "the header %s names no asset", table.Quote(f.Text(l.row)))
	}
	if l.date < 0 {
		return f.layOutWide(l, named, "wide, undated")
	}
	if i := f.tickerColumn(l, named, keys); i >= 0 {
		l.ticker, f.source.Layout = named[i], "long"
		return f.layOutField(l, slices.Delete(named, i, i+1), slices.Delete(keys, i, i+1))
	}
	if namesFields(keys) {
		f.assetName, f.source.Layout = cleanName(stem(f.Name)), "one asset, named by the file"
		l.assets = []string{f.assetName}
		if others := slices.DeleteFunc(pick(l.cells, named), func(name string) bool { return isField(key(name)) }); len(others) > 0 {
			f.warnf(l.row, "read as the fields of one asset, passing over the columns %s", printable(suggest.ListUpTo(others, fewNames)))
		}
		return f.layOutField(l, named, keys)
	}
	if lv, ok := splitNames(l.cells, named); ok {
		return f.layOutLevels(l, lv)
	}
	return f.layOutWide(l, named, "wide")
}

func (f *file) isUnitsRow(l *layout) bool {
	cells := f.Cells(l.body, nil)
	return !slices.ContainsFunc(cells, table.IsNumber) && !startsWithDigit(table.At(cells, l.date))
}

// namedColumns returns the columns other than dates and row numbers, and sets the shape.
func (f *file) namedColumns(l *layout) (named []int) {
	l.shape = shape{header: l.cells, least: len(l.cells)}
	for c, name := range l.cells {
		switch {
		case c == l.date:
		case f.isCounter(l.heading, c):
			f.notef("column %s holds row numbers", columnLabel(l.cells, c))
		case f.isCalendarPart(l.heading, c):
			f.warnf(l.row, "passed over the column %s, as a part of the date", columnLabel(l.cells, c))
		case name == "" || strings.HasPrefix(name, "Unnamed: "):
			l.unnamed = append(l.unnamed, c)
		default:
			named = append(named, c)
		}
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
	quotes := adjustedWords.find(keys) >= 0 || closeWords.find(keys) >= 0 ||
		slices.Contains(keys, "open") && slices.Contains(keys, "high") && slices.Contains(keys, "low")
	return quotes && len(keys) <= mostFields || bestField(keys, "") >= 0 && 2*countFunc(keys, isField) > len(keys)
}

// layOutField chooses the one column to read among an asset's fields.
func (f *file) layOutField(l *layout, named []int, keys []string) error {
	i := bestField(keys, f.opts.Input)
	if i < 0 && len(named) == 1 && otherFields[keys[0]] == 0 {
		i = 0
	}
	if i < 0 {
		return f.Errorf(l.row, "cannot tell which column of %s holds the values; name it close, price or return", table.Quote(f.Text(l.row)))
	}
	l.field = l.cells[named[i]]
	if countFunc(keys, func(k string) bool { return k == keys[i] }) > 1 {
		return f.Errorf(l.row, "several columns are named %s, and no row of tickers says whose they are", table.Quote(l.field))
	}
	l.columns, l.labels = []int{named[i]}, []string{printable(l.field)}
	return nil
}

func (f *file) layOutWide(l *layout, named []int, name string) error {
	f.source.Layout, l.columns, l.wide = name, named, true
	dateKey, first := key(table.At(l.cells, l.date)), f.Cells(min(l.body, f.Len()-1), nil)
	for _, c := range named {
		if dateKey != "" && strings.TrimRight(key(l.cells[c]), "0123456789") == dateKey {
			if _, dated := table.ParseDate(table.At(first, c)); dated {
				return f.Errorf(l.row, "column %d is a second column of dates; put each table in a file of its own", c+1)
			}
		}
		l.assets, l.labels = append(l.assets, cleanName(l.cells[c])), append(l.labels, printable(l.cells[c]))
	}
	return nil
}

func (f *file) checkAssets(l *layout) error {
	if len(l.assets) > maxAssets {
		return f.Errorf(l.row, "%v", errTooManyAssets)
	}
	seen := make(map[string]int, len(l.assets))
	for k, name := range l.assets {
		if name == "" {
			return f.Errorf(l.row, "column %d has no name", l.columns[k]+1)
		}
		if first, twice := seen[name]; twice {
			return f.Errorf(l.row, "the asset %s is in both columns %d and %d", printable(name), first+1, l.columns[k]+1)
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
			f.warnf(l.row, "%s and %s are read as two assets; if they are one, remove a column", printable(other), printable(name))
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
