package statement

import (
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

var (
	worthWords       = lexicon.Ranked("worth")
	sharePriceWords  = lexicon.Ranked("share price")
	descriptionWords = lexicon.Ranked("description")
	looseSharesWords = lexicon.Ranked("shares beside a price and a worth")
	tradeWords       = lexicon.Ranked("trade")
	transactionWords = lexicon.Ranked("transaction")
)

const sampleLength = 64

const holdingsAdvice = "set --holdings-asset-column and --holdings-shares-column or --holdings-weight-column, and --holdings-header-row if need be"

// section is one table of a broker's file.
type section struct {
	sheet.Shape
	row int // of its header
	// The columns of the names, of the shares or weights, and of each position's
	// worth and price. The last two are -1 if absent.
	name, amount, worth, price int
	title                      string // the latest line of text above it, which may name an account
	// passed says why the section is not read, if it is not.
	passed string
}

// entry is a row of a section.
type entry struct {
	*section
	row   int
	cells []string
}

func (e entry) cell(column int) string { return table.At(e.cells, column) }

// statement is a file of holdings being read.
type statement struct {
	*sheet.File
	known    *sheet.Spelling
	inShares bool
}

// sectionAt returns the section that a row heads, or nil.
func (s *statement) sectionAt(row int, header []string) *section {
	o, keys := s.Options, lexicon.Keys(header)
	given := func(typed string, otherwise int) int {
		if typed == "" {
			return otherwise
		}
		c, err := s.FindColumn("", typed, row, header)
		if err != nil {
			return -1
		}
		return c
	}
	sec := &section{Shape: sheet.ShapeOf(header), row: row, price: sharePriceWords.Find(keys)}
	if sec.amount = given(o.HoldingsWeightColumn, lexicon.Weights.Find(keys)); s.inShares {
		sec.amount = given(o.HoldingsSharesColumn, findShares(header, keys))
	}
	if sec.amount < 0 || o.HoldingsHeaderRow == "" && (table.IsNumber(header[sec.amount]) || table.IsMissing(header[sec.amount])) {
		return nil
	}
	sec.worth = given(o.HoldingsValueColumn, findWorth(header, sec.amount))
	if sec.name = given(o.HoldingsAssetColumn, s.knownNames(sec, s.NameColumn(header, row, []int{sec.amount}))); sec.name < 0 || sec.name == sec.amount {
		return nil
	}
	if transactionWords.Find(keys) >= 0 {
		sec.passed = "transactions"
	}
	return sec
}

// findShares returns the column of shares, or -1. Amount may head them, where another column has the worth.
func findShares(header, keys []string) int {
	c := lexicon.Shares.Find(keys)
	if loose := looseSharesWords.Find(keys); c < 0 && loose >= 0 && sharePriceWords.Find(keys) >= 0 && lexicon.Weights.Find(keys) < 0 && findWorth(header, loose) >= 0 {
		return loose
	}
	return c
}

// findWorth returns the column of each row's worth, or -1. One in a named
// currency, as Value in EUR, wins over one in each row's own.
func findWorth(header []string, shares int) int {
	keys, inCurrency := lexicon.Keys(header), make([]string, len(header))
	for c, name := range header {
		if words := strings.Fields(name); len(words) > 1 && isCurrencyCode(words[len(words)-1]) {
			if inCurrency[c] = lexicon.Key(strings.Join(words[:len(words)-1], "")); len(words) == 3 && len(words[1]) <= len("in") {
				inCurrency[c] = lexicon.Key(words[0])
			}
		}
	}
	keys[shares], inCurrency[shares] = "", ""
	if c := worthWords.Find(inCurrency); c >= 0 {
		return c
	}
	return worthWords.Find(keys)
}

func isCurrencyCode(word string) bool {
	return len(word) == 3 && sheet.IsTickerLike(word) && table.IsNumber("1 "+word)
}

// knownNames returns the column that has the data's names, such as the ISINs
// beside the tickers. It keeps the column that the header suggests if that has any.
func (s *statement) knownNames(sec *section, suggested int) int {
	counts := make([]int, len(sec.Header))
	for row := sec.row + 1; row < min(s.Len(), sec.row+sampleLength); row++ {
		for c, cell := range s.Leading(row, len(counts), nil) {
			if c != sec.amount && s.known.Has(cell) {
				counts[c]++
			}
		}
	}
	if most := slices.Max(counts); most > 0 && (suggested < 0 || counts[suggested] == 0 && !table.IsNumber(s.Cell(sec.row+1, slices.Index(counts, most)))) {
		return slices.Index(counts, most)
	}
	return suggested
}

// firstSection finds the first table of positions. One of transactions counts
// only if there is no other, as a list of holdings may have a column Action.
func (s *statement) firstSection() (first *section, _ error) {
	switch line := s.Options.HoldingsHeaderRow; {
	case sheet.SaysNoHeader(line):
		cells := s.Cells(0, nil)
		first = s.sectionAt(0, sheet.Numbered(cells))
		if first != nil {
			first.row = -1
		}
		return first, nil
	case line != "":
		row, err := s.RowOnLine("holdings-header-row", line)
		if err != nil {
			return nil, err
		}
		return s.sectionAt(row, sheet.TrimEnd(s.Cells(row, nil))), nil
	}
	tagged := s.isTagged()
	for row := range s.Len() {
		cells := sheet.TrimEnd(s.Cells(row, nil))
		if tagged && !positionSections.Has(cells[0]) || slices.ContainsFunc(cells, sheet.IsFraction) {
			continue
		}
		if sec := s.sectionAt(row, cells); sec != nil && sec.passed == "" {
			return sec, nil
		} else if first == nil {
			first = sec
		}
	}
	return first, nil
}

// entries returns the rows of every table of positions.
func (s *statement) entries() ([]entry, error) {
	var sec *section
	for _, s.inShares = range []bool{s.Options.HoldingsWeightColumn == "", false} {
		var err error
		if sec, err = s.firstSection(); err != nil {
			return nil, err
		}
		if sec != nil || s.Options.HoldingsSharesColumn != "" {
			break
		}
	}
	if sec == nil {
		return nil, fmt.Errorf("%s: found no header with the columns asset,weight or asset,shares; the file starts %s; %s", s.Name, table.Quote(s.Text(0)), holdingsAdvice)
	}
	if sec.passed != "" && s.Options.HoldingsSharesColumn == "" && s.isTrade(sec.row+1) {
		return nil, s.Errorf(sec.row+1, "this is a trade, not a position; export the positions, or if these are what is held, set --holdings-shares-column %d", sec.amount+1)
	}
	if sec.passed = ""; sec.row >= 0 {
		s.Source.HeaderLine = s.Line(sec.row)
	}
	keys := lexicon.Keys(sec.Header)
	if other := slices.Index(keys[sec.amount+1:], keys[sec.amount]); other >= 0 && s.Options.HoldingsSharesColumn+s.Options.HoldingsWeightColumn == "" {
		return nil, s.Errorf(sec.row, "both columns %d and %d are named %s; %s", sec.amount+1, sec.amount+other+2, table.Quote(sec.Header[sec.amount]), holdingsAdvice)
	}
	if s.isTagged() {
		return s.taggedEntries(sec)
	}
	return s.plainEntries(sec)
}

// isTrade reports whether a row, or one soon after it, has a date and says that something was bought or sold.
func (s *statement) isTrade(from int) bool {
	for row := from; row < min(s.Len(), from+sampleLength); row++ {
		if cells := s.Cells(row, nil); slices.ContainsFunc(cells, tradeWords.Has) && slices.ContainsFunc(cells, isFullDate) {
			return true
		}
	}
	return false
}

func (s *statement) plainEntries(sec *section) (entries []entry, _ error) {
	first, title, notes := sec, "", -1
	if sec.row > 0 {
		sec.title = s.Text(sec.row - 1)
	}
	for row := sec.row + 1; row < s.Len(); row++ {
		cells := s.Cells(row, nil)
		numbers, held := slices.ContainsFunc(cells, table.IsNumber), slices.ContainsFunc(cells, s.known.Has)
		var next *section
		if !numbers && !held && table.Filled(cells) > 1 || slices.Equal(sheet.TrimEnd(cells), first.Header) {
			next = s.nextSection(first, row, sheet.TrimEnd(cells))
		}
		switch {
		case sheet.IsComment(cells):
		case next != nil:
			if next.title, sec, notes = title, next, -1; sec.passed != "" {
				s.Warnf(warning.TablePassedOver, row, "passed over the table of %s that starts on this line", sec.passed)
			}
		case !held && s.isText(sec, row, cells):
			if title = s.Text(row); notes < 0 {
				notes = row
			}
		case sec.passed == "":
			entries, notes = append(entries, entry{sec, row, cells}), -1
		case held && sec.passed != "transactions":
			return nil, s.Errorf(sec.row, "the table under this header names an asset on line %d, but has no column that is known to hold its amount; %s", s.Line(row), holdingsAdvice)
		}
	}
	if notes >= 0 {
		s.Warnf(warning.RowsPassedOver, notes, "passed over the rows from %s on, as a footer", table.Quote(s.Text(notes)))
	}
	return entries, nil
}

// nextSection returns the section that a row of words starts, or nil.
func (s *statement) nextSection(first *section, row int, header []string) *section {
	if slices.Equal(header, first.Header) {
		next := *first
		next.row = row
		return &next
	}
	byNumber := table.IsNumber(s.Options.HoldingsSharesColumn + s.Options.HoldingsWeightColumn)
	if next := s.sectionAt(row, header); next != nil && !byNumber {
		return next
	}
	if row == 0 || s.Line(row) == s.Line(row-1)+1 || row+1 == s.Len() || !slices.ContainsFunc(s.Cells(row+1, nil), table.IsNumber) && transactionWords.Find(lexicon.Keys(header)) < 0 {
		return nil
	}
	if transactionWords.Find(lexicon.Keys(header)) >= 0 {
		return &section{row: row, passed: "transactions"}
	}
	return &section{row: row, passed: "other figures"}
}

// isText reports whether a row is a title or a note, and not a position that lacks its amount.
func (s *statement) isText(sec *section, row int, cells []string) bool {
	first := sheet.FirstFilled(cells)
	if sheet.IsProse(cells) || sec.passed == "" && table.At(cells, sec.name) == "" && !slices.ContainsFunc(cells, sheet.HasDigit) { // or a row of units
		return true
	}
	// A word alone heads the rows of one kind, if it cannot be an asset.
	return table.Filled(cells) == 1 && row+1 < s.Len() && len(sec.Header) > 2 && (!sheet.IsTickerLike(first) || slices.Equal(sheet.TrimEnd(s.Cells(row+1, nil)), sec.Header))
}
