package nightly

import (
	"cmp"
	"context"
	"fmt"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// carry starts the night from what the previous rebalance left, as it stands now.
// The fills report on the orders of ordered.
func (n *night) carry(ctx context.Context, ordered *store.Rebalance) error {
	b, err := n.carriedBook(ctx, ordered)
	if err != nil {
		run := n.previous.Run
		return fmt.Errorf("carrying the holdings of %s (run %d) forward: %w", day(run.AsOf), run.ID, err)
	}
	if err := n.prepareFor(ctx, b.assets); err != nil {
		return err
	}
	amounts := make([]float64, len(n.market.assets))
	for k, asset := range b.assets {
		i, ok := n.market.index[asset]
		if !ok {
			return errWithoutData(asset)
		}
		amounts[i] = b.amounts[k]
	}
	n.position = job.Position{Weights: amounts}
	if b.inShares {
		account := rebalance.Account{Shares: amounts, Prices: n.market.prices, Cash: b.cash}
		n.position.Shares, n.position.Cash = amounts, b.cash
		n.position.Weights, err = account.Weights()
	}
	n.fingerprint.holdings = digestHoldings(n.market.assets, n.position)
	return err
}

func errWithoutData(assets ...string) error {
	return fault.Inputf("held, but without data: %s; supply the data, or record the sale in a fills or a holdings file",
		suggest.List(assets))
}

// carriedBook applies the fills to the previous night's holdings, and then the splits or the drift since.
func (n *night) carriedBook(ctx context.Context, ordered *store.Rebalance) (*book, error) {
	previous, date := n.previous, n.universe.date
	if !date.IsZero() && date.Before(previous.PricedOn) {
		return nil, fault.Inputf("that run had data up to %s, and these end on %s", day(previous.PricedOn), day(date))
	}
	b := bookAfter(previous)
	then, now := previous.Run.Settings.Currency, n.Settings.Currency
	if b.inShares && then != "" && now != "" && then != now {
		return nil, fault.Inputf("its cash is in %s, and the account is now in %s; give a holdings file", then, now)
	}
	if b.inShares && n.Data.Kind != history.Prices {
		n.warnf(warning.CarriedAsWeights, "the data have no prices, so the shares held are carried over as weights")
		weights, err := previous.Plan.Account.Weights()
		if err != nil {
			return nil, err
		}
		b = newBook(previous.Run.Assets, weights)
	}
	n.awaitingFills = ordered.Run.ID
	if err := n.applyFills(b, ordered); err != nil {
		return nil, err
	}
	if err := n.restoreVanished(ctx, b.assets, n.lastQuotes); err != nil {
		return nil, err
	}
	if missing := n.universe.lacking(b.assets); missing != nil {
		return nil, errWithoutData(missing...)
	}
	if !b.inShares {
		return b, n.drift(b)
	}
	if capital := n.Settings.Capital; capital != 0 && capital != previous.Run.Settings.Capital {
		n.warnf(warning.CapitalIgnored,
			"the new capital is ignored, as shares are carried over; to add or take out cash, give a fills file")
	}
	n.checkCarriedUnits(b.assets)
	return b, n.applySplits(b)
}

// checkCarriedUnits doubts shares whose multiplier or currency is not that of the previous night,
// as when only that night's statement showed it. Quotes cannot tell, as they stay the same.
func (n *night) checkCarriedUnits(assets []string) {
	const revision = 1.05 // more than a corrected exchange rate explains
	for _, asset := range assets {
		column, hasData := n.universe.columnOf[asset]
		worth, known := priceIn(n.previous, asset)
		quotes := quotesOf(n.previous, asset)
		if !hasData || !known || quotes == nil || n.vanished[asset] != nil {
			continue
		}
		then, now := worth/quotes[0].Price, n.universe.data.UnitValue(column, quotes[0].Date)
		if magnitude(now/then) > revision {
			n.doubtAbout([]string{asset}, "a share of %s was worth %.4g times its price in run %d, and is now worth "+
				"%.4g times; give its currency and multiplier in --instruments", asset, then, n.previous.Run.ID, now)
		}
	}
}

// drift moves weights by each asset's returns since its own last value of that night.
func (n *night) drift(b *book) (err error) {
	if n.universe.date.IsZero() {
		n.warnf(warning.UndatedData,
			"the data have no dates, so the previous weights are taken to be held still, without drift")
		return nil
	}
	growth := make([]float64, len(b.assets))
	for k, asset := range b.assets {
		growth[k], err = n.growthSincePrevious(asset)
		if err != nil {
			return err
		}
	}
	b.amounts, err = rebalance.Drift(b.amounts, growth)
	return err
}

// growthSincePrevious is what 1 held in an asset on the previous night has become.
func (n *night) growthSincePrevious(asset string) (float64, error) {
	if n.vanished[asset] != nil {
		return 1, nil
	}
	since := cmp.Or(n.previous.PricedOn, n.previous.Run.AsOf)
	if quotes := quotesOf(n.previous, asset); quotes != nil {
		since = quotes[0].Date
	}
	u := n.universe
	growth, known := u.data.Growth(u.columnOf[asset], since, u.date)
	if !known || u.rowOn(since) < 0 {
		return 0, fault.Inputf("the data of %s do not cover the time since %s; supply them, or give a holdings file",
			asset, day(since))
	}
	return growth, nil
}
