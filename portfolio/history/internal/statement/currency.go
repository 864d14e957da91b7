package statement

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// signs are the currency signs that are told apart. Several currencies share $ and ¥.
var signs = map[string]string{
	"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "₪": "ILS", "₺": "TRY", "₽": "RUB", "円": "JPY", "원": "KRW",
	"US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "HK$": "HKD", "S$": "SGD",
	"R$": "BRL", "NT$": "TWD", "zł": "PLN", "Kč": "CZK",
	"$": dollar, "¥": yen, "￥": yen,
}

const dollar, yen = "$", "¥"

// sharing lists the currencies that a shared sign may stand for, the likeliest first.
var sharing = map[string][]string{
	dollar: {"USD", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN", "TWD", "ARS", "CLP", "COP"},
	yen:    {"JPY", "CNY"},
}

// currencyNames are the usual descriptions of a balance, by their letters in the singular.
var currencyNames = map[string]string{
	"usdollar": "USD", "canadiandollar": "CAD", "australiandollar": "AUD", "hongkongdollar": "HKD",
	"euro": "EUR", "swissfranc": "CHF", "yen": "JPY", "japaneseyen": "JPY",
	"sterling": "GBP", "poundsterling": "GBP", "britishpound": "GBP",
}

// unitIn returns the currency that a text names by its code or its sign, or "".
func unitIn(text string) string {
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.Is(unicode.Sc, r) }
	for _, word := range strings.FieldsFunc(text, isSeparator) {
		if unit := signs[word]; unit != "" {
			return unit
		}
		if money.IsCode(word) && word != "ALL" && word != "TOP" { // words far more often than currencies
			return word
		}
	}
	return ""
}

// units is the set of currencies and signs that a statement names.
type units map[string]bool

// resolve returns the currency that a unit stands for. A shared sign is one of the
// currencies that the statement names, or among other currencies the likeliest.
// Where it stands alone, it is simply the statement's own.
func (u units) resolve(unit string) string {
	candidates := sharing[unit]
	if candidates == nil {
		return unit
	}
	if i := slices.IndexFunc(candidates, func(code string) bool { return u[code] }); i >= 0 {
		return candidates[i]
	}
	if len(u) > 1 {
		return candidates[0]
	}
	return ""
}

func (u units) note(unit string) {
	if unit != "" {
		u[unit] = true
	}
}

// priceUnit returns the currency or the sign of a row's price, or "".
func (e entry) priceUnit() string {
	column, _ := money.Parse(e.cell(e.currency))
	price := unitIn(e.cell(e.price))
	if column != "" && sharing[price] != nil {
		return column
	}
	return cmp.Or(column, price, unitIn(table.At(e.Header, e.price)), e.localUnit())
}

// localUnit returns the currency of a second worth, which a row gives in its own
// currency beside the one in the statement's. Its code may have a cell to itself.
func (e entry) localUnit() string {
	if !e.inBase {
		return ""
	}
	for c, cell := range e.cells {
		key := table.At(e.keys, c)
		isCoded := table.IsNumber(cell) || money.IsCode(cell) && !lexicon.Tickers.HasKey(key)
		if unit := unitIn(cell); isCoded && c != e.name && c != e.worth && money.IsCode(unit) {
			return unit
		}
	}
	return ""
}

// worthUnit returns the currency or the sign that a row's worth is written or headed with, or "".
func (e entry) worthUnit() string {
	written := unitIn(e.cell(e.worth))
	if e.inBase {
		return cmp.Or(written, unitIn(table.At(e.Header, e.worth)))
	}
	if sharing[written] != nil && money.IsCode(e.cell(e.currency)) {
		return "" // the sign of whichever dollar the row is in
	}
	return written
}

// cashUnit returns the currency or the sign in which a row of cash is held, or "".
func (e entry) cashUnit() string {
	named := unitIn(e.cell(e.name))
	for c, key := range e.keys {
		if named == "" && (descriptionWords.HasKey(key) || c == 0 && e.cell(e.name) == "") {
			named = cmp.Or(unitIn(e.cell(c)), currencyNames[strings.TrimSuffix(lexicon.Letters(e.cell(c)), "s")])
		}
	}
	column, _ := money.Parse(e.cell(e.currency))
	return cmp.Or(named, column, unitIn(e.cell(e.amount)), e.localUnit())
}

// findBase returns the currency that a label outside the tables, or the header of the worths, gives to the sums.
func (b *book) findBase(entries []entry) string {
	for row := range min(b.Len(), sheet.HeaderRows) {
		cells := labelled(b.Cells(row, nil))
		if c := slices.IndexFunc(cells, baseLabelWords.Has); c >= 0 && money.IsMajor(table.At(cells, c+1)) {
			return cells[c+1]
		}
	}
	if len(entries) > 0 && entries[0].inBase {
		return b.units.resolve(unitIn(table.At(entries[0].Header, entries[0].worth)))
	}
	return ""
}

// settleBase names the currency of the sums, if another is converted and one is not.
func (b *book) settleBase() {
	if !b.converts() {
		return
	}
	for _, currency := range slices.Sorted(maps.Keys(b.Rates)) {
		if b.Base == "" && b.Rates[currency] == 1 {
			b.Base = currency
		}
	}
	b.Rates[b.Base] = 1
}

// converts reports whether the statement gives some worth in another currency than the row's own.
func (b *book) converts() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(b.Rates)), func(rate float64) bool { return rate != 1 })
}
