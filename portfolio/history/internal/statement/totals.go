package statement

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// totalSlack is how far a total may be from its rows, for rounding and accrued income.
const totalSlack = 0.005

// ledger is the running sums of the rows' worths, and the totals that the statement claims.
type ledger struct {
	now    subtotal
	totals []total
	// outside is the cash that was found outside the tables.
	outside    float64
	currencies units
	// incomplete says that some row has no worth.
	incomplete bool
}

// subtotal sums the rows up to some place: all of them, all but cash, and all that are not owed.
type subtotal struct {
	rows                 int
	all, positions, long float64
}

func (s subtotal) since(start subtotal) subtotal {
	return subtotal{s.rows - start.rows, s.all - start.all, s.positions - start.positions, s.long - start.long}
}

// matches reports whether a figure is one of the sums, within a fraction of it.
func (s subtotal) matches(figure, slack float64) bool {
	near := func(sum float64) bool { return math.Abs(sum-figure) <= slack*math.Abs(figure)+0.5*float64(s.rows) }
	return s.rows > 0 && (near(s.all) || near(s.positions) || near(s.long) || near(s.all-s.positions))
}

// total is a row that sums up others.
type total struct {
	row   int
	above subtotal
	worth float64
	// figures has all the row's numbers, as some brokers shift their totals by a column.
	figures []float64
	// underPrices is the row's only number, if that stands in the column of prices. Otherwise it is 0.
	underPrices float64
}

func (l *ledger) add(worth float64, currency string, isCash bool) {
	if math.IsNaN(worth) {
		l.incomplete = true
		return
	}
	if l.currencies == nil {
		l.currencies = units{}
	}
	l.currencies.note(currency)
	l.now.rows++
	l.now.all += worth
	l.now.long += max(worth, 0)
	if !isCash {
		l.now.positions += worth
	}
}

// sums reports whether a worth is that of the rows above it, or of those since the last total.
func (l *ledger) sums(worth float64) bool {
	run := l.now
	if n := len(l.totals); n > 0 {
		run = run.since(l.totals[n-1].above)
	}
	slack := 1e-4 * math.Abs(worth)
	return worth != 0 && (math.Abs(worth-run.all) <= slack || math.Abs(worth-l.now.all) <= slack)
}

// isTotal reports whether a row sums up others. TOTAL and SUM are also
// stocks, and funds have Total in their names, so such a row must have no shares, or add up.
func (b *book) isTotal(e entry, name string, worth float64) bool {
	if b.known.Has(name) {
		return false
	}
	label := cmp.Or(name, sheet.FirstFilled(e.cells))
	words := strings.Fields(label)
	noAmount := table.IsMissing(e.cell(e.amount))
	switch {
	case len(words) == 0:
		return false
	case lexicon.Totals.Has(label):
		return noAmount || !sheet.IsTickerLike(label) || math.IsNaN(b.number(e, e.price)) && b.addsUp(e, worth)
	case lexicon.Totals.Has(words[0]) || lexicon.Totals.Has(words[len(words)-1]):
		return noAmount && b.isLabelOfTotal(label, words, worth) || b.sums.sums(worth) && len(b.rowsOf) > 1
	}
	// In any language, a row with no shares that has the sum of several others is their total.
	return noAmount && b.sums.sums(worth) && (name == "" || b.sums.now.rows > 1 && !cashWords.Has(name))
}

// addsUp reports whether a row has the sum of the shares or of the worths above it. Among weights, any will do.
func (b *book) addsUp(e entry, worth float64) bool {
	amount, last := b.number(e, e.amount), b.number(e, len(sheet.TrimEnd(e.cells))-1)
	sumsShares := math.Abs(amount-floats.Sum(b.Amounts)) < 1e-6*amount
	return !b.inShares || sumsShares || b.sums.sums(worth) || b.sums.sums(last)
}

// isLabelOfTotal tells "Total Market Value" from a fund such as "Total Bond Trust",
// and from "Total Cash" where that is the only row of cash.
func (b *book) isLabelOfTotal(label string, words []string, worth float64) bool {
	if describesCash(label) {
		return b.cashRows != nil
	}
	mayBeFund := len(words) > 2 && lexicon.Totals.Has(words[0]) && !worthWords.Has(words[len(words)-1])
	return !mayBeFund || math.IsNaN(worth) || b.sums.sums(worth)
}

func (b *book) addTotal(e entry, worth float64) {
	t := total{row: e.row, above: b.sums.now, worth: worth}
	for _, cell := range e.cells {
		t.figures = append(t.figures, e.worthScale()*b.Number(cell))
	}
	isNumber := func(figure float64) bool { return !math.IsNaN(figure) }
	if price := b.number(e, e.price); price > 0 && sheet.Count(t.figures, isNumber) == 1 {
		t.underPrices = price
	}
	b.sums.totals = append(b.sums.totals, t)
	b.totalRows = append(b.totalRows, fmt.Sprintf("line %d", b.Line(e.row)))
}

// isConfirmed reports whether a total is just the sum of all the rows.
func (b *book) isConfirmed() bool {
	sumsAll := func(t total) bool { return math.Abs(t.worth-b.sums.now.all) <= 1e-6*math.Abs(t.worth)+0.01 }
	return b.inShares && !b.sums.incomplete && slices.ContainsFunc(b.sums.totals, sumsAll)
}

// checkTotals doubts a total that its rows do not give. Rows in several currencies have no sum.
func (b *book) checkTotals() {
	l := &b.sums
	if b.inShares && l.incomplete {
		b.noteAccountWorth()
		b.noteWorthsByWeight()
	}
	if !b.inShares || l.incomplete || len(l.currencies) > 1 || l.now.rows == 0 {
		return
	}
	for k, t := range l.totals {
		if run, ok := l.check(k); !ok {
			b.doubtTotal(t.row, t.worth, run)
			return
		}
	}
	for _, f := range b.labelledFigures(accountWorthWords) {
		sameCurrency := f.currency == "" || len(l.currencies) == 0 || l.currencies[f.currency]
		if sameCurrency && f.amount > (1+totalSlack)*(l.now.long+max(l.outside, 0)) {
			b.doubtTotal(f.row, f.amount, l.now.all+l.outside)
			return
		}
	}
}

// noteAccountWorth keeps the greatest figure for the whole account, which the rows have no worths to check.
func (b *book) noteAccountWorth() {
	// Nobody adds up prices, so a total under them is the account's.
	if totals := b.sums.totals; len(totals) == 1 {
		b.Total = Total{Amount: totals[0].underPrices, Line: b.Line(totals[0].row)}
	}
	for _, f := range b.labelledFigures(accountWorthWords) {
		if f.amount > b.Total.Amount {
			b.Total = Total{Amount: f.amount, Currency: f.currency, Line: b.Line(f.row)}
		}
	}
}

// checkWeights doubts weights that are not in the proportions of the worths beside them.
func (b *book) checkWeights() {
	const slack = 0.05
	if b.inShares || len(b.sums.currencies) > 1 {
		return
	}
	worths := make([]float64, len(b.Assets))
	for i, asset := range b.Assets {
		for _, e := range b.rowsOf[asset] {
			worths[i] += b.number(e, e.worth)
		}
	}
	allWeights, allWorths := floats.Norm(b.Amounts, 1), floats.Norm(worths, 1)
	for i, asset := range b.Assets {
		byWeight, byWorth := math.Abs(b.Amounts[i])/allWeights, math.Abs(worths[i])/allWorths
		if math.Abs(byWeight-byWorth) > slack { // false where a worth is missing
			b.doubtf(b.rowsOf[asset][0].row, "%s is %.1f%% of the positions by weight, but %.1f%% by worth; "+
				"remove the column that is not what is held", sheet.Printable(asset), 100*byWeight, 100*byWorth)
			return
		}
	}
}

func (b *book) doubtTotal(row int, claimed, sum float64) {
	advice := "look for a missing position or cash"
	if claimed < sum {
		advice = "look for a position that is given twice"
	}
	b.doubtf(row, "the total is %.12g, but the rows come to %.12g; %s", claimed, math.Round(100*sum)/100, advice)
}

// check reports whether the kth total may be the sum of some rows, and returns the sum of its
// own. Among several, one that is less than its rows may be of a part of them, such as the stocks.
func (l *ledger) check(k int) (run float64, ok bool) {
	const nested = 64 // how many earlier totals a later one is tried against
	t, whole := l.totals[k], l.now
	whole.all += l.outside
	candidates, own := []subtotal{l.now, whole, t.above, l.now.since(t.above)}, t.above
	for _, earlier := range l.totals[max(0, k-nested):k] {
		own = t.above.since(earlier.above)
		candidates = append(candidates, own)
	}
	if k+1 < len(l.totals) { // a total may head its rows
		candidates = append(candidates, l.totals[k+1].above.since(t.above))
	}
	for _, figure := range t.figures {
		if slices.ContainsFunc(candidates, func(s subtotal) bool { return s.matches(figure, totalSlack) }) {
			return own.all, true
		}
	}
	if own.rows == 0 {
		own = whole
	}
	mayBePart := t.worth < own.all && (len(l.totals) > 1 || t.above.rows < l.now.rows)
	return own.all, mayBePart || math.IsNaN(t.worth)
}
