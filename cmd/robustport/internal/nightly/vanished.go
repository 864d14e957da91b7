package nightly

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// lacking lists those of some assets that have no value in the data up to tonight.
func (u *universe) lacking(assets []string) (missing []string) {
	for _, asset := range assets {
		if column, ok := u.columnOf[asset]; !ok || u.row >= 0 && u.lastRow(column, u.row) < 0 {
			missing = append(missing, asset)
		}
	}
	return missing
}

// restoredKey stands for data with one more asset, which has one value.
type restoredKey struct {
	data  *history.Data
	asset string
	row   int
	value float64
}

func (k restoredKey) build() (*history.Data, error) { return k.data.With(k.asset, k.row, k.value), nil }

// restoreVanished puts the held assets that the vendor has dropped back into the data, each
// with its last quote alone, so that they are frozen. If most are gone it is the
// wrong file, and they stay missing.
func (n *night) restoreVanished(ctx context.Context, held []string, lastQuotes func(string) []rebalance.Quote) error {
	u := n.universe
	missing := u.lacking(held)
	if missing == nil || u.date.IsZero() || 2*len(missing) > len(held) {
		return nil
	}
	// Other portfolios share the data, and another attempt may start from another night, so copies are changed.
	n.inputs = new(*n.inputs)
	n.Job = new(*n.Job)
	n.vanished = map[string][]rebalance.Quote{}
	var err error
	for _, asset := range missing {
		quotes := lastQuotes(asset)
		if quotes == nil {
			continue
		}
		n.vanished[asset] = quotes
		row := min(max(u.rowOn(quotes[0].Date), 0), u.row)
		key := restoredKey{n.Data, asset, row, quotes[0].Price}
		if worth, known := priceIn(n.previous, asset); known {
			key.value = worth // in the account's currency, as the data are
		}
		n.Data, err = n.cache.restored.Get(ctx, key, key.build)
		if err != nil {
			return err
		}
	}
	n.universe, err = n.cache.universe(ctx, n.Job, n.asOf)
	return err
}

// checkRenamed doubts a new asset that has the past of a frozen one, as it would be
// bought a second time.
func (n *night) checkRenamed() {
	if n.previous == nil {
		return
	}
	m := n.market
	for i, asset := range m.assets {
		if !m.frozen(i) {
			continue
		}
		for _, other := range n.newAssetsWith(n.lastQuotes(asset)) {
			n.doubtAbout([]string{asset, other}, "%s is frozen, and the new %s has its past, "+
				"as after a change of name; record that in the holdings file, or as two fills at a price of 0",
				asset, other)
		}
	}
}

// newAssetsWith lists the tradable assets that have about the values of some quotes, and that
// the previous night did not know.
func (n *night) newAssetsWith(quotes []rebalance.Quote) (assets []string) {
	m := n.market
	for i, asset := range m.assets {
		differs := func(q rebalance.Quote) bool {
			row := m.rowOn(q.Date)
			return row < 0 || !(math.Abs(m.data.Quoted(row, m.columns[i])-q.Price) <= evenTolerance*math.Abs(q.Price))
		}
		matches := quotes != nil && !m.frozen(i) && !slices.ContainsFunc(quotes, differs)
		if matches && !slices.Contains(n.previous.Run.Assets, asset) {
			assets = append(assets, asset)
		}
	}
	return assets
}
