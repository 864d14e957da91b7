package portfolio

import (
	"cmp"
	"math"
	"slices"
)

const (
	// A limit binds if its scaled price is above leastPrice. Above largestPrice, which
	// is several times any slope of the objective, the price is suspect.
	leastPrice, largestPrice = 1e-6, 5
	// pricingRoom is what a row is widened by to mend that.
	pricingRoom = 1e-5
)

// binding lists the rules that w rests on, dearest first. The rule against short
// positions is the norm, and is left out.
func binding(rules []rule, d *dual, w []float64, scale float64) []Binding {
	var found []Binding
	report := func(r rule, price float64) {
		if price > leastPrice {
			found = append(found, Binding{Name: r.name, Side: r.side(), Limit: r.limit, Price: price * scale})
		}
	}
	for _, r := range rules {
		if r.measure == eachWeight && (r.isMax || r.limit != 0 || !r.flag) {
			report(r, boundPrice(r, d, w))
		}
	}
	for k := range d.region.rows {
		row := &d.region.rows[k]
		for _, r := range row.rules {
			if price := d.multipliers[k]; r.isMax == (price > 0) && math.Abs(d.region.value(row, w)-r.limit) < 10*pricingRoom {
				report(r, math.Abs(price))
			}
		}
	}
	slices.SortStableFunc(found, func(a, b Binding) int { return cmp.Compare(b.Price, a.Price) })
	return found
}

// boundPrice returns the gain from loosening a bound on single weights. What one
// asset takes, the cheapest other must give; that one is free to move, unless
// every weight is at a corner.
func boundPrice(r rule, d *dual, w []float64) float64 {
	// rates returns what a step past the bound gains, and what a step back loses.
	rates := func(i int) (gain, loss float64, canReturn bool) {
		below, above := d.slopes(i, w[i])
		if r.isMax {
			return above, below, w[i] > d.region.lower[i]
		}
		return -below, -above, w[i] < d.region.upper[i]
	}
	if !slices.ContainsFunc(r.assets, func(i int) bool { return w[i] == r.limit }) {
		return 0
	}
	cheapest := math.Inf(1)
	for i := range w {
		if _, loss, can := rates(i); can {
			cheapest = min(cheapest, loss)
		}
	}
	price := 0.0
	for _, i := range r.assets {
		if gain, _, _ := rates(i); w[i] == r.limit {
			price += max(gain-cheapest, 0)
		}
	}
	return price
}

// degenerate reports whether the rows leave so little room that their multipliers
// are arbitrary.
func (d *dual) degenerate() bool {
	return slices.ContainsFunc(d.multipliers[1:], func(price float64) bool { return math.Abs(price) > largestPrice })
}

// loosened returns the rules with a little room in every row.
func loosened(rules []rule) []rule {
	rules = slices.Clone(rules)
	for k := range rules {
		switch r := &rules[k]; {
		case r.measure == eachWeight:
		case r.isMax:
			r.room = pricingRoom
		default:
			r.room = -pricingRoom
		}
	}
	return rules
}
