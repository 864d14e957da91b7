package nightly

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
)

// plan makes the orders toward a target, and adds their warnings to its run.
func (n *night) plan(t target) (plan rebalance.Plan, err error) {
	t.run.Warn(n.unusedSettings()...)
	allocation, account := t.run.Allocations[0], n.account()
	withinBand, err := n.isWithinBand(t)
	if err != nil {
		return plan, err
	}
	switch {
	case n.hasNoNewPrices():
		previous := n.previous.Run
		t.run.Warn(warning.New(warning.NoNewPrices, "no orders, as there are no new prices since run %d of %s",
			previous.ID, day(previous.AsOf)))
		plan = n.planWithoutOrders()
	case t.blocked:
		t.run.Warn(warning.New(warning.FrozenPastLimit, "no orders, as the mandate cannot be met around "+
			"the frozen assets; the target is that with none frozen"))
		plan = n.planWithoutOrders()
	case withinBand:
		t.run.Warn(n.bandWarnings(allocation)...)
		plan = n.planWithoutOrders()
	case account == nil:
		plan = rebalance.InWeights(t.model, allocation)
	default:
		plan, err = n.planInShares(t, *account)
		if err != nil {
			return plan, err
		}
	}
	err = plan.Measure(t.model, allocation.Theta)
	return plan, err
}

// isWithinBand reports whether a drift band leaves the portfolio alone tonight.
func (n *night) isWithinBand(t target) (bool, error) {
	band := n.Settings.DriftBand
	if band == 0 || n.isFirstPurchase() {
		return false, nil
	}
	model := t.model
	if model.Mandate.MinCash != model.Mandate.MaxCash {
		model.Mandate.MaxCash += n.leftover(model.Mandate)
	}
	return rebalance.WithinBand(model, t.run.Allocations[0], band)
}

// bandWarnings warns if it is only the turnover cap that keeps a target within the band.
// The portfolio could then stray without end.
func (n *night) bandWarnings(target portfolio.Allocation) warning.List {
	if !slices.ContainsFunc(target.Binding, func(b portfolio.Binding) bool { return b.Name == "max-turnover" }) {
		return nil
	}
	return warning.List{warning.New(warning.BandHidesDrift, "no orders, as --max-turnover keeps the target within "+
		"the drift band of %g; the portfolio may have strayed further, so raise the cap or narrow the band",
		n.Settings.DriftBand)}
}

func (n *night) planWithoutOrders() rebalance.Plan {
	plan := rebalance.Plan{Weights: make([]float64, len(n.market.assets)), Account: n.account()}
	copy(plan.Weights, n.position.Weights)
	return plan
}

func (n *night) planInShares(t target, account rebalance.Account) (rebalance.Plan, error) {
	allocation := t.run.Allocations[0]
	plan, err := rebalance.InShares(t.model, allocation, account, n.rules())
	if err != nil {
		return plan, err
	}
	for k := range plan.Orders {
		n.market.quote(&plan.Orders[k])
	}
	warnings, err := rebalance.MaterialWarnings(t.model, allocation, plan)
	t.run.Warn(n.withoutKnownIdleCash(warnings, *plan.Account)...)
	return plan, err
}

// withoutKnownIdleCash drops the warning of idle cash that a small account would get every night.
// It comes again once the cash has grown by five points, or has been invested and has piled up anew.
func (n *night) withoutKnownIdleCash(warnings warning.List, after rebalance.Account) warning.List {
	const growth, invested = 0.05, 0.025
	cash := after.Cash / after.Value()
	_, isIdle := warnings.Find(warning.IdleCash)
	switch {
	case !isIdle && cash < invested:
		n.seen.IdleCash = 0
	case isIdle && (n.seen.IdleCash == 0 || cash > n.seen.IdleCash+growth):
		n.seen.IdleCash = cash
		return warnings
	}
	return slices.DeleteFunc(warnings, func(w warning.Warning) bool { return w.Code == warning.IdleCash })
}

// quote gives an order the price as it is quoted, in place of a share's worth in the account's currency.
func (m *market) quote(order *rebalance.Order) {
	column := m.columnOf[order.Asset]
	if unit := m.unitValue(column); unit != 1 {
		order.Price, order.UnitValue = m.data.Quoted(m.lastRow(column, m.row), column), unit
	}
}

// rules says which orders in shares may be placed.
func (n *night) rules() rebalance.Rules {
	lots := make([]float64, len(n.market.assets))
	for i, asset := range n.market.assets {
		lots[i] = n.lot(asset)
	}
	rules := rebalance.Rules{MinTrade: n.Settings.MinTrade, Lots: &lots}
	// Shares that were worked out from weights and --capital have fractions that nobody holds. Those
	// are carried along, and are not put in an order.
	isFraction := func(shares float64) bool { return shares != math.Trunc(shares) }
	allWhole := n.position.Shares != nil && !slices.ContainsFunc(n.position.Shares, isFraction)
	rules.CloseWhole = n.sharesAreCounted() || allWhole
	return rules
}

// sharesAreCounted is [rebalance.Seen].Counted for tonight.
func (n *night) sharesAreCounted() bool {
	switch {
	case n.isFirstPurchase():
		return true
	case n.position.Shares == nil:
		return false
	}
	return n.hasHoldingsFile() || n.previous.Seen != nil && n.previous.Seen.Counted
}

// lot is the number of shares that an asset's orders are a multiple of.
func (n *night) lot(asset string) float64 {
	return cmp.Or(n.Data.Instrument(asset).LotSize, n.Settings.FractionalLot, float64(n.Settings.LotSize), 1)
}

// account returns the holdings in shares, or nil unless the prices and the size of the
// portfolio are known.
func (n *night) account() *rebalance.Account {
	prices, capital := n.market.prices, n.Settings.Capital
	switch {
	case n.position.Shares != nil:
		return &rebalance.Account{Shares: n.position.Shares, Prices: prices, Cash: n.position.Cash}
	case prices != nil && capital > 0:
		return new(rebalance.NewAccount(capital, n.position.Weights, prices))
	}
	return nil
}

// unusedSettings warns of the settings for orders that are of no use tonight.
func (n *night) unusedSettings() warning.List {
	s := n.Settings
	switch {
	case n.position.Shares != nil && n.hasHoldingsFile() && s.Capital > 0:
		const text = "capital is ignored, as the holdings are in shares; a CASH row there adds cash"
		return warning.List{{Code: warning.CapitalIgnored, Text: text}}
	case n.account() == nil && (s.Capital > 0 || s.LotSize > 1 || s.FractionalLot > 0 || s.MinTrade > 0):
		const text = "the orders are in weights, and capital, lot-size and min-trade are ignored: " +
			"orders in shares need data of prices, and capital or holdings in shares"
		return warning.List{{Code: warning.OrdersInWeights, Text: text}}
	}
	return nil
}

// checkShares refuses shares of the portfolio that were meant as percentages.
func checkShares(s portfolio.Settings) error {
	const format = "--%s is %g, but is a share of the portfolio; for %[2]g%%, write %.6g"
	if s.MaxOrder != nil && *s.MaxOrder >= 2 {
		return fault.Inputf(format, "max-order", *s.MaxOrder, *s.MaxOrder/100)
	}
	if s.DriftBand >= 1 {
		return fault.Inputf(format, "drift-band", s.DriftBand, s.DriftBand/100)
	}
	return nil
}

// checkOrders stops a night with an order for more than a share of the portfolio.
func checkOrders(orders []rebalance.Order, limit *float64) error {
	if limit == nil {
		return nil
	}
	var large []string
	for _, o := range orders {
		if change := o.WeightAfter - o.WeightBefore; math.Abs(change) > *limit {
			large = append(large, fmt.Sprintf("%s %+.4g", o.Asset, change))
		}
	}
	if large == nil {
		return nil
	}
	return fault.Inputf("--max-order is %g, and these orders are for more of the portfolio: %s; "+
		"check the data and the holdings, and raise it if they are right", *limit, suggest.List(large))
}
