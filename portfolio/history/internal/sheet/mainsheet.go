package sheet

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
)

// HasRecords reports whether a sheet was meant to hold data, though it may not be readable: it has
// three records in a row, or ends with a header of dates and what records there are. Such a
// sheet is no cover, and its fault must be reported rather than the next sheet read.
func (f *File) HasRecords() bool {
	const enough = 3
	run, headed := 0, false
	for row := 0; row < min(f.Len(), HeaderRows) && run < enough; row++ {
		fields, inOneCell := f.fields(row)
		if isRecord(fields, inOneCell) {
			run++
			continue
		}
		run, headed = 0, len(fields) > 1 && lexicon.Dates.Has(fields[0]) && !StartsWithDigit(fields[1])
	}
	return run == enough || headed && (run > 0 || f.Len() == 1)
}

// isRecord reports whether a row is a date with figures, or a single cell of data.
func isRecord(fields []string, inOneCell bool) bool {
	isFigure := func(cell string) bool {
		return table.IsNumber(cell) || table.IsMissing(cell) || StartsWithDigit(cell) || strings.HasPrefix(cell, "#")
	}
	if len(fields) == 0 || !All(fields[1:], isFigure) {
		return false
	}
	isWord := !strings.Contains(fields[0], " ")
	return IsTextDate(fields[0]) || inOneCell && (table.IsNumber(fields[0]) || isWord && len(fields) > 1)
}

// headsAssets reports whether a sheet has the header of a column of assets.
func (f *File) headsAssets() bool {
	for row := range min(f.Len(), SampleRows) {
		if fields, _ := f.fields(row); slices.ContainsFunc(fields, lexicon.Tickers.Has) {
			return true
		}
	}
	return false
}

// fields returns a row's filled cells. One alone is split, as it may be a line of a CSV file that was pasted.
func (f *File) fields(row int) (fields []string, inOneCell bool) {
	fields = Filter(f.Cells(row, nil), IsFilled)
	if len(fields) != 1 {
		return fields, false
	}
	return strings.FieldsFunc(fields[0], func(r rune) bool { return strings.ContainsRune(",;|\t", r) }), true
}
