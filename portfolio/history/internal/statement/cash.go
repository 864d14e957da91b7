package statement

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// isCash reports whether a row is cash, a money-market fund or money on its way.
// An asset of the data is only cash on the user's word.
func (b *book) isCash(e entry, name string) (bool, error) {
	if b.isListedAsCash(name) || name == "" && slices.ContainsFunc(e.cells, b.isListedAsCash) {
		return true, nil
	}
	if b.known.Has(name) {
		return b.isKnownAsCash(e, name)
	}
	shares, worth, price := b.number(e, e.amount), b.number(e, e.worth), b.number(e, e.price)
	atPar := math.IsNaN(shares) || math.Abs(worth-shares) <= 0.005*math.Abs(worth) || math.IsNaN(worth) && price == 1
	switch {
	case cashWords.Has(name), unitIn(name) != "" && cashWords.Has(strings.Replace(name, unitIn(name), "", 1)):
		isStock := b.inShares && !atPar && (price > 0 || worth > 0) // CASH is a ticker too
		return !isStock || !strings.EqualFold(name, "cash") || b.isConvertedCash(e), nil
	case !isMarkedAsMoneyFund(name) && !b.isDescribedAsCash(e, name):
		return false, nil
	case money.IsCode(name): // which may be a foreign one
		return true, nil
	case b.inShares:
		return atPar || b.isConvertedCash(e), nil
	}
	return price == 1 || isMarkedAsMoneyFund(name), nil
}

// isConvertedCash reports whether a row is an amount of another currency with its worth: it has no price but 1.
func (b *book) isConvertedCash(e entry) bool {
	price := b.number(e, e.price)
	return e.cashUnit() != "" && e.price >= 0 && (price == 1 || math.IsNaN(price))
}

func (b *book) isListedAsCash(cell string) bool {
	listed := b.Options.HoldingsCash
	isCell := func(typed string) bool { return sheet.IsNamed(cell, typed) }
	return isCell(listed) || slices.ContainsFunc(strings.Split(listed, ","), isCell)
}

// isKnownAsCash decides a row whose name is an asset of the data. Only CASH may be either.
func (b *book) isKnownAsCash(e entry, name string) (bool, error) {
	if !b.inShares || !strings.EqualFold(name, "cash") || b.Options.HoldingsCash != "" {
		return false, nil
	}
	if math.IsNaN(b.number(e, e.amount)) && !math.IsNaN(b.number(e, e.worth)) {
		return true, nil
	}
	return false, b.Errorf(e.row, "%s is an asset of the data, so %s may be its shares or a sum of money; "+
		"set --holdings-cash %[1]s if it is money, or --holdings-cash none if they are shares",
		name, table.Quote(e.cell(e.amount)))
}

// isDescribedAsCash reports whether a row's name, or a cell that says what it is, means cash.
func (b *book) isDescribedAsCash(e entry, name string) bool {
	if describesCash(name) && (!sheet.IsTickerLike(name) || unitIn(name) != "") {
		return true
	}
	for c, cell := range e.cells {
		standsForName := c == 0 && name == "" && math.IsNaN(b.number(e, e.amount))
		describes := standsForName || descriptionWords.HasKey(table.At(e.keys, c))
		if describes && (describesCash(cell) || cashWords.Has(cell)) {
			return true
		}
	}
	return false
}

// describesCash reports whether a text has a word, or two in a row, that mean cash.
func describesCash(text string) bool {
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
	for i, word := range words {
		if cashDescriptions.Has(word) || i > 0 && cashDescriptions.Has(words[i-1]+word) {
			return true
		}
	}
	return false
}

// isMarkedAsMoneyFund reports whether a name has Fidelity's mark for the fund that holds an
// account's cash, or the form that Nasdaq keeps for money-market funds.
func isMarkedAsMoneyFund(name string) bool {
	return strings.HasSuffix(name, "**") && name[0] != '*' || len(name) == 5 && strings.HasSuffix(name, "XX")
}

func (b *book) addCash(e entry, name string) (err error) {
	if e.row == b.Len()-1 && !b.EndsLine() || len(e.cells) > len(e.Header) {
		if err := e.Check(b.File, e.row, e.cells); err != nil {
			return err
		}
	}
	amount, currency := b.cashWorth(e), ""
	if b.inShares {
		currency = b.cashCurrency(e, amount)
	}
	if math.IsNaN(amount) || !b.inShares {
		amount, err = b.amount(e, name)
		if err != nil {
			return err
		}
	}
	b.checkRepeat(e, name)
	b.sums.add(amount, currency, true)
	b.credit(balance{label: cmp.Or(name, fmt.Sprintf("line %d", b.Line(e.row))), amount: amount, currency: currency})
	return nil
}

// cashWorth returns the worth of a row of cash, or NaN. It may have slipped by a
// column, as Fidelity's pending activity does.
func (b *book) cashWorth(e entry) float64 {
	numbers := sheet.Filter(e.cells[min(e.name+1, len(e.cells)):], table.IsNumber)
	if e.worth >= 0 && e.cell(e.worth) == "" && len(numbers) == 1 {
		return e.worthScale() * b.Number(numbers[0])
	}
	return b.number(e, e.worth)
}

// cashCurrency returns the currency of a row of cash, and notes its rate if its worth is converted.
func (b *book) cashCurrency(e entry, worth float64) string {
	own, held := b.units.resolve(e.cashUnit()), b.number(e, e.amount)
	rate := worth / held
	switch written := b.units.resolve(e.worthUnit()); {
	case math.IsNaN(worth), rate == 1 && written == "" && !e.inBase:
		return own
	case rate > 0 && held != 0 && math.Abs(rate-1) > exact && own != "":
		b.Rates[own] = cmp.Or(b.Rates[own], rate)
		b.Rates[cmp.Or(written, b.Base)] = 1
		return cmp.Or(written, b.Base)
	}
	return b.worthCurrency(e, own)
}

// credit adds a balance to the cash.
func (b *book) credit(found balance) {
	major, size := money.Major(found.currency)
	b.Cash[major] += found.amount * size
	b.cashAmounts = append(b.cashAmounts, found.amount)
	figure := strings.TrimSpace(fmt.Sprintf("%.12g %s", found.amount, found.currency))
	if found.currency == b.Base || len(b.units) <= 1 && len(b.Cash) == 1 {
		figure = fmt.Sprintf("%.12g", found.amount)
	}
	b.cashRows = append(b.cashRows, fmt.Sprintf("%s (%s)", sheet.Printable(found.label), figure))
}

// checkUnitOfCash doubts cash without a currency beside worths in pence, as it may be in pence too.
func (b *book) checkUnitOfCash() {
	if b.subunit != "" && b.Cash[""] != 0 {
		b.doubtf(0, "the worths are in %s, and the cash names no currency; give it one", b.subunit)
	}
}
