package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

const (
	// rowTolerance is the rounding allowed in the budget and the other rows, per unit of leverage.
	rowTolerance = 1e-12
	// The solution rests on a row that is within restingDistance of its limit.
	restingDistance = 1e-9
	// widestReach is the furthest that a weight is moved to a bound or a landmark.
	widestReach = 1e-6
	// repairReach is that distance once the first repair has been made.
	repairReach = 1e-13
	// A repair can break a curved row, or take a weight past a bound, and so is repeated.
	maxRepairs = 6
	// A row whose slopes have a shorter part than this outside the span of the earlier rows'
	// depends on those. It is a squared length.
	leastIndependence = 1e-9
	lastBit           = 0x1p-52
)

// polish turns the interior point w into weights to publish: any within reach of
// a bound, zero, its holding or the benchmark is set to exactly that, and the others make
// up the difference. It returns nil if they cannot.
func (r *region) polish(w []float64, reach float64) []float64 {
	// A flat row that the solution rests on keeps its value. Other rows get a target once they are broken.
	targets := slices.Repeat([]float64{math.NaN()}, len(r.rows))
	for k, row := range r.rows {
		if isFlat(row) {
			targets[k] = restingValue(&row, w, restingDistance*row.Unit)
		}
	}
	w = slices.Clone(w)
	movable := limit.Every(len(w))
	for pass := range maxRepairs {
		movable = r.snap(w, movable, reach)
		if pass > 0 && r.violation(w) < lastBit {
			break
		}
		r.targetBrokenRows(w, targets)
		r.repair(w, movable, targets)
		reach = min(reach, repairReach)
	}
	for _, i := range movable {
		w[i] = clamp(w[i], r.lower[i], r.upper[i])
	}
	if !r.meetsRows(w) {
		return nil
	}
	return w
}

// targetBrokenRows gives each row that has no target the limit that it is beyond, if any.
func (r *region) targetBrokenRows(w, targets []float64) {
	for k, target := range targets {
		if math.IsNaN(target) {
			targets[k] = restingValue(&r.rows[k], w, 0)
		}
	}
}

// restingValue returns the limit that the row is near or beyond, or NaN.
func restingValue(row *limit.Row, w []float64, near float64) float64 {
	inside := 0.0
	if !isFlat(*row) { // so that the figure printed is not beyond its limit
		inside = 8 * lastBit * max(row.Unit, math.Abs(row.Constant))
	}
	value := row.Value(w)
	switch {
	case value >= row.Max-near:
		return row.Max - inside
	case value <= row.Min+near:
		return row.Min + inside
	}
	return math.NaN()
}

// snap moves each of the movable weights to the nearest bound or landmark, if that is within
// reach. It returns the assets that it has not moved.
func (r *region) snap(w []float64, movable []int, reach float64) []int {
	left := movable[:0]
	for _, i := range movable {
		weight := clamp(w[i], r.lower[i], r.upper[i])
		nearest := r.nearestLandmark(i, weight)
		if math.Abs(weight-nearest) <= reach {
			w[i] = nearest
		} else {
			left = append(left, i)
		}
	}
	return left
}

// nearestLandmark returns the bound, or the landmark within the bounds, that is nearest to a weight of asset i.
func (r *region) nearestLandmark(i int, weight float64) float64 {
	nearest := r.lower[i]
	if r.upper[i]-weight <= weight-nearest {
		nearest = r.upper[i]
	}
	for _, point := range r.landmarks {
		landmark := point.Of(i)
		allowed := landmark >= r.lower[i] && landmark <= r.upper[i]
		if allowed && math.Abs(weight-landmark) <= math.Abs(weight-nearest) {
			nearest = landmark
		}
	}
	return nearest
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
		row := r.rows[k].Tangent(w)
		slopes := make([]float64, len(movable))
		for v, i := range movable {
			slopes[v] = row.SlopeAbove(i, w[i]) / row.Unit
		}
		missing := (target-row.Value(w))/row.Unit - kernel.Dot(slopes, change)
		for _, b := range basis {
			kernel.Axpy(-kernel.Dot(b, slopes)/kernel.Dot(b, b), b, slopes)
		}
		if square := kernel.Dot(slopes, slopes); square > leastIndependence {
			kernel.Axpy(missing/square, slopes, change)
			basis = append(basis, slopes)
		}
	}
	for v, i := range movable {
		w[i] += change[v]
	}
}
