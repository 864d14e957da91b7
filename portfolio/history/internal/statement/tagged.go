package statement

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

var (
	headerTags       = lexicon.Ranked("header tag")
	dataTags         = lexicon.Ranked("data tag")
	positionSections = lexicon.Ranked("positions section")
	lotTags          = lexicon.Ranked("lot tag")
	closingCash      = lexicon.Ranked("closing cash")
	netAssetSections = lexicon.Ranked("net assets section")
	positionClasses  = lexicon.Ranked("class of positions")
	closingTotals    = lexicon.Ranked("closing total")
)

// isTagged reports whether each row starts with its section and its kind, as Interactive Brokers' do.
func (r *reader) isTagged() bool {
	for row := range min(r.Len()-1, sheet.SampleRows) {
		if headerTags.Has(r.Cell(row, 1)) && dataTags.Has(r.Cell(row+1, 1)) {
			return !sheet.SaysNoHeader(r.Options.HoldingsHeaderRow)
		}
	}
	return false
}

// taggedEntries takes the open positions without their lots. first is the first section of positions.
func (r *reader) taggedEntries(first *section) (entries []entry, _ error) {
	var positions *section // nil within other sections
	for row := range r.Len() {
		cells := r.Cells(row, nil)
		switch tag, label := table.At(cells, 1), table.At(cells, 2); {
		case headerTags.Has(tag) && (cells[0] == first.Header[0] || positionSections.Has(cells[0])):
			positions = r.sectionAt(row, sheet.TrimEnd(cells))
			if positions == nil {
				return nil, r.Errorf(row, "these positions have no column of names or of amounts; %s", holdingsAdvice)
			}
		case headerTags.Has(tag):
			positions = nil
		case positions == nil:
		case lexicon.Totals.Has(tag):
			r.taggedTotals = append(r.taggedTotals, entry{positions, row, cells})
		case !lotTags.Has(label) && len(cells) > 2:
			entries = append(entries, entry{positions, row, cells})
		}
	}
	return entries, nil
}

// taggedCash returns the closing cash: in sum, from the cash report or else the net assets, and by currency.
func (r *reader) taggedCash() (_ []balance, err error) {
	var header []string
	var reported, inNetAssets []balance
	for row := range r.Len() {
		cells := r.Cells(row, nil)
		label, unit := table.At(cells, 2), table.At(cells, 3)
		isReported := closingCash.Has(label)
		if headerTags.Has(table.At(cells, 1)) {
			header = cells
			continue
		}
		if !isReported && (!netAssetSections.Has(cells[0]) || !cashWords.Has(label)) {
			continue
		}
		column := closingTotals.Find(lexicon.Keys(header))
		found := balance{row: row, label: label, amount: r.Number(table.At(cells, column))}
		if math.IsNaN(found.amount) {
			return nil, r.NotANumber(row, sheet.ColumnLabel(header, column), table.At(cells, column))
		}
		found.inBase = !isReported || baseSummaryWords.Has(unit)
		if isReported {
			found.currency = unitIn(unit)
			reported = append(reported, found)
		} else {
			inNetAssets = append(inNetAssets, found)
		}
	}
	if slices.ContainsFunc(reported, balance.isInBase) {
		return reported, nil
	}
	return append(reported, inNetAssets...), nil
}
