package rebalance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

// Rules says which orders may be placed. The zero value allows any whole number of shares.
type Rules struct {
	// LotSize is the number of shares that every order is a multiple of.
	LotSize int
	// MinTrade is the value of the smallest order, in currency.
	MinTrade float64
}

// InShares returns the orders in whole lots that take an account near a target.
// The model's holdings must be the account's weights.
//
// Sales are rounded toward no trade, and purchases are scaled to the cash that
// is then there, less costs, and rounded likewise. Those that reach a limit or
// close a short position are paid for first. An order gains one more lot where
// that harms no limit, and either helps one or lands nearer the target.
// An asset whose target is its held weight is not traded, unless an overdraft
// can be cleared in no other way. The cash left is never negative.
//
// Under MaxHoldings or MinPosition, a position that the target closes is closed
// whole, whatever the rules, and larger positions give way so that each reaches the
// least size.
func InShares(model portfolio.Model, target portfolio.Allocation, account Account, rules Rules) (Plan, error) {
	if err := checkOrder(model, target, account, rules); err != nil {
		return Plan{}, fault.Input(err)
	}
	limits, err := newLimits(model, held(model), target)
	if err != nil {
		return Plan{}, err
	}
	d := newDesk(model, target.Weights, account, rules, limits)
	if err := d.fill(); err != nil {
		return Plan{}, err
	}
	plan := d.plan(model.Assets)
	valuation, err := model.Evaluate(plan.Weights, target.Theta)
	plan.WorstCase = valuation.WorstCase
	return plan, err
}

func checkOrder(model portfolio.Model, target portfolio.Allocation, account Account, rules Rules) error {
	n := len(model.Assets)
	switch {
	case len(target.Weights) != n || len(account.Shares) != n || len(account.Prices) != n || len(held(model)) != n:
		return fmt.Errorf("the weights, shares and prices must each have one entry for each of %d assets", n)
	case rules.LotSize < 0 || !(rules.MinTrade >= 0):
		return errors.New("the lot size and the least trade cannot be negative")
	case model.Mandate.Costs != nil && len(model.Mandate.Costs) != n:
		return fmt.Errorf("there are %d costs for %d assets", len(model.Mandate.Costs), n)
	case slices.ContainsFunc(limit.Every(n), func(i int) bool { return model.Mandate.CostRate(i) >= 1 }):
		return errors.New("with costs of 10,000 basis points or more, a sale raises no cash")
	}
	value := account.Value()
	for i, price := range account.Prices {
		if !(price > 0) {
			return fmt.Errorf("the price of %s is %g", model.Assets[i], price)
		}
		if value/price > 1<<50 {
			return fmt.Errorf("the portfolio is worth too many shares of %s to count them exactly", model.Assets[i])
		}
	}
	_, err := account.Weights()
	return err
}

// desk holds the orders while they are made. Amounts are in lots, negative for sales.
type desk struct {
	account            Account
	before             []float64
	value, cash        float64
	lot                float64
	rate               func(i int) float64
	minTrade           float64
	wanted, ordered    []float64
	shortable, closing []bool
	limits             *limits
}

func newDesk(model portfolio.Model, target []float64, account Account, rules Rules, limits *limits) *desk {
	n := len(target)
	d := &desk{
		account: account, before: held(model), value: account.Value(), cash: account.Cash,
		lot: float64(max(1, rules.LotSize)), rate: model.Mandate.CostRate, minTrade: rules.MinTrade,
		wanted: make([]float64, n), ordered: make([]float64, n), shortable: make([]bool, n), closing: make([]bool, n), limits: limits,
	}
	for i, w := range target {
		if math.Abs(w-d.before[i]) > negligible {
			d.wanted[i] = (w*d.value/account.Prices[i] - account.Shares[i]) / d.lot
		}
		d.shortable[i], d.closing[i] = w < 0, w == 0
	}
	return d
}

func (d *desk) fill() error {
	d.closeOut()
	var sales, purchases []int
	for i, lots := range d.wanted {
		switch {
		case lots < 0:
			sales = append(sales, i)
			d.place(i, whole(lots))
		case lots > 0:
			purchases = append(purchases, i)
		}
	}
	// Purchases count toward the limits before any sale is rounded up, or the
	// sales would use up the room that the turnover cap has for them.
	for _, i := range purchases {
		d.limits.move(i, d.weight(i, whole(d.wanted[i])))
	}
	d.roundUp(sales, -1)
	var pressing, others []int
	for _, i := range purchases {
		if d.presses(i) {
			pressing = append(pressing, i)
		} else {
			others = append(others, i)
		}
	}
	if err := d.clearOverdraft(); err != nil {
		return err
	}
	d.reachLeast(purchases)
	sold := func(i int) bool { return d.wanted[i] <= 0 }
	d.buy(slices.DeleteFunc(pressing, sold))
	d.buy(slices.DeleteFunc(others, sold))
	return nil
}

// presses reports whether cutting a purchase short would leave a limit unmet, or
// a short position open that the target closes.
func (d *desk) presses(i int) bool {
	lots := whole(d.wanted[i])
	_, moreHelps := d.limits.effect(i, d.weight(i, lots+1))
	lessHarms, _ := d.limits.effect(i, d.weight(i, max(lots-1, 0)))
	return moreHelps || lessHarms || d.account.Shares[i] < 0 && !d.shortable[i]
}

// whole rounds toward zero, except for what is whole but for rounding error.
func whole(lots float64) float64 { return math.Trunc(lots + math.Copysign(1e-7, lots)) }

func (d *desk) worth(i int, lots float64) float64 { return lots * d.lot * d.account.Prices[i] }

// outlay is the cash that an order takes, costs included.
func (d *desk) outlay(i int, lots float64) float64 {
	return d.worth(i, lots) + d.rate(i)*math.Abs(d.worth(i, lots))
}

// traded is an order in shares. One that closes an odd lot does so exactly.
func (d *desk) traded(i int, lots float64) float64 {
	if lots == -d.account.Shares[i]/d.lot {
		return -d.account.Shares[i]
	}
	return lots * d.lot
}

func (d *desk) shares(i int, lots float64) float64 { return d.account.Shares[i] + d.traded(i, lots) }

func (d *desk) weight(i int, lots float64) float64 {
	if lots == 0 {
		return d.before[i]
	}
	return d.shares(i, lots) * d.account.Prices[i] / d.value
}

// place enlarges an order to so many lots, or to as many as can be paid for,
// unless that is too small a trade.
func (d *desk) place(i int, lots float64) {
	if lots > 0 {
		// An exact fit must not fail by the last bit of a product.
		lots = min(lots, d.ordered[i]+math.Floor((d.cash+1e-14*d.value)/d.outlay(i, 1)))
	}
	if math.Abs(lots) <= math.Abs(d.ordered[i]) || math.Abs(d.worth(i, lots)) < d.minTrade {
		return
	}
	d.cash -= d.outlay(i, lots-d.ordered[i])
	if lots > 0 {
		d.cash = max(0, d.cash)
	}
	d.ordered[i] = lots
	d.limits.move(i, d.weight(i, lots))
}

// neediestFirst sorts assets by the value that their orders are short of.
func (d *desk) neediestFirst(assets []int) []int {
	short := func(i int) float64 { return d.worth(i, math.Abs(d.wanted[i])-math.Abs(d.ordered[i])) }
	slices.SortStableFunc(assets, func(i, j int) int { return cmp.Compare(short(j), short(i)) })
	return assets
}

// buy shares the cash out in proportion, and then hands out what rounding left.
func (d *desk) buy(assets []int) {
	total := 0.0
	for _, i := range assets {
		d.limits.move(i, d.weight(i, d.ordered[i]))
		total += d.outlay(i, d.wanted[i])
	}
	scale := min(1, d.cash/total)
	for _, i := range assets {
		d.place(i, whole(scale*d.wanted[i]))
	}
	for _, i := range d.neediestFirst(assets) {
		d.place(i, whole(d.wanted[i]))
	}
	d.roundUp(assets, 1)
}

// roundUp adds a step of one lot to the orders that are better for it.
func (d *desk) roundUp(assets []int, step float64) {
	for _, i := range d.neediestFirst(assets) {
		lots, short := d.ordered[i]+step, (d.wanted[i]-d.ordered[i])*step
		pastZero := d.shares(i, lots)*step > 0 && d.shares(i, d.wanted[i])*step <= negligible
		harms, helps := d.limits.effect(i, d.weight(i, lots))
		if short > 0 && !pastZero && !harms && (helps || short > 0.5) {
			d.place(i, lots)
		}
	}
}

// clearOverdraft sells more, if the account began with negative cash and the
// rounded sales have not made it good. It turns first to what is being sold anyway.
func (d *desk) clearOverdraft() error {
	assets := make([]int, len(d.wanted))
	for i := range assets {
		assets[i] = i
	}
	slices.SortStableFunc(assets, func(i, j int) int { return cmp.Compare(d.worth(i, d.wanted[i]), d.worth(j, d.wanted[j])) })
	for _, i := range assets {
		if d.cash >= 0 {
			break
		}
		if own := d.limits.all[i]; own.min == own.max && d.wanted[i] == 0 {
			continue // fixed at what is held, as an asset without a price is
		}
		needed := math.Floor(d.cash/d.outlay(i, -1)) + 1
		lots := max(needed-d.ordered[i], math.Ceil(d.minTrade/d.worth(i, 1)))
		if !d.shortable[i] {
			lots = min(lots, max(0, whole(d.account.Shares[i]/d.lot)))
		}
		d.place(i, -lots)
	}
	if d.cash < 0 {
		return fault.Inputf("the cash is %.2f, and no sales in whole lots of the least trade or more can make it good", d.account.Cash)
	}
	return nil
}

func (d *desk) plan(assets []string) Plan {
	after := Account{Shares: make([]float64, len(assets)), Prices: d.account.Prices, Cash: d.cash}
	plan := Plan{Weights: make([]float64, len(assets)), Account: &after}
	for i, lots := range d.ordered {
		after.Shares[i], plan.Weights[i] = d.shares(i, lots), d.weight(i, lots)
		if lots != 0 {
			plan.Costs += d.rate(i) * math.Abs(d.worth(i, lots))
			plan.Orders = append(plan.Orders, Order{
				Asset: assets[i], WeightBefore: d.before[i], WeightAfter: plan.Weights[i], Shares: d.traded(i, lots), Price: after.Prices[i],
			})
		}
	}
	salesFirst(plan.Orders)
	return plan
}
