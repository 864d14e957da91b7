// Package money knows currencies by their codes, and converts between them at dated rates.
package money

import (
	"slices"
	"strings"

	"golang.org/x/text/currency"
)

// subunits are the hundredths in which some exchanges quote prices. Letter case
// tells GBp, pence, from GBP.
var subunits = map[string]string{
	"GBp": "GBP", "GBX": "GBP", "GBx": "GBP", "gbx": "GBP",
	"ZAc": "ZAR", "ZAC": "ZAR", "ZAX": "ZAR",
	"ILa": "ILS", "ILA": "ILS", "ILs": "ILS", "ILX": "ILS",
	"USd": "USD", "USX": "USD", "EUr": "EUR",
}

// unofficial are traded currencies that have no ISO code.
var unofficial = []string{"CNH", "BTC", "ETH"}

// Parse returns the code that a text stands for: an ISO code in capitals, or a
// subunit such as GBp. It reports false if the text is no currency.
func Parse(text string) (code string, ok bool) {
	if subunits[text] != "" {
		return text, true
	}
	code = strings.ToUpper(text)
	if len(code) != len("USD") || code == "XXX" {
		return "", false
	}
	if _, err := currency.ParseISO(code); err != nil && !slices.Contains(unofficial, code) {
		return "", false
	}
	return code, true
}

// IsCode reports whether a text is a currency, written in capitals or as a subunit is.
func IsCode(text string) bool {
	code, ok := Parse(text)
	return ok && code == text
}

// Major returns the currency of which a code is a unit, and that unit's size: GBP and 0.01 for GBp.
func Major(code string) (major string, size float64) {
	if subunits[code] != "" {
		return subunits[code], 0.01
	}
	return code, 1
}

// Same reports whether two codes are one unit, as GBp and GBX are.
func Same(a, b string) bool { return a == b || subunits[a] != "" && subunits[a] == subunits[b] }

// Instrument says how an asset is quoted and traded. A field that is not given is zero.
type Instrument struct {
	// Currency is that of its prices: an ISO code, or a subunit such as GBp.
	Currency string
	// Multiplier is what one share is worth for each unit of its price, such as 0.01
	// for a bond that is priced per 100.
	Multiplier float64
	// LotSize is the step in which its shares are traded.
	LotSize float64
}
