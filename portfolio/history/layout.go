package history

import (
	"slices"
	"strings"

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
			f.warnf(l.row, "read as the fields of one asset, passing over the columns %s", printable(list(others, fewNames)))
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

// isCounter reports whether a column numbers the rows. Under a name that an
// asset could have, the numbers must go up or down one at a time.
func (f *file) isCounter(h heading, column int) bool {
	name := table.At(h.cells, column)
	nameless := key(name) == "" || strings.HasPrefix(name, "Unnamed: ")
	edge := column <= max(h.date+1, 1) || column == len(h.cells)-1
	if !edge || !nameless && !counterWords.has(name) && column > max(h.date-1, 0) {
		return false
	}
	values, ok := f.wholeNumbers(h.body, column)
	if !ok || nameless && column <= max(h.date, 0) {
		return ok
	}
	for i := 1; i < len(values); i++ {
		if step := values[i] - values[i-1]; step != 1 && step != -1 || step != values[1]-values[0] {
			return false
		}
	}
	return len(values) > 1 && !tickerWords.has(name) && (values[0] <= 1 || column < max(h.date, 1) && counterWords.has(name))
}

// tickerColumn finds which of the named columns holds the assets' names, or returns -1.
func (f *file) tickerColumn(l *layout, named []int, keys []string) int {
	if len(named) < 2 || len(named) > mostFields {
		return -1
	}
	for _, v := range []vocabulary{tickerWords, nameWords} {
		if i := v.find(keys); i >= 0 {
			sample := f.spread(l, named[i])
			if !slices.ContainsFunc(sample, isFraction) && (bestField(keys, "") >= 0 || tickerWords[keys[i]] > 0 && len(named) == 2 || isText(sample)) {
				return i
			}
		}
	}
	if len(named) > 2 && !namesFields(keys) {
		return -1
	}
	for i, c := range named {
		if sample := f.spread(l, c); !isField(keys[i]) && isText(sample) && len(slices.Compact(sample)) > 1 {
			return i
		}
	}
	return -1
}

// spread returns a column's cells from dated rows throughout the file.
func (f *file) spread(l *layout, column int) (cells []string) {
	for row := l.body; row < f.Len(); row += 1 + (row-l.body)/4 {
		if f.isDate(row, l.date) {
			cells = append(cells, f.Cell(row, column))
		}
	}
	return cells
}

// isText reports whether cells are words, and not numbers with gaps or slips.
func isText(cells []string) bool {
	gaps := countFunc(cells, table.IsMissing)
	return gaps < len(cells) && !slices.Contains(cells, "") && !slices.ContainsFunc(cells, isFraction) &&
		2*countFunc(cells, table.IsNumber) < len(cells)-gaps
}

// namesFields reports whether headers are one asset's fields. LOW, OPEN and NAV
// are tickers too, so most must be fields, unless one is a close.
func namesFields(keys []string) bool {
	closes := adjustedWords.find(keys) >= 0 || closeWords.find(keys) >= 0
	return closes && len(keys) <= mostFields || bestField(keys, "") >= 0 && 2*countFunc(keys, isField) > len(keys)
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
	return nil
}

func pick(cells []string, columns []int) []string {
	out := make([]string, len(columns))
	for i, c := range columns {
		out[i] = table.At(cells, c)
	}
	return out
}
