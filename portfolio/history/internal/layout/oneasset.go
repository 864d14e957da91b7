package layout

import (
	"slices"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// isOneAsset recognises one asset's fields where they are not bars: a price with
// its volume or its change, an open with its close, and a fund's price with its
// reinvested price or its net assets.
func (s *sample) isOneAsset() bool {
	prices, amounts := s.with(priceRole), s.with(amountRole)
	if len(prices) == 0 || len(s.columns) > 2*fundFields {
		return false
	}
	first := prices[0]
	together := sheet.All(prices, func(c *column) bool { return movesWith(first, c) })
	switch {
	case together && len(amounts) > 0:
		return arePriceAndVolume(prices, amounts)
	case together && s.givesChangeOf(first):
		return true
	case together && len(prices) == 2 && mayBeOpenAndClose(first, prices[1]) && findClose(prices, prices) != nil:
		return areANightApart(first, prices[1])
	}
	return len(prices) <= 3 && len(s.columns) <= fundFields && s.areFundFields(prices)
}

// arePriceAndVolume reports whether the amounts beside prices that move together are surely their volumes.
func arePriceAndVolume(prices, amounts []*column) bool {
	if len(prices) > 1 {
		return true
	}
	if amounts[0].named {
		return !sheet.IsTickerLike(prices[0].header) || isField(prices[0].header)
	}
	// Leaps in numbers that are not whole might yet be a wild price's.
	isSure := func(c *column) bool { return c.named || c.isWhole() || c.step < leastVolumeStep }
	return slices.ContainsFunc(amounts, isSure)
}

// givesChangeOf reports whether some column is the change of a price from row to row.
func (s *sample) givesChangeOf(price *column) bool {
	const leastRows = 8 // in fewer, one asset's returns may follow another's by chance
	isChange := func(c *column) bool { return correlation(price, c) > 0.98 }
	return len(price.values) >= leastRows && slices.ContainsFunc(s.with(signedRole), isChange)
}

// areANightApart reports whether one column follows the other's last row more nearly than a price does its own.
func areANightApart(a, b *column) bool {
	overnight := min(sheet.Median(withoutNaN(distances(a, b, 1))), sheet.Median(withoutNaN(distances(b, a, 1))))
	return overnight < 0.75*sheet.Median(a.changes(1))
}

// areFundFields reports whether one of the prices is another reinvested, or the net assets that go with it.
func (s *sample) areFundFields(prices []*column) bool {
	// Among tickers, an empty column is an asset that has stopped.
	isNoAsset := func(c *column) bool {
		return !sheet.IsTickerLike(c.header) || isField(c.header) || c.role == rareRole && len(withoutNaN(c.values)) > 0
	}
	hasPayouts := len(s.with(rareRole)) > 0 && slices.ContainsFunc(s.columns, isNoAsset)
	for i, c := range prices {
		derived := func(price *column) bool { return s.isDerived(c, price, hasPayouts) }
		if slices.ContainsFunc(prices[:i], derived) {
			return true
		}
	}
	return false
}

func (s *sample) isDerived(c, price *column, hasPayouts bool) bool {
	multiple := isMultiple(c, price)
	switch {
	case multiple && (hasPayouts || isField(price.header)):
		return true
	case sheet.IsTickerLike(c.header):
		return false
	case multiple && s.relate(c, price)&(isAdjusted|isRaw) != 0:
		return true
	}
	return s.rowsPerYear > 200 && hasFlows(price, c)
}
