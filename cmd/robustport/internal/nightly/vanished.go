package nightly

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// lastQuotes returns the previous night's quotes of an asset, or else its price there, if it has one.
func (n *night) lastQuotes(asset string) []rebalance.Quote {
	previous := n.previous
	if previous == nil || (previous.Run.Input.Kind == string(history.Prices)) != (n.Data.Kind == history.Prices) {
		return nil
	}
	quotes := quotesOf(previous, asset)
	if k := slices.Index(previous.Run.Assets, asset); quotes == nil && k >= 0 && previous.Plan.Account != nil {
		return []rebalance.Quote{{Asset: asset, Date: previous.PricedOn, Price: previous.Plan.Account.Prices[k]}}
	}
	return quotes
}

// lacking lists those of some assets that have no value in the data up to tonight.
func (o *offer) lacking(assets []string) (missing []string) {
	index := indexOf(o.data.Assets)
	for _, asset := range assets {
		if column, ok := index[asset]; !ok || o.row >= 0 && o.lastRow(column, o.row) < 0 {
			missing = append(missing, asset)
		}
	}
	return missing
}

type restoredKey struct {
	data  *history.Data
	asset string
	row   int
	value float64
}

// restore puts the held assets that the vendor has dropped back into the data, each
// with its last quote alone, so that they are frozen. If most are gone it is the
// wrong file, and they stay missing.
func (n *night) restore(ctx context.Context, held []string, lastQuotes func(asset string) []rebalance.Quote) (err error) {
	o := n.offer
	missing := o.lacking(held)
	if missing == nil || o.date.IsZero() || 2*len(missing) > len(held) {
		return nil
	}
	// Other portfolios share the data, and another attempt may start from another night.
	in, j := *n.inputs, *n.Job
	n.inputs, in.Job, n.vanished = &in, &j, map[string][]rebalance.Quote{}
	for _, asset := range missing {
		quotes := lastQuotes(asset)
		if quotes == nil {
			continue
		}
		n.vanished[asset] = quotes
		key := restoredKey{j.Data, asset, min(max(o.rowOn(quotes[0].Date), 0), o.row), quotes[0].Price}
		j.Data, err = n.cache.restored.Get(ctx, key, func() (*history.Data, error) { return key.data.With(asset, key.row, key.value), nil })
		if err != nil {
			return err
		}
	}
	in.offer, err = n.cache.offer(ctx, &j, n.asOf)
	return err
}

// checkRenamed doubts a new asset that has the past of a frozen one, as it would be
// bought a second time.
func (n *night) checkRenamed() {
	if n.previous == nil {
		return
	}
	m, old := n.market, indexOf(n.previous.Run.Assets)
	for i, asset := range m.assets {
		if !m.frozen(i) {
			continue
		}
		quotes := n.lastQuotes(asset)
		for k, other := range m.assets {
			if _, known := old[other]; !known && quotes != nil && !m.frozen(k) && m.hasQuotes(m.columns[k], quotes) {
				n.doubtf("%s is frozen, and the new %s has its past, as after a change of name; "+
					"record that in the holdings file, or as two fills at a price of 0", asset, other)
			}
		}
	}
}

// hasQuotes reports whether a column has about the values of some quotes.
func (o *offer) hasQuotes(column int, quotes []rebalance.Quote) bool {
	return !slices.ContainsFunc(quotes, func(q rebalance.Quote) bool {
		row := o.rowOn(q.Date)
		return row < 0 || !(math.Abs(o.data.Value(row, column)-q.Price) <= splitTolerance*math.Abs(q.Price))
	})
}
