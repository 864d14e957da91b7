package statement

import (
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

var (
	headerTags       = lexicon.Ranked("header tag")
	dataTags         = lexicon.Ranked("data tag")
	totalTags        = lexicon.Ranked("total")
	positionSections = lexicon.Ranked("positions section")
	lotTags          = lexicon.Ranked("lot tag")
	closingCash      = lexicon.Ranked("closing cash")
	baseCurrency     = lexicon.Ranked("base currency")
	netAssetSections = lexicon.Ranked("net assets section")
	closingTotals    = lexicon.Ranked("closing total")
)

// isTagged reports whether each row starts with its section and its kind, as Interactive Brokers' do.
func (s *statement) isTagged() bool {
	for row := range min(s.Len()-1, sheet.SampleRows) {
		if headerTags.Has(s.Cell(row, 1)) && dataTags.Has(s.Cell(row+1, 1)) {
			return !sheet.SaysNoHeader(s.Options.HoldingsHeaderRow)
		}
	}
	return false
}

// taggedEntries takes the open positions without their lots, and the closing
// cash. first is the first section of positions.
func (s *statement) taggedEntries(first *section) (entries []entry, _ error) {
	var header []string
	var positions *section // nil within other sections
	var inBase, inNetAssets, byCurrency []entry
	for row := range s.Len() {
		cells := s.Cells(row, nil)
		switch tag, label := table.At(cells, 1), table.At(cells, 2); {
		case headerTags.Has(tag):
			if header, positions = sheet.TrimEnd(cells), nil; cells[0] == first.Header[0] || positionSections.Has(cells[0]) {
				if positions = s.sectionAt(row, header); positions == nil {
					return nil, s.Errorf(row, "these positions have no column of names or of amounts; %s", holdingsAdvice)
				}
			}
		case positions != nil:
			if !totalTags.Has(tag) && !lotTags.Has(label) && len(cells) > 2 {
				entries = append(entries, entry{positions, row, cells})
			}
		case closingCash.Has(label) && baseCurrency.Has(table.At(cells, 3)):
			inBase = append(inBase, cashEntry(header, row, cells))
		case closingCash.Has(label):
			byCurrency = append(byCurrency, cashEntry(header, row, cells))
		case netAssetSections.Has(cells[0]) && cashWords.Has(label):
			inNetAssets = append(inNetAssets, cashEntry(header, row, cells))
		}
	}
	switch {
	case inBase != nil:
		return append(entries, inBase...), nil
	case inNetAssets != nil:
		return append(entries, inNetAssets...), nil
	case slices.ContainsFunc(byCurrency, func(e entry) bool { return e.cell(3) != byCurrency[0].cell(3) }):
		return nil, s.Errorf(byCurrency[0].row, "the cash is in several currencies, with no sum in the base currency; export the statement with its net asset value")
	case byCurrency == nil:
		s.Warnf(warning.CashNotFound, first.row, "the statement gives no closing cash, so there is taken to be none")
	}
	return append(entries, byCurrency...), nil
}

// cashEntry is a row of a statement that has a balance under a total.
func cashEntry(header []string, row int, cells []string) entry {
	return entry{&section{Shape: sheet.Shape{Header: header}, name: 2, amount: -1, price: -1, worth: closingTotals.Find(lexicon.Keys(header))}, row, cells}
}
