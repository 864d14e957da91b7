package lexicon

import "strings"

// The headers that several kinds of file have.
var (
	Dates      = Ranked("date")
	Tickers    = Ranked("ticker")
	Names      = Ranked("name")
	RowNumbers = Ranked("row number")
	Totals     = Ranked("total")
	Weights    = Ranked("weight")
	Shares     = Ranked("shares")
	Currencies = Ranked("currency")
)

// The fields of an asset's history.
var (
	AdjustedCloses = Ranked("adjusted close", "total return index", "accumulated price")
	Closes         = Ranked("close")
	Prices         = Ranked("price")
	Returns        = Ranked("return")
	Values         = Ranked("value")
	OtherFields    = Ranked("other field", "amount", "quote")
	CRSPPrices     = Ranked("CRSP price")
	CRSPReturns    = Ranked("CRSP return")
	// Adjustments are the marks that make a price an adjusted one.
	Adjustments = Words("adjustment")
)

// IsPriceField reports whether a key heads prices.
func IsPriceField(key string) bool {
	return AdjustedCloses.HasKey(key) || Closes.HasKey(key) || Prices.HasKey(key)
}

// IsField reports whether a key heads any field of an asset's history.
func IsField(key string) bool {
	return IsPriceField(key) || Returns.HasKey(key) || Values.HasKey(key) || OtherFields.HasKey(key)
}

// SaysPercent reports whether a header gives its column's unit as percent.
func SaysPercent(header string) bool {
	header = strings.ToLower(header)
	return strings.ContainsAny(header, "%％") || strings.Contains(header, "pct") || strings.Contains(header, "percent")
}

// NamesCash reports whether an asset's name says that it is cash.
func NamesCash(name string) bool { return strings.Contains(strings.ToLower(name), "cash") }
