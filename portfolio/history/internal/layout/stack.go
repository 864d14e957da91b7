package layout

import (
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// stackRows is how many rows of a header may stand above the first record.
const stackRows = 12

// headsAttributes reports whether the row above the records may be the last of
// several that each say something of the assets, as Datastream's Name, Code and
// CURRENCY do. Codes right above written dates are the names.
func (f headerSearch) headsAttributes(h Heading) bool {
	label := table.At(h.Cells, h.Date)
	if f.transposed || attributeWords.Has(label) {
		return true
	}
	return lexicon.Tickers.Has(label) && !sheet.IsTextDate(f.Cell(h.Body, h.Date))
}

// namesInStack finds the topmost row above the records that is labelled as the assets' names.
func (f headerSearch) namesInStack(body, date int) (Heading, bool) {
	for row := max(0, body-stackRows); row < body; row++ {
		if allFields(f.Cells(row, nil)) {
			return Heading{}, false
		}
	}
	for row := max(0, body-stackRows); row < body; row++ {
		cells := f.Cells(row, nil)
		label := table.At(cells, date)
		labelled := lexicon.Tickers.Has(label) || lexicon.Names.Has(label) || f.transposed
		namesMost := 2*(table.Filled(cells)-1) >= table.Filled(f.Cells(body, nil))-1
		if labelled && namesMost && !repeatsName(cells) && !slices.ContainsFunc(cells, sheet.IsFraction) {
			return Heading{Row: row, Cells: cells, Body: body, Date: date, flat: true}, true
		}
	}
	return Heading{}, false
}

// numberedHeading stands in for the header of a table that has none.
func (f headerSearch) numberedHeading(body, date int) Heading {
	numbers := sheet.Numbered(f.Cells(body, nil))
	return Heading{Row: body, Cells: numbers, Body: body, Date: date, flat: true, absent: true}
}

// repeatsName reports whether two cells have the same text.
func repeatsName(cells []string) bool {
	seen := make(map[string]bool, len(cells))
	for _, cell := range cells {
		if seen[cell] && cell != "" && !isFailedSeries(cell) {
			return true
		}
		seen[cell] = true
	}
	return false
}
