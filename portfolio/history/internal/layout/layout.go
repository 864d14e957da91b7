// Package layout finds where a table keeps a history's dates, names and values.
//
// Detection is a chain of small steps, each decided once. [Split] undoes odd shapes
// (reshape.go, blocks.go). [Part.Detect] then finds the header (header.go, stack.go,
// given.go), lays out the columns by its words (draft.go, levels.go), collects the
// dated rows (body.go), and checks the layout against the numbers (judge.go). Where a
// file allows two readings, the error names the cause and the flag that settles it.
package layout

import (
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Heading is the header of a history.
type Heading struct {
	Row   int
	Cells []string
	Body  int // the first row under it
	Date  int // the column of dates; -1 if there is none
	// flat says that the row is the whole header, and absent that there is no
	// header, so that the cells are the columns' numbers.
	flat, absent bool
}

// Layout says where a history's values are, and whose they are.
type Layout struct {
	Heading
	Shape sheet.Shape

	Rows []int       // the rows that hold values
	Days []table.Day // of each row; nil if undated

	Ticker  int      // the column of the assets' names in a long table; otherwise -1
	Columns []int    // the columns of values
	Labels  []string // their names in messages
	Assets  []string // their assets; nil in a long table
	Wide    bool     // whether each column is an asset by its header alone
	// Field is the header of the values, such as Close, if they have one.
	Field string
	// Fields is the columns that the values could be in; nil under a header of two levels.
	Fields []int
	// Factors is the columns that adjust the prices.
	Factors []int
	// Quoted has, for a column of adjusted prices, that of the asset's quoted ones.
	Quoted map[int]int
	CRSP   bool // whether CRSP's marks for gaps and quotes apply
}

// Part is one table of history in a file.
type Part struct {
	File *sheet.File
	// Column is where the table starts, from 1, among several side by side. It is 0 for a whole file.
	Column int

	transposed bool
	dateParts  []int // the columns that were joined into the dates
}

// Whole takes a file as it is for one table.
func Whole(f *sheet.File) *Part { return &Part{File: f} }

// Detect returns the layout of a table, and records its decisions in the file's Source.
func (p *Part) Detect() (*Layout, error) {
	heading, err := headerSearch{p.File, p.transposed}.find()
	if err != nil {
		return nil, err
	}
	d := &draft{file: p.File, dateParts: p.dateParts}
	d.Layout = Layout{Heading: heading, Ticker: -1, Quoted: map[int]int{}}
	for _, step := range []func() error{d.layOut, d.findBody, judge{d}.check, d.conclude} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return &d.Layout, nil
}

// IsDated reports whether a file has a header with a column of dates.
func IsDated(f *sheet.File) bool {
	h, err := headerSearch{File: f}.find()
	return err == nil && h.Date >= 0
}

// HeadsDates reports whether a row heads a column of dates.
func HeadsDates(f *sheet.File, row int) bool {
	_, dated := headerSearch{File: f}.datedHeading(row)
	return dated
}

// HoldsHistory reports whether a sheet has a history, sound or not, rather than notes or a list of the assets.
func HoldsHistory(f *sheet.File) bool {
	if datesAcross(f) >= 0 || findBlocks(f) != nil || hasRowsOfNumbers(f) {
		return true
	}
	h, err := headerSearch{File: f}.find()
	if err != nil {
		return false
	}
	var records [][]string
	for row := h.Body; row < min(f.Len(), h.Body+sampleLength); row++ {
		cells := f.Cells(row, nil)
		numbers := sheet.Count(cells, table.IsNumber)
		if table.IsNumber(table.At(cells, h.Date)) {
			numbers--
		}
		if numbers > 0 && (h.Date < 0 || f.IsDate(row, h.Date) || sheet.HasDigit(table.At(cells, h.Date))) {
			records = append(records, cells)
		}
	}
	short := h.Body+sampleLength > f.Len()
	return len(records) >= 2 && (!short || !isList(h, records))
}

// hasRowsOfNumbers reports whether a sheet has several rows of fractional numbers after
// what may be a date. If no header fits them, that is a fault to report.
func hasRowsOfNumbers(f *sheet.File) bool {
	isFigure := func(cell string) bool { return sheet.HasDigit(cell) || table.IsMissing(cell) }
	rows := 0
	for row := 0; row < min(f.Len(), sheet.HeaderRows) && rows < sheet.SampleRows; row++ {
		cells := f.Leading(row, mostFields, nil)
		first := sheet.FirstFilled(cells)
		mayBeDate := sheet.StartsWithDigit(first) && !table.IsNumber(first)
		if mayBeDate && sheet.All(cells, isFigure) && slices.ContainsFunc(cells, sheet.IsFraction) {
			rows++
		}
	}
	return rows == sheet.SampleRows
}

// isList reports whether some column has another name in each record.
func isList(h Heading, records [][]string) bool {
	for c := range min(len(h.Cells), mostFields) {
		names := make([]string, len(records))
		for i, cells := range records {
			names[i] = table.At(cells, c)
		}
		numeric := table.IsShortened(names[0]) || isTimeOrFraction(names[0])
		if c != h.Date && !numeric && isText(names) && !repeatsName(names) {
			return true
		}
	}
	return false
}

// withAdvice adds the way out to a refusal that has no flag of its own to name.
func withAdvice(err error) error {
	return fmt.Errorf("%w; to say where things are, set --header-row, --date-column, --asset-column, "+
		"--value-column or --transpose", err)
}
