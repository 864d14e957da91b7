package gsipcore

import (
	"math"
	"slices"
)

// A grid in many dimensions has few nodes along each axis, and misses ripples between them.
// From scanDimension on, φ is therefore also sampled densely along lines through the highest peaks.
const (
	scanDimension = 3
	// scanNodes is the number of points on a line.
	scanNodes = 256
	// scansPerDimension is the number of peaks, for each dimension of y, whose lines are sampled.
	scansPerDimension = 2
	// peaksPerLine is the most local maxima of one line that are climbed.
	peaksPerLine = 16
)

// scanAxes adds to found, which is sorted with the highest first, the peaks that are reached from the lines
// along each axis through the highest ones. A new peak that is among the highest has its own lines sampled.
func (b *boxed) scanAxes(s *samples, found []peak, mu float64) []peak {
	var scanned []peak
	for range scansPerDimension * len(b.Lower) {
		next := slices.IndexFunc(found, func(p peak) bool { return !b.isNearOneOf(scanned, p.y) })
		if next < 0 || b.ctx.Err() != nil {
			break
		}
		through := found[next]
		scanned = append(scanned, through)
		for axis := range through.y {
			found = b.scanLine(s, found, through.y, axis, mu)
		}
		slices.SortStableFunc(found, highestFirst)
	}
	return found
}

// scanLine climbs from the local maxima of φ on one line, and adds the peaks reached to found.
func (b *boxed) scanLine(s *samples, found []peak, through []float64, axis int, mu float64) []peak {
	line := grid{lower: b.Lower[axis : axis+1], upper: b.Upper[axis : axis+1], nodes: scanNodes, size: scanNodes}
	y, values := slices.Clone(through), make([]float64, scanNodes)
	for k := range values {
		line.point(y[axis:], k)
		_, values[k], _ = b.at(s.x, y)
		if math.IsNaN(values[k]) {
			values[k] = math.Inf(-1)
		}
	}
	maxima := line.peaks(values)
	b.rippled = b.rippled || len(maxima) > (s.nodes+1)/2
	for _, top := range maxima[:min(len(maxima), peaksPerLine)] {
		start := slices.Clone(through)
		line.point(start[axis:], top.index)
		if math.Abs(start[axis]-through[axis]) > line.spacing(0) {
			found = b.withPeak(found, b.maximise(s, start, top.drop, mu))
		}
	}
	return found
}
