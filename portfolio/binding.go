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

// binding lists the limits that an answer rests on, dearest first. The ban on short
// positions is the norm, and is left out.
func binding(limits []limit.Limit, a answer, scale float64) []Binding {
	d, w := a.dual, a.Weights
	var found []Binding
	report := func(l limit.Limit, price float64) {
		found = append(found, Binding{Name: l.Name, Side: l.Side(), Limit: l.Bound, Price: price * scale})
	}
	for _, l := range limits {
		if ban := l.Flag && !l.IsMax && l.Bound == 0; !ban && l.Form != limit.Pin {
			price := boundPrice(l, d, w)
			if l.Form == limit.Count {
				price = a.oneMore / scale
			}
			if price > leastPrice {
				report(l, price)
			}
		}
	}
	for k, row := range d.region.rows {
		for _, l := range row.Limits {
			if price := d.price(k); l.IsMax == (price > 0) && math.Abs(d.multipliers[k]) > leastPrice && math.Abs(row.Value(w)-l.Bound) < 10*pricingRoom*row.Unit {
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
	if !slices.ContainsFunc(l.Assets, func(i int) bool { low, high := l.Edges(i); return w[i] == low || w[i] == high }) {
		return 0
	}
	// The least that a fall loses, and the most that a rise gains, within the ranges.
	cheapest, dearest := math.Inf(1), math.Inf(-1)
	for i, v := range w {
		below, above := d.slopes(i, v)
		if v > d.region.lower[i] {
			cheapest = min(cheapest, below)
		}
		if v < d.region.upper[i] {
			dearest = max(dearest, above)
		}
	}
	price := 0.0
	for _, i := range l.Assets {
		below, above := d.slopes(i, w[i])
		if low, high := l.Edges(i); w[i] == high {
			price += max(above-cheapest, 0)
		} else if w[i] == low {
			price += max(dearest-below, 0)
		}
	}
	return price
}

// degenerate reports whether the rows leave so little room that their multipliers
// are arbitrary, as does a cap of 0.
func (d *dual) degenerate() bool {
	for k, row := range d.region.rows[1:] {
		if row.Curve == nil && math.Abs(d.multipliers[k+1]) > largestPrice*d.magnification() || row.Curve != nil && row.Max == 0 {
			return true
		}
	}
	return false
}

// loosened returns the region with a little room in every row but the first.
func (r region) loosened() *region {
	r.rows = slices.Clone(r.rows)
	for k := 1; k < len(r.rows); k++ {
		r.rows[k].Min -= pricingRoom * r.rows[k].Unit
		r.rows[k].Max += pricingRoom * r.rows[k].Unit
	}
	return &r
}
