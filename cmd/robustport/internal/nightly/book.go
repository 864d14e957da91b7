package nightly

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// book is what a portfolio holds, by name: shares and currency, or else weights.
type book struct {
	assets   []string
	amounts  []float64
	cash     float64
	inShares bool
}

// newBook lists the amounts that are not 0.
func newBook(assets []string, amounts []float64) *book {
	b := new(book)
	for k, amount := range amounts {
		if amount != 0 {
			b.assets = append(b.assets, assets[k])
			b.amounts = append(b.amounts, amount)
		}
	}
	return b
}

// bookAfter is what a rebalance left, if its orders were filled.
func bookAfter(r *store.Rebalance) *book {
	account := r.Plan.Account
	if account == nil {
		return newBook(r.Run.Assets, r.Plan.Weights)
	}
	b := newBook(r.Run.Assets, account.Shares)
	b.cash, b.inShares = account.Cash, true
	return b
}

// amount is what is held of an asset.
func (b *book) amount(asset string) float64 {
	if k := slices.Index(b.assets, asset); k >= 0 {
		return b.amounts[k]
	}
	return 0
}

// add changes the amount of an asset, and drops one of which nothing is left.
func (b *book) add(asset string, amount float64) {
	k := slices.Index(b.assets, asset)
	if k < 0 {
		b.assets = append(b.assets, asset)
		b.amounts = append(b.amounts, amount)
		return
	}
	b.amounts[k] += amount
	if math.Abs(b.amounts[k]) <= 1e-9 {
		b.assets = slices.Delete(b.assets, k, k+1)
		b.amounts = slices.Delete(b.amounts, k, k+1)
	}
}

// undo takes back a plan's orders in shares, and their costs.
func (b *book) undo(plan rebalance.Plan) {
	b.cash += plan.Costs
	for _, order := range plan.Orders {
		b.add(order.Asset, -order.Shares)
		b.cash += order.Amount()
	}
}
