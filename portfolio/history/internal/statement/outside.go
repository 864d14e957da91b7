package statement

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// balance is a labelled sum of money outside the tables of positions.
type balance struct {
	row      int
	label    string
	amount   float64
	currency string
	// inBase says that it sums all currencies in the statement's own.
	inBase bool
	// header is the row of the label, if the figure is one of a column under it, and otherwise -1.
	header int
}

func (f balance) isInBase() bool { return f.inBase }

// labelled splits a note such as "Cash: 70" into its label and its figure.
func labelled(cells []string) []string {
	if label, figure, ok := strings.Cut(cells[0], ": "); ok && table.Filled(cells) == 1 {
		return []string{label, figure}
	}
	return cells
}

// undated drops the date between a label such as "Cash balance" and its figure. After a
// single word such as "Cash" it stays, as that row may be a payment.
func undated(cells []string) []string {
	if table.Filled(cells) == 3 && len(wordsOf(cells[0])) > 1 && sheet.IsTextDate(cells[1]) {
		return []string{cells[0], cells[2]}
	}
	return cells
}

// labelledFigures returns the sums, outside the rows that were read, that stand
// after or under one of some labels.
func (b *book) labelledFigures(labels lexicon.Vocabulary) (found []balance) {
	for row := range b.Len() {
		cells := undated(labelled(b.Cells(row, nil)))
		isDated := table.Filled(cells) > 2 && slices.ContainsFunc(cells, isFullDate) // 20240105 may be the sum
		if b.read[row] || isDated || transactionWords.Find(lexicon.Keys(cells)) >= 0 {
			continue // a payment
		}
		for c, label := range cells {
			if key, _ := keyAndUnit(label); labels.HasKey(key) || labels.Has(label) {
				found = append(found, b.figuresOf(row, cells, c)...)
			}
		}
	}
	return sheet.Filter(found, func(f balance) bool { return math.Abs(f.amount) > 0 })
}

// figuresOf returns the figure that follows a label, or else those under it.
func (b *book) figuresOf(row int, cells []string, column int) (found []balance) {
	label, next := cells[column], column+1
	if money.IsCode(table.At(cells, next)) {
		next++
	}
	if table.IsNumber(table.At(cells, next)) {
		return []balance{b.balanceIn(row, label, cells, next, -1)}
	}
	for below := row + 1; below < b.Len() && !b.read[below] && table.IsNumber(b.Cell(below, column)); below++ {
		found = append(found, b.balanceIn(below, label, b.Cells(below, nil), column, row))
	}
	return found
}

func (b *book) balanceIn(row int, label string, cells []string, column, header int) balance {
	amount, form := table.ParseNumber(cells[column], b.Style)
	if form == table.PercentSign {
		amount = math.NaN()
	}
	written := unitIn(cells[column])
	unit := cmp.Or(unitIn(label), table.At(cells, slices.IndexFunc(cells, money.IsCode)), written)
	b.units.note(unit)
	inBase := slices.ContainsFunc(cells, baseSummaryWords.Has) || header >= 0 && lexicon.Totals.Has(cells[0])
	currency := b.units.resolve(unit)
	return balance{row: row, label: label, amount: amount, currency: currency, inBase: inBase, header: header}
}

// addCashOutside looks above and below the positions for cash. Figures that
// conflict, with each other or with the rows of cash, are a doubt unless they add up.
func (b *book) addCashOutside() error {
	if b.isTagged() {
		return b.addTaggedCash()
	}
	found := b.cashFigures()
	if found == nil || b.repeatsCashRows(found) {
		return nil
	}
	figures := b.inSumOrByCurrency(found)
	balances, ok := b.distinctBalances(figures)
	if !ok || b.cashRows != nil {
		balances, ok = b.cashThatAddsUp(figures)
	}
	if !ok {
		b.doubtCash(found)
	}
	b.creditOutside(balances)
	return nil
}

// cashFigures returns the sums outside the tables that are labelled as cash, and marks their rows as read.
func (b *book) cashFigures() []balance {
	found := b.labelledFigures(cashWords)
	for i, f := range found {
		b.read[f.row] = true
		labelRow := f.row
		if f.header >= 0 {
			labelRow = f.header
		}
		found[i].label = fmt.Sprintf("%s on line %d", f.label, b.Line(labelRow))
	}
	return found
}

// repeatsCashRows reports whether some figure, or their sum, is the cash that the tables
// have or a row of it. Rows in several currencies have no sum to compare.
func (b *book) repeatsCashRows(found []balance) bool {
	inTables := slices.Clone(b.cashAmounts)
	if inTables == nil || len(b.Cash) > 1 {
		return inTables != nil
	}
	inTables = append(inTables, floats.Sum(inTables))
	isInTables := func(amount float64) bool {
		return slices.ContainsFunc(inTables, func(other float64) bool { return isSameSum(amount, other) })
	}
	isRepeat := func(f balance) bool { return isInTables(f.amount) }
	return isInTables(sumOf(found)) || slices.ContainsFunc(found, isRepeat)
}

// cashThatAddsUp chooses among conflicting figures: those that bring the rows to the account's
// worth, or without rows of cash the one that is the sum of the others.
func (b *book) cashThatAddsUp(figures []balance) (_ []balance, ok bool) {
	choices := [][]balance{figures}
	for i := range figures {
		choices = append(choices, figures[i:i+1])
	}
	if b.cashRows != nil {
		choices = append(choices, nil)
	}
	for _, worth := range b.labelledFigures(accountWorthWords) {
		completes := func(cash []balance) bool { return isSameSum(b.sums.now.all+sumOf(cash), worth.amount) }
		if i := slices.IndexFunc(choices, completes); i >= 0 && !b.sums.incomplete {
			return choices[i], true
		}
	}
	all := sumOf(figures)
	i := slices.IndexFunc(figures, func(f balance) bool { return isSameSum(f.amount, all-f.amount) })
	if i < 0 || len(figures) < 3 || b.cashRows != nil {
		return nil, false
	}
	return figures[i : i+1], true
}

// isSameSum allows for a figure that is rounded to whole units.
func isSameSum(a, b float64) bool { return math.Abs(a-b) <= 0.5 }

func sumOf(balances []balance) (sum float64) {
	for _, f := range balances {
		sum += f.amount
	}
	return sum
}

func (b *book) doubtCash(found []balance) {
	places := slices.Clone(b.cashRows)
	for _, f := range found {
		places = append(places, fmt.Sprintf("%s (%.12g)", sheet.Printable(f.label), f.amount))
	}
	b.doubtf(found[0].row, "the figures for cash differ, so those outside the table cannot be counted: %s; "+
		"keep one, or give their sum in a row CASH", suggest.ListUpTo(places, sheet.FewNames))
}

// addTaggedCash counts the closing cash, which leaves out any money-market fund among the positions.
func (b *book) addTaggedCash() error {
	found, err := b.taggedCash()
	if err == nil && found == nil && b.cashRows == nil {
		b.Warnf(warning.CashNotFound, 0, "the statement gives no closing cash, so there is taken to be none")
	}
	if !b.repeatsCashRows(found) {
		b.creditOutside(b.inSumOrByCurrency(found))
	}
	return err
}

func (b *book) creditOutside(balances []balance) {
	for _, f := range balances {
		b.credit(f)
		b.sums.outside += f.amount
		if b.sums.currencies != nil {
			b.sums.currencies.note(f.currency)
		}
	}
}

// inSumOrByCurrency chooses between cash in sum and the same cash by currency. The parts
// need no rate if they are all in the currency of the positions, and the sum otherwise.
func (b *book) inSumOrByCurrency(found []balance) []balance {
	sums := sheet.Filter(found, balance.isInBase)
	parts := sheet.Filter(found, func(f balance) bool { return !f.inBase })
	needsNoRate := func(f balance) bool {
		return f.currency != "" && len(b.sums.currencies) == 1 && b.sums.currencies[f.currency]
	}
	if sums == nil || parts != nil && sheet.All(parts, needsNoRate) {
		return parts
	}
	for i := range sums {
		sums[i].currency = cmp.Or(sums[i].currency, b.Base)
	}
	return sums
}

// distinctBalances drops the figures that only repeat another. It reports false
// if two differ, and neither a currency nor an account tells them apart.
func (b *book) distinctBalances(found []balance) (kept []balance, ok bool) {
	const most = 1000
	for _, f := range found {
		i := slices.IndexFunc(kept, func(other balance) bool { return !b.areApart(f, other) })
		if i >= 0 && kept[i].amount != f.amount || len(kept) == most {
			return nil, false
		}
		if i < 0 {
			kept = append(kept, f)
		}
	}
	return kept, true
}

// areApart reports whether two balances are in different currencies, or in different accounts on one date.
func (b *book) areApart(f, other balance) bool {
	if f.currency != other.currency && f.currency != "" && other.currency != "" {
		return true
	}
	if f.header < 0 || f.header != other.header {
		return false
	}
	apart, others := false, b.Cells(other.row, nil)
	header := b.Cells(f.header, nil)
	for c, cell := range b.Cells(f.row, nil) {
		switch key, twin := lexicon.Key(table.At(header, c)), table.At(others, c); {
		case cell == twin:
		case !accountWords.HasKey(key) && areDates(key, cell, twin):
			return false
		case accountWords.HasKey(key), !table.IsNumber(cell):
			apart = true
		}
	}
	return apart
}
