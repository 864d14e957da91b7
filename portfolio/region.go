package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// region is the set of weights that some limits allow.
//
// Leverage, turnover and costs have kinks, as where a weight is zero or is what is
// held. Each weight's range is cut there into pieces, on which they are linear:
// the weight is its base plus the sum of its pieces. Filling pieces out of order
// only overstates them, so the optimum is unchanged.
type region struct {
	lower, upper []float64
	// budget is the range of Σw.
	budget limit.Range
	// rows start with the budget's, and end with those that have curved terms.
	rows []limit.Row

	// kinks are where the ranges are cut. Polishing snaps weights to them, and to the other landmarks.
	kinks, landmarks []limit.Point

	base   []float64 // the allowed weight nearest to zero
	pieces []piece   // by asset
}

// budgetRow is the index of the row that bounds Σw.
const budgetRow = 0

// piece is a variable within [low, high].
type piece struct {
	asset     int
	low, high float64
	// origin is the weight at which the piece is 0, and start the lowest weight that it covers.
	origin, start float64
}

// slope returns the rate at which f changes along the piece.
func (p *piece) slope(f *limit.Piecewise) float64 { return f.SlopeAbove(p.asset, p.start) }

// newRegion returns nil if it is plain that the limits allow no weights. The region is cut
// at the kinks of its rows, and at those given.
func newRegion(limits []limit.Limit, m *Mandate, n int, kinks []limit.Point) *region {
	lower, upper, others := limit.Gather(limits, n)
	budget := limit.Budget(limits)
	rows := append([]limit.Row{budget}, others...)
	r := &region{lower: lower, upper: upper, budget: budget.Range}
	r.rows = append(flatRows(rows), slices.DeleteFunc(rows, isFlat)...)
	if !r.presolve() {
		return nil
	}
	r.kinks = withPoints(nil, kinks)
	for _, row := range r.rows {
		r.kinks = withPoints(r.kinks, row.KinkPoints())
	}
	r.landmarks = withPoints([]limit.Point{nil}, append([]limit.Point{m.Holdings, m.Benchmark}, r.kinks...))
	r.cut()
	return r
}

// withPoints appends the points that a list lacks.
func withPoints(list, points []limit.Point) []limit.Point {
	for _, point := range points {
		if !slices.ContainsFunc(list, point.Same) {
			list = append(list, point)
		}
	}
	return list
}

func isFlat(row limit.Row) bool { return row.Curved == nil }

// flatRows returns a copy of the rows without curved terms.
func flatRows(rows []limit.Row) []limit.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row limit.Row) bool { return !isFlat(row) })
}

// curved reports whether some row has a curved term.
func (r *region) curved() bool { return !isFlat(r.rows[len(r.rows)-1]) }

// assets returns the number of weights.
func (r *region) assets() int { return len(r.lower) }

// corners returns the ends of asset i's range and the kinks between them, in rising
// order. It overwrites the corners given.
func (r *region) corners(corners []float64, i int) []float64 {
	corners = append(corners[:0], r.lower[i])
	for _, point := range r.kinks {
		kink := point.Of(i)
		if kink <= r.lower[i] || kink >= r.upper[i] {
			continue
		}
		if at, known := slices.BinarySearch(corners, kink); !known {
			corners = slices.Insert(corners, at, kink)
		}
	}
	if r.upper[i] > r.lower[i] {
		corners = append(corners, r.upper[i])
	}
	return corners
}

func (r *region) cut() {
	r.base = make([]float64, r.assets())
	r.pieces = make([]piece, 0, r.assets())
	var corners []float64
	for i := range r.base {
		r.base[i] = clamp(0, r.lower[i], r.upper[i])
		corners = r.corners(corners, i)
		for k, end := range corners[1:] {
			start := corners[k]
			origin := clamp(r.base[i], start, end)
			p := piece{asset: i, low: start - origin, high: end - origin, origin: origin, start: start}
			r.pieces = append(r.pieces, p)
		}
	}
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
	r.lower, r.upper = lower, upper
	r.pieces = slices.Clone(r.pieces)
	for k := range r.pieces {
		p := &r.pieces[k]
		low := clamp(lower[p.asset]-p.origin, p.low, p.high)
		high := clamp(upper[p.asset]-p.origin, p.low, p.high)
		p.low, p.high = low, high
	}
	return &r
}

// at returns the value of a piece when its asset has some weight, or the nearest one in range.
func (p *piece) at(weight float64) float64 { return clamp(weight-p.origin, p.low, p.high) }

// fill sets x to the pieces that make up some weights, or the nearest ones in range.
func (r *region) fill(x []float64, weight func(asset int) float64) {
	for k := range r.pieces {
		p := &r.pieces[k]
		x[k] = p.at(weight(p.asset))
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

// meetsRows reports whether w meets every row, but for rounding.
func (r *region) meetsRows(w []float64) bool { return r.violation(w) <= rowTolerance*roundingScale(w) }

// roundingScale is what rounding errors grow with: the leverage, but at least that of the
// capital, as a neutral book may hold nothing.
func roundingScale(w []float64) float64 { return math.Max(gross(w), 1) }
