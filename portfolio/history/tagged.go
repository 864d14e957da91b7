package history

import (
	"slices"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

var (
	headerTags       = listed("header tag")
	dataTags         = listed("data tag")
	totalTags        = listed("total")
	positionSections = listed("positions section")
	lotTags          = listed("lot tag")
	closingCash      = listed("closing cash")
	baseCurrency     = listed("base currency")
	netAssetSections = listed("net assets section")
	closingTotals    = listed("closing total")
)

// isTagged reports whether each row starts with its section and its kind, as Interactive Brokers' do.
func (s *statement) isTagged() bool {
	for row := range min(s.Len()-1, sampleRows) {
		if headerTags.has(s.Cell(row, 1)) && dataTags.has(s.Cell(row+1, 1)) {
			return !saysNoHeader(s.opts.HoldingsHeaderRow)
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
		case headerTags.has(tag):
			if header, positions = trimEnd(cells), nil; cells[0] == first.header[0] || positionSections.has(cells[0]) {
				if positions = s.sectionAt(row, header); positions == nil {
					return nil, s.Errorf(row, "these positions have no column of names or of amounts; %s", holdingsAdvice)
				}
			}
		case positions != nil:
			if !totalTags.has(tag) && !lotTags.has(label) && len(cells) > 2 {
				entries = append(entries, entry{positions, row, cells})
			}
		case closingCash.has(label) && baseCurrency.has(table.At(cells, 3)):
			inBase = append(inBase, cashEntry(header, row, cells))
		case closingCash.has(label):
			byCurrency = append(byCurrency, cashEntry(header, row, cells))
		case netAssetSections.has(cells[0]) && cashWords.has(label):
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
		s.warnf(warning.CashNotFound, first.row, "the statement gives no closing cash, so there is taken to be none")
	}
	return append(entries, byCurrency...), nil
}

// cashEntry is a row of a statement that has a balance under a total.
func cashEntry(header []string, row int, cells []string) entry {
	return entry{&section{shape: shape{header: header}, name: 2, amount: -1, price: -1, worth: closingTotals.find(keysOf(header))}, row, cells}
}
