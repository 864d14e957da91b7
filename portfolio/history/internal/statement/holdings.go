// Package statement reads what an account holds from a list or a broker's export.
package statement

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

var (
	cashWords        = lexicon.Ranked("cash", "closing cash")
	cashDescriptions = lexicon.Ranked("cash description")
	sideWords        = lexicon.Ranked("side")
	shortWords       = lexicon.Ranked("short")
)

// Holdings is what a portfolio holds now.
type Holdings struct {
	Assets []string
	// Amounts has a weight for each asset, or with InShares a number of shares.
	Amounts  []float64
	InShares bool
	// Cash is the sum of the rows of cash: currency with InShares, and a weight otherwise.
	// Among weights, CASH is an ordinary asset if the data have one of that name.
	Cash float64
}

// Read reads asset,weight or asset,shares, or a broker's export; a file
// Read both is read by its shares. A name that differs from one of known only in
// case takes its spelling, and other names are kept as written. Every row with
// an amount is a position, cash or a total, or else an error.
func Read(f *sheet.File, known []string) (*Holdings, error) {
	s := &statement{File: f, known: sheet.NewSpelling(known)}
	f.Source.Layout = "asset,weight or asset,shares"
	entries, err := s.entries()
	if err != nil {
		return nil, err
	}
	if err := s.decideStyle(entries); err != nil {
		return nil, err
	}
	b := book{statement: s, Holdings: Holdings{InShares: s.inShares}, rowsOf: map[string][]entry{}, position: map[string]int{}}
	if entries, err = b.withoutBreakdowns(entries); err != nil {
		return nil, err
	}
	for _, e := range entries {
		if err := b.add(e); err != nil {
			return nil, err
		}
	}
	b.addCashOutside(entries)
	b.report(len(entries))
	if !s.inShares {
		err = f.CheckWeights(append(slices.Clone(b.Amounts), b.Cash))
	}
	return &b.Holdings, err
}

// decideStyle goes by the amounts, and where they do not tell, by the worths.
func (s *statement) decideStyle(entries []entry) (err error) {
	var vote table.StyleVote
	for _, e := range entries {
		if vote.Add(e.row, e.cell(e.amount)); table.TellsStyle(e.cell(e.worth)) || table.IsMissing(e.cell(e.amount)) {
			vote.Add(e.row, e.cell(e.worth))
		}
	}
	fallback := s.GivenStyle()
	if fallback == 0 && s.Stored() {
		fallback = table.Point
	}
	s.Style, err = vote.Decide(s.Table, fallback)
	s.Source.Decimal = s.Style.String()
	return err
}

// book adds up the rows of a statement.
type book struct {
	*statement
	Holdings
	position map[string]int     // of each asset in Assets
	rowsOf   map[string][]entry // by name, cash too
	// What to tell the user.
	cash, added, brokenDown, short, totals []string
	// worth is the sum of the rows since the last total, and of all.
	worth, allWorth float64
	// unmet is the latest total, if it is more than the rows above it come to.
	unmet string
}

// number reads a cell that may be anything. It is NaN unless it is a number.
func (b *book) number(e entry, column int) float64 {
	v, _ := table.ParseNumber(e.cell(column), b.Style)
	return v
}

func (b *book) add(e entry) error {
	name := b.known.Of(e.cell(e.name))
	worth := b.number(e, e.worth)
	if b.isTotal(e, name, worth) {
		if b.unmet = ""; worth > 1.001*b.allWorth && !b.sums(worth) {
			b.unmet = fmt.Sprintf("the total on line %d is %.12g, but the rows above it come to %.12g", b.Line(e.row), worth, b.allWorth)
		}
		b.totals, b.worth = append(b.totals, fmt.Sprintf("line %d", b.Line(e.row))), 0
		return nil
	}
	if worth == 0 && table.IsMissing(e.cell(e.amount)) && !b.known.Has(name) {
		return nil // a kind of holding of which there is none
	}
	if !math.IsNaN(worth) {
		b.worth, b.allWorth = b.worth+worth, b.allWorth+worth
	}
	isCash, err := b.isCash(e, name)
	if err != nil {
		return err
	}
	if isCash {
		return b.addCash(e, name)
	}
	if err := e.Check(b.File, e.row, e.cells); err != nil {
		return err
	}
	if name == "" {
		return b.Errorf(e.row, "column %s: the row %s has no name; --holdings-asset-column chooses another column, and if the row is cash, --holdings-cash takes any of its cells",
			sheet.ColumnLabel(e.Header, e.name), table.Quote(b.Text(e.row)))
	}
	amount, err := b.amount(e, name)
	if err != nil {
		return err
	}
	if err := b.checkRepeat(e, name); err != nil {
		return err
	}
	if amount > 0 && b.isShort(e, amount) {
		amount, b.short = -amount, append(b.short, sheet.Printable(name))
	}
	if i, held := b.position[name]; held {
		if b.Amounts[i] += amount; len(b.rowsOf[name]) == 2 {
			b.added = append(b.added, sheet.Printable(name))
		}
		return nil
	}
	b.position[name], b.Assets, b.Amounts = len(b.Assets), append(b.Assets, name), append(b.Amounts, amount)
	return nil
}

// isShort reports whether an amount without a sign is owed, as a column of sides or a negative worth says.
func (b *book) isShort(e entry, amount float64) bool {
	worth := amount * b.number(e, e.price)
	return shortWords.Has(e.cell(sideWords.Find(lexicon.Keys(e.Header)))) || math.Abs(worth+b.number(e, e.worth)) < 0.01*worth
}

// amount reads the shares or the weight. Percentages become fractions.
func (b *book) amount(e entry, name string) (float64, error) {
	label, cell := sheet.ColumnLabel(e.Header, e.amount), e.cell(e.amount)
	v, form := table.ParseNumber(cell, b.Style)
	switch inPercent := lexicon.SaysPercent(table.At(e.Header, e.amount)); {
	case form == table.Invalid:
		return 0, b.NotANumber(e.row, label, cell)
	case form == table.Missing:
		return 0, b.CellError(e.row, label, cell, "for "+sheet.Printable(name)+" is not a number; if the row is cash, name it with --holdings-cash, and its amount with --holdings-value-column")
	case b.inShares && b.hasOtherStyle(e, v):
		return 0, b.CellError(e.row, label, cell, fmt.Sprintf("is %.12g with a decimal %s, which the row's price and worth contradict; write it without a separator", v, b.Style))
	case form == table.PercentSign, inPercent && !b.Stored():
		return v / 100, nil
	case inPercent:
		return 0, b.CellError(e.row, label, cell, "for "+sheet.Printable(name)+" may be a percentage or the fraction that a workbook stores for one; take the % out of the header, and give fractions")
	}
	return v, nil
}

// hasOtherStyle reports whether shares such as 1,200 fit the row's worth only with the other decimal mark.
func (b *book) hasOtherStyle(e entry, shares float64) bool {
	other, _ := table.ParseNumber(e.cell(e.amount), table.Point+table.Comma-b.Style)
	return other != shares && math.Abs(sheet.Change(other*b.number(e, e.price), b.number(e, e.worth))) < 0.5
}

// isTotal reports whether a row sums up others. TOTAL and SUM are also
// stocks, and funds have Total in their names, so such a row must have no shares, or add up.
func (b *book) isTotal(e entry, name string, worth float64) bool {
	if b.known.Has(name) {
		return false
	}
	if name == "" {
		name = e.cell(slices.IndexFunc(e.cells, func(c string) bool { return c != "" }))
	}
	words := strings.Fields(name)
	noAmount := table.IsMissing(e.cell(e.amount))
	switch {
	case len(words) == 0:
		return false
	case lexicon.Totals.Has(name):
		amount := b.number(e, e.amount)
		sums := math.Abs(amount-floats.Sum(b.Amounts)) < 1e-6*amount || b.sums(worth) ||
			b.sums(b.number(e, len(sheet.TrimEnd(e.cells))-1)) // E*Trade shifts its totals by a column
		return noAmount || !sheet.IsTickerLike(name) || math.IsNaN(b.number(e, e.price)) && (sums || !b.inShares)
	case lexicon.Totals.Has(words[0]) || lexicon.Totals.Has(words[len(words)-1]):
		isLabel := len(words) <= 2 || math.IsNaN(worth) || b.sums(worth) || !lexicon.Totals.Has(words[0]) || describesCash(name) || worthWords.Has(words[len(words)-1])
		return noAmount && isLabel && (!describesCash(name) || len(b.cash) > 0) || b.sums(worth) && len(b.rowsOf) > 1
	}
	return e.cell(e.name) == "" && noAmount && b.sums(worth)
}

// sums reports whether a worth is that of the rows above it.
func (b *book) sums(worth float64) bool {
	return worth != 0 && (math.Abs(worth-b.worth) <= 1e-4*math.Abs(worth) || math.Abs(worth-b.allWorth) <= 1e-4*math.Abs(worth))
}

// report says what was taken as cash, added up or passed over.
func (b *book) report(rows int) {
	warn := func(code warning.Code, format string, items []string) {
		if items != nil {
			b.Source.Warn(warning.New(code, "%s: "+format, b.Name, suggest.ListUpTo(items, sheet.ManyNames)))
		}
	}
	if len(b.cash) == 1 && strings.HasPrefix(strings.ToLower(b.cash[0]), "cash (") {
		b.Notef("taken as cash: %s", b.cash[0])
	} else {
		warn(warning.TakenAsCash, "taken as cash: %s", b.cash)
	}
	warn(warning.PositionsAdded, "added up over accounts or lots: %s", b.added)
	warn(warning.PositionsAdded, "counted once, though given both in sum and by account or lot: %s", b.brokenDown)
	warn(warning.TakenAsShort, "taken as sold short: %s", b.short)
	warn(warning.RowsPassedOver, "passed over as totals: %s", b.totals)
	if b.unmet != "" {
		warn(warning.RowsPassedOver, "%s; is a position missing?", []string{b.unmet})
	}
	if rows == 0 {
		b.Warnf(warning.NoRows, 0, "there are no rows under the header")
	}
}
