package rebalance

import (
	"cmp"
	"math"
	"slices"
)

// reachLeastSizes buys what brings each position to its least size, before any other purchase.
func (o *orderList) reachLeastSizes(purchases []int) {
	needed, outlay := make([]float64, len(o.wanted)), 0.0
	for _, i := range purchases {
		if lots := o.lotsToLeastSize(i); o.limits.least[i] > 0 && lots > 0 {
			needed[i] = max(lots, o.smallest(i))
			outlay += o.outlay(i, needed[i])
		}
	}
	if outlay == 0 {
		return
	}
	o.trimLargest(outlay)
	if o.spare < outlay { // every position is at its least, so all fall short alike
		return
	}
	for i, lots := range needed {
		o.enlarge(i, lots)
	}
}

// lotsToLeastSize is the smallest order that leaves a long position at its least size.
func (o *orderList) lotsToLeastSize(i int) float64 {
	leastShares := o.limits.least[i] * o.value / o.account.Prices[i]
	return math.Ceil((leastShares-o.account.Shares[i])/o.rules.lot(i) - 1e-7)
}

// trimLargest sells from the positions that are furthest above their least size, as far as
// that harms no limit, until there is so much spare cash.
func (o *orderList) trimLargest(cash float64) {
	surplus := func(i int) float64 { return o.worth(i, o.ordered[i]-o.lotsToLeastSize(i)) }
	var largest []int
	for i, least := range o.limits.least {
		if least > 0 && surplus(i) > 0 {
			largest = append(largest, i)
		}
	}
	slices.SortStableFunc(largest, func(i, j int) int { return cmp.Compare(surplus(j), surplus(i)) })
	for _, i := range largest {
		if o.spare >= cash {
			return
		}
		lots := min(o.saleRaising(i, cash-o.spare), -o.smallest(i))
		lots = max(lots, o.lotsToLeastSize(i))
		harms, _ := o.limits.effect(i, o.weight(i, lots))
		if harms {
			continue
		}
		o.enlarge(i, lots)
		if o.ordered[i] == lots {
			o.wanted[i] = lots
		}
	}
}
