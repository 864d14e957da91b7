package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// wideWeight stands for a minimum weight that has been waived.
const wideWeight = 100

// region is the set of weights that some limits allow.
//
// Leverage, turnover and costs have kinks where a weight is zero or is what is
// held. Each weight's range is cut there into pieces, on which they are linear:
// the weight is its base plus the sum of its pieces. Filling pieces out of order
// only overstates them, so the optimum is unchanged.
type region struct {
	lower, upper []float64
	held         []float64
	benchmark    []float64   // or nil
	rows         []limit.Row // the first is Σw = 1, and those with curves are last

	kinkAtZero, kinkAtHeld bool
	base                   []float64 // the allowed weight nearest to zero
	pieces                 []piece   // by asset
}

// piece is a variable within [low, high].
type piece struct {
	asset     int
	low, high float64
	// origin is the weight at which the piece is 0.
	origin float64
	// size and trade are the slopes of |w| and |w - held| along the piece.
	size, trade float64
}

// slope returns the rate at which f changes along the piece.
func (p *piece) slope(f *limit.Piecewise) float64 { return f.Slope(p.asset, p.size, p.trade) }

// newRegion returns nil if it is plain that the limits allow no weights. The region
// is cut at the holdings if its limits need that, or trading has a cost.
func newRegion(limits []limit.Limit, m *Mandate, n int) *region {
	lower, upper, rows := limit.Gather(limits, n)
	r := &region{lower: lower, upper: upper, held: limit.Held(m, n), benchmark: m.Benchmark, kinkAtHeld: m.HasCosts()}
	r.rows = append([]limit.Row{{Measure: limit.Total("", limit.Every(n), n), Min: 1, Max: 1}}, rows...)
	if !r.presolve() {
		return nil
	}
	for _, row := range r.rows {
		r.kinkAtZero = r.kinkAtZero || row.Size != 0
		r.kinkAtHeld = r.kinkAtHeld || row.Trade != nil
	}
	r.cut()
	return r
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
				asset: i, low: from - origin, high: to - origin, origin: origin,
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

// within returns the part of the region within narrower bounds, cut into the same pieces.
func (r region) within(lower, upper []float64) *region {
	r.lower, r.upper, r.pieces = lower, upper, slices.Clone(r.pieces)
	for k := range r.pieces {
		p := &r.pieces[k]
		p.low, p.high = clamp(lower[p.asset]-p.origin, p.low, p.high), clamp(upper[p.asset]-p.origin, p.low, p.high)
	}
	return &r
}

func hasCurve(row limit.Row) bool { return row.Curve != nil }

// curved reports whether some row has a curve.
func (r *region) curved() bool { return hasCurve(r.rows[len(r.rows)-1]) }

// fill sets x to the pieces that make up some weights, or the nearest ones in range.
func (r *region) fill(x []float64, weight func(asset int) float64) {
	for k, p := range r.pieces {
		x[k] = clamp(weight(p.asset)-p.origin, p.low, p.high)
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

// violation returns the most by which w breaks a row, in its unit.
func (r *region) violation(w []float64) float64 {
	worst := 0.0
	for _, row := range r.rows {
		value := row.Value(w)
		worst = max(worst, (value-row.Max)/row.Unit, (row.Min-value)/row.Unit)
	}
	return worst
}
