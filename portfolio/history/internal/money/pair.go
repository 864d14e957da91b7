package money

import (
	"cmp"
	"regexp"
	"strings"
)

// Pair is the price of one Base in Quote: USDJPY is yen per dollar.
type Pair struct{ Base, Quote string }

func (p Pair) String() string { return p.Base + p.Quote }

// spelling is one way to name a pair. Its pattern captures the two currencies.
type spelling struct {
	pattern    *regexp.Regexp
	quoteFirst bool
}

var spellings = []spelling{
	// The series keys of the ECB and the Bundesbank: EXR.D.USD.EUR.SP00.A is dollars per euro.
	{regexp.MustCompile(`\b[DWMQA]\.([A-Z]{3})\.([A-Z]{3})\.`), true},
	{regexp.MustCompile(`^([A-Z]{3})[ _]PER[ _]([A-Z]{3})\b`), true},
	// The Federal Reserve's series at FRED name countries: DEXJPUS is yen per dollar.
	{regexp.MustCompile(`^D?EX([A-Z]{2})([A-Z]{2})$`), true},
	// USDJPY, USD/JPY, USDJPY=X, USDJPY Curncy, and the Bank of Canada's FXUSDCAD.
	{regexp.MustCompile(`^(?:FX_?|C:)?([A-Z]{3})[ /_.-]?([A-Z]{3})(?:$|[^A-Z0-9])`), false},
}

// fredCountries are the letters by which FRED's series name a currency.
var fredCountries = map[string]string{
	"US": "USD", "EU": "EUR", "UK": "GBP", "JP": "JPY", "SZ": "CHF", "CA": "CAD", "AL": "AUD", "NZ": "NZD",
	"CH": "CNY", "HK": "HKD", "SI": "SGD", "KO": "KRW", "TA": "TWD", "IN": "INR", "TH": "THB", "MA": "MYR",
	"SD": "SEK", "NO": "NOK", "DN": "DKK", "MX": "MXN", "BZ": "BRL", "SF": "ZAR", "SL": "LKR",
}

// ParsePair reads the name of a series of rates. It reports false if the name does not give both currencies.
func ParsePair(name string) (Pair, bool) {
	name = strings.ToUpper(name)
	if quote, marked := strings.CutSuffix(name, "=X"); marked && len(quote) == len("JPY") {
		name = "USD" + quote // Yahoo leaves the dollar out
	}
	for _, s := range spellings {
		match := s.pattern.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		p := Pair{cmp.Or(fredCountries[match[1]], match[1]), cmp.Or(fredCountries[match[2]], match[2])}
		if s.quoteFirst {
			p.Base, p.Quote = p.Quote, p.Base
		}
		if p.Base != p.Quote && IsMajor(p.Base) && IsMajor(p.Quote) {
			return p, true
		}
	}
	return Pair{}, false
}

// IsMajor reports whether a text is the code of a whole currency.
func IsMajor(text string) bool { return IsCode(text) && subunits[text] == "" }
