package portfolio

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

const (
	// A limit binds if its scaled price is above leastPrice. Above largestPrice, which
	// is several times any slope of the objective, the price is suspect.
	leastPrice, largestPrice = 1e-6, 5
	// pricingRoom is what a row is widened by to mend that.
	pricingRoom = 1e-5
)

// binding lists the limits that w rests on, dearest first. The ban on short
// positions is the norm, and is left out.
func binding(limits []limit.Limit, d *dual, w []float64, scale float64) []Binding {
	var found []Binding
	report := func(l limit.Limit, price float64) {
		if price > leastPrice {
			found = append(found, Binding{Name: l.Name, Side: l.Side(), Limit: l.Bound, Price: price * scale})
		}
	}
	for _, l := range limits {
		if l.Measure == nil && (l.IsMax || l.Bound != 0 || !l.Flag) {
			report(l, boundPrice(l, d, w))
		}
	}
	for k, row := range d.region.rows {
		for _, l := range row.Limits {
			if price := d.multipliers[k]; l.IsMax == (price > 0) && math.Abs(row.Value(w)-l.Bound) < 10*pricingRoom {
				report(l, math.Abs(price))
			}
		}
	}
	slices.SortStableFunc(found, func(a, b Binding) int { return cmp.Compare(b.Price, a.Price) })
	return found
}

// boundPrice returns the gain from loosening a bound on single weights. What one
// asset takes, the cheapest other must give; that one is free to move, unless
// every weight is at a corner.
func boundPrice(l limit.Limit, d *dual, w []float64) float64 {
	// rates returns what a step past the bound gains, and what a step back loses.
	rates := func(i int) (gain, loss float64, canReturn bool) {
		below, above := d.slopes(i, w[i])
		if l.IsMax {
			return above, below, w[i] > d.region.lower[i]
		}
		return -below, -above, w[i] < d.region.upper[i]
	}
	if !slices.ContainsFunc(l.Assets, func(i int) bool { return w[i] == l.Bound }) {
		return 0
	}
	cheapest := math.Inf(1)
	for i := range w {
		if _, loss, can := rates(i); can {
			cheapest = min(cheapest, loss)
		}
	}
	price := 0.0
	for _, i := range l.Assets {
		if gain, _, _ := rates(i); w[i] == l.Bound {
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

// loosened returns the region with a little room in every row but the first.
func (r region) loosened() *region {
	r.rows = slices.Clone(r.rows)
	for k := 1; k < len(r.rows); k++ {
		r.rows[k].Min -= pricingRoom
		r.rows[k].Max += pricingRoom
	}
	return &r
}
