package nightly

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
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

// bookAfter is what a rebalance left, if its orders were filled.
func bookAfter(r *store.Rebalance) *book {
	b, amounts := new(book), r.Plan.Weights
	if account := r.Plan.Account; account != nil {
		b.cash, b.inShares, amounts = account.Cash, true, account.Shares
	}
	for k, amount := range amounts {
		if amount != 0 {
			b.assets, b.amounts = append(b.assets, r.Run.Assets[k]), append(b.amounts, amount)
		}
	}
	return b
}

// add changes the amount of an asset, and returns the new one.
func (b *book) add(asset string, amount float64) float64 {
	k := slices.Index(b.assets, asset)
	if k < 0 {
		b.assets, b.amounts = append(b.assets, asset), append(b.amounts, amount)
		return amount
	}
	if b.amounts[k] += amount; math.Abs(b.amounts[k]) > 1e-9 {
		return b.amounts[k]
	}
	b.assets, b.amounts = slices.Delete(b.assets, k, k+1), slices.Delete(b.amounts, k, k+1)
	return 0
}

// carry starts the night from what the previous rebalance left, as it stands now.
// The fills report on the orders of ordered.
func (n *night) carry(ctx context.Context, ordered *store.Rebalance) error {
	b, err := n.carried(ctx, ordered)
	if err != nil {
		return fmt.Errorf("carrying the holdings of %s (run %d) forward: %w", day(n.previous.Run.AsOf), n.previous.Run.ID, err)
	}
	if err := n.holding(ctx, b.assets); err != nil {
		return err
	}
	amounts, index := make([]float64, len(n.market.assets)), indexOf(n.market.assets)
	for k, asset := range b.assets {
		i, ok := index[asset]
		if !ok {
			return errWithoutData(asset)
		}
		amounts[i] = b.amounts[k]
	}
	n.position = job.Position{Weights: amounts}
	if b.inShares {
		n.position.Shares, n.position.Cash = amounts, b.cash
		n.position.Weights, err = rebalance.Account{Shares: amounts, Prices: n.market.prices, Cash: b.cash}.Weights()
	}
	n.fingerprint.holdings = digestHoldings(n.market.assets, n.position)
	return err
}

func errWithoutData(assets ...string) error {
	return fault.Inputf("held, but without data: %s; supply the data, or record the sale in a fills or a holdings file", suggest.List(assets))
}

func (n *night) carried(ctx context.Context, ordered *store.Rebalance) (*book, error) {
	previous, o := n.previous, n.offer
	if !o.date.IsZero() && o.date.Before(previous.PricedOn) {
		return nil, fault.Inputf("that run had data up to %s, and these end on %s", day(previous.PricedOn), day(o.date))
	}
	b := bookAfter(previous)
	if b.inShares && o.data.Kind != history.Prices {
		n.warnf("the data have no prices, so the shares held are carried over as weights")
		weights, err := previous.Plan.Account.Weights()
		if err != nil {
			return nil, err
		}
		b = bookAfter(&store.Rebalance{Run: previous.Run, Plan: rebalance.Plan{Weights: weights}})
	}
	n.open = ordered.Run.ID
	if err := n.applyFills(b, ordered); err != nil {
		return nil, err
	}
	if err := n.restore(ctx, b.assets, n.lastQuotes); err != nil {
		return nil, err
	}
	missing := n.offer.lacking(b.assets)
	columns, index := make([]int, len(b.assets)), indexOf(n.Data.Assets)
	for k, asset := range b.assets {
		columns[k] = index[asset]
	}
	switch capital := n.Settings.Capital; {
	case missing != nil:
		return nil, errWithoutData(missing...)
	case !b.inShares:
		return b, n.drift(b, columns)
	case capital != 0 && capital != previous.Run.Settings.Capital:
		n.warnf("the new capital is ignored, as shares are carried over; to add or take out cash, give a fills file")
	}
	return b, n.applySplits(b, columns)
}

// drift moves weights by each asset's returns since its own last value of that night.
func (n *night) drift(b *book, columns []int) (err error) {
	o := n.offer
	if o.date.IsZero() {
		n.warnf("the data have no dates, so the previous weights are taken to be held still, without drift")
		return nil
	}
	growth := make([]float64, len(columns))
	for k, column := range columns {
		if growth[k] = 1; n.vanished[b.assets[k]] != nil {
			continue
		}
		since := cmp.Or(n.previous.PricedOn, n.previous.Run.AsOf)
		if quotes := quotesOf(n.previous, b.assets[k]); quotes != nil {
			since = quotes[0].Date
		}
		var known bool
		if growth[k], known = o.data.Growth(column, since, o.date); !known || o.rowOn(since) < 0 {
			return fault.Inputf("the data of %s do not cover the time since %s; supply them, or give a holdings file", b.assets[k], day(since))
		}
	}
	b.amounts, err = rebalance.Drift(b.amounts, growth)
	return err
}
