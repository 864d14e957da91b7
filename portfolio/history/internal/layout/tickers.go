package layout

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// tickerColumn returns the column that the user or the header says has the assets' names, or -1.
func (d *draft) tickerColumn(keys []string) (int, error) {
	switch typed := d.file.Options.AssetColumn; {
	case typed == sheet.None:
		return -1, nil
	case typed != "" && d.Date < 0:
		return -1, d.errorf("--asset-column needs a column of dates, and none was found; set --date-column")
	case typed != "":
		return d.file.FindColumn("asset-column", typed, d.Row, d.Cells)
	case d.Date < 0 || len(keys) < 2 || len(keys) > mostFields:
		return -1, nil
	}
	for _, words := range []lexicon.Vocabulary{lexicon.Tickers, lexicon.Names} {
		if i := words.Find(keys); i >= 0 && d.holdsNames(keys, i) {
			return d.Fields[i], nil
		}
	}
	return -1, nil
}

// holdsNames reports whether one of the fields, which is headed as names are, is not an asset of that name.
func (d *draft) holdsNames(keys []string, i int) bool {
	cells := d.spread(d.Fields[i])
	if slices.ContainsFunc(cells, sheet.IsFraction) || areSegments(cells, keys[i]) {
		return false
	}
	return bestField(keys, "") >= 0 || lexicon.Tickers.HasKey(keys[i]) && len(keys) == 2 || isText(cells)
}

// spread returns a column's cells from dated rows throughout the file.
func (d *draft) spread(column int) (cells []string) {
	for row := d.Body; row < d.file.Len(); row += 1 + (row-d.Body)/4 {
		if d.file.IsDate(row, d.Date) {
			cells = append(cells, d.file.Cell(row, column))
		}
	}
	return cells
}

// findAssetColumn finds the assets' names under a header that is not known. They
// are what tells apart the rows of one date. It returns -1 if there are none.
func (j judge) findAssetColumn() int {
	if len(j.Fields) < 2 || len(j.Fields) > mostFields {
		return -1
	}
	pairs, numeric := j.rowsOfOneDate(), -1
	for _, c := range j.Fields {
		if !j.mayHoldNames(c, pairs) {
			continue
		}
		switch cells := j.spread(c); {
		case len(pairs) == 0:
			if !j.Wide && areRunsOfNames(cells) {
				return c
			}
		case isText(cells):
			return c
		case numeric < 0 && j.holdsCodes(c):
			numeric = c
		}
	}
	return numeric
}

// mayHoldNames reports whether a column is no field, and differs between rows of one date.
func (j judge) mayHoldNames(column int, pairs [][2]int) bool {
	first := j.file.Cell(j.Rows[0], column)
	isValue := sheet.IsFraction(first) || table.IsShortened(first) || len(pairs) == 0 && table.IsNumber(first)
	if isValue || isField(j.Cells[column]) {
		return false
	}
	differs := func(rows [2]int) bool { return j.file.Cell(rows[0], column) != j.file.Cell(rows[1], column) }
	if 10*sheet.Count(pairs, differs) < 9*len(pairs) {
		return false
	}
	cells := j.spread(column)
	return !slices.ContainsFunc(cells, isTimeOrFraction) && !areSegments(cells, "")
}

// areRunsOfNames reports whether cells name assets that follow one another.
func areRunsOfNames(cells []string) bool {
	runs := slices.Compact(slices.Clone(cells))
	return isText(runs) && len(runs) > 1 && 3*len(runs) < len(cells) && !repeatsName(runs)
}

func isTimeOrFraction(cell string) bool {
	timeSized := len(cell) >= len("9:30") && len(cell) <= len("09:30:00 AM")
	isTime := timeSized && sheet.StartsWithDigit(cell) && strings.Contains(cell[:3], ":")
	return isTime || sheet.IsFraction(cell) || sheet.IsTextDate(cell)
}

// rowsOfOneDate returns some pairs of rows that have the same date, and are not copies.
func (j judge) rowsOfOneDate() (pairs [][2]int) {
	rising, falling := true, true
	for i := 1; i < len(j.Days) && (rising || falling); i++ {
		rising = rising && j.Days[i] > j.Days[i-1]
		falling = falling && j.Days[i] < j.Days[i-1]
	}
	if rising || falling {
		return nil
	}
	latest := map[table.Day]int{}
	for i := 0; i < len(j.Days) && len(pairs) < sampleLength; i++ {
		if other, ok := latest[j.Days[i]]; ok && j.file.Text(other) != j.file.Text(j.Rows[i]) {
			pairs = append(pairs, [2]int{other, j.Rows[i]})
		}
		latest[j.Days[i]] = j.Rows[i]
	}
	return pairs
}

// holdsCodes reports whether a column of whole numbers has no more of them than
// a date has rows, or about. Prices within a day have many more.
func (j judge) holdsCodes(column int) bool {
	codes, rowsOf, most := map[string]bool{}, map[table.Day]int{}, 0
	for i, row := range j.Rows {
		codes[j.file.Cell(row, column)] = true
		rowsOf[j.Days[i]]++
		most = max(most, rowsOf[j.Days[i]])
	}
	fewCodes := len(codes) <= 2*most && 3*len(codes) <= len(j.Rows)
	datesRepeat := 2*len(j.Rows) >= 3*len(rowsOf)
	return !codes[""] && fewCodes && datesRepeat && !j.countsTime(column)
}

// countsTime reports whether a column could be the time of day, as 930 or 093000.
func (j judge) countsTime(column int) bool {
	return sheet.All(j.Rows[:min(len(j.Rows), sampleLength)], func(row int) bool {
		cell := j.file.Cell(row, column)
		return strings.HasSuffix(cell, "0") || strings.HasSuffix(cell, "5")
	})
}
