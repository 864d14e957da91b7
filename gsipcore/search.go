package gsipcore

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

// peak is a local maximiser of φ.
type peak struct {
	y          []float64
	phi, g     float64
	smooth     *follower // that converged there; nil at a kink
	multiplier float64   // of the rows that stand for it
}

// weigh chooses φ's weights and margins from samples. By default K is large, so that
// a y deep in Y(x) asks for g to fall. With flee set, it asks Y(x) to move away.
func (b *boxed) weigh(s *samples, tolerance float64, flee bool) {
	var g span
	b.width, g = s.measure(b.j)
	if b.unit == 0 {
		b.unit = min(1, cmp.Or(10*g.size(), 1))
	}
	first := &b.pieces[0]
	b.spread, first.weight = max(g.length(), leastSpread*g.size(), tolerance*b.unit), 1
	if flee && len(b.V) > 0 {
		first.weight = max(1, leaveWeight*b.unit/cmp.Or(g.size(), 1))
		b.spread = b.unit
	}
	first.size = b.spread * first.weight
	for l, values := range s.v {
		p, largest := &b.pieces[1+l], cmp.Or(kernel.MaxAbs(values), 1)
		unit := max(min(largest, 1), finestShare*largest, p.leastUnit)
		// The margin must not shrink with a v that happens to vanish.
		p.margin, p.leastUnit = allowedViolation*tolerance*unit, min(unit, 1)
		depth := max(-slices.Min(values), leastDepth*unit)
		if p.weight = -b.unit / unit; !flee {
			p.weight = min(p.weight, -stayWeight*max(b.spread, g.high)/depth)
		}
		p.weight *= 2 * oblique(l) // equal weights would hold a symmetric start on a ridge
		p.size = -p.weight * depth
	}
}

// search returns the local maximisers of φ that it reaches from the highest peaks
// of the samples, at most limit of them, and from some other starts. The highest is first.
func (b *boxed) search(s *samples, limit int, starts []peak, mu float64) (found []peak) {
	add := func(s *samples, y []float64, drop float64) {
		p := b.maximise(s, y, drop, mu)
		if k := slices.IndexFunc(found, func(q peak) bool { return b.distance(p.y, q.y) < samePeak }); k < 0 {
			found = append(found, p)
		} else if p.phi > found[k].phi {
			found[k] = p
		}
	}
	for s := s; s != nil; s = s.closer {
		candidates := s.peaks(b.phi(s))
		for _, c := range candidates[:min(len(candidates), limit)] {
			add(s, s.point(make([]float64, len(b.Lower)), c.index), c.drop)
		}
	}
	for _, p := range starts {
		if !slices.ContainsFunc(found, func(q peak) bool { return b.distance(p.y, q.y) < nearPeak }) {
			add(s, p.y, followerSmoothing*b.spread)
		}
	}
	slices.SortStableFunc(found, highestFirst)
	return found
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
	f := b.follow(y, 0, searchSmoothing*min(drop, b.spread))
	if f.solve(s.x, mu) == nil {
		reached := slices.Clone(f.y[:len(y)])
		g, phi, _ := b.at(s.x, reached)
		// The smoothing costs up to mu for each constraint.
		if f.exact && phi >= best.phi-2*float64(f.Size())*mu-roundoff*math.Abs(phi) {
			best.smooth = f
		}
		if phi > best.phi {
			best.y, best.phi, best.g = reached, phi, g
		}
	}
	if best.smooth == nil {
		b.compassSearch(s, &best)
	}
	if b.thorough && len(y) > 1 && best.phi > -nearlyActive*b.spread {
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
			w.Value, w.Y, top = g, s.point(make([]float64, len(b.Lower)), k), peak{}
		}
	}
	if top.smooth != nil {
		top.smooth.describe(&w)
	}
	return w
}

// describe fills in the multipliers, gradient and nondegeneracy of a maximiser.
func (f *follower) describe(w *Worst) {
	var own Worst
	if _, err := f.findSensitivity(); err != nil || f.dropSmoothing(&own) != nil {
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
