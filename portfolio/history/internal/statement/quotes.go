package statement

import (
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
)

// byQuote returns how an asset is quoted, where its row has no worth and only the price can tell.
func (b *book) byQuote(e entry, name, currency string) money.Instrument {
	const near = 0.08
	major, size := money.Major(currency)
	quote, inHundredths := b.quote(e)
	multiplier := b.givenMultiplier(e)
	if inHundredths && size == 1 {
		multiplier *= perCent
	}
	perShare := quote * size * multiplier
	if b.isPricedByWorth(name, quote, perShare) {
		return money.Instrument{Currency: major}
	}
	// The price may be the one that was paid, so it says nothing of the worth unless it is just a hundredth of ours.
	if math.Abs(b.market.Prices[name]*perCent/quote-1) < near {
		b.Worths = append(b.Worths, Worth{name, perShare, major, b.Line(e.row)})
	}
	return money.Instrument{Currency: currency, Multiplier: multiplier}
}

// quote returns a row's price, or NaN, and whether its cell or its header says that it is in pence or in percent.
func (b *book) quote(e entry) (price float64, inHundredths bool) {
	figure, inPence := strings.CutSuffix(e.cell(e.price), "p")
	price, form := table.ParseNumber(figure, b.Style)
	if !form.IsNumber() {
		return math.NaN(), false
	}
	const leastOfPar = 20 // a smaller percentage is the change in a price
	header := table.At(e.Header, e.price)
	lastWord := table.At(wordsOf(header), len(wordsOf(header))-1)
	inPence = inPence || lastWord == "p" || strings.Contains(strings.ToLower(header), "pence")
	inPercent := form == table.PercentSign || lexicon.SaysPercent(header)
	return price, inPence || inPercent && price >= leastOfPar
}

// noteWorthsByWeight looks at the weights beside shares that have no worths. They may be targets, so they
// count only if each fits the market's price or just a hundredth of it, as with a bond's face value.
func (b *book) noteWorthsByWeight() {
	const near = 0.08
	if len(b.Assets) == 0 || b.Worths != nil {
		return
	}
	implied := make([]float64, len(b.Assets)) // the account's worth, by each row
	for i, asset := range b.Assets {
		e := b.rowsOf[asset][0]
		implied[i] = b.Amounts[i] * b.market.Prices[asset] / b.number(e, lexicon.Weights.Find(e.keys))
	}
	least := slices.Min(implied)
	var worths []Worth
	for i, asset := range b.Assets {
		factor := implied[i] / least
		if math.Abs(factor*perCent-1) < near {
			line := b.Line(b.rowsOf[asset][0].row)
			worths = append(worths, Worth{Asset: asset, PerShare: b.market.Prices[asset] / factor, Line: line})
		} else if math.IsNaN(factor) || math.Abs(factor-1) > near {
			return
		}
	}
	b.Worths = worths
}
