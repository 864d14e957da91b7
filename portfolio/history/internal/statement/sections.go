package statement

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

const holdingsAdvice = "set --holdings-asset-column and --holdings-shares-column or --holdings-weight-column, " +
	"and --holdings-header-row if need be"

// entries returns the rows of every table of positions.
func (r *reader) entries() ([]entry, error) {
	sec, err := r.findFirstSection()
	if err != nil {
		return nil, err
	}
	if sec == nil {
		return nil, fmt.Errorf("%w; %s", r.NoHeader("the columns asset,weight or asset,shares"), holdingsAdvice)
	}
	if sec.passed != "" && r.Options.HoldingsSharesColumn == "" && r.isTrade(sec.row+1) {
		return nil, r.Errorf(sec.row+1, "this is a trade, not a position; export the positions, "+
			"or if these are what is held, set --holdings-shares-column %d", sec.amount+1)
	}
	sec.passed = ""
	if sec.row >= 0 {
		r.Source.HeaderLine = r.Line(sec.row)
	}
	if other := slices.Index(sec.keys[sec.amount+1:], sec.keys[sec.amount]); other >= 0 && r.givenAmounts() == "" {
		return nil, r.Errorf(sec.row, "both columns %d and %d are named %s; %s",
			sec.amount+1, sec.amount+other+2, table.Quote(sec.Header[sec.amount]), holdingsAdvice)
	}
	if sec.computed {
		r.Warnf(warning.ColumnGuessed, sec.row, "column %s is taken for the shares, "+
			"as with a price it gives column %s; --holdings-shares-column chooses another",
			sec.Label(sec.amount), sec.Label(sec.worth))
	}
	if r.isTagged() {
		return r.taggedEntries(sec)
	}
	scan := sectionScan{reader: r, first: sec, current: sec, notes: -1, summary: -1}
	return scan.run()
}

// givenAmounts is the column of shares or of weights that the user typed, or "".
func (r *reader) givenAmounts() string {
	return r.Options.HoldingsSharesColumn + r.Options.HoldingsWeightColumn
}

// findFirstSection looks for shares by their header, then for weights, and then for shares by arithmetic.
func (r *reader) findFirstSection() (*section, error) {
	o := r.Options
	for _, way := range []struct {
		applies, inShares bool
		sectionAt         func(row int, header []string) *section
	}{
		{o.HoldingsWeightColumn == "", true, r.sectionAt},
		{o.HoldingsSharesColumn == "", false, r.sectionAt},
		{r.givenAmounts() == "", true, r.sectionByArithmetic},
	} {
		if !way.applies {
			continue
		}
		r.inShares = way.inShares
		if sec, err := r.firstSection(way.sectionAt); sec != nil || err != nil {
			return sec, err
		}
	}
	return nil, nil
}

// firstSection finds the first table of positions. One of transactions counts
// only if there is no other, as a list of holdings may have a column Action.
func (r *reader) firstSection(sectionAt func(row int, header []string) *section) (first *section, _ error) {
	if r.Options.HoldingsHeaderRow != "" {
		return r.givenSection(sectionAt)
	}
	tagged := r.isTagged()
	for row := range r.Len() {
		cells := sheet.TrimEnd(r.Cells(row, nil))
		if tagged && !positionSections.Has(cells[0]) || slices.ContainsFunc(cells, sheet.IsFraction) {
			continue
		}
		sec := sectionAt(row, cells)
		if sec != nil && sec.passed == "" {
			return sec, nil
		}
		first = cmp.Or(first, sec)
	}
	return first, nil
}

// givenSection follows --holdings-header-row.
func (r *reader) givenSection(sectionAt func(row int, header []string) *section) (*section, error) {
	line := r.Options.HoldingsHeaderRow
	if sheet.SaysNoHeader(line) {
		sec := sectionAt(0, sheet.Numbered(r.Cells(0, nil)))
		if sec != nil {
			sec.row = -1
		}
		return sec, nil
	}
	row, err := r.RowOnLine("holdings-header-row", line)
	if err != nil {
		return nil, err
	}
	return sectionAt(row, sheet.TrimEnd(r.Cells(row, nil))), nil
}

// isTrade reports whether a row, or one soon after it, has a date and says that something was bought or sold.
func (r *reader) isTrade(from int) bool {
	for row := from; row < min(r.Len(), from+sampleLength); row++ {
		cells := r.Cells(row, nil)
		if slices.ContainsFunc(cells, tradeWords.Has) && slices.ContainsFunc(cells, isFullDate) {
			return true
		}
	}
	return false
}

// sectionScan goes down a file from its first table of positions.
type sectionScan struct {
	*reader
	first, current *section
	entries        []entry
	title          string // the latest line of text
	notes          int    // the row from which there has been only text, or -1
	summary        int    // the latest row of a summary, or -1
}

func (s *sectionScan) run() ([]entry, error) {
	if s.first.row > 0 {
		s.first.title = s.Text(s.first.row - 1)
	}
	for row := s.first.row + 1; row < s.Len(); row++ {
		if err := s.take(row, s.Cells(row, nil)); err != nil {
			return nil, err
		}
	}
	if s.notes >= 0 {
		s.WarnOfFooter(s.notes)
	}
	return s.entries, nil
}

// take sorts a row as a header, a line of text or an entry.
func (s *sectionScan) take(row int, cells []string) error {
	if sheet.IsComment(cells) {
		return nil
	}
	held := slices.ContainsFunc(cells, s.isKnown)
	switch next := s.nextSection(row, sheet.TrimEnd(cells), held); {
	case next != nil:
		next.title = s.title
		s.current, s.notes = next, -1
		if next.passed != "" {
			s.Warnf(warning.TablePassedOver, row, "passed over the table of %s that starts on this line", next.passed)
		}
	case !held && s.isText(row, cells):
		s.title = s.Text(row)
		if s.isSummary(row, cells) {
			s.summary = row
		}
		if s.notes < 0 {
			s.notes = row
		}
	case s.current.passed == "":
		s.entries, s.notes = append(s.entries, entry{s.current, row, cells}), -1
	case held && s.current.passed != transactions:
		return s.Errorf(s.current.row, "the table under this header names an asset on line %d, "+
			"but has no column that is known to hold its amount; %s", s.Line(row), holdingsAdvice)
	}
	return nil
}

// nextSection returns the section that a row starts, or nil. held says that the row names an asset.
func (s *sectionScan) nextSection(row int, header []string, held bool) *section {
	if slices.Equal(header, s.first.Header) {
		next := *s.first
		next.row = row
		return &next
	}
	if held || table.Filled(header) < 2 || slices.ContainsFunc(header, table.IsNumber) {
		return nil
	}
	if next := s.sectionAt(row, header); next != nil && !table.IsNumber(s.givenAmounts()) {
		return next
	}
	if row == 0 || row+1 == s.Len() {
		return nil
	}
	keys, setApart := lexicon.Keys(header), s.Line(row) > s.Line(row-1)+1
	cash := cashWords.Find(keys)
	switch {
	case setApart && transactionWords.Find(keys) >= 0:
		return &section{row: row, passed: transactions}
	case setApart && slices.ContainsFunc(s.Cells(row+1, nil), table.IsNumber),
		cash >= 0 && cash != s.current.name && table.IsNumber(s.Cell(row+1, cash)):
		return &section{row: row, passed: otherFigures}
	}
	return nil
}

// isText reports whether a row is a title or a note, and not a position that lacks its amount.
func (s *sectionScan) isText(row int, cells []string) bool {
	sec := s.current
	isUnits := sec.passed == "" && table.At(cells, sec.name) == "" && !slices.ContainsFunc(cells, sheet.HasDigit)
	if isUnits || sheet.IsProse(cells) || s.isSummary(row, cells) {
		return true
	}
	if table.Filled(cells) != 1 || row+1 == s.Len() || len(sec.Header) <= 2 {
		return false
	}
	// A word alone heads the rows of one kind, if it cannot be an asset.
	notHeld := len(cells) == 1 && len(s.market.Assets) > 0
	headerFollows := slices.Equal(sheet.TrimEnd(s.Cells(row+1, nil)), sec.Header)
	return notHeld || headerFollows || !sheet.IsTickerLike(sheet.FirstFilled(cells))
}

// isSummary reports whether a row is a label and its figure, in a block of such rows under
// the table. The block starts after an empty line, with the cash or the account's worth.
func (s *sectionScan) isSummary(row int, cells []string) bool {
	sec := s.current
	if len(cells) >= len(sec.Header) || len(cells) > 3 || table.At(cells, sec.worth) != "" {
		return false
	}
	startsBlock := s.Line(row) > s.Line(row-1)+1 && (cashWords.Has(cells[0]) || accountWorthWords.Has(cells[0]))
	return startsBlock || s.summary >= 0 && s.summary == row-1
}
