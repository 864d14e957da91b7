package statement

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// book adds up the rows of a statement.
type book struct {
	*reader
	Statement
	units     units
	tolerance float64            // how far a row's worth may be from its shares times its price
	position  map[string]int     // of each asset in Assets
	rowsOf    map[string][]entry // by name, cash too
	repeat    error              // the first name that comes again without a reason
	sums      ledger
	// cashAmounts has each balance that was counted.
	cashAmounts []float64
	// subunit is set if some row gives its worth in pence or the like.
	subunit string
	// read marks the rows whose figures were taken or understood.
	read map[int]bool
	// What to tell the user: texts about rows, and then names of assets.
	cashRows, totalRows, scaled []string
	added, brokenDown, short    []string
}

func newBook(r *reader) *book {
	b := &book{reader: r, position: map[string]int{}, rowsOf: map[string][]entry{}, read: map[int]bool{}}
	b.InShares, b.Cash, b.Rates = r.inShares, map[string]float64{}, map[string]float64{}
	b.Instruments = map[string]money.Instrument{}
	return b
}

func (b *book) addAll(entries []entry) error {
	for _, e := range entries {
		b.read[e.row] = true
	}
	entries, err := b.withoutBreakdowns(entries)
	if err != nil {
		return err
	}
	b.survey(entries)
	for _, e := range entries {
		if err := b.add(e); err != nil {
			return cmp.Or(b.repeat, err)
		}
	}
	if b.inShares {
		if err := b.addCashOutside(); err != nil {
			return err
		}
	}
	if b.repeat != nil && !b.isConfirmed() {
		return b.repeat
	}
	b.checkUnitOfCash()
	b.checkTotals()
	b.checkWeights()
	b.checkTaggedTotals(entries)
	b.checkUnread()
	b.report(len(entries))
	if len(entries) > 0 {
		b.warnOfUnreadColumns(entries[0].section)
	}
	return nil
}

func (b *book) add(e entry) error {
	name, worth := b.nameIn(e.cell(e.name)), b.number(e, e.worth)
	if b.isTotal(e, name, worth) {
		b.addTotal(e, worth)
		return nil
	}
	if worth == 0 && table.IsMissing(e.cell(e.amount)) && !b.known.Has(name) {
		return nil // a kind of holding of which there is none
	}
	isCash, err := b.isCash(e, name)
	if err != nil {
		return err
	}
	if isCash {
		return b.addCash(e, name)
	}
	return b.addPosition(e, name)
}

func (b *book) addPosition(e entry, name string) error {
	if err := e.Check(b.File, e.row, e.cells); err != nil {
		return err
	}
	if name == "" {
		return b.Errorf(e.row, "column %s: the row %s has no name; --holdings-asset-column chooses another column, "+
			"and if the row is cash, --holdings-cash takes any of its cells",
			e.Label(e.name), table.Quote(b.Text(e.row)))
	}
	amount, err := b.amount(e, name)
	if err != nil {
		return err
	}
	b.checkRepeat(e, name)
	b.checkSecondName(e, name)
	amount = b.reconcile(e, name, amount)
	if amount > 0 && b.isShort(e) {
		amount, b.short = -amount, append(b.short, name)
	}
	i, held := b.position[name]
	if !held {
		b.position[name] = len(b.Assets)
		b.Assets, b.Amounts = append(b.Assets, name), append(b.Amounts, amount)
		return nil
	}
	b.Amounts[i] += amount
	if len(b.rowsOf[name]) == 2 {
		b.added = append(b.added, name)
	}
	return nil
}

// isShort reports whether an amount without a sign is owed, as a column of sides or a negative worth
// says. A negative Amount with no price beside it may only be what was paid.
func (b *book) isShort(e entry) bool {
	isWorth := b.number(e, e.price) > 0 || b.inShares && !looseSharesWords.HasKey(table.At(e.keys, e.worth))
	return isWorth && b.number(e, e.worth) < 0 || shortWords.Has(e.cell(sideWords.Find(e.keys)))
}

// amount reads the shares or the weight. Percentages become fractions.
func (b *book) amount(e entry, name string) (float64, error) {
	label, cell := e.Label(e.amount), e.cell(e.amount)
	problem := func(text string) error { return b.CellError(e.row, label, cell, text) }
	v, form := table.ParseNumber(cell, b.Style)
	switch inPercent := lexicon.SaysPercent(table.At(e.Header, e.amount)); {
	case form == table.Invalid:
		return 0, b.NotANumber(e.row, label, cell)
	case form == table.Missing:
		return 0, problem("for " + sheet.Printable(name) + " is not a number; if the row is cash, " +
			"name it with --holdings-cash, and its amount with --holdings-value-column")
	case b.inShares && b.hasOtherStyle(e, v):
		return 0, problem(fmt.Sprintf("is %.12g with a decimal %s, which the row's price and worth contradict; "+
			"write it without a separator", v, b.Style))
	case form == table.PercentSign, inPercent && !b.Stored():
		return v / 100, nil
	case inPercent && !b.ShownAsPercent(e.row, e.amount):
		return 0, problem("for " + sheet.Printable(name) + " " + sheet.StoredPercent)
	}
	return v, nil
}

// hasOtherStyle reports whether shares such as 1,200 fit the row's worth only with the other decimal mark.
func (b *book) hasOtherStyle(e entry, shares float64) bool {
	other, _ := table.ParseNumber(e.cell(e.amount), table.Point+table.Comma-b.Style)
	return other != shares && math.Abs(sheet.Change(other*b.number(e, e.price), b.number(e, e.worth))) < 0.5
}

// report says what was taken as cash, added up or passed over.
func (b *book) report(rows int) {
	tell := func(code warning.Code, text string, items, assets []string) {
		if items != nil {
			b.WarnOfFile(code, assets, "%s: %s", text, suggest.ListUpTo(items, sheet.ManyNames))
		}
	}
	if len(b.cashRows) == 1 && strings.HasPrefix(strings.ToLower(b.cashRows[0]), "cash (") {
		b.Notef("taken as cash: %s", b.cashRows[0])
	} else {
		tell(warning.TakenAsCash, "taken as cash", b.cashRows, nil)
	}
	tell(warning.PositionsAdded, "added up over accounts or lots", b.added, b.added)
	tell(warning.PositionsAdded, "counted once, though given both in sum and by account or lot",
		b.brokenDown, b.brokenDown)
	tell(warning.TakenAsShort, "taken as sold short", b.short, b.short)
	tell(warning.RowsPassedOver, "passed over as totals", b.totalRows, nil)
	tell(warning.PositionsScaled, "read so that shares times price give the worth", b.scaled, nil)
	if rows == 0 {
		b.Warnf(warning.NoRows, 0, "there are no rows under the header")
	}
}
