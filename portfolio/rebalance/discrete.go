package rebalance

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// closeOut closes the positions that the target does not hold. An odd lot or a
// remnant below the least trade would otherwise stay, and break a discrete limit.
func (d *desk) closeOut() {
	for i, shares := range d.account.Shares {
		if d.limits.discrete && d.closing[i] && shares != 0 {
			d.wanted[i] = 0
			d.set(i, -shares/d.lot)
		}
	}
}

// set replaces an order, whatever the rules.
func (d *desk) set(i int, lots float64) {
	d.cash += d.outlay(i, d.ordered[i]) - d.outlay(i, lots)
	d.ordered[i] = lots
	d.limits.move(i, d.weight(i, lots))
}

// reachLeast first buys what brings each position to its least size.
func (d *desk) reachLeast(purchases []int) {
	needed, outlay := make([]float64, len(d.wanted)), 0.0
	for _, i := range purchases {
		if lots := d.lotsToLeast(i); d.limits.least[i] > 0 && lots > 0 {
			needed[i] = max(lots, math.Ceil(d.minTrade/d.worth(i, 1)))
			outlay += d.outlay(i, needed[i])
		}
	}
	if outlay == 0 {
		return
	}
	d.raise(outlay)
	if d.cash < outlay { // every position is at its least, so all fall short alike
		return
	}
	for i, lots := range needed {
		d.place(i, lots)
	}
}

// lotsToLeast is the smallest order that leaves a long position at its least size.
func (d *desk) lotsToLeast(i int) float64 {
	return math.Ceil((d.limits.least[i]*d.value/d.account.Prices[i]-d.account.Shares[i])/d.lot - 1e-7)
}

// raise sells from the positions that are furthest above their least size, as far as
// that harms no limit, until there is so much cash.
func (d *desk) raise(cash float64) {
	spare := func(i int) float64 { return d.worth(i, d.ordered[i]-d.lotsToLeast(i)) }
	donors := slices.DeleteFunc(limit.Every(len(d.wanted)), func(i int) bool { return d.limits.least[i] <= 0 || spare(i) <= 0 })
	slices.SortStableFunc(donors, func(i, j int) int { return cmp.Compare(spare(j), spare(i)) })
	for _, i := range donors {
		if d.cash >= cash {
			return
		}
		lots := min(d.ordered[i]-math.Ceil((d.cash-cash)/d.outlay(i, -1)), -math.Ceil(d.minTrade/d.worth(i, 1)))
		lots = max(lots, d.lotsToLeast(i))
		if harms, _ := d.limits.effect(i, d.weight(i, lots)); !harms {
			if d.place(i, lots); d.ordered[i] == lots {
				d.wanted[i] = lots
			}
		}
	}
}
