package rebalance

import (
	"math"
	"sort"
	"strconv"

	"github.com/robustport/robustport/portfolio"
)

// orderList holds the orders while they are rounded, with the cash and the limits as
// those orders would leave them. Orders are counted in lots, negative for sales.
type orderList struct {
	mandate *portfolio.Mandate
	rules   Rules
	// account, value and before are the holdings, their worth and their weights before any order.
	account Account
	value   float64
	before  []float64
	target  []float64
	// wanted would reach the target exactly, and ordered is what has been placed so far.
	wanted, ordered []float64
	// spare is the cash above the mandate's least. It is negative while sales must make that good.
	spare  float64
	limits *limits
}

func newOrderList(model portfolio.Model, target []float64, account Account, rules Rules, limits *limits) *orderList {
	o := &orderList{
		mandate: &model.Mandate, rules: rules, limits: limits,
		account: account, value: account.Value(), before: held(model), target: target,
		wanted: make([]float64, len(target)), ordered: make([]float64, len(target)),
	}
	o.spare = account.Cash - o.mandate.MinCash*o.value
	for i, weight := range target {
		if math.Abs(weight-o.before[i]) > negligible {
			shares := weight * o.value / account.Prices[i]
			o.wanted[i] = (shares - account.Shares[i]) / rules.lot(i)
		}
	}
	return o
}

// whole rounds toward zero, except for what is whole but for rounding error:
// 0.29 / 0.01 is 28.999999999999996.
func whole(lots float64) float64 {
	tolerance := max(1e-7, 4e-16*math.Abs(lots))
	return math.Trunc(lots + math.Copysign(tolerance, lots))
}

// decimal removes the error that a sum or product of decimal fractions has, such as
// that of 0.1 + 0.2. The error is relative to size, the largest number that went into it.
func decimal(shares, size float64) float64 {
	const exactDigits = 15
	if size == 0 {
		return 0
	}
	places := exactDigits - int(math.Ceil(math.Log10(math.Abs(size))))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(shares, 'f', max(places, 0), 64), 64)
	return rounded
}

// worth is an order's value in currency.
func (o *orderList) worth(i int, lots float64) float64 {
	return lots * o.rules.lot(i) * o.account.Prices[i]
}

// cost is an order's spread and market impact, in currency.
func (o *orderList) cost(i int, lots float64) float64 {
	if o.mandate.Impact == nil {
		return o.mandate.CostRate(i) * math.Abs(o.worth(i, lots))
	}
	return o.value * o.mandate.TradeCost(i, o.worth(i, lots)/o.value)
}

// outlay is the spare cash that an order takes. The least cash is a share of the value
// after costs, so that share of a cost is taken from the least cash itself.
func (o *orderList) outlay(i int, lots float64) float64 {
	return o.worth(i, lots) + (1-o.mandate.MinCash)*o.cost(i, lots)
}

// extraOutlay is the spare cash that changing an order to so many lots would take.
func (o *orderList) extraOutlay(i int, lots float64) float64 {
	return o.outlay(i, lots) - o.outlay(i, o.ordered[i])
}

// closing is the order that closes a position, which may be no whole number of lots.
func (o *orderList) closing(i int) float64 { return -o.account.Shares[i] / o.rules.lot(i) }

// smallest is the fewest lots that are worth the least trade.
func (o *orderList) smallest(i int) float64 { return math.Ceil(o.rules.MinTrade / o.worth(i, 1)) }

// fractional reports whether an asset's lot is no whole number of shares.
func (o *orderList) fractional(i int) bool { return o.rules.lot(i) != math.Trunc(o.rules.lot(i)) }

// traded is an order in shares.
func (o *orderList) traded(i int, lots float64) float64 {
	if lots == o.closing(i) {
		return -o.account.Shares[i]
	}
	return lots * o.rules.lot(i)
}

// shares is what is held after an order.
func (o *orderList) shares(i int, lots float64) float64 {
	return o.account.Shares[i] + o.traded(i, lots)
}

// weight is what is held after an order, as a fraction of the value before trading.
func (o *orderList) weight(i int, lots float64) float64 {
	if lots == 0 {
		return o.before[i]
	}
	return o.shares(i, lots) * o.account.Prices[i] / o.value
}

// set replaces an order, whatever the rules.
func (o *orderList) set(i int, lots float64) {
	o.spare -= o.extraOutlay(i, lots)
	o.ordered[i] = lots
	o.limits.move(i, o.weight(i, lots))
}

// enlarge raises an order to so many lots, or to as many as can be paid for, unless
// that is too small a trade.
func (o *orderList) enlarge(i int, lots float64) {
	if lots > 0 {
		lots = o.affordable(i, lots)
	}
	if math.Abs(lots) <= math.Abs(o.ordered[i]) || math.Abs(o.worth(i, lots)) < o.rules.MinTrade {
		return
	}
	o.set(i, lots)
	if lots > 0 {
		o.spare = max(0, o.spare)
	}
}

// affordable cuts a purchase to the most lots that the spare cash pays for.
func (o *orderList) affordable(i int, lots float64) float64 {
	// An exact fit must not fail by the last bit of a product.
	budget := o.spare + 1e-14*o.value
	more := sort.Search(int(lots-o.ordered[i]), func(k int) bool {
		return o.extraOutlay(i, o.ordered[i]+float64(k+1)) > budget
	})
	return o.ordered[i] + float64(more)
}

// saleRaising enlarges an asset's sale by the fewest lots that raise an amount of spare cash.
func (o *orderList) saleRaising(i int, amount float64) float64 {
	// Market impact makes each further lot raise less, so the first guess may fall short.
	// Where it makes a lot raise nothing, there is no point in going on.
	const mostGuesses = 50
	lots := o.ordered[i]
	for range mostGuesses {
		lacking := amount + o.extraOutlay(i, lots)
		perLot := o.outlay(i, lots) - o.outlay(i, lots-1)
		if lacking <= 0 || perLot <= 0 {
			break
		}
		lots -= math.Ceil(lacking / perLot)
	}
	return lots
}

func (o *orderList) plan(assets []string) Plan {
	after := &Account{Shares: make([]float64, len(assets)), Prices: o.account.Prices}
	plan := Plan{Weights: make([]float64, len(assets)), Account: after}
	for i, lots := range o.ordered {
		after.Shares[i], plan.Weights[i] = o.shares(i, lots), o.weight(i, lots)
		if lots == 0 {
			continue
		}
		traded := o.traded(i, lots)
		if o.fractional(i) {
			size := math.Abs(o.account.Shares[i]) + math.Abs(traded)
			traded, after.Shares[i] = decimal(traded, traded), decimal(after.Shares[i], size)
		}
		plan.Costs += o.cost(i, lots)
		plan.Orders = append(plan.Orders, Order{
			Asset: assets[i], WeightBefore: o.before[i], WeightAfter: plan.Weights[i],
			Shares: traded, Price: after.Prices[i],
		})
	}
	after.Cash = o.spare + o.mandate.MinCash*(o.value-plan.Costs)
	salesFirst(plan.Orders)
	return plan
}
