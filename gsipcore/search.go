package gsipcore

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// leastPhiRange is the least range of φ, relative to the size of g, which may be flat in y.
	leastPhiRange = 1e-6
	// leastDepth is the least -v, in its unit, that is assumed within a Y(x) that is about to vanish.
	leastDepth = 1e-2
	// The weights K make one piece of φ outweigh the others by these factors: each V's piece where g is to
	// fall, g's piece where Y(x) is to move away, and each V's piece when φ must be g on all of Y(x).
	lowerGWeight  = 10
	moveSetWeight = 100
	exactWeight   = 1e6
)

// peak is a local maximiser of φ.
type peak struct {
	y          []float64
	phi, g     float64
	tracker    *tracker // that converged there; nil at a kink
	multiplier float64  // of the rows that stand for it
}

// chooseWeights chooses φ's weights K and margins ε from samples. A step lowers the least piece of φ.
// By default K is large, so that this is g for a y deep in Y(x). With moveSet it is a V's piece, and
// the step moves Y(x) away from that y.
func (b *boxed) chooseWeights(s *samples, tolerance float64, moveSet bool) {
	var g span
	b.width, g = s.measure(b.j)
	if b.unit == 0 {
		b.unit = min(1, cmp.Or(10*g.size(), 1))
	}
	first := &b.pieces[0]
	b.phiRange, first.weight = max(g.length(), leastPhiRange*g.size(), tolerance*b.unit), 1
	if moveSet && len(b.V) > 0 {
		first.weight = max(1, moveSetWeight*b.unit/cmp.Or(g.size(), 1))
		b.phiRange = b.unit
	}
	first.size = b.phiRange * first.weight
	for l, values := range s.v {
		p, largest := &b.pieces[1+l], cmp.Or(kernel.MaxAbs(values), 1)
		unit := max(min(largest, 1), finestShare*largest, p.leastUnit)
		// The margin must not shrink with a v that happens to vanish.
		p.margin, p.leastUnit = allowedViolation*tolerance*unit, min(unit, 1)
		depth := max(-slices.Min(values), leastDepth*unit)
		p.weight = -b.unit / unit
		if !moveSet {
			p.weight = min(p.weight, -lowerGWeight*max(b.phiRange, g.high)/depth)
		}
		p.weight *= 2 * oblique(l) // equal weights would hold a symmetric start on a ridge
		p.size = -p.weight * depth
	}
}

// search returns the local maximisers of φ that it reaches from the highest peaks
// of the samples, at most limit of them, and from some other starts. The highest is first.
func (b *boxed) search(s *samples, limit int, starts []peak, mu float64) (found []peak) {
	for s := s; s != nil; s = s.closer {
		candidates := s.peaks(b.phi(s))
		for _, c := range candidates[:min(len(candidates), limit)] {
			found = b.withPeak(found, b.maximise(s, s.newPoint(c.index), c.drop, mu))
		}
	}
	for _, p := range starts {
		if !b.isNearOneOf(found, p.y) {
			found = b.withPeak(found, b.maximise(s, p.y, trackerSmoothing*b.phiRange, mu))
		}
	}
	slices.SortStableFunc(found, highestFirst)
	return found
}

// withPeak adds p to some peaks. Of two that are the same, the higher stays.
func (b *boxed) withPeak(peaks []peak, p peak) []peak {
	k := slices.IndexFunc(peaks, func(q peak) bool { return b.distance(p.y, q.y) < samePeak })
	if k < 0 {
		return append(peaks, p)
	}
	if p.phi > peaks[k].phi {
		peaks[k] = p
	}
	return peaks
}

// isNearOneOf reports whether a climb from y would only find one of some peaks again.
func (b *boxed) isNearOneOf(peaks []peak, y []float64) bool {
	return slices.ContainsFunc(peaks, func(p peak) bool { return b.distance(p.y, y) < nearPeak })
}

// phi returns φ at each sample.
func (b *boxed) phi(s *samples) []float64 {
	values := make([]float64, s.size)
	for k, g := range s.g[b.j] {
		values[k] = b.pieces[0].of(g)
		for l, v := range s.v {
			values[k] = min(values[k], b.pieces[1+l].of(v[k]))
		}
	}
	return values
}

// distance is in widths of Y(x).
func (b *boxed) distance(y, other []float64) (distance float64) {
	for i, width := range b.width {
		distance = max(distance, math.Abs(y[i]-other[i])/width)
	}
	return distance
}

// maximise climbs from y, around which φ falls by about drop.
func (b *boxed) maximise(s *samples, y []float64, drop, mu float64) peak {
	best := peak{y: y}
	best.g, best.phi, _ = b.at(s.x, y)
	f := b.track(y, 0, searchSmoothing*min(drop, b.phiRange))
	if err := f.solve(s.x, mu); err == nil {
		reached := slices.Clone(f.y[:len(y)])
		g, phi, _ := b.at(s.x, reached)
		// The smoothing costs up to mu for each constraint.
		if f.exact && phi >= best.phi-2*float64(f.Size())*mu-roundoff*math.Abs(phi) {
			best.tracker = f
		}
		if phi > best.phi {
			best.y, best.phi, best.g = reached, phi, g
		}
	}
	if best.tracker == nil {
		b.compassSearch(s, &best)
	}
	if b.thorough && len(y) > 1 && best.phi > -nearlyActive*b.phiRange {
		b.followRidge(s, &best, mu)
	}
	return best
}

// worst returns the largest g on Y(x) that is reached from the samples and from the
// peaks of φ. With no margin and a vast K, φ is g on Y(x) and falls steeply beyond it.
func (b boxed) worst(s *samples, limit int, peaks []peak, mu float64) Worst {
	if len(b.V) > 0 {
		b.pieces = slices.Clone(b.pieces)
		b.pieces[0].weight = 1
		for l := range b.V {
			p := &b.pieces[1+l]
			p.weight, p.size, p.margin = p.weight*exactWeight, p.size*exactWeight, 0
		}
		peaks = append(b.search(s, limit, peaks, mu), peaks...)
	}
	w, top := Worst{Value: math.Inf(-1)}, peak{}
	for _, p := range peaks {
		if g, phi, inside := b.at(s.x, p.y); (inside || g == phi) && g > w.Value {
			w.Value, w.Y, top = g, p.y, p
		}
	}
	for k, g := range s.g[b.j] {
		if s.inside[k] && g > w.Value+allowedViolation*mu {
			w.Value, w.Y, top = g, s.newPoint(k), peak{}
		}
	}
	if top.tracker != nil {
		top.tracker.describe(&w)
	}
	return w
}

// describe fills in the multipliers, gradient and nondegeneracy of a maximiser.
func (f *tracker) describe(w *Worst) {
	var own Worst
	if _, err := f.findSensitivity(); err != nil {
		return
	}
	if err := f.dropSmoothing(&own); err != nil {
		return
	}
	share := 1.0 // of g in the lifted problem
	if f.pieces > 0 {
		share = own.Multipliers[0] * f.box.pieces[0].weight
	}
	if share <= 0 {
		return
	}
	f.classify(w)
	w.Gradient = floats.ScaleTo(own.Gradient, 1/share, own.Gradient)
	for l, p := range f.box.pieces[1:] {
		w.Multipliers = append(w.Multipliers, -p.weight*own.Multipliers[1+l]/share)
	}
}
