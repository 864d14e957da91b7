package nightly

import (
	"math"

	"github.com/robustport/robustport/internal/suggest"
)

// This file compares a holdings file with the previous night.

// checkFileShares doubts shares that have not followed a split or another rescaling of
// their prices, and warns of positions that are gone without an order.
func (n *night) checkFileShares() {
	after := n.previous.Plan.Account
	if after == nil || n.position.Shares == nil {
		return
	}
	index, ordered := indexOf(n.previous.Run.Assets), map[string]float64{}
	for _, o := range n.previous.Plan.Orders {
		ordered[o.Asset] = o.Shares
	}
	var gone []string
	for i, shares := range n.position.Shares {
		asset := n.market.assets[i]
		k, ok := index[asset]
		if !ok {
			continue
		}
		expected, before := after.Shares[k], after.Shares[k]-ordered[asset]
		if shares == 0 && expected != 0 && before != 0 {
			gone = append(gone, asset)
		}
		if expected == 0 {
			expected = before // the sale was not filled, if any are held
		}
		if shares == 0 || expected == 0 {
			continue
		}
		// The file says what is held, so the doubts of carried shares do not apply.
		quiet := *n
		ratio, _, err := quiet.restatement(asset, n.market.columns[i])
		if err != nil {
			ratio = n.rescaling(i)
		}
		if grown := math.Abs(shares / expected); times(grown) < times(grown/ratio) {
			n.doubtf("the history of %s was divided by %.4g, as for a split or another unit, but the holdings file still has %g shares", asset, ratio, shares)
		}
	}
	if gone != nil {
		n.warnf("the holdings file lacks these, which run %d did not sell; is it whole? %s", n.previous.Run.ID, suggest.List(gone))
	}
}

// checkFileIsFresh looks for a holdings file that does not show the last orders. One
// that had been following them is doubted, as its export has failed. One that never
// changes is a model to compare with, and gets a warning.
func (n *night) checkFileIsFresh() {
	previous := n.previous
	if previous == nil || !n.hasFile() {
		return
	}
	if !n.fingerprint.sameHoldings(previous.Fingerprint) {
		n.seen.KeptUp = true
		return
	}
	if previous.Seen != nil {
		n.seen.KeptUp, n.seen.Awaited = previous.Seen.KeptUp, previous.Seen.Awaited
	}
	if len(previous.Plan.Orders) > 0 {
		n.seen.Awaited = previous.Run.ID
	}
	const stale = "the holdings are the same as for run %d, which had orders; if those were filled, the holdings file is out of date and these orders repeat them"
	switch {
	case n.seen.Awaited == 0 || n.hasNoNewPrices():
	case n.seen.KeptUp && !previous.Unprinted:
		n.doubtf(stale+", and if they were not sent, void that run", n.seen.Awaited)
		n.seen.KeptUp, n.seen.Awaited = false, 0
	default:
		n.warnf(stale, n.seen.Awaited)
		n.seen.Awaited = 0
	}
}
