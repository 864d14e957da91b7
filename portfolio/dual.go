package portfolio

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// dual is the Lagrangian of an objective, with each loss replaced by its tangent.
// If the losses are convex, this is at least the objective throughout the region, and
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
	if d.Weight = make([]float64, len(r.held)); o != nil && o.curve != nil {
		d.addTangent(1, o.curve, p.loss)
	}
	if o != nil {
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
		if d.Add(-price, &row.Piecewise); row.Curve != nil {
			d.addTangent(multiplier, row.Curve, p.terms[k-len(p.Linear)].Loss)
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
		if row.Curve != nil {
			total += d.multipliers[k]
		}
	}
	return total
}

// addTangent subtracts a multiple of a loss's tangent plane.
func (d *dual) addTangent(times float64, c *limit.Curve, loss uncertainty.Loss) {
	slope := make([]float64, len(d.Weight))
	d.constant -= times * (loss.Tangent(slope) - kernel.Dot(c.Centre, slope))
	kernel.Axpy(-times, slope, d.Weight)
}

// slopes returns the Lagrangian's slopes in asset i just below and above w.
func (d *dual) slopes(i int, w float64) (below, above float64) {
	held := d.region.held[i]
	return d.Slope(i, -slopeAbove(-w, 0), -slopeAbove(-w, -held)), d.Slope(i, slopeAbove(w, 0), slopeAbove(w, held))
}

// bound returns the Lagrangian's maximum over the weights' ranges.
func (d *dual) bound() float64 {
	r := d.region
	// Raise the price of the budget until no uncapped weight gains without end.
	raise := 0.0
	for i, upper := range r.upper {
		if slope := d.Slope(i, 1, 1); math.IsInf(upper, 1) && slope > raise {
			raise = slope
		}
	}
	var room [4]float64
	total := 0.0
	for i := range r.upper {
		best := math.Inf(-1)
		for _, w := range r.corners(room[:0], i) {
			if w < math.MaxFloat64 {
				best = max(best, d.Term(i, w)-raise*w)
			}
		}
		total += best
	}
	return d.constant + raise + total
}
