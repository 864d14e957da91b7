package portfolio

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

// dual is the Lagrangian of an objective, with the loss replaced by its tangent.
// If the loss is convex, this is at least the objective throughout the region, and
// its maximum, taken asset by asset, is a bound that owes nothing to convergence.
type dual struct {
	region *region
	limit.Piecewise
	constant    float64
	multipliers []float64 // by row
}

func newDual(r *region, o *objective, p *program, multipliers []float64) *dual {
	d := &dual{region: r, multipliers: multipliers}
	if d.Weight = make([]float64, len(r.held)); p.loss != nil {
		d.constant = -p.loss.Tangent(d.Weight)
		kernel.Scale(d.Weight, -1)
	}
	d.Add(1, &o.Piecewise)
	for k, price := range multipliers {
		row := &r.rows[k]
		bound := row.Max
		if price < 0 {
			bound = row.Min
		}
		if !math.IsInf(bound, 0) { // or the multiplier has the wrong sign, by rounding
			d.constant += price * bound
			d.Add(-price, &row.Piecewise)
		}
	}
	return d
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
