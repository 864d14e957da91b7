package nightly

import (
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

const (
	// witnessRows is how far before its price an asset's oldest stored quote lies.
	witnessRows = 10
	// A price that is restated by less than leastSplit is taken to be adjusted for a
	// dividend. Ratios agree if they are within splitTolerance, which leaves room for one.
	leastSplit     = 1.2
	splitTolerance = 0.02
)

// quotes returns what [rebalance.Record] keeps of the assets held before the orders or
// after, as a sale may not be filled.
func (n *night) quotes(before, after []float64) []rebalance.Quote {
	m, quotes := n.market, []rebalance.Quote{}
	for i, w := range after {
		if w == 0 && (before == nil || before[i] == 0) || m.date.IsZero() {
			continue
		}
		if kept := n.vanished[m.assets[i]]; kept != nil {
			quotes = append(quotes, kept...)
			continue
		}
		column := m.columns[i]
		last := m.lastRow(column, m.row)
		for _, row := range slices.Compact([]int{last, m.lastRow(column, last-1), m.lastRow(column, last-witnessRows)}) {
			if row >= 0 {
				quotes = append(quotes, rebalance.Quote{Asset: m.assets[i], Date: m.data.Dates[row], Price: m.data.Value(row, column)})
			}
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

// applySplits multiplies the shares of the assets that have split since the previous night.
func (n *night) applySplits(b *book, columns []int) error {
	var restated []string
	splits := 0
	for k, asset := range b.assets {
		ratio, changed, err := n.restatement(asset, columns[k])
		switch {
		case err != nil:
			return err
		case ratio != 1:
			shares := math.Trunc(b.amounts[k] * ratio * (1 + 1e-12))
			n.warnf("the history of %s was divided by %.4g: taken as a split, so %g shares became %g", asset, ratio, b.amounts[k], shares)
			b.amounts[k], splits, n.open = shares, splits+1, 0
		case changed:
			restated = append(restated, asset)
		}
	}
	if splits > 2 && splits == len(b.assets) {
		return fault.Inputf("the history of every asset held was rescaled, as for another currency (%s); give a holdings file", suggest.List(b.assets))
	}
	if restated != nil {
		n.warnf("earlier prices were restated, as for a dividend or a correction; shares and cash are carried over as they were: %s", suggest.List(restated))
	}
	return nil
}

// restatement compares an asset's stored quotes with the prices that the data now
// give for the same dates. A history is adjusted backward for a split, so all
// have then changed by one ratio: the number of shares that each has become.
// A correction, or a price that came late, leaves the older ones as they were.
func (n *night) restatement(asset string, column int) (shares float64, changed bool, err error) {
	quotes := quotesOf(n.previous, asset)
	if n.previous.Quotes == nil {
		return n.releasedRestatement(asset, column)
	}
	ratios := n.offer.restatedBy(quotes, column)
	changed = slices.ContainsFunc(ratios, func(ratio float64) bool { return math.Abs(ratio-1) > 1e-6 })
	if len(ratios) == 0 {
		n.checkWithoutEvidence(asset, column)
		return 1, false, nil
	}
	newest, older := ratios[0], ratios[1:]
	switch {
	case len(older) > 0 && isLarge(newest) && agree(ratios):
		shares, err = splitOf(asset, newest)
		return shares, true, err
	case isLarge(newest) && (len(older) == 0 || isLarge(older[len(older)-1])):
		return 1, true, fault.Inputf("the history of %s was restated unevenly, by %.4g, so a split cannot be told from a correction; give a holdings file", asset, ratios)
	case !isLarge(newest) && len(older) > 1 && isLarge(older[0]) && agree(older) && n.previous.PreviousID != 0 && n.previous.Fills == "":
		n.doubtf("the history of %s before %s was divided by %.4g, as for a split that the shares carried may lack", asset, day(quotes[0].Date), older[0])
	}
	return 1, changed, nil
}

// checkWithoutEvidence doubts a price far from the previous night's, where no stored
// quote can show whether the asset has split.
func (n *night) checkWithoutEvidence(asset string, column int) {
	k := slices.Index(n.previous.Run.Assets, asset)
	now, _, known := n.Data.PriceOn(column, n.offer.date)
	if k >= 0 && known && isLarge(n.previous.Plan.Account.Prices[k]/now) {
		n.doubtf("%s was at %g and is now at %g, and no earlier price can tell whether it has split", asset, n.previous.Plan.Account.Prices[k], now)
	}
}

// restatedBy divides each quote by the data's price for its date, where there is one.
func (o *offer) restatedBy(quotes []rebalance.Quote, column int) (ratios []float64) {
	for _, q := range quotes {
		if now, dated, _ := o.data.PriceOn(column, q.Date); dated.Equal(q.Date) {
			ratios = append(ratios, q.Price/now)
		}
	}
	return ratios
}

func isLarge(ratio float64) bool { return times(ratio) >= leastSplit }

func agree(ratios []float64) bool { return slices.Max(ratios)/slices.Min(ratios) < 1+splitTolerance }

// splitOf returns the split, such as 2, 3/2 or 1/10, that divided a history by
// about a ratio. One of 100 is refused: more often that is pence for pounds.
func splitOf(asset string, ratio float64) (float64, error) {
	const mostInFraction, unit = 7, 100
	change := times(ratio)
	for fewer := 1.0; fewer <= 4; fewer++ {
		more := math.Round(change * fewer)
		switch {
		case math.Abs(more/fewer/change-1) > splitTolerance/min(fewer, 2), fewer > 1 && more > mostInFraction, math.Abs(change/unit-1) < splitTolerance:
		case ratio > 1:
			return more / fewer, nil
		default:
			return fewer / more, nil
		}
	}
	return 1, fault.Inputf("the history of %s was divided by %.4g, which is no usual split; give a holdings file", asset, ratio)
}

// rescaling divides the price that the previous night had for an asset of the market
// by the data's for that date. It is 1 where either is unknown.
func (n *night) rescaling(i int) float64 {
	if quotes := n.lastQuotes(n.market.assets[i]); quotes != nil {
		if now, _, known := n.Data.PriceOn(n.market.columns[i], quotes[0].Date); known {
			return quotes[0].Price / now
		}
	}
	return 1
}

// checkUnits doubts a history that has changed to another unit as a whole, which
// leaves no jump: an order would be for a hundred times the shares. Where shares
// are held, the rules for splits see to that.
func (n *night) checkUnits() {
	const beyondSplits = 60
	if n.previous == nil || n.previous.Plan.Account == nil {
		return
	}
	var rescaled []string
	for i, asset := range n.market.assets {
		if n.position.Shares != nil && n.position.Shares[i] != 0 {
			continue
		}
		if ratio := n.rescaling(i); times(ratio) > beyondSplits {
			rescaled = append(rescaled, fmt.Sprintf("%s (divided by %.4g)", asset, ratio))
		}
	}
	if rescaled != nil {
		n.doubtf("the prices that run %d had are now in another unit, as pence for pounds: %s", n.previous.Run.ID, suggest.List(rescaled))
	}
}
