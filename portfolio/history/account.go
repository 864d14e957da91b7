package history

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Account says in which currency assets are valued, and how they are quoted.
type Account struct {
	// Currency may be empty if no rate is needed.
	Currency string
	// Instruments describes assets by name. Any other is in the account's currency.
	Instruments map[string]Instrument
	Rates       Rates
	// MaxAge is for how many days after its date a rate holds.
	MaxAge int
}

// Complete returns the account with what a statement, which may be nil, says of the assets
// that it does not describe itself. Without a Currency, it takes the one that all the
// assets are in, or else that of the statement, and fails if it needs one and has none.
func (a Account) Complete(assets []string, s *Statement) (Account, error) {
	given := a.Currency != ""
	if given {
		code, _ := money.Parse(a.Currency)
		if !money.IsMajor(code) {
			return a, fault.Inputf("--currency %q is not the code of a currency, such as USD", a.Currency)
		}
		a.Currency = code
	} else if listed := a.currenciesOf(assets); len(listed) > 1 {
		return a, needsCurrency("--instruments", listed)
	} else {
		a.Currency = soleKey(listed)
	}
	if s == nil || !s.read.InShares && !given { // weights need no rates, so only --currency asks for them
		return a, nil
	}
	a.Instruments = s.merge(a.Instruments)
	a.Currency = cmp.Or(a.Currency, s.currency())
	if held := a.currenciesOf(s.read.Assets); a.Currency == "" && len(held) > 1 {
		return a, needsCurrency(s.name, held)
	}
	return a, nil
}

// currenciesOf returns an asset in each currency that some assets are in. "" stands for the account's.
func (a Account) currenciesOf(assets []string) map[string]string {
	examples := map[string]string{}
	for _, asset := range slices.Backward(assets) {
		major, _ := money.Major(a.Instruments[asset].Currency)
		examples[major] = asset
	}
	return examples
}

func needsCurrency(source string, examples map[string]string) error {
	var parts []string
	for _, currency := range slices.Sorted(maps.Keys(examples)) {
		parts = append(parts, sheet.Printable(examples[currency])+" in "+cmp.Or(currency, "the account's currency"))
	}
	return fault.Inputf("%s has %s; set --currency to the account's, and --fx to a file of rates for the others",
		source, suggest.ListUpTo(parts, sheet.FewNames))
}

// IsForeign reports whether an asset needs a rate.
func (a Account) IsForeign(asset string) bool {
	own, _ := money.Major(cmp.Or(a.Instruments[asset].Currency, a.Currency))
	return own != a.Currency
}

// IsPlain reports whether a share of an asset is worth just its price.
func (a Account) IsPlain(asset string) bool {
	in := a.Instruments[asset]
	return cmp.Or(in.Currency, a.Currency) == a.Currency && cmp.Or(in.Multiplier, 1) == 1
}

// Rate returns what one unit of a currency is worth in the account's on a date.
func (a Account) Rate(currency string, date time.Time) (float64, error) {
	converter, day := a.converter(currency), table.DayOf(sheet.Midnight(date))
	rate := converter.On(day)
	switch {
	case !math.IsNaN(rate):
		return rate, nil
	case converter.IsKnown():
		return rate, fault.Inputf("there is no rate from %s to %s on %s: %s",
			currency, a.Currency, day, converter.Lack(day))
	}
	major, _ := money.Major(currency)
	return rate, fault.Inputf("there is no rate from %s to %s; give --fx a file with dates and a column %s%s",
		currency, a.Currency, major, a.Currency)
}

func (a Account) converter(currency string) money.Converter {
	return a.Rates.pairs.Converter(cmp.Or(currency, a.Currency), a.Currency, a.MaxAge)
}
