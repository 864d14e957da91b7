package history

import (
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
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

// dropCalendarColumns takes out of a wide table the columns that only restate
// each row's date or count the rows, whatever their headers.
func (f *file) dropCalendarColumns(l *layout, b body) {
	const leastRows = 20
	if len(b.days) < leastRows || len(l.columns) > mostFields {
		return
	}
	var kept, dropped []int
	first := f.Cells(b.rows[0], nil)
	for _, c := range l.columns {
		if !isFraction(table.At(first, c)) && f.followsCalendar(b, c, !isTickerLike(l.cells[c])) {
			dropped = append(dropped, c)
		} else {
			kept = append(kept, c)
		}
	}
	if dropped != nil && kept != nil {
		f.warnf(warning.ColumnPassedOver, l.row, "passed over for giving only the date or the row's number: %s", listColumns(l.cells, dropped))
		f.layOutWide(l, kept)
	}
}

// followsCalendar reports whether a column always has its row's date or a part of it, or with counting, goes by ones.
func (f *file) followsCalendar(b body, column int, counting bool) bool {
	start, _ := strconv.Atoi(f.Cell(b.rows[0], column))
	var misses [6]bool
	for i := 0; i < len(b.rows); i += 1 + i/8 {
		cell := f.Cell(b.rows[i], column)
		n, err := strconv.Atoi(cell)
		stamp, dated := table.ParseDate(cell)
		year, month, day := b.days[i].Time().Date()
		for k, fits := range [...]bool{n == year, n == int(month), n == day, counting && n == start+i, counting && n == start-i} {
			misses[k] = misses[k] || err != nil || !fits
		}
		if misses[5] = misses[5] || !dated || !stamp.MayBe(b.days[i]); !slices.Contains(misses[:], false) {
			return false
		}
	}
	return true
}

// tickerColumn returns the column that the user or the header says has the assets' names, or -1.
func (f *file) tickerColumn(l *layout, keys []string) (int, error) {
	switch typed := f.opts.AssetColumn; {
	case typed == none:
		return -1, nil
	case typed != "" && l.date < 0:
		return -1, f.Errorf(l.row, "--asset-column needs a column of dates, and none was found; set --date-column")
	case typed != "":
		return f.findColumn("asset-column", typed, l.row, l.cells)
	case l.date < 0 || len(keys) < 2 || len(keys) > mostFields:
		return -1, nil
	}
	for _, v := range []vocabulary{tickerWords, nameWords} {
		if i := v.find(keys); i >= 0 {
			sample := f.spread(l, l.fields[i])
			if !slices.ContainsFunc(sample, isFraction) && !areSegments(sample, keys[i]) &&
				(bestField(keys, "") >= 0 || tickerWords[keys[i]] > 0 && len(keys) == 2 || isText(sample)) {
				return l.fields[i], nil
			}
		}
	}
	return -1, nil
}

// areSegments reports whether a column has the segment of an exchange, as NSE's Series has EQ.
func areSegments(cells []string, header string) bool {
	return tickerWords[header] == 0 && len(cells) > 0 && countFunc(cells, segmentWords.has) == len(cells)
}

// findAssetColumn finds the assets' names under a header that is not known. They
// are what tells apart the rows of one date. It returns -1 if there are none.
func (f *file) findAssetColumn(l *layout, b body) int {
	if len(l.fields) < 2 || len(l.fields) > mostFields {
		return -1
	}
	pairs, numeric := f.rowsOfOneDate(b), -1
	for _, c := range l.fields {
		if first := f.Cell(b.rows[0], c); isField(key(l.cells[c])) || isFraction(first) || table.IsShortened(first) || len(pairs) == 0 && table.IsNumber(first) {
			continue
		}
		sample := f.spread(l, c)
		differ := countFunc(pairs, func(p [2]int) bool { return f.Cell(p[0], c) != f.Cell(p[1], c) })
		switch {
		case 10*differ < 9*len(pairs) || slices.ContainsFunc(sample, isTimeOrFraction) || areSegments(sample, ""):
		case len(pairs) == 0: // assets that follow one another
			if runs := slices.Compact(slices.Clone(sample)); !l.wide && isText(runs) && len(runs) > 1 && 3*len(runs) < len(sample) && !repeatsName(runs) {
				return c
			}
		case isText(sample):
			return c
		case numeric < 0 && f.holdsCodes(b, c):
			numeric = c
		}
	}
	return numeric
}

func isTimeOrFraction(cell string) bool {
	return isFraction(cell) || isTextDate(cell) || len(cell) >= len("9:30") && len(cell) <= len("09:30:00 AM") && startsWithDigit(cell) && strings.Contains(cell[:3], ":")
}

// rowsOfOneDate returns some pairs of rows that have the same date, and are not copies.
func (f *file) rowsOfOneDate(b body) (pairs [][2]int) {
	rising, falling := true, true
	for i := 1; i < len(b.days) && (rising || falling); i++ {
		rising, falling = rising && b.days[i] > b.days[i-1], falling && b.days[i] < b.days[i-1]
	}
	latest := map[table.Day]int{}
	for i := 0; i < len(b.days) && !rising && !falling && len(pairs) < sampleLength; i++ {
		if other, ok := latest[b.days[i]]; ok && f.Text(other) != f.Text(b.rows[i]) {
			pairs = append(pairs, [2]int{other, b.rows[i]})
		}
		latest[b.days[i]] = b.rows[i]
	}
	return pairs
}

// holdsCodes reports whether a column of whole numbers has no more of them than
// a date has rows, or about. Prices within a day have many more.
func (f *file) holdsCodes(b body, column int) bool {
	codes, rowsOf, most := map[string]bool{}, map[table.Day]int{}, 0
	for i, row := range b.rows {
		codes[f.Cell(row, column)] = true
		rowsOf[b.days[i]]++
		most = max(most, rowsOf[b.days[i]])
	}
	return !codes[""] && len(codes) <= 2*most && 3*len(codes) <= len(b.rows) && 2*len(b.rows) >= 3*len(rowsOf) && !f.countsTime(b, column)
}

// countsTime reports whether a column could be the time of day, as 930 or 093000.
func (f *file) countsTime(b body, column int) bool {
	return !slices.ContainsFunc(b.rows[:min(len(b.rows), sampleLength)], func(row int) bool {
		cell := f.Cell(row, column)
		return !strings.HasSuffix(cell, "0") && !strings.HasSuffix(cell, "5")
	})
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
