package statement

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

const (
	// exact is how near shares times price come to the worth where both are of one moment.
	exact = 0.001
	// A row may be off by strict where most others are exact, and otherwise by loose,
	// as the prices may then be a little newer than the worths.
	strict, loose = 0.01, 0.03
	// accrued is the most that a bond's interest adds to its worth.
	accrued = 0.1
	perCent = 0.01
)

// multipliers are the usual ratios of a share's worth to its price: a bond priced per 100 of
// its face value or a stock in pence, a fund priced per 10,000 units, and an option on 100 shares.
var multipliers = []float64{1, perCent, 0.0001, 100}

// survey settles what all the rows have in common: the columns of prices, the currencies
// with their rates, and how exact the figures are.
func (b *book) survey(entries []entry) {
	b.units, b.tolerance = units{}, loose
	if !b.inShares {
		return
	}
	b.units.note(b.Options.Currency) // beside it, a lone $ may be another currency
	var surveyed *section
	for _, e := range entries {
		if e.section != surveyed {
			surveyed = e.section
			b.settlePrice(e.section)
		}
		b.units.note(e.priceUnit())
		b.units.note(e.worthUnit())
		if isCash, _ := b.isCash(e, b.nameIn(e.cell(e.name))); isCash {
			b.units.note(e.cashUnit())
		}
	}
	priced := sheet.Filter(entries, func(e entry) bool { return b.ratio(e) > 0 })
	isExact := func(e entry) bool { return math.Abs(b.ratio(e)-1) <= exact }
	if len(priced) > 0 && 2*sheet.Count(priced, isExact) >= len(priced) {
		b.tolerance = strict
	}
	b.Base = b.findBase(entries)
	b.findRates(priced)
	b.settleBase()
}

// ratio is a row's worth over its shares times its price and any multiplier that it gives. It may be NaN.
func (b *book) ratio(e entry) float64 {
	product := b.number(e, e.amount) * b.number(e, e.price) * b.givenMultiplier(e)
	if product == 0 {
		return math.NaN()
	}
	return math.Abs(b.number(e, e.worth) / product)
}

func (b *book) givenMultiplier(e entry) float64 {
	if m := b.number(e, e.multiplier); m > 0 {
		return m
	}
	return 1
}

// findRates notes the rate at which the rows in each currency are converted to their worths.
func (b *book) findRates(priced []entry) {
	rowsIn := map[string][]entry{}
	for _, e := range priced {
		if currency, _ := money.Major(b.units.resolve(e.priceUnit())); currency != "" {
			rowsIn[currency] = append(rowsIn[currency], e)
		}
	}
	for currency, rows := range rowsIn {
		b.Rates[currency] = b.rateOf(currency, rows, len(rowsIn) > 1)
	}
}

// rateOf returns the rate that the rows in a currency show, which is 1 if they are not converted.
// One row that does not add up is no sign of a rate, unless the statement names other currencies.
func (b *book) rateOf(currency string, rows []entry, amongOthers bool) float64 {
	ratios := make([]float64, len(rows))
	for i, e := range rows {
		_, size := money.Major(e.priceUnit())
		ratios[i] = b.ratio(e) / size
	}
	isNear := func(rate float64) func(float64) bool {
		return func(ratio float64) bool { return b.multiplierFor(ratio/rate) > 0 }
	}
	typical, given := sheet.Median(ratios), b.number(rows[0], rows[0].rate)
	worthIn, _ := money.Major(b.units.resolve(rows[0].worthUnit()))
	switch {
	case worthIn == currency:
		return 1
	case given > 0 && isNear(given)(typical):
		return given
	case worthIn != "":
		return typical
	case slices.ContainsFunc(ratios, isNear(1)):
		return 1
	case amongOthers || rows[0].inBase || sheet.Count(ratios, isNear(typical)) > 1:
		return typical
	}
	return 1
}

// multiplierFor returns the usual multiplier that a ratio of worth to price is near, or 0.
func (b *book) multiplierFor(ratio float64) float64 {
	for _, m := range multipliers {
		off := ratio/m - 1
		if math.Abs(off) <= b.tolerance || m == perCent && off > 0 && off < accrued {
			return m
		}
	}
	return 0
}

// reconcile checks a position against the row's price and worth, and notes the currency and the
// multiplier that they show. It returns the shares, which other columns may have added to.
func (b *book) reconcile(e entry, name string, shares float64) float64 {
	in := money.Instrument{Currency: b.units.resolve(e.priceUnit())}
	if !b.inShares {
		b.describe(e, name, in)
		return shares
	}
	worthIn, worth := b.worthCurrency(e, in.Currency), math.Abs(b.number(e, e.worth))
	b.sums.add(b.number(e, e.worth), worthIn, false)
	switch price := b.number(e, e.price); {
	case len(b.market.Assets) > 0 && !b.known.Has(name): // it cannot be valued anyway
	case math.IsNaN(worth):
		shares, in = b.withoutPrice(e, name, shares), b.byQuote(e, name, in.Currency)
	case price <= 0 || math.IsNaN(price) || worth == 0 && shares == 0:
		shares = b.withoutPrice(e, name, shares)
		in.Multiplier = b.givenMultiplier(e)
	default:
		shares, in.Multiplier = b.explain(e, name, shares, in.Currency)
	}
	if perShare := worth / math.Abs(shares); perShare > 0 && shares != 0 {
		b.Worths = append(b.Worths, Worth{name, perShare, worthIn, b.Line(e.row)})
		if b.isPricedByWorth(name, b.number(e, e.price), perShare) {
			in = money.Instrument{Currency: worthIn}
		}
	}
	b.describe(e, name, in)
	return shares
}

// worthCurrency returns the currency of the worth in a row whose own currency is given.
func (b *book) worthCurrency(e entry, own string) string {
	if written := b.units.resolve(e.worthUnit()); written != "" {
		return written
	}
	if e.inBase || b.converts() {
		return b.Base
	}
	major, _ := money.Major(own)
	return major
}

// explain returns the shares and the multiplier that make a row's price give its worth. If there
// are none, the row is in doubt.
func (b *book) explain(e entry, name string, shares float64, currency string) (_, multiplier float64) {
	major, size := money.Major(currency)
	given, price, worth := b.givenMultiplier(e), b.number(e, e.price), math.Abs(b.number(e, e.worth))
	perShare := price * given * size * cmp.Or(b.Rates[major], 1)
	ratio := worth / math.Abs(shares*perShare)
	inSubunit := size != 1 && math.Abs(ratio*size-1) <= b.tolerance // the worth is in pence too
	if all, columns := b.withFurtherShares(e, shares, worth/perShare); columns != nil {
		b.scaled = append(b.scaled, fmt.Sprintf("%s has the shares in %s too",
			sheet.Printable(name), sheet.ListColumns(e.Header, columns)))
		return all, given
	}
	if inSubunit {
		b.subunit = currency
	}
	if inSubunit || b.isRounding(e, shares, perShare) {
		return shares, given
	}
	if m := b.multiplierFor(ratio); m > 0 {
		return shares, given * m
	}
	// The price may be the one that was paid, if the market's own gives the worth and not that price.
	drift := b.market.Prices[name] / price
	if off := math.Abs(drift/ratio - 1); math.IsNaN(off) || off > min(loose, math.Abs(drift-1)) {
		b.doubtf(e.row, "%s has %s shares at %s, which make %.12g, but its worth is given as %s; "+
			"correct the row, or give its currency or multiplier in a column of that name", sheet.Printable(name),
			e.cell(e.amount), e.cell(e.price), math.Round(100*shares*perShare)/100, e.cell(e.worth))
	}
	return shares, given
}

// isRounding reports whether the last digits of a row's figures account for all that it is off.
func (b *book) isRounding(e entry, shares, perShare float64) bool {
	halfUnit, expected := e.worthScale()/2, math.Abs(shares*perShare)
	slack := halfUnit + expected*b.lastDigit(e.cell(e.price))/b.number(e, e.price)
	if shares != math.Trunc(shares) {
		slack += perShare * b.lastDigit(e.cell(e.amount))
	}
	return math.Abs(math.Abs(b.number(e, e.worth))-expected) <= min(slack, max(halfUnit, expected/2))
}

// lastDigit is half a unit in the last decimal of a cell, which has two at least, as zeros are often dropped.
func (b *book) lastDigit(cell string) float64 {
	_, fraction, _ := strings.Cut(cell, string(rune(b.Style)))
	return 0.5 * math.Pow10(-max(2, sheet.Count([]rune(fraction), unicode.IsDigit)))
}

// withFurtherShares looks for one or two other columns, such as one of pledged shares, that
// bring a row's shares to just the number that its worth implies.
func (b *book) withFurtherShares(e entry, shares, implied float64) (all float64, columns []int) {
	fits := func(total float64) bool { return math.Abs(total-implied) <= min(exact*implied, 0.05) }
	if shares < 0 || math.Abs(shares-implied) <= exact*implied {
		return shares, nil
	}
	others := sheet.Filter(sheet.Sequence(min(len(e.keys), 2*mostNumbers)), func(c int) bool {
		return b.mayCountShares(e, c)
	})
	for i, first := range others {
		with := shares + b.number(e, first)
		if fits(with) {
			return with, []int{first}
		}
		for _, second := range others[:i] {
			if fits(with + b.number(e, second)) {
				return with + b.number(e, second), []int{second, first}
			}
		}
	}
	return shares, nil
}

// mayCountShares reports whether another cell of a row is whole, or is headed as shares are.
func (b *book) mayCountShares(e entry, column int) bool {
	v, form := table.ParseNumber(e.cell(column), b.Style)
	taken := []int{e.name, e.amount, e.price, e.worth, e.multiplier}
	if form != table.Plain || v <= 0 || slices.Contains(taken, column) {
		return false
	}
	words := wordsOf(e.Header[column])
	headed := slices.ContainsFunc(words, lexicon.Shares.Has) || slices.ContainsFunc(words, furtherShares.Has)
	return headed || v == math.Trunc(v) && !lexicon.RowNumbers.HasKey(e.keys[column])
}

// withoutPrice returns the shares of a row that cannot be checked by its own price. It is
// in doubt if another column has further shares, unless the market's price confirms the worth.
func (b *book) withoutPrice(e entry, name string, shares float64) float64 {
	ours := math.Abs(shares) * b.market.Prices[name]
	if b.givenAmounts() != "" || math.Abs(ours/math.Abs(b.number(e, e.worth))-1) <= strict {
		return shares
	}
	for c, header := range e.Header {
		if v := b.number(e, c); c != e.amount && math.Abs(v) > 0 && headsFurtherShares(header, e.keys[e.amount]) {
			b.doubtf(e.row, "%s has %s in column %s beside its shares, and no price and worth tell "+
				"whether they count; add them up, or set --holdings-shares-column",
				sheet.Printable(name), e.cell(c), e.Label(c))
		}
	}
	return shares
}

// headsFurtherShares reports whether a header is that of pledged shares or the like,
// or a numbered twin of the main one.
func headsFurtherShares(header, mainKey string) bool {
	if strings.TrimRight(lexicon.Key(header), "0123456789") == mainKey {
		return true
	}
	isOfShares := func(word string) bool { return furtherShares.Has(word) || lexicon.Shares.Has(word) }
	words := wordsOf(header)
	return slices.ContainsFunc(words, furtherShares.Has) && sheet.All(words, isOfShares)
}

// isPricedByWorth reports whether the market's price of an asset is plainly the worth of a share
// and not its quote: the data have it in pounds or per unit already, or in the account's currency.
func (b *book) isPricedByWorth(name string, quote, perShare float64) bool {
	const leastFactor = 3
	apart := math.Abs(math.Log(perShare / quote))
	return apart > math.Log(leastFactor) && math.Abs(math.Log(b.market.Prices[name]/perShare)) < apart/3
}

// describe records how an asset is quoted. All its rows must agree.
func (b *book) describe(e entry, name string, in money.Instrument) {
	if in.Multiplier == 1 {
		in.Multiplier = 0
	}
	earlier, seen := b.Instruments[name]
	switch {
	case in == money.Instrument{}:
	case !seen:
		b.Instruments[name] = in
		if in.Multiplier != 0 {
			b.scaled = append(b.scaled, fmt.Sprintf("%s has a multiplier of %g", sheet.Printable(name), in.Multiplier))
		}
	case earlier.Multiplier != in.Multiplier || !money.Same(earlier.Currency, in.Currency):
		b.doubtf(e.row, "%s is quoted in another currency or unit here than in its earlier row; "+
			"give each listing a name of its own", sheet.Printable(name))
	}
}
