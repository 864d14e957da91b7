package portfolio

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// dual is the Lagrangian of an objective, with each curved term replaced by its tangent.
// If those terms are convex, this is at least the objective throughout the region, and
// its maximum, taken asset by asset, is a bound that owes nothing to convergence.
type dual struct {
	region *region
	limit.Piecewise
	constant    float64
	multipliers []float64 // by row, as the engine has them
}

// newDual prices the rows of a program that has been solved. Without an objective,
// a bound below 0 proves that the region is empty.
func newDual(r *region, o *objective, p *program, multipliers []float64) *dual {
	d := &dual{region: r, multipliers: multipliers}
	d.Weight = make([]float64, r.assets())
	if o != nil {
		d.subtractTangents(1, p.objectiveTerms)
		d.Add(1, &o.Piecewise)
	}
	for k, multiplier := range multipliers {
		row := &r.rows[k]
		price, bound := d.price(k), row.Max
		if price < 0 {
			bound = row.Min
		}
		if math.IsInf(bound, 0) { // the multiplier has the wrong sign, by rounding
			continue
		}
		d.constant += price * (bound - row.Constant)
		d.Add(-price, &row.Piecewise)
		if !isFlat(*row) {
			d.subtractTangents(multiplier, p.rowTerms[k-len(p.Linear)])
		}
	}
	return d
}

// price is that of row k in its own units. It is positive where the maximum binds.
func (d *dual) price(k int) float64 {
	row := &d.region.rows[k]
	return d.multipliers[k] * row.Sign() / row.Unit
}

// magnification is how much steeper than the objective the Lagrangian is. Near the least
// value that a curve can take, its price grows without bound, and every rounding with it.
func (d *dual) magnification() float64 {
	total := 1.0
	for k, row := range d.region.rows {
		if !isFlat(row) {
			total += d.multipliers[k]
		}
	}
	return total
}

// subtractTangents subtracts a multiple of the tangent of each term, where the solve ended.
func (d *dual) subtractTangents(times float64, terms []smoothedTerm) {
	for _, t := range terms {
		origin := t.term.Origin()
		tangent := limit.Piecewise{Weight: make([]float64, len(d.Weight))}
		var intercept float64
		if t.term.KinkedAtOrigin() {
			kink := limit.Kink{At: origin, Rate: make([]float64, len(d.Weight))}
			intercept = t.loss.(uncertainty.Kinked).KinkedTangent(tangent.Weight, kink.Rate)
			tangent.Kinks = []limit.Kink{kink}
		} else {
			intercept = t.loss.Tangent(tangent.Weight)
		}
		d.constant -= times * (intercept - kernel.Dot(origin, tangent.Weight))
		d.Add(-times, &tangent)
	}
}

// bound returns the Lagrangian's maximum over the weights' ranges.
func (d *dual) bound() float64 {
	r := d.region
	// Raise the price of the budget until no uncapped weight gains without end.
	raise := 0.0
	for i, upper := range r.upper {
		if math.IsInf(upper, 1) {
			raise = max(raise, d.SlopeAbove(i, upper))
		}
	}
	total := 0.0
	for i := range r.upper {
		total += d.maximum(i, raise)
	}
	return d.constant + raise*r.budget.Max + total
}

// maximum returns the most that asset i adds, if each unit of its weight pays a further price.
// That is at an end of its range or at a kink.
func (d *dual) maximum(i int, price float64) float64 {
	lower, upper := d.region.lower[i], d.region.upper[i]
	best := d.Term(i, lower) - price*lower
	if !math.IsInf(upper, 1) {
		best = max(best, d.Term(i, upper)-price*upper)
	}
	for k := range d.Kinks {
		if w := d.Kinks[k].At.Of(i); w > lower && w < upper {
			best = max(best, d.Term(i, w)-price*w)
		}
	}
	return best
}
