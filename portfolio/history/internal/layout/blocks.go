package layout

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// blocks is a row of tables, each with its own dates, as Bloomberg's BDH fills a sheet.
type blocks struct {
	body   int   // the first row of records
	starts []int // each table's column of dates
}

// findBlocks looks for several columns of dates, each with values after it and headed like the others.
func findBlocks(f *sheet.File) *blocks {
	if f.Options.DateColumn != "" || f.Options.AssetColumn != "" {
		return nil
	}
	for row := 1; row < min(f.Len(), 2*stackRows); row++ {
		cells, above := f.Cells(row, nil), f.Cells(row-1, nil)
		starts := sheet.Filter(sheet.Sequence(len(cells)-1), func(c int) bool {
			return startsBlock(f, row, c, cells, above)
		})
		switch {
		case len(starts) > 1 && headedAlike(above, starts):
			return &blocks{body: row, starts: withLateStarts(above, starts)}
		case len(starts) > 0 && f.IsDate(row+1, starts[0]) && f.IsDate(row+2, starts[0]):
			return nil
		}
	}
	return nil
}

// headedAlike reports whether the tables have one header for their dates, or one for their first values.
func headedAlike(header []string, starts []int) bool {
	var labels, fields []string
	for _, c := range starts {
		labels = append(labels, unnumberedKey(table.At(header, c)))
		fields = append(fields, lexicon.Key(table.At(header, c+1)))
	}
	return len(slices.Compact(labels)) == 1 || len(slices.Compact(fields)) == 1
}

// withLateStarts adds the tables whose first cell is an error, or that start lower. They are known by their header.
func withLateStarts(header []string, starts []int) []int {
	for c, label := range header {
		if lexicon.Dates.Has(label) && label == table.At(header, starts[0]) && !slices.Contains(starts, c) {
			starts = append(starts, c)
		}
	}
	slices.Sort(starts)
	return starts
}

// startsBlock reports whether a cell is the first of a column of dates that has values beside it.
func startsBlock(f *sheet.File, row, c int, cells, above []string) bool {
	stamp, ok := parseUnlessPrice(cells[c])
	if !ok {
		return false
	}
	value := cells[c+1]
	staysEmpty := value == "" && row+1 < f.Len() && f.Cell(row+1, c+1) == ""
	if staysEmpty || !table.IsNumber(value) && !table.IsMissing(value) {
		return false
	}
	if !stamp.Bare || lexicon.Dates.HasKey(unnumberedKey(table.At(above, c))) {
		return true
	}
	left, own, right := table.At(above, c-1), table.At(above, c), table.At(above, c+1)
	if table.At(cells, c-1) != "" && own != "" && right != "" && right != left {
		return false // one of many prices
	}
	var run []string
	for i := row; i < min(row+sheet.SampleRows, f.Len()); i++ {
		run = append(run, f.Cell(i, c))
	}
	return isCalendar(run)
}

// parseUnlessPrice reads a date, but not from a number such as 2,010.12 that only could be one.
func parseUnlessPrice(cell string) (table.Stamp, bool) {
	if len(cell) < len("2024") || cell[0] == '-' {
		return table.Stamp{}, false
	}
	grouped := strings.Contains(cell, ",") && strings.Contains(cell, ".")
	if (grouped || cell[1] == '.') && sheet.IsFraction(cell) {
		return table.Stamp{}, false
	}
	return table.ParseDate(cell)
}

// split makes a file of each table, whose name is the title above it.
func (b *blocks) split(f *sheet.File) (parts []*Part, _ error) {
	if c := slices.IndexFunc(f.Leading(b.body, b.starts[0], nil), sheet.IsFraction); c >= 0 {
		return nil, f.Errorf(b.body, "column %d has values, but no dates to its left; "+
			"or set --date-column and --value-column to the columns to read", c+1)
	}
	titles := b.titles(f)
	for k, rows := range b.copyRows(f) {
		t, err := rows.Table()
		if err != nil {
			return nil, err
		}
		if t.Len() == 1 {
			f.Warnf(warning.TablePassedOver, b.body, "passed over the table from column %d, %s, which has no values",
				b.starts[k]+1, table.Quote(titles[k]+" "+t.Text(0)))
			continue
		}
		t.Stem = titles[k]
		own := &sheet.File{Table: t, Options: f.Options}
		own.Options.HeaderRow = ""
		parts = append(parts, &Part{File: own, Column: b.starts[k] + 1})
	}
	f.Source.Layout, f.Source.HeaderLine = "tables side by side, each with its dates", f.Line(b.body-1)
	return parts, nil
}

// cellsOf returns the part of a row that belongs to the kth table.
func (b *blocks) cellsOf(k int, cells []string) []string {
	end := len(cells)
	if k+1 < len(b.starts) {
		end = min(end, b.starts[k+1])
	}
	return cells[min(b.starts[k], end):end]
}

// titles returns the name above each table: a labelled one, as in the row
// "Security,AAPL US Equity", or else the nearest.
func (b *blocks) titles(f *sheet.File) []string {
	titles, labelled := make([]string, len(b.starts)), make([]bool, len(b.starts))
	for row := max(0, b.body-stackRows); row < b.body; row++ {
		cells := f.Cells(row, nil)
		for k := range b.starts {
			own := b.cellsOf(k, cells)
			i := slices.IndexFunc(own, mayNameAsset)
			if !labelled[k] && i >= 0 && (row < b.body-1 || i == 0) {
				titles[k], labelled[k] = own[i], levelWords.Has(own[0])
			}
		}
	}
	return titles
}

// copyRows returns the header and the records of each table.
func (b *blocks) copyRows(f *sheet.File) []*table.Builder {
	tables := make([]*table.Builder, len(b.starts))
	cells := f.Cells(b.body-1, nil)
	for k := range tables {
		tables[k] = f.Rebuild()
		tables[k].Add(f.Line(b.body-1), blockHeader(b.cellsOf(k, cells)))
	}
	for row := b.body; row < f.Len(); row++ {
		cells = f.Cells(row, cells)
		for k, rows := range tables {
			if own := b.cellsOf(k, cells); !sheet.All(own, table.IsMissing) {
				rows.Add(f.Line(row), own)
			}
		}
	}
	return tables
}

// mayNameAsset reports whether a cell above a table could name its asset.
func mayNameAsset(cell string) bool {
	key := lexicon.Key(cell)
	isLabel := lexicon.IsField(key) || lexicon.Tickers.HasKey(key) || levelWords.HasKey(key)
	return key != "" && !isLabel && !lexicon.Dates.HasKey(unnumberedKey(cell)) && !sheet.IsTextDate(cell)
}

// blockHeader names a table's dates, and its values if they have no name.
func blockHeader(cells []string) []string {
	header := append([]string{"Date"}, sheet.TrimEnd(cells[min(1, len(cells)):])...)
	if len(header) == 1 {
		return append(header, "Value")
	}
	for c, name := range header {
		if at := strings.LastIndexByte(name, '.'); at > 0 && isField(name[:at]) && table.IsNumber(name[at+1:]) {
			header[c] = name[:at] // pandas numbers a repeated name
		}
	}
	return header
}
