package nightly

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// freeze returns a mandate that holds each asset that cannot be traded at its weight. Its own
// limits give way, and so does a group's where nothing that can be traded would meet it.
func (n *night) freeze(mandate portfolio.Mandate) portfolio.Mandate {
	frozen := map[string]float64{}
	var pins []portfolio.Pin
	for i, weight := range mandate.Holdings {
		if asset := n.market.assets[i]; n.market.frozen(i) {
			frozen[asset] = weight
			pins = append(pins, portfolio.Pin{Asset: asset, Weight: weight})
		}
	}
	if pins == nil {
		return mandate
	}
	isFrozen := func(pin portfolio.Pin) bool {
		_, ok := frozen[pin.Asset]
		return ok
	}
	mandate.Pins = append(slices.DeleteFunc(slices.Clone(mandate.Pins), isFrozen), pins...)
	mandate.Limits = slices.Clone(mandate.Limits)
	for _, group := range mandate.Groups {
		k := slices.IndexFunc(mandate.Limits, func(l portfolio.Limit) bool { return l.Name == group.Name })
		if k >= 0 {
			n.easeGroupLimit(&mandate.Limits[k], group, frozen, mandate.MinWeight)
		}
	}
	return mandate
}

// easeGroupLimit loosens a group's limit as far as its frozen members make necessary.
func (n *night) easeGroupLimit(l *portfolio.Limit, group portfolio.Group, frozen map[string]float64, least float64) {
	var members []string
	sum := 0.0
	for _, asset := range group.Assets {
		if weight, ok := frozen[asset]; ok {
			members = append(members, asset)
			sum += weight
		}
	}
	tradable := len(group.Assets) - len(members)
	switch {
	case members == nil:
		return
	case l.Max != nil && sum > *l.Max:
		// The other members may still be held to their own least weights.
		l.Max = new(sum + float64(tradable)*max(0, least))
	case l.Min != nil && sum < *l.Min && tradable == 0:
		l.Min = nil
	default:
		return
	}
	const text = "the limit on %s is not met, as its frozen assets weigh %.4g"
	n.warn(warning.New(warning.FrozenPastLimit, text, group.Name, sum).About(members...))
}

// mayWaitForPrices reports whether a night that its frozen assets make infeasible can pass
// without orders, as a backtest's trade waits: one of them stopped only a few rows
// ago, and there is no overdraft to repay.
func (n *night) mayWaitForPrices(mandate portfolio.Mandate) bool {
	m := n.market
	if cash := 1 - floats.Sum(n.position.Weights); cash < min(0, mandate.MinCash)-1e-9 {
		return false
	}
	for i, column := range m.columns {
		lastMoved := -1
		for step := range m.moves(column, m.row-listing.Patience) {
			if !m.isStill(step, column) {
				lastMoved = step.to
			}
		}
		if m.frozen(i) && 0 <= lastMoved && lastMoved < m.row {
			return true
		}
	}
	return false
}
