package rebalance

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

// The directions of an order.
const (
	sell = -1.0
	buy  = 1.0
)

// round turns the wanted orders into whole lots, in the steps that [InShares] describes.
func (o *orderList) round() error {
	o.closePositions()
	sales, purchases := o.wantedIn(sell), o.wantedIn(buy)
	for _, i := range sales {
		o.enlarge(i, whole(o.wanted[i]))
	}
	// Purchases count toward the limits before any sale is rounded up, or the
	// sales would use up the room that the turnover cap has for them.
	for _, i := range purchases {
		o.limits.move(i, o.weight(i, whole(o.wanted[i])))
	}
	o.roundUp(sales, sell)

	var urgent, others []int
	for _, i := range purchases {
		if o.isUrgent(i) {
			urgent = append(urgent, i)
		} else {
			others = append(others, i)
		}
	}
	if err := o.restoreCash(); err != nil {
		return err
	}
	o.reachLeastSizes(purchases)
	// Either of the last two steps may have turned a purchase into a sale.
	isSale := func(i int) bool { return o.wanted[i] <= 0 || o.ordered[i] < 0 }
	o.shareOutCash(slices.DeleteFunc(urgent, isSale))
	o.shareOutCash(slices.DeleteFunc(others, isSale))
	return nil
}

// wantedIn lists the assets whose wanted orders are in a direction.
func (o *orderList) wantedIn(direction float64) (assets []int) {
	for i, lots := range o.wanted {
		if lots*direction > 0 {
			assets = append(assets, i)
		}
	}
	return assets
}

// closePositions closes those that the target does not hold, odd lots and all, where
// the rules allow it. Under a discrete limit it does so in any case, as a remnant
// would break that limit.
func (o *orderList) closePositions() {
	for i, shares := range o.account.Shares {
		if o.target[i] != 0 || shares == 0 {
			continue
		}
		lots := o.closing(i)
		allowed := o.rules.CloseWhole && math.Abs(o.worth(i, lots)) >= o.rules.MinTrade
		if allowed || o.limits.discrete {
			o.wanted[i] = 0
			o.set(i, lots)
		}
	}
}

// isUrgent reports whether cutting a purchase short would leave a limit unmet, or
// a short position open that the target closes.
func (o *orderList) isUrgent(i int) bool {
	lots := whole(o.wanted[i])
	_, moreHelps := o.limits.effect(i, o.weight(i, lots+1))
	lessHarms, _ := o.limits.effect(i, o.weight(i, max(lots-1, 0)))
	closesShort := o.account.Shares[i] < 0 && o.target[i] >= 0
	return moreHelps || lessHarms || closesShort
}

// furthestFirst sorts assets by the value that their orders are short of.
func (o *orderList) furthestFirst(assets []int) []int {
	lacking := func(i int) float64 { return o.worth(i, math.Abs(o.wanted[i])-math.Abs(o.ordered[i])) }
	slices.SortStableFunc(assets, func(i, j int) int { return cmp.Compare(lacking(j), lacking(i)) })
	return assets
}

// shareOutCash pays for purchases in proportion, and then hands out what rounding left.
func (o *orderList) shareOutCash(purchases []int) {
	total := 0.0
	for _, i := range purchases {
		o.limits.move(i, o.weight(i, o.ordered[i]))
		total += o.outlay(i, o.wanted[i])
	}
	scale := min(1, max(0, o.spare)/total)
	for _, i := range purchases {
		o.enlarge(i, whole(scale*o.wanted[i]))
	}
	for _, i := range o.furthestFirst(purchases) {
		o.enlarge(i, whole(o.wanted[i]))
	}
	o.roundUp(purchases, buy)
}

// roundUp adds one lot to the orders that are better for it.
func (o *orderList) roundUp(assets []int, direction float64) {
	for _, i := range o.furthestFirst(assets) {
		lots := o.ordered[i] + direction
		lacking := (o.wanted[i] - o.ordered[i]) * direction
		changesSide := o.shares(i, lots)*direction > negligible*o.rules.lot(i) &&
			o.shares(i, o.wanted[i])*direction <= negligible
		harms, helps := o.limits.effect(i, o.weight(i, lots))
		if lacking > 0 && !changesSide && !harms && (helps || lacking > 0.5) {
			o.enlarge(i, lots)
		}
	}
}

// restoreCash sells more if the account began below its least cash, and the rounded
// sales have not made that good. It turns first to what is being sold anyway.
func (o *orderList) restoreCash() error {
	// A shortfall within the accuracy of the weights is none.
	if o.mandate.MinCash != 0 && o.spare > -1e-12*o.value {
		o.spare = max(o.spare, 0)
	}
	// Where the target only approaches the mandate, further sales would break the turnover cap.
	approaches := o.mandate.Approach && 1-floats.Sum(o.target) < o.mandate.MinCash-negligible
	if o.spare >= 0 || approaches {
		return nil
	}
	assets := limit.Every(len(o.wanted))
	slices.SortStableFunc(assets, func(i, j int) int {
		return cmp.Compare(o.worth(i, o.wanted[i]), o.worth(j, o.wanted[j]))
	})
	for _, i := range assets {
		if o.spare < 0 {
			o.sellForCash(i)
		}
	}
	// A buffer that is still short gets a warning. Money that is not there cannot be let through.
	if o.spare+max(0, o.mandate.MinCash)*o.value < 0 {
		return fault.Inputf("the cash is %.2f, and no sales in whole lots of the least trade or more can make it good",
			o.account.Cash)
	}
	return nil
}

// sellForCash sells as much of one asset as the cash lacks, if it may be sold.
func (o *orderList) sellForCash(i int) {
	// This covers an asset that is frozen or may not be sold, and a position that is closed already.
	atFloor := o.limits.lowest(i) >= o.before[i]-negligible
	if atFloor || o.ordered[i] == o.closing(i) {
		return
	}
	lots := min(o.saleRaising(i, -o.spare), -o.smallest(i))
	if o.target[i] >= 0 {
		lots = max(lots, min(0, whole(o.closing(i))))
	}
	o.enlarge(i, lots)
}
