package history

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// blocks is a row of tables, each with its own dates, as Bloomberg's BDH fills a sheet.
type blocks struct {
	body   int   // the first row of records
	starts []int // each table's column of dates
}

// findBlocks looks for several columns of dates, each with values after it and headed like the others.
func (f *file) findBlocks() *blocks {
	if f.opts.DateColumn != "" || f.opts.AssetColumn != "" {
		return nil
	}
	for row := 1; row < min(f.Len(), 2*stackRows); row++ {
		cells, above := f.Cells(row, nil), f.Cells(row-1, nil)
		b := &blocks{body: row}
		var labels, fields []string
		for c := 0; c+1 < len(cells); c++ {
			if f.startsBlock(row, c, cells, above) {
				b.starts = append(b.starts, c)
				labels, fields = append(labels, strings.TrimRight(key(table.At(above, c)), "0123456789")), append(fields, key(table.At(above, c+1)))
			}
		}
		switch {
		case len(b.starts) > 1 && (len(slices.Compact(labels)) == 1 || len(slices.Compact(fields)) == 1):
			// A table whose first cell is an error, or that starts lower, is known by its header.
			for c, label := range above {
				if dateWords.has(label) && label == table.At(above, b.starts[0]) && !slices.Contains(b.starts, c) {
					b.starts = append(b.starts, c)
				}
			}
			slices.Sort(b.starts)
			return b
		case len(b.starts) > 0 && f.isDate(row+1, b.starts[0]) && f.isDate(row+2, b.starts[0]):
			return nil
		}
	}
	return nil
}

// startsBlock reports whether a cell is the first of a column of dates that has values beside it.
func (f *file) startsBlock(row, c int, cells, above []string) bool {
	const shortestDate = len("2024")
	grouped := strings.Contains(cells[c], ",") && strings.Contains(cells[c], ".") // as 2,010.12 is
	if len(cells[c]) < shortestDate || cells[c][0] == '-' || (grouped || cells[c][1] == '.') && isFraction(cells[c]) {
		return false
	}
	s, ok := table.ParseDate(cells[c])
	if !ok || !table.IsNumber(cells[c+1]) && !table.IsMissing(cells[c+1]) || cells[c+1] == "" && row+1 < f.Len() && f.Cell(row+1, c+1) == "" {
		return false
	}
	if !s.Bare || dateWords[strings.TrimRight(key(table.At(above, c)), "0123456789")] > 0 {
		return true
	}
	if c > 0 && cells[c-1] != "" && table.At(above, c) != "" && table.At(above, c+1) != "" && table.At(above, c+1) != table.At(above, c-1) {
		return false // one of many prices
	}
	var run []string
	for i := row; i < min(row+sampleRows, f.Len()); i++ {
		run = append(run, f.Cell(i, c))
	}
	return isCalendar(run)
}

// readBlocks reads each table as a file of its own, whose name is the title above it.
func (f *file) readBlocks(ctx context.Context, b *blocks) ([]*frame, error) {
	if c := slices.IndexFunc(f.Leading(b.body, b.starts[0], nil), isFraction); c >= 0 {
		return nil, f.Errorf(b.body, "column %d has values, but no dates to its left; or set --date-column and --value-column to the columns to read", c+1)
	}
	parts := make([]*table.Builder, len(b.starts))
	titles := make([]string, len(b.starts))
	labelled := make([]bool, len(b.starts)) // as in the row "Security,AAPL US Equity"; otherwise the nearest title wins
	var cells []string
	for row := max(0, b.body-stackRows); row < f.Len(); row++ {
		cells = f.Cells(row, cells)
		for k, start := range b.starts {
			end := len(cells)
			if k+1 < len(b.starts) {
				end = min(end, b.starts[k+1])
			}
			own := cells[min(start, end):end]
			if row < b.body && !labelled[k] {
				if i := slices.IndexFunc(own, isTitle); i >= 0 && (row < b.body-1 || i == 0) {
					titles[k], labelled[k] = own[i], levelWords.has(own[0])
				}
			}
			switch {
			case row == b.body-1:
				parts[k] = f.Rebuild()
				parts[k].Add(f.Line(row), blockHeader(own))
			case row >= b.body && countFunc(own, table.IsMissing) < len(own):
				parts[k].Add(f.Line(row), own)
			}
		}
	}
	var frames []*frame
	for k, builder := range parts {
		t, err := builder.Table()
		if err != nil {
			return nil, err
		}
		if t.Len() == 1 {
			f.warnf(warning.TablePassedOver, b.body, "passed over the table from column %d, %s, which has no values", b.starts[k]+1, table.Quote(titles[k]+" "+t.Text(0)))
			continue
		}
		t.Stem = titles[k]
		part := &file{Table: t, opts: f.opts}
		part.opts.HeaderRow = ""
		one, err := part.readFrame(ctx)
		if err != nil {
			return nil, fmt.Errorf("%w (in the table from column %d, whose columns count from there)", err, b.starts[k]+1)
		}
		frames = append(frames, one)
		f.source.Warn(part.source.WarningDetails...)
		f.source.ValueColumn, f.source.DateOrder, f.source.Decimal = part.source.ValueColumn, part.source.DateOrder, part.source.Decimal
	}
	f.source.Layout, f.source.HeaderLine = "tables side by side, each with its dates", f.Line(b.body-1)
	return frames, nil
}

// isTitle reports whether a cell above a table could name its asset.
func isTitle(cell string) bool {
	k := key(cell)
	return k != "" && !isField(k) && dateWords[strings.TrimRight(k, "0123456789")] == 0 && tickerWords[k] == 0 && !levelWords.has(cell) && !isTextDate(cell)
}

// blockHeader names a table's dates, and its values if they have no name.
func blockHeader(cells []string) []string {
	header := append([]string{"Date"}, trimEnd(cells[min(1, len(cells)):])...)
	if len(header) == 1 {
		return append(header, "Value")
	}
	for c, name := range header {
		if at := strings.LastIndexByte(name, '.'); at > 0 && isField(key(name[:at])) && table.IsNumber(name[at+1:]) {
			header[c] = name[:at] // pandas numbers a repeated name
		}
	}
	return header
}
