package nightly

import (
	"slices"

	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// witnessRows is how far before its price an asset's oldest stored quote lies.
const witnessRows = 10

// quotes returns what [rebalance.Record] keeps of the assets held before the orders or
// after, as a sale may not be filled.
func (n *night) quotes(after []float64) []rebalance.Quote {
	m, before := n.market, n.position.Weights
	quotes := []rebalance.Quote{} // nil would mark a record from before quotes were kept
	if m.date.IsZero() {
		return quotes
	}
	for i, asset := range m.assets {
		held := after[i] != 0 || before != nil && before[i] != 0
		switch {
		case !held:
		case n.vanished[asset] != nil:
			quotes = append(quotes, n.vanished[asset]...)
		default:
			quotes = append(quotes, m.recentQuotes(m.columns[i])...)
		}
	}
	return quotes
}

// recentQuotes returns an asset's last value, the one before, and one from witnessRows earlier.
func (u *universe) recentQuotes(column int) (quotes []rebalance.Quote) {
	last := u.lastRow(column, u.row)
	rows := []int{last, u.lastRow(column, last-1), u.lastRow(column, last-witnessRows)}
	for _, row := range slices.Compact(rows) {
		if row >= 0 {
			asset, date := u.data.Assets[column], u.data.Dates[row]
			quotes = append(quotes, rebalance.Quote{Asset: asset, Date: date, Price: u.data.Quoted(row, column)})
		}
	}
	return quotes
}

// quotesOf returns an asset's stored quotes, the newest first.
func quotesOf(r *store.Rebalance, asset string) (quotes []rebalance.Quote) {
	for _, q := range r.Quotes {
		if q.Asset == asset {
			quotes = append(quotes, q)
		}
	}
	return quotes
}

// priceIn returns what a rebalance in shares valued one share of an asset at. The rebalance may be nil.
func priceIn(r *store.Rebalance, asset string) (price float64, known bool) {
	if r == nil || r.Plan.Account == nil {
		return 0, false
	}
	k := slices.Index(r.Run.Assets, asset)
	if k < 0 {
		return 0, false
	}
	return r.Plan.Account.Prices[k], true
}

// lastQuotes returns the previous night's quotes of an asset, or else its price there, if it has one.
func (n *night) lastQuotes(asset string) []rebalance.Quote {
	previous := n.previous
	if previous == nil {
		return nil
	}
	werePrices := previous.Run.Input.Kind == string(history.Prices)
	if werePrices != (n.Data.Kind == history.Prices) {
		return nil
	}
	if quotes := quotesOf(previous, asset); quotes != nil {
		return quotes
	}
	if price, known := priceIn(previous, asset); known {
		return []rebalance.Quote{{Asset: asset, Date: previous.PricedOn, Price: price}}
	}
	return nil
}
