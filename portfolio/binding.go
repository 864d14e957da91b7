package portfolio

import (
	"cmp"
	"context"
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

// binding lists the limits that a solution rests on, dearest first.
func (s *sweep) binding(ctx context.Context, o *objective, found solution) []Binding {
	d := found.dual
	if d.degenerate() {
		d = s.dualWithRoom(ctx, o, found)
	}
	var binding []Binding
	report := func(l limit.Limit, price float64) {
		binding = append(binding, Binding{Name: l.Name, Side: l.Side(), Limit: l.Bound, Price: price * o.scale})
	}
	for _, l := range s.limits {
		price := d.boundPrice(l, found.Weights)
		if l.Form == limit.Count {
			price = found.oneMore / o.scale
		}
		if price > leastPrice {
			report(l, price)
		}
	}
	for k, row := range d.region.rows {
		price := d.price(k)
		if k == budgetRow {
			price = s.budgetPrice(d, found.Weights, o.scale)
		}
		if l, binds := bindingSide(row, price, found.Weights); binds {
			report(l, math.Abs(price))
		}
	}
	slices.SortStableFunc(binding, func(a, b Binding) int { return cmp.Compare(b.Price, a.Price) })
	return binding
}

// budgetPrice returns the gain from investing more, or minus that from investing less. It goes by the
// asset that would move, as the budget's multiplier is arbitrary where none is free to. Being
// fully invested is the norm, and has no price.
func (s *sweep) budgetPrice(d *dual, w []float64, scale float64) float64 {
	if !s.model.Mandate.HasCash() {
		return 0
	}
	cheapest, dearest := d.bestAssets(w)
	priced := d.price(budgetRow) + s.returnLevel/scale // which the dual has taken from every slope
	if dearest+priced > 0 {
		return dearest + priced
	}
	return min(cheapest+priced, 0)
}

// bindingSide returns the limit of a row that a price is for, if the weights rest on it.
func bindingSide(row limit.Row, price float64, w []float64) (limit.Limit, bool) {
	if math.Abs(price)*row.Unit <= leastPrice {
		return limit.Limit{}, false
	}
	for _, l := range row.Limits {
		if l.BoundsAbove() == (price > 0) && math.Abs(l.Value(w)-l.Bound) < 10*pricingRoom*row.Unit {
			return l, true
		}
	}
	return limit.Limit{}, false
}

// boundPrice returns the gain from loosening a limit on single weights. The ban on short
// positions is the norm, and has no price.
func (d *dual) boundPrice(l limit.Limit, w []float64) float64 {
	if l.Form == limit.Pin || l.Form == limit.OnWeights && l.Flag && !l.IsMax && l.Bound == 0 {
		return 0
	}
	var atHigh, atLow []int
	for _, i := range l.Assets {
		low, high := l.Edges(i)
		nothingToSell := l.Form == limit.OneWay && w[i] == 0
		if w[i] == high {
			atHigh = append(atHigh, i)
		} else if w[i] == low && !nothingToSell {
			atLow = append(atLow, i)
		}
	}
	if atHigh == nil && atLow == nil {
		return 0
	}
	cheapest, dearest := d.bestCounterparts(w)
	price := 0.0
	for _, i := range atHigh {
		price += max(d.SlopeAbove(i, w[i])-cheapest, 0)
	}
	for _, i := range atLow {
		price += max(dearest-d.SlopeBelow(i, w[i]), 0)
	}
	return price
}

// bestAssets returns the least that a fall in some weight loses, and the most that a rise gains.
func (d *dual) bestAssets(w []float64) (cheapest, dearest float64) {
	cheapest, dearest = math.Inf(1), math.Inf(-1)
	for i, v := range w {
		if v > d.region.lower[i] {
			cheapest = min(cheapest, d.SlopeBelow(i, v))
		}
		if v < d.region.upper[i] {
			dearest = max(dearest, d.SlopeAbove(i, v))
		}
	}
	return cheapest, dearest
}

// bestCounterparts is [dual.bestAssets] with the cash among them. What one asset takes, one of these must give.
func (d *dual) bestCounterparts(w []float64) (cheapest, dearest float64) {
	r := d.region
	cheapest, dearest = d.bestAssets(w)
	invested, cashSlope := limit.Sum(w), -d.price(budgetRow)
	if invested < r.budget.Max-restingDistance {
		cheapest = min(cheapest, cashSlope)
	}
	if invested > r.budget.Min+restingDistance {
		dearest = max(dearest, cashSlope)
	}
	return cheapest, dearest
}

// degenerate reports whether the rows leave so little room that their multipliers
// are arbitrary, as does a cap of 0.
func (d *dual) degenerate() bool {
	largest := largestPrice * d.magnification()
	for k := budgetRow + 1; k < len(d.region.rows); k++ {
		row := d.region.rows[k]
		if isFlat(row) && math.Abs(d.multipliers[k]) > largest || !isFlat(row) && row.Max == 0 {
			return true
		}
	}
	return false
}

// dualWithRoom solves again with a little room in every row but the budget. If that fails, it returns
// the solution's own dual, whose prices are valid but may overstate.
func (s *sweep) dualWithRoom(ctx context.Context, o *objective, found solution) *dual {
	roomy := *found.dual.region
	roomy.rows = slices.Clone(roomy.rows)
	for k := budgetRow + 1; k < len(roomy.rows); k++ {
		roomy.rows[k].Min -= pricingRoom * roomy.rows[k].Unit
		roomy.rows[k].Max += pricingRoom * roomy.rows[k].Unit
	}
	pricer := newOptimiser(&roomy, s.optimiser.selective)
	roomy.fill(pricer.x, func(i int) float64 { return found.Weights[i] })
	pricer.dual = found.dual
	if err := pricer.solve(ctx, o, usualTolerance); err != nil {
		return found.dual
	}
	return pricer.dual
}
