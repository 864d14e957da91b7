package statement

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// checkUnread doubts a statement that has a position in a row that was not read:
// above the first table, or in one that was taken for something else.
func (b *book) checkUnread() {
	tagged, ofTransactions := b.isTagged(), false
	for row := range b.Len() {
		if b.read[row] {
			continue
		}
		cells := b.Cells(row, nil)
		if table.Filled(cells) > 1 && !slices.ContainsFunc(cells, table.IsNumber) {
			ofTransactions = transactionWords.Find(lexicon.Keys(cells)) >= 0
		} else if b.looksLikePosition(row, cells, tagged || ofTransactions) {
			b.doubtf(row, "%s looks like a position, but is in no table whose shares can be read; "+
				"give it the header of the others, or remove it", table.Quote(b.Text(row)))
			return
		}
	}
}

// looksLikePosition reports whether a row, which is no trade, has shares times a price among its
// numbers, or figures for an asset that is not held otherwise. wary asks for both.
func (b *book) looksLikePosition(row int, cells []string, wary bool) bool {
	numbers := sheet.Count(cells, table.IsNumber)
	isEvent := slices.ContainsFunc(cells, tradeWords.Has) || wary && slices.ContainsFunc(cells, hasDate)
	if numbers == 0 || isEvent || sheet.IsComment(cells) {
		return false
	}
	c := slices.IndexFunc(cells, func(cell string) bool {
		_, held := b.position[b.nameIn(cell)]
		return !held && b.isKnown(cell) && !cashWords.Has(cell)
	})
	// A label before the name, with one figure after it, is a note such as "Benchmark,SPY,450".
	namesOther := c >= 0 && (numbers > 1 || cells[c] == sheet.FirstFilled(cells))
	multiplies := numbers >= 3 && b.readFigures([]int{row}, len(cells)).products() != nil
	if wary {
		return namesOther && multiplies
	}
	return namesOther || multiplies && !slices.ContainsFunc(cells, hasDate)
}

func hasDate(cell string) bool { return isFullDate(cell) || dateIn(cell) != "" }

// checkSecondName doubts a row that has a second asset with a figure after it, as
// tables do that stand side by side.
func (b *book) checkSecondName(e entry, name string) {
	for c := range len(e.cells) - 1 {
		if c == e.name {
			continue
		}
		headsNames := lexicon.Tickers.HasKey(strings.TrimRight(table.At(e.keys, c), "0123456789"))
		namesOther := headsNames && b.isKnown(e.cells[c]) && b.nameIn(e.cells[c]) != name
		if namesOther && table.IsNumber(e.cells[c+1]) {
			b.doubtf(e.row, "column %s has another position, of %s; put the tables one under the other",
				e.Label(c), sheet.Printable(e.cells[c]))
			return
		}
	}
}

// warnOfUnreadColumns names the further columns of a list in our own layout, as the user
// may think that they count. A broker's export is expected to have many.
func (b *book) warnOfUnreadColumns(sec *section) {
	if sec.keys[sec.name] != "asset" {
		return
	}
	used := []int{sec.name, sec.amount, sec.worth, sec.price, sec.currency, sec.multiplier, sec.rate}
	known := []lexicon.Vocabulary{
		lexicon.Tickers, lexicon.Weights, lexicon.Dates, lexicon.RowNumbers,
		descriptionWords, accountWords, lotWords, sideWords,
	}
	unread := sheet.Filter(sheet.Sequence(len(sec.keys)), func(c int) bool {
		isKnown := func(words lexicon.Vocabulary) bool { return words.HasKey(sec.keys[c]) }
		return sec.keys[c] != "" && !slices.Contains(used, c) && !slices.ContainsFunc(known, isKnown)
	})
	if unread != nil {
		b.Warnf(warning.ColumnPassedOver, sec.row, "passed over the columns %s", sheet.ListColumns(sec.Header, unread))
	}
}

// LacksPositionsOf reports whether another sheet has other positions of the same kind. One that
// cannot be read has them if it gives an amount for an asset, and no date as a trade would.
func (s *Statement) LacksPositionsOf(f *sheet.File, market Market) bool {
	if other, err := Read(f, market); err == nil {
		same := slices.Equal(other.Assets, s.Assets) && slices.Equal(other.Amounts, s.Amounts)
		return other.InShares == s.InShares && len(other.Assets) > 0 && !same
	}
	r := &reader{File: f, market: market, known: sheet.NewSpelling(market.Assets)}
	entries, _ := r.entries()
	isPosition := func(e entry) bool {
		hasAmount := sheet.HasDigit(e.cell(e.amount))
		return r.isKnown(e.cell(e.name)) && hasAmount && !slices.ContainsFunc(e.cells, isFullDate)
	}
	return r.inShares == s.InShares && slices.ContainsFunc(entries, isPosition)
}
