package portfolio

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// dual is the Lagrangian of an objective, with the loss replaced by its tangent:
//
//	constant + Σ gain_i w_i - onSize_i |w_i| - onTrade |w_i - held_i|.
//
// If the loss is convex, this is at least the objective throughout the region, and
// its maximum, taken asset by asset, is a bound that owes nothing to convergence.
type dual struct {
	region      *region
	constant    float64
	gain        []float64
	onSize      float64
	onOwnSize   []float64 // added to onSize, asset by asset; nil unless the loss is on magnitudes
	onTrade     float64
	multipliers []float64 // by row
}

func newDual(r *region, o *objective, p *program, multipliers []float64) *dual {
	d := &dual{region: r, gain: make([]float64, len(o.gain)), onTrade: o.tradeCost, multipliers: multipliers}
	if p.loss != nil {
		slope := d.gain
		if o.onMagnitudes {
			d.onOwnSize = make([]float64, len(o.gain))
			slope = d.onOwnSize
		}
		d.constant = -p.loss.Tangent(slope)
	}
	for i, gain := range o.gain {
		d.gain[i] = gain - d.gain[i]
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
		d.onSize += price
	case row.member == nil:
		floats.AddConst(-price, d.gain)
	default:
		for _, i := range row.assets {
			d.gain[i] -= price
		}
	}
}

func (d *dual) sizePrice(i int) float64 {
	if d.onOwnSize == nil {
		return d.onSize
	}
	return d.onSize + d.onOwnSize[i]
}

// slope is the Lagrangian's in asset i, given those of |w| and |w - held|.
func (d *dual) slope(i int, size, trade float64) float64 {
	return d.gain[i] - d.sizePrice(i)*size - d.onTrade*trade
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
				best = max(best, (gain-raise)*w-d.sizePrice(i)*math.Abs(w)-d.onTrade*math.Abs(w-r.held[i]))
			}
		}
		total += best
	}
	return d.constant + raise + total
}
