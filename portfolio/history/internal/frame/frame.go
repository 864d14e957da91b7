package frame

import (
	"fmt"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/layout"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// frame is the history in one table, with a row per date and a column per asset.
type frame struct {
	file   *sheet.File
	layout *layout.Layout
	seen   forms

	assets []string
	days   []table.Day // ascending and distinct; nil if undated
	values []float64   // row-major; NaN is a gap
	owners []int       // in a long table, the asset of each of layout.Rows
}

func (f *frame) rows() int { return len(f.values) / len(f.assets) }

func (f *frame) row(i int) []float64 { return f.values[i*len(f.assets):][:len(f.assets)] }

// record finds the position in layout.Rows that a value came from. It searches, so it is for errors only.
func (f *frame) record(at, asset int) int {
	for i, day := range f.layout.Days {
		if day != f.days[at] {
			continue
		}
		if f.owners == nil || f.owners[i] == asset && !table.IsMissing(f.cell(f.layout.Rows[i], 0)) {
			return i
		}
	}
	return at
}

// errorAt reports a problem with a value, at the cell that it came from.
func (f *frame) errorAt(at, asset int, problem string) error {
	row := f.layout.Rows[f.record(at, asset)]
	if f.owners != nil {
		return f.cellError(row, 0, "for "+sheet.Printable(f.assets[asset])+" "+problem)
	}
	return f.cellError(row, asset, problem)
}

// cell returns the text of the kth column of values in a row of the file.
func (f *frame) cell(row, k int) string { return f.file.Cell(row, f.layout.Columns[k]) }

func (f *frame) cellError(row, k int, problem string) error {
	return f.file.CellError(row, f.layout.Labels[k], f.cell(row, k), problem)
}

// setAsideClash reports two records that give an asset different values on one date.
func (f *frame) setAsideClash(later, earlier, k int) error {
	row, first, day := f.layout.Rows[later], f.layout.Rows[earlier], f.layout.Days[later]
	advice := "a date may have only one value for each asset " +
		"(--date-column and --asset-column say which columns have the dates and the names)"
	if f.atOtherTimes(later, earlier) {
		advice = "intraday prices are not read, so keep only the last row of each day"
	}
	problem := fmt.Sprintf("differs from %s on line %d, which is also dated %s; %s",
		table.Quote(f.cell(first, k)), f.file.Line(first), day, advice)
	return f.file.SetAside(day, day, f.cellError(row, k, problem))
}

// atOtherTimes reports whether two records of one date are at different times of day.
func (f *frame) atOtherTimes(a, b int) bool {
	first, second := f.file.Cell(f.layout.Rows[a], f.layout.Date), f.file.Cell(f.layout.Rows[b], f.layout.Date)
	const unixDigits = 9
	return first != second && (strings.Contains(first+second, ":") || len(first) >= unixDigits && table.IsNumber(first))
}

// reportCopies says how many records only repeated another. A few are where downloads overlap.
func (f *frame) reportCopies(copies int, advice string) {
	const few, oneIn = 4, 20
	all := len(f.layout.Rows)
	switch {
	case copies > few && oneIn*copies > all:
		f.file.WarnOfFile(warning.RowsRepeated, nil,
			"%d of the %d rows repeat a date and its values, and are not counted again; %s", copies, all, advice)
	case copies > 0:
		f.file.Notef("%s repeated, and counted once", suggest.Count(copies, "row"))
	}
}
