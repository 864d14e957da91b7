package statement

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// checkTaggedTotals doubts a tagged statement whose positions do not give its totals. Each run of
// rows in one currency ends with its total, and a further total may convert or gather those before it.
func (b *book) checkTaggedTotals(entries []entry) {
	if !b.inShares || b.sums.incomplete || !b.isTagged() {
		return
	}
	all := slices.Concat(entries, b.taggedTotals)
	slices.SortFunc(all, func(a, b entry) int { return a.row - b.row })
	inOne := sheet.All(all, func(e entry) bool { return e.cell(e.currency) == all[0].cell(all[0].currency) })
	var sums taggedSums
	for _, e := range all {
		worth := b.number(e, e.worth)
		sums.enter(e.section)
		if !lexicon.Totals.Has(e.cell(1)) {
			sums.add(worth, e.cell(e.currency))
		} else if run, ok := sums.end(worth, e.cell(e.currency), inOne); !ok {
			b.doubtTotal(e.row, worth, run)
			return
		}
	}
	// A total would have been converted, had the statement's currency been another.
	if inOne && len(all) > 0 && (b.taggedTotals != nil || b.Base == all[0].cell(all[0].currency)) {
		b.checkNetAssets()
	}
}

// taggedSums has the worth of the rows so far: of all, of those under the latest header, and of
// the run since the latest total.
type taggedSums struct {
	section         *section
	all, under, run subtotal
	// currencies are those of the run.
	currencies []string
}

func (s *taggedSums) enter(sec *section) {
	if sec != s.section {
		*s = taggedSums{section: sec, all: s.all}
	}
}

func (s *taggedSums) add(worth float64, currency string) {
	for _, sum := range []*subtotal{&s.all, &s.under, &s.run} {
		sum.rows++
		sum.all += worth
	}
	s.currencies = append(s.currencies, currency)
}

// end closes a run with a total. It returns the sum of the total's rows, and whether the two agree
// or cannot be compared. inOne says that the whole statement is in one currency.
func (s *taggedSums) end(total float64, currency string, inOne bool) (sum float64, ok bool) {
	run := s.run
	canCompare := inOne || run.rows > 0 && sheet.All(s.currencies, func(c string) bool { return c == currency })
	s.run, s.currencies = subtotal{}, nil
	if run.rows == 0 {
		run = s.under
	}
	gives := func(rows subtotal) bool {
		return math.Abs(rows.all-total) <= totalSlack*math.Abs(total)+0.5*float64(rows.rows)
	}
	return run.all, !canCompare || math.IsNaN(total) || gives(run) || gives(s.under) || gives(s.all)
}

// checkNetAssets doubts positions that are worth less than the stocks, bonds and the like among the net assets.
func (b *book) checkNetAssets() {
	column, last, claimed := -1, 0, 0.0
	for row := range b.Len() {
		switch cells := b.Cells(row, nil); {
		case !netAssetSections.Has(cells[0]):
		case headerTags.Has(table.At(cells, 1)):
			column = closingTotals.Find(lexicon.Keys(cells))
		case positionClasses.Has(table.At(cells, 2)):
			last, claimed = row, claimed+b.Number(table.At(cells, column))
		}
	}
	if claimed > (1+totalSlack)*b.sums.now.long+0.5*float64(b.sums.now.rows) {
		b.doubtTotal(last, claimed, b.sums.now.positions)
	}
}
