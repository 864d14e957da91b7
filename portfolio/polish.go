package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

const (
	// rowTolerance is the rounding allowed in Σw = 1 and the other rows, per unit of leverage.
	rowTolerance = 1e-12
	// The solution rests on a row that is within restingDistance of its limit.
	restingDistance = 1e-9
	// widestReach is the furthest that a weight is moved to a corner.
	widestReach = 1e-6
	// repairReach is that distance once the first repair has been made.
	repairReach = 1e-13
	lastBit     = 0x1p-52
)

// polish turns the interior point w into weights to publish: any within reach of
// a bound, zero, its holding or the benchmark is set to exactly that, and the others make
// up the difference. It returns nil if they cannot.
func (r *region) polish(w []float64, reach float64) []float64 {
	// A row that the solution rests on keeps its value; others, once they are broken.
	targets := make([]float64, len(r.rows))
	for k := range r.rows {
		if targets[k] = math.NaN(); r.rows[k].Curve == nil {
			targets[k] = restingValue(&r.rows[k], w, restingDistance*r.rows[k].Unit)
		}
	}
	w = slices.Clone(w)
	movable := limit.Every(len(w))
	for pass := range 6 {
		movable = slices.DeleteFunc(movable, func(i int) bool { return r.snap(w, i, reach) })
		if pass > 0 && r.violation(w) < lastBit {
			break
		}
		for k, target := range targets {
			if math.IsNaN(target) {
				targets[k] = restingValue(&r.rows[k], w, 0)
			}
		}
		r.repair(w, movable, targets)
		reach = min(reach, repairReach)
	}
	for _, i := range movable {
		w[i] = clamp(w[i], r.lower[i], r.upper[i])
	}
	if !(r.violation(w) <= rowTolerance*gross(w)) {
		return nil
	}
	return w
}

// restingValue returns the limit that the row is near or beyond, or NaN.
func restingValue(row *limit.Row, w []float64, near float64) float64 {
	inside := 0.0
	if row.Curve != nil { // so that the figure printed is not beyond its limit
		inside = 8 * lastBit * max(row.Unit, math.Abs(row.Constant))
	}
	switch value := row.Value(w); {
	case value >= row.Max-near:
		return row.Max - inside
	case value <= row.Min+near:
		return row.Min + inside
	}
	return math.NaN()
}

// snap moves w[i] to the nearest notable weight, if that is within reach.
func (r *region) snap(w []float64, i int, reach float64) bool {
	v, snapped := clamp(w[i], r.lower[i], r.upper[i]), false
	corners := [...]float64{r.lower[i], r.upper[i], 0, r.held[i], 0}
	if r.benchmark != nil {
		corners[4] = r.benchmark[i]
	}
	for _, corner := range corners {
		if away := math.Abs(v - corner); away <= reach && corner >= r.lower[i] && corner <= r.upper[i] {
			w[i], reach, snapped = corner, away, true
		}
	}
	return snapped
}

// repair makes the least change to the movable weights that brings each row to
// its target, by Gram-Schmidt. A row that earlier ones determine is passed over.
func (r *region) repair(w []float64, movable []int, targets []float64) {
	var basis [][]float64
	change := make([]float64, len(movable))
	for k, target := range targets {
		if math.IsNaN(target) {
			continue
		}
		row, slopes := r.rows[k].Tangent(w), make([]float64, len(movable))
		for v, i := range movable {
			slopes[v] = row.Slope(i, slopeAbove(w[i], 0), slopeAbove(w[i], r.held[i])) / row.Unit
		}
		missing := (target-row.Value(w))/row.Unit - kernel.Dot(slopes, change)
		for _, b := range basis {
			kernel.Axpy(-kernel.Dot(b, slopes)/kernel.Dot(b, b), b, slopes)
		}
		if square := kernel.Dot(slopes, slopes); square > 1e-9 {
			kernel.Axpy(missing/square, slopes, change)
			basis = append(basis, slopes)
		}
	}
	for v, i := range movable {
		w[i] += change[v]
	}
}
