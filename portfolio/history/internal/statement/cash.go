package statement

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// isCash reports whether a row is cash, a money-market fund or money on its way.
// An asset of the data is only cash on the user's word.
func (b *book) isCash(e entry, name string) (bool, error) {
	listed := b.Options.HoldingsCash
	isListed := func(cell string) bool {
		return sheet.IsNamed(cell, listed) || slices.ContainsFunc(strings.Split(listed, ","), func(typed string) bool { return sheet.IsNamed(cell, typed) })
	}
	if isListed(name) || name == "" && slices.ContainsFunc(e.cells, isListed) {
		return true, nil
	}
	shares, worth, price := b.number(e, e.amount), b.number(e, e.worth), b.number(e, e.price)
	atPar := math.IsNaN(shares) || math.Abs(worth-shares) <= 0.005*math.Abs(worth) || math.IsNaN(worth) && price == 1
	priced := b.inShares && !atPar && (price > 0 || worth > 0) // as a stock is
	if b.known.Has(name) {
		if b.inShares && strings.EqualFold(name, "cash") && listed == "" {
			if math.IsNaN(shares) && !math.IsNaN(worth) {
				return true, nil
			}
			return false, b.Errorf(e.row, "%s is an asset of the data, so %s may be its shares or a sum of money; "+
				"set --holdings-cash %[1]s if it is money, or --holdings-cash none if they are shares", name, table.Quote(e.cell(e.amount)))
		}
		return false, nil
	}
	if cashWords.Has(name) {
		return !priced || lexicon.Key(name) != "cash", nil
	}
	described := describesCash(name) && !sheet.IsTickerLike(name) || strings.HasSuffix(name, "**") || isMoneyFundTicker(name)
	for c, cell := range e.cells {
		describes := descriptionWords.Has(table.At(e.Header, c)) || c == 0 && name == "" && math.IsNaN(shares)
		described = described || describes && (describesCash(cell) || cashWords.Has(cell))
	}
	switch {
	case !described:
		return false, nil
	case isCurrencyCode(name): // which may be a foreign one
		return true, nil
	case b.inShares:
		return atPar, nil
	}
	return price == 1 || strings.HasSuffix(name, "**") || isMoneyFundTicker(name), nil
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

// isMoneyFundTicker reports whether a name is of the form that Nasdaq keeps for money-market funds.
func isMoneyFundTicker(name string) bool { return len(name) == 5 && strings.HasSuffix(name, "XX") }

func (b *book) addCash(e entry, name string) (err error) {
	if e.row == b.Len()-1 && !b.EndsLine() || len(e.cells) > len(e.Header) && e.amount >= 0 {
		if err := e.Check(b.File, e.row, e.cells); err != nil {
			return err
		}
	}
	amount := b.number(e, e.worth)
	if numbers := slices.DeleteFunc(slices.Clone(e.cells[min(e.name+1, len(e.cells)):]), func(c string) bool { return !table.IsNumber(c) }); math.IsNaN(amount) &&
		e.worth >= 0 && e.cell(e.worth) == "" && len(numbers) == 1 {
		amount, _ = table.ParseNumber(numbers[0], b.Style) // Fidelity shifts its pending activity by a column
	}
	if math.IsNaN(amount) || !b.inShares {
		if amount, err = b.amount(e, name); err != nil {
			return err
		}
	}
	if e.amount >= 0 {
		if err := b.checkRepeat(e, name); err != nil {
			return err
		}
	}
	b.Cash += amount
	if name == "" {
		name = fmt.Sprintf("line %d", b.Line(e.row))
	}
	b.cash = append(b.cash, fmt.Sprintf("%s (%.12g)", sheet.Printable(name), amount))
	return nil
}

// addCashOutside looks above and below the positions for the cash, if no row of
// theirs was any. It takes a balance only if the file gives just one.
func (b *book) addCashOutside(entries []entry) {
	if b.cash != nil || !b.inShares || b.isTagged() {
		return
	}
	var found []string
	balance := 0.0
	for row := range b.Len() {
		if len(entries) > 0 && entries[0].row == row {
			entries = entries[1:]
			continue
		}
		cells := b.Cells(row, nil)
		if label, figure, ok := strings.Cut(cells[0], ": "); ok && table.Filled(cells) == 1 {
			cells = []string{label, figure}
		}
		if slices.ContainsFunc(cells, isFullDate) || transactionWords.Find(lexicon.Keys(cells)) >= 0 {
			continue // a payment
		}
		for c, label := range cells {
			figure := table.At(cells, c+1)
			if !table.IsNumber(figure) && row+1 < b.Len() && (len(entries) == 0 || entries[0].row != row+1) &&
				(row+2 == b.Len() || !table.IsNumber(b.Cell(row+2, c))) { // the header of a single row
				figure = b.Cell(row+1, c)
			}
			if v, form := table.ParseNumber(figure, b.Style); cashWords.Has(label) && form.IsNumber() && form != table.PercentSign && v != 0 {
				found, balance = append(found, fmt.Sprintf("%s on line %d (%.12g)", sheet.Printable(label), b.Line(row), v)), v
			}
		}
	}
	if len(found) == 1 {
		b.Cash, b.cash = balance, found
	} else if found != nil {
		b.Warnf(warning.CashNotFound, 0, "no cash is counted, as there are several figures for it outside the table: %s; add a row CASH", suggest.ListUpTo(found, sheet.FewNames))
	}
}
