package history

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/table"
)

// twoLevels recognises a header with a row of tickers and a row of fields, in
// either order, as yfinance writes it. A third row may name only the dates.
func (f *file) twoLevels(l *layout) (tickers, fields []string, ok bool) {
	if l.date < 0 {
		return nil, nil, false
	}
	lower, body := l.row, l.body
	if table.Filled(l.cells) == 1 && table.At(l.cells, l.date) != "" && l.row > 0 {
		lower--
		l.row, l.cells = lower, relabel(trimEnd(f.Cells(lower, nil)), l.date, l.cells[l.date])
	} else if !f.isDate(l.body, l.date) && !slices.ContainsFunc(f.Cells(l.body, nil), isFraction) {
		lower, body = l.body, l.body+1
	}
	if lower == 0 {
		return nil, nil, false
	}
	upper := f.Cells(lower-1, nil)
	if label := table.At(upper, l.date); label != "" && !levelWords.has(label) && !dateWords.has(label) || table.At(upper, l.date+1) == "" {
		return nil, nil, false
	}
	tickers, fields = upper, trimEnd(f.Cells(lower, nil))
	width := len(fields)
	tickers = fillMerged(tickers, width)
	if width <= l.date+1 {
		return nil, nil, false
	}
	if !allFields(fields[l.date+1:]) {
		tickers, fields = fields, tickers
	}
	if !allFields(fields[l.date+1:]) {
		return nil, nil, false
	}
	l.row, l.body = lower-1, body
	return tickers, fields, true
}

// relabel sets one cell of a header, which it lengthens if need be.
func relabel(cells []string, column int, label string) []string {
	cells = append(cells, make([]string, max(0, column+1-len(cells)))...)
	cells[column] = label
	return cells
}

// fillMerged repeats each cell over the empty ones to its right, which a
// workbook leaves where cells were merged.
func fillMerged(cells []string, width int) []string {
	out := make([]string, width)
	for c := range out {
		if out[c] = table.At(cells, c); out[c] == "" && c > 0 {
			out[c] = out[c-1]
		}
	}
	return out
}

// allFields reports whether headers are fields for the most part, with one to read among them.
func allFields(headers []string) bool {
	keys := keysOf(headers)
	return bestField(keys, "") >= 0 && 2*countFunc(keys, isField) > len(keys)
}

// splitNames recognises headers that each join a ticker and a field, such as
// AAPL.Close, Close_AAPL and ('Close', 'AAPL'), with more than one field among them.
func splitNames(header []string, named []int) (tickers, fields []string, ok bool) {
	tickers, fields = make([]string, len(header)), make([]string, len(header))
	for _, c := range named {
		if tickers[c], fields[c] = splitName(header[c]); fields[c] == "" {
			return nil, nil, false
		}
	}
	keys := keysOf(pick(fields, named))
	return tickers, fields, slices.ContainsFunc(keys, isPriceField) && len(slices.Compact(keys)) > 1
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
		for _, cut := range [][2]string{{left, right}, {right, left}} {
			if cut[0] != "" && len(cut[1]) > len(field) && isField(key(cut[1])) {
				ticker, field = cut[0], cut[1]
			}
		}
	}
	return ticker, field
}

// layOutLevels chooses the best field of each ticker.
func (f *file) layOutLevels(l *layout, tickers, fields []string) error {
	f.source.Layout = "tickers and fields"
	header := slices.Clone(tickers)
	columnsOf := map[string][]int{}
	var order, chosen []string
	for c := l.date + 1; c < len(fields); c++ {
		if tickers[c] == "" || fields[c] == "" {
			continue
		}
		if header[c] = fields[c] + " " + tickers[c]; columnsOf[tickers[c]] == nil {
			order = append(order, tickers[c])
		}
		columnsOf[tickers[c]] = append(columnsOf[tickers[c]], c)
	}
	for _, ticker := range order {
		keys := keysOf(pick(fields, columnsOf[ticker]))
		best := bestField(keys, f.opts.Input)
		if best < 0 {
			return f.Errorf(l.row, "%s has no close, price or return among its columns", printable(ticker))
		}
		for i, c := range columnsOf[ticker] {
			if keys[i] == keys[best] { // a second one is then refused as a repeated asset
				l.columns, l.labels, l.assets = append(l.columns, c), append(l.labels, printable(header[c])), append(l.assets, cleanName(ticker))
				chosen = append(chosen, fields[c])
			}
		}
	}
	if len(chosen) == 0 {
		return f.Errorf(l.row, "the header %s names no asset", table.Quote(f.Text(l.row)))
	}
	l.shape, l.field = shape{header: header, least: len(header)}, chosen[0]
	if i := slices.IndexFunc(chosen, func(field string) bool { return key(field) != key(l.field) }); i >= 0 {
		f.warnf(l.row, "%s is read from %s, but %s from %s", l.assets[0], table.Quote(l.field), l.assets[i], table.Quote(chosen[i]))
	}
	return nil
}
