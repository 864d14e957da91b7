package history

import (
	"cmp"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// levels is a header that gives each column a ticker and a field.
type levels struct{ tickers, fields []string }

// twoLevels recognises a row of tickers and a row of fields, in either order, as
// yfinance writes them, and moves the heading to the first. A third row may name
// only the dates.
func (f *file) twoLevels(h *heading) (levels, bool) {
	if h.date < 0 || h.flat {
		return levels{}, false
	}
	lower, body, extra := h.row, h.body, firstExtra(h)
	if namesOnlyDates(h) || extra >= 0 {
		lower--
	} else if !f.isDate(h.body, h.date) && !slices.ContainsFunc(f.Cells(h.body, nil), isFraction) {
		lower, body = h.body, h.body+1
	}
	if lower < 1 {
		return levels{}, false
	}
	upper := lower - 1
	if upper > 0 && lower == h.row && describes(f.Cells(upper, nil), f.Cells(lower, nil), h.date) {
		upper--
	}
	above, below := f.Cells(upper, nil), trimEnd(f.Cells(lower, nil))
	if extra >= 0 {
		below = below[:min(extra, len(below))]
	}
	label := table.At(above, h.date)
	isLevel := label == "" || levelWords.has(label) || dateWords.has(label) || (nameWords.has(label) || tickerWords.has(label)) && repeatsName(below)
	if !isLevel || h.date >= len(below) {
		return levels{}, false // a title, such as "Currency,USD"
	}
	below[h.date] = ""
	if c := tickerWords.find(keysOf(below)); c >= 0 && allFields(below) && !levelWords.has(table.At(above, c)) {
		return levels{}, false // a title above a long table
	}
	if first := slices.IndexFunc(below, func(c string) bool { return c != "" }); table.At(above, first) == "" {
		return levels{}, false
	} else if body < f.Len() && table.Filled(above) == 1 && isText([]string{f.Cell(body, first)}) {
		return levels{}, false // a title above a column of names
	}
	lv := levels{tickers: fillMerged(above, below), fields: below}
	if !f.areFields(lv.fields) && (f.areFields(lv.tickers) || !repeatsName(h.cells) || lower == h.body) {
		lv.tickers, lv.fields = lv.fields, lv.tickers
	}
	// Fields that are not known show by their repeats, where each pair is unique.
	grid := lower == h.row && repeatsName(h.cells) && !repeatsName(lv.pairs())
	if !f.areFields(lv.fields) && !grid || lower == h.body && areUnits(lv.tickers) {
		return levels{}, false
	}
	h.row, h.body = upper, body
	return lv, true
}

func (lv levels) pairs() []string {
	pairs := make([]string, len(lv.fields))
	for c, field := range lv.fields {
		if field != "" {
			pairs[c] = lv.tickers[c] + "\n" + field
		}
	}
	return pairs
}

// describes reports whether a row only spells out the fields under it, as "Last
// Price" does above PX_LAST in the sheets of Bloomberg's builder.
func describes(above, fields []string, date int) bool {
	meaning := map[string]string{}
	for c, field := range fields {
		if c == date || field == "" {
			continue
		}
		if known, seen := meaning[field]; table.At(above, c) == "" || seen && known != above[c] {
			return false
		}
		meaning[field] = above[c]
	}
	return repeatsName(fields) || allFields(above) && bestField(keysOf(fields), "") >= 0
}

// areFields is [allFields], or a row with the field that the user names.
func (f *file) areFields(headers []string) bool {
	return allFields(headers) || repeatsName(headers) && slices.ContainsFunc(headers, func(h string) bool { return isNamed(h, f.opts.ValueColumn) })
}

// namesOnlyDates reports whether a header is the row "Date,,," that pandas puts under the assets' names.
func namesOnlyDates(h *heading) bool {
	return h.row > 0 && table.Filled(h.cells) == 1 && table.At(h.cells, h.date) != ""
}

// firstExtra finds where the row "Date,,,Remarks" goes on to name columns that
// were added to the table, or returns -1 if the header is not such a row.
func firstExtra(h *heading) int {
	first := h.date + 1
	for first < len(h.cells) && h.cells[first] == "" {
		first++
	}
	if h.row < 2 || first == h.date+1 || first >= len(h.cells) || allFields(h.cells) {
		return -1
	}
	return first
}

// addExtras lets the rows have values in the columns that some row of the
// header names beyond the tickers, such as one of remarks.
func (f *file) addExtras(l *layout) {
	first := len(l.header)
	for row := l.row; row < l.body; row++ {
		cells := trimEnd(f.Cells(row, nil))
		l.header = append(l.header, cells[min(len(cells), len(l.header)):]...)
	}
	if extras := l.header[first:]; len(extras) > 0 {
		f.warnf(warning.ColumnPassedOver, l.row, "passed over for lacking a ticker or a field: %s", printable(suggest.ListUpTo(extras, fewNames)))
	}
}

// areUnits reports whether a row has a currency or a dash, where tickers would have neither.
func areUnits(cells []string) bool {
	units := countFunc(cells, func(c string) bool { return c != "" && (key(c) == "" || !startsWithDigit(c) && table.IsNumber("1 "+c)) })
	return 2*units > table.Filled(cells)
}

// fillMerged gives each named cell of the lower row the nearest name above and
// to its left, as a workbook leaves merged cells empty.
func fillMerged(above, below []string) []string {
	out, name := make([]string, len(below)), ""
	for c := range below {
		if name = cmp.Or(table.At(above, c), name); below[c] != "" {
			out[c] = name
		}
	}
	return out
}

// allFields reports whether headers are fields for the most part, with one to read among them.
func allFields(headers []string) bool {
	keys := keysOf(headers)
	return bestField(keys, "") >= 0 && 2*countFunc(keys, isField) > table.Filled(headers)
}

// splitNames recognises headers that each join a ticker and a field, such as
// AAPL.Close, Close_AAPL, U:KO(RI) and ('Close', 'AAPL'), with more than one field among them.
// A ticker alone heads its price, if another column has its adjusted price.
func (f *file) splitNames(header []string, named []int) (levels, bool) {
	tickers, fields := make([]string, len(header)), make([]string, len(header))
	adjusted := map[string]bool{}
	for k, c := range named {
		if tickers[c], fields[c] = splitName(header[c]); fields[c] == "" && k > mostFields && len(adjusted) == 0 {
			return levels{}, false
		}
		if adjustedWords.has(fields[c]) {
			adjusted[tickers[c]] = true
		}
	}
	for _, c := range named {
		if fields[c] == "" && !adjusted[header[c]] {
			return levels{}, false
		}
		tickers[c], fields[c] = cmp.Or(tickers[c], header[c]), cmp.Or(fields[c], "Price")
	}
	keys := keysOf(pick(fields, named))
	return levels{tickers, fields}, slices.ContainsFunc(keys, isPriceField) && len(slices.Compact(keys)) > 1
}

// splitName cuts a header where that leaves the longest field at one end.
func splitName(header string) (ticker, field string) {
	const separators = " ._-:,'()"
	if len(header) > 100 {
		return "", ""
	}
	for i := range header {
		if !strings.ContainsRune(separators, rune(header[i])) {
			continue
		}
		left, right := strings.Trim(header[:i], separators), strings.Trim(header[i:], separators)
		if header[i] == '(' && left != "" && key(header[i:]) != letters(header[i:]) && isField(key(header[i:])) {
			return left, header[i:] // a datatype
		}
		if field == "" && left != "" && slices.Contains(adjustments, strings.ToLower(right)) {
			ticker, field = left, "Adjusted"
		}
		for _, cut := range [][2]string{{left, right}, {right, left}} {
			if cut[0] != "" && len(cut[1]) > len(field) && isField(key(cut[1])) {
				ticker, field = cut[0], cut[1]
			}
		}
	}
	return ticker, field
}

// layOutLevels chooses the best field of each ticker.
func (f *file) layOutLevels(l *layout, lv levels) error {
	tickers, fields := lv.tickers, lv.fields
	f.source.Layout, l.fields = "tickers and fields", nil
	header := slices.Clone(tickers)
	columnsOf := map[string][]int{}
	var order, chosen []string
	for c := range fields {
		if tickers[c] == "" || fields[c] == "" || levelWords.has(tickers[c]) && levelWords.has(fields[c]) {
			continue
		}
		if header[c] = fields[c] + " " + tickers[c]; columnsOf[tickers[c]] == nil {
			order = append(order, tickers[c])
		}
		columnsOf[tickers[c]] = append(columnsOf[tickers[c]], c)
	}
	var given []int // the columns that the user numbers, if no field has that name
	if typed := f.opts.ValueColumn; typed != "" && !slices.ContainsFunc(fields, func(field string) bool { return isNamed(field, typed) }) {
		var err error
		if given, err = f.findColumns(l.row, pick(l.cells, sequence(len(fields)))); err != nil {
			return err
		}
	}
	for _, ticker := range order {
		own := pick(fields, columnsOf[ticker])
		keys := keysOf(own)
		best := bestField(keys, f.opts.Input)
		switch {
		case given != nil:
			if best = slices.IndexFunc(columnsOf[ticker], func(c int) bool { return slices.Contains(given, c) }); best < 0 {
				continue
			}
		case f.opts.ValueColumn != "":
			best = slices.IndexFunc(own, func(field string) bool { return isNamed(field, f.opts.ValueColumn) })
		case best < 0 && len(own) == 1 && !isField(keys[0]) && table.Filled(fields) == countFunc(fields, func(field string) bool { return field == own[0] }):
			best = 0
		}
		if best < 0 {
			return f.Errorf(l.row, "%s has no close, price or return among its columns, %s; set --value-column to the name of the field to read, or to the numbers of the columns",
				printable(ticker), listColumns(fields, columnsOf[ticker]))
		}
		if f.opts.ValueColumn == "" {
			l.findQuoted(columnsOf[ticker], keys, best)
		}
		for i, c := range columnsOf[ticker] {
			if i == best || keys[i] == keys[best] && f.opts.ValueColumn == "" { // a second one is then refused as a repeated asset
				l.columns, l.labels, l.assets = append(l.columns, c), append(l.labels, printable(header[c])), append(l.assets, cleanName(ticker))
				chosen = append(chosen, fields[c])
			}
		}
	}
	if len(chosen) == 0 {
		return f.Errorf(l.row, "the header %s names no asset", table.Quote(f.Text(l.row)))
	}
	l.shape, l.field = shape{header: header, least: len(header)}, chosen[0]
	f.addExtras(l)
	if i := slices.IndexFunc(chosen, func(field string) bool { return key(field) != key(l.field) }); i >= 0 {
		f.warnf(warning.ColumnGuessed, l.row, "%s is read from %s, but %s from %s", l.assets[0], table.Quote(l.field), l.assets[i], table.Quote(chosen[i]))
	}
	return nil
}
