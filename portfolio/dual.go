package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// dual is the Lagrangian of an objective, with the loss replaced by its tangent:
//
//	constant + Σ gain_i w_i - onSize_i |w_i| - onTrade |w_i - held_i|.
//
// If the loss is convex, this is at least the objective throughout the region, and
// its maximum, taken asset by asset, is a bound that owes nothing to convergence.
type dual struct {
	region       *region
	constant     float64
	gain, onSize []float64
	onTrade      float64
	multipliers  []float64 // by row
}

func newDual(r *region, o *objective, p *program, multipliers []float64) *dual {
	d := &dual{region: r, gain: slices.Clone(o.gain), onSize: make([]float64, len(o.gain)), onTrade: o.tradeCost, multipliers: multipliers}
	if p.loss != nil {
		d.constant = -p.loss.Tangent(d.onSize)
		if !o.onMagnitudes {
			kernel.Axpy(-1, d.onSize, d.gain)
			clear(d.onSize)
		}
	}
	for k, price := range multipliers {
		d.addRow(&r.rows[k], price)
	}
	return d
}

func (d *dual) addRow(row *row, price float64) {
	limit := row.max
	if price < 0 {
		limit = row.min
	}
	if math.IsInf(limit, 0) { // a multiplier of the wrong sign, by rounding
		return
	}
	d.constant += price * limit
	switch {
	case row.measure == turnover:
		d.onTrade += price
	case row.measure == leverage:
		shift(d.onSize, price)
	case row.member == nil:
		shift(d.gain, -price)
	default:
		for _, i := range row.assets {
			d.gain[i] -= price
		}
	}
}

func shift(values []float64, by float64) {
	for i := range values {
		values[i] += by
	}
}

// slope is the Lagrangian's in asset i, given those of |w| and |w - held|.
func (d *dual) slope(i int, size, trade float64) float64 {
	return d.gain[i] - d.onSize[i]*size - d.onTrade*trade
}

// slopes returns the Lagrangian's slopes in asset i just below and above w.
func (d *dual) slopes(i int, w float64) (below, above float64) {
	held := d.region.held[i]
	return d.slope(i, -slopeAbove(-w, 0), -slopeAbove(-w, -held)), d.slope(i, slopeAbove(w, 0), slopeAbove(w, held))
}

// bound returns the Lagrangian's maximum over the weights' ranges.
func (d *dual) bound() float64 {
	r := d.region
	// Raise the price of the budget until no uncapped weight gains without end.
	raise := 0.0
	for i, upper := range r.upper {
		if slope := d.slope(i, 1, 1); math.IsInf(upper, 1) && slope > raise {
			raise = slope
		}
	}
	var room [4]float64
	total := 0.0
	for i, gain := range d.gain {
		best := math.Inf(-1)
		for _, w := range r.corners(room[:0], i) {
			if w < math.MaxFloat64 {
				best = max(best, (gain-raise)*w-d.onSize[i]*math.Abs(w)-d.onTrade*math.Abs(w-r.held[i]))
			}
		}
		total += best
	}
	return d.constant + raise + total
}
