package rebalance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
)

// Rules says which orders may be placed. The zero value allows any whole number of shares.
type Rules struct {
	// LotSize is the number of shares that every order is a multiple of.
	LotSize int
	// MinTrade is the value of the smallest order, in currency.
	MinTrade float64
	// Lots, unless nil, replaces LotSize with a figure for each asset, which may be
	// a fraction such as 0.001. It is a pointer so that Rules can be compared.
	Lots *[]float64
	// CloseWhole lets a target of 0 close the whole position, though it is no whole
	// number of lots. MinTrade still holds.
	CloseWhole bool
}

// lot is the number of shares in one lot of asset i.
func (r Rules) lot(i int) float64 {
	if r.Lots != nil {
		return (*r.Lots)[i]
	}
	return float64(max(1, r.LotSize))
}

// InShares returns the orders in whole lots that take an account near a target.
// The model's holdings must be the account's weights.
//
// Sales are rounded toward no trade, and purchases are scaled to the cash that
// is then there, less costs, and rounded likewise. Those that reach a limit or
// close a short position are paid for first. An order gains one more lot where
// that harms no limit, and either helps one or lands nearer the target.
// An asset whose target is its held weight is not traded, unless the mandate's
// least cash can be restored in no other way. No purchase takes the cash below
// that share of the value after costs, and no overdraft is left beyond it.
//
// Under MaxHoldings or MinPosition, a position that the target closes is closed
// whole, whatever the rules, and larger positions give way so that each reaches the
// least size.
func InShares(model portfolio.Model, target portfolio.Allocation, account Account, rules Rules) (Plan, error) {
	if err := checkArguments(model, target, account, rules); err != nil {
		return Plan{}, fault.Input(err)
	}
	if err := checkAssets(model, account, rules); err != nil {
		return Plan{}, fault.Input(err)
	}
	limits, err := newLimits(model, held(model), target)
	if err != nil {
		return Plan{}, err
	}
	orders := newOrderList(model, target.Weights, account, rules, limits)
	if err := orders.round(); err != nil {
		return Plan{}, err
	}
	plan := orders.plan(model.Assets)
	valuation, err := model.Evaluate(plan.Weights, target.Theta)
	plan.WorstCase = valuation.WorstCase
	return plan, err
}

func checkArguments(model portfolio.Model, target portfolio.Allocation, account Account, rules Rules) error {
	n := len(model.Assets)
	misfits := func(values []float64) bool { return len(values) != n }
	if slices.ContainsFunc([][]float64{target.Weights, account.Shares, account.Prices, held(model)}, misfits) {
		return fmt.Errorf("the weights, shares and prices must each have one entry for each of %d assets", n)
	}
	if rules.Lots != nil && misfits(*rules.Lots) {
		return fmt.Errorf("there are %d lots for %d assets", len(*rules.Lots), n)
	}
	optional := []struct {
		name   string
		values []float64
	}{{"costs", model.Mandate.Costs}, {"market impacts", model.Mandate.Impact}}
	for _, vector := range optional {
		if vector.values != nil && misfits(vector.values) {
			return fmt.Errorf("there are %d %s for %d assets", len(vector.values), vector.name, n)
		}
	}
	if rules.LotSize < 0 || !(rules.MinTrade >= 0) {
		return errors.New("the lot size and the least trade cannot be negative")
	}
	return nil
}

func checkAssets(model portfolio.Model, account Account, rules Rules) error {
	// A float64 counts exactly up to 2^53, and sums of orders need a little room.
	const mostCounted = 1 << 50
	value := account.Value()
	for i, asset := range model.Assets {
		price, lot := account.Prices[i], rules.lot(i)
		switch {
		case model.Mandate.CostRate(i) >= 1:
			return errors.New("with costs of 10,000 basis points or more, a sale raises no cash")
		case !(price > 0):
			return fmt.Errorf("the price of %s is %g", asset, price)
		case !(lot > 0) || math.IsInf(lot, 1):
			return fmt.Errorf("the lot size of %s is %g", asset, lot)
		case value/price/min(lot, 1) > mostCounted:
			return fmt.Errorf("the portfolio is worth too many shares of %s to count them exactly", asset)
		}
	}
	_, err := account.Weights()
	return err
}
