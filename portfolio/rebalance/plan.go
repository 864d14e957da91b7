// Package rebalance turns an allocation into orders, in weights or in whole
// shares, and carries holdings from one rebalance to the next.
//
// Every vector is in the order of the model's assets. Weights are fractions of
// the portfolio's value before trading; what they lack of 1 is cash.
package rebalance

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

// Command names a rebalance among runs.
const Command = "rebalance"

// Plan is a list of orders, and the portfolio that they leave.
type Plan struct {
	// Orders has the sales and then the purchases, each in the order of the assets.
	Orders []Order
	// Weights are those held after the orders, and WorstCase is their exact
	// worst case, less costs.
	Weights   []float64
	WorstCase float64
	// Totals and TrackingError are those of Weights, once [Plan.Measure] has set them.
	Totals        []portfolio.Total
	TrackingError *float64
	// Account is what is held after orders in shares, and nil for orders in weights.
	Account *Account
	// Costs is what trading took from the account, in currency.
	Costs float64
}

// Measure values the plan's weights at θ.
func (p *Plan) Measure(model portfolio.Model, theta float64) error {
	v, err := model.Evaluate(p.Weights, theta)
	if err != nil {
		return err
	}
	p.WorstCase, p.TrackingError = v.WorstCase, v.TrackingError
	p.Totals, err = model.Totals(p.Weights)
	return err
}

// Order is a trade in one asset.
type Order struct {
	Asset                     string
	WeightBefore, WeightAfter float64
	// Shares is negative for a sale, and a whole number of lots unless it closes a
	// position. It and Price are 0 for an order in weights.
	Shares, Price float64
	// UnitValue is what 1 of Price is worth in the account's currency: the asset's
	// multiplier times the exchange rate. 0 stands for 1.
	UnitValue float64
}

// Amount is the order's worth in the account's currency, before costs. It is negative for a sale.
func (o Order) Amount() float64 {
	return float64(o.Shares * o.Price * cmp.Or(o.UnitValue, 1)) // not fused, so that all machines agree
}

// negligible is the accuracy of an allocation's weights.
const negligible = 1e-9

// InWeights returns the weight changes from the model's holdings to a target.
func InWeights(model portfolio.Model, target portfolio.Allocation) Plan {
	plan := Plan{Weights: slices.Clone(target.Weights), WorstCase: target.WorstCase}
	for i, before := range held(model) {
		if after := target.Weights[i]; math.Abs(after-before) > negligible {
			order := Order{Asset: model.Assets[i], WeightBefore: before, WeightAfter: after}
			plan.Orders = append(plan.Orders, order)
		}
	}
	salesFirst(plan.Orders)
	return plan
}

func held(model portfolio.Model) []float64 { return limit.Held(&model.Mandate, len(model.Assets)) }

func salesFirst(orders []Order) {
	rank := func(o Order) int {
		if o.WeightAfter < o.WeightBefore {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(orders, func(a, b Order) int { return rank(a) - rank(b) })
}
