package history

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/table"
)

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

// isCalendarPart reports whether a column holds years, months or the like, which
// would pass for the prices of a very calm asset.
func (f *file) isCalendarPart(h heading, column int) bool {
	if !calendarWords.has(h.cells[column]) {
		return false
	}
	values, ok := f.wholeNumbers(h.body, column)
	return ok && slices.Max(values) > 0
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
