package portfolio

import (
	"math"
	"slices"
)

// wideWeight stands for a minimum weight that has been waived.
const wideWeight = 100

// region is the set of weights that some rules allow.
//
// Leverage, turnover and costs have kinks where a weight is zero or is what is
// held. Each weight's range is cut there into pieces, on which they are linear:
// the weight is its base plus the sum of its pieces. Filling pieces out of order
// only overstates them, so the optimum is unchanged.
type region struct {
	lower, upper []float64
	held         []float64
	rows         []row // the first is Σw = 1

	kinkAtZero, kinkAtHeld bool
	base                   []float64 // the allowed weight nearest to zero
	pieces                 []piece   // by asset
}

// row is a limit on more than one weight.
type row struct {
	measure  measure
	assets   []int // for totalWeight; nil in the first row, which has them all
	member   []bool
	min, max float64
	rules    []rule
}

// piece is a variable within [low, high], a range that includes 0.
type piece struct {
	asset     int
	low, high float64
	// size and trade are the slopes of |w| and |w - held| along the piece.
	size, trade float64
}

// newRegion returns nil if it is plain that the rules allow no weights. The region is cut
// at zero and at the holdings if its rules need that, or the caller asks.
func newRegion(rules []rule, held []float64, cutAtZero, cutAtHeld bool) *region {
	n := len(held)
	r := &region{lower: make([]float64, n), upper: make([]float64, n), held: held, kinkAtZero: cutAtZero, kinkAtHeld: cutAtHeld}
	for i := range n {
		r.lower[i], r.upper[i] = -wideWeight, math.Inf(1)
	}
	r.rows = []row{{measure: totalWeight, min: 1, max: 1}}
	for _, rule := range rules {
		r.add(rule)
	}
	if !r.presolve() {
		return nil
	}
	for _, row := range r.rows {
		r.kinkAtZero = r.kinkAtZero || row.measure == leverage
		r.kinkAtHeld = r.kinkAtHeld || row.measure == turnover
	}
	r.cut()
	return r
}

func (r *region) add(rule rule) {
	if rule.measure == eachWeight {
		bounds := r.lower
		if rule.isMax {
			bounds = r.upper
		}
		for _, i := range rule.assets {
			bounds[i] = rule.limit
		}
		return
	}
	if rule.measure == leverage { // no short can be larger
		for i, lower := range r.lower {
			r.lower[i] = max(lower, -1-rule.limit)
		}
	}
	last := &r.rows[len(r.rows)-1]
	if len(last.rules) == 0 || last.rules[0].name != rule.name || last.measure != rule.measure {
		r.rows = append(r.rows, row{measure: rule.measure, assets: rule.assets, member: make([]bool, len(r.held)), min: math.Inf(-1), max: math.Inf(1)})
		last = &r.rows[len(r.rows)-1]
		for _, i := range rule.assets {
			last.member[i] = true
		}
	}
	last.rules = append(last.rules, rule)
	if rule.isMax {
		last.max = rule.limit + rule.room
	} else {
		last.min = rule.limit + rule.room
	}
}

// corners appends, in rising order, the ends of asset i's range and its kinks.
func (r *region) corners(dst []float64, i int) []float64 {
	dst = append(dst, r.lower[i])
	kinks := [2]float64{math.NaN(), math.NaN()}
	if r.kinkAtZero {
		kinks[0] = 0
	}
	if r.kinkAtHeld {
		if kinks[1] = r.held[i]; kinks[1] < 0 {
			kinks[0], kinks[1] = kinks[1], kinks[0]
		}
	}
	for _, kink := range kinks {
		if kink > dst[len(dst)-1] && kink < r.upper[i] {
			dst = append(dst, kink)
		}
	}
	if r.upper[i] > r.lower[i] {
		dst = append(dst, r.upper[i])
	}
	return dst
}

func (r *region) cut() {
	r.base, r.pieces = make([]float64, len(r.held)), make([]piece, 0, len(r.held))
	var room [4]float64
	for i := range r.base {
		r.base[i] = clamp(0, r.lower[i], r.upper[i])
		corners := r.corners(room[:0], i)
		for k, to := range corners[1:] {
			from := corners[k]
			origin := clamp(r.base[i], from, to)
			r.pieces = append(r.pieces, piece{
				asset: i, low: from - origin, high: to - origin,
				size: slopeAbove(from, 0), trade: slopeAbove(from, r.held[i]),
			})
		}
	}
}

// slopeAbove returns the slope of |w - kink| just above w.
func slopeAbove(w, kink float64) float64 {
	if w >= kink {
		return 1
	}
	return -1
}

func clamp(v, low, high float64) float64 {
	if v < low {
		return low
	}
	if v > high {
		return high
	}
	return v
}

// fill sets x to the pieces that make up some weights, or the nearest ones in range.
func (r *region) fill(x []float64, weight func(asset int) float64) {
	var room [4]float64
	for i := range r.base {
		corners, v := r.corners(room[:0], i), weight(i)
		for k, to := range corners[1:] {
			x[k] = clamp(v, corners[k], to) - clamp(r.base[i], corners[k], to)
		}
		x = x[len(corners)-1:]
	}
}

// weights returns the weights that the pieces x make up.
func (r *region) weights(x []float64) []float64 {
	w := slices.Clone(r.base)
	for k, p := range r.pieces {
		w[p.asset] += x[k]
	}
	for i, v := range w {
		w[i] = clamp(v, r.lower[i], r.upper[i])
	}
	return w
}

// value returns the quantity that the row limits.
func (r *region) value(row *row, w []float64) float64 {
	switch {
	case row.measure == leverage:
		return distance(w, nil)
	case row.measure == turnover:
		return distance(w, r.held)
	case row.member == nil:
		return sum(w)
	}
	total := 0.0
	for _, i := range row.assets {
		total += w[i]
	}
	return total
}

// slope returns the rate at which the row's value changes along a piece.
func (row *row) slope(p *piece) float64 {
	switch {
	case row.measure == leverage:
		return p.size
	case row.measure == turnover:
		return p.trade
	case row.member == nil || row.member[p.asset]:
		return 1
	}
	return 0
}

// violation returns the most by which w breaks a row.
func (r *region) violation(w []float64) float64 {
	worst := 0.0
	for k := range r.rows {
		row := &r.rows[k]
		value := r.value(row, w)
		worst = max(worst, value-row.max, row.min-value)
	}
	return worst
}

// sum adds with Neumaier's compensation, so that 100,000 weights add up as exactly as 10.
func sum(values []float64) float64 {
	total, lost := 0.0, 0.0
	for _, v := range values {
		next := total + v
		if math.Abs(total) >= math.Abs(v) {
			lost += total - next + v
		} else {
			lost += v - next + total
		}
		total = next
	}
	return total + lost
}
