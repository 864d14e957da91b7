package gsipcore

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// maxPolls limits the compass search, which makes only slow progress along a ridge.
	maxPolls = 400
	// The simplex search starts at most maxSimplices times, and takes simplexSteps for each dimension.
	maxSimplices = 12
	simplexSteps = 150
	// simplexRatio is between the three sizes of simplex that are tried in turn.
	simplexRatio = 0.1
	// ridgeGain is the gain, in μ, that justifies another start. It is half the tolerance.
	ridgeGain = 50
)

// compassSearch climbs by steps along the axes. It needs no derivatives, which a kink or a cusp in y lacks.
func (b *boxed) compassSearch(s *samples, p *peak) {
	p.y = slices.Clone(p.y)
	trial := slices.Clone(p.y)
	for step, polls := 0.5, 0; step > epsilon && polls < maxPolls && b.ctx.Err() == nil; polls++ {
		before := p.phi
		for k := range 2 * len(trial) {
			i, sign := k/2, float64(1-2*(k%2))
			copy(trial, p.y)
			trial[i] = min(max(trial[i]+sign*step*s.spacing(i), b.Lower[i]), b.Upper[i])
			g, phi, _ := b.at(s.x, trial)
			if phi > p.phi {
				p.phi, p.g = phi, g
				copy(p.y, trial)
			}
		}
		if !(p.phi > before) {
			step /= 2
		}
	}
}

// followRidge climbs where a kink runs across the axes, which stops the compass search and
// can pass for a peak with Newton's method. A simplex can collapse on a kink too, so it
// starts afresh while that gains more than the smoothing mu explains.
func (b *boxed) followRidge(s *samples, p *peak, mu float64) {
	for k := range maxSimplices {
		next := b.simplexSearch(s, *p, math.Pow(-simplexRatio, float64(k%3)), mu)
		if next.phi <= p.phi+ridgeGain*mu {
			return
		}
		*p = next
	}
}

// simplexSearch is Nelder and Mead's method, from a simplex of so many grid steps. Unlike
// gonum's, it keeps to the box and calls the functions on the caller's goroutine.
func (b *boxed) simplexSearch(s *samples, from peak, steps, noise float64) peak {
	m := len(from.y)
	simplex := []peak{from}
	for i := range m {
		vertex := slices.Clone(from.y)
		vertex[i] += steps * s.spacing(i)
		simplex = append(simplex, b.vertexAlong(s.x, from.y, vertex, 1))
	}
	for k := 0; ; k++ {
		slices.SortStableFunc(simplex, highestFirst)
		if simplex[0].phi-simplex[m].phi <= noise || k == simplexSteps*m || b.ctx.Err() != nil {
			return simplex[0]
		}
		b.improveSimplex(s.x, simplex)
	}
}

// improveSimplex takes one step of Nelder and Mead's method, on a simplex sorted with its highest vertex first.
func (b *boxed) improveSimplex(x []float64, simplex []peak) {
	m := len(simplex) - 1
	best, worst := simplex[0], simplex[m]
	centroid := make([]float64, m)
	for _, p := range simplex[:m] {
		kernel.Axpy(1/float64(m), p.y, centroid)
	}
	next := b.vertexAlong(x, centroid, worst.y, -1) // reflection
	switch {
	case next.phi > best.phi:
		expanded := b.vertexAlong(x, centroid, worst.y, -2)
		next = slices.MinFunc([]peak{next, expanded}, highestFirst)
	case next.phi <= simplex[m-1].phi:
		next = b.vertexAlong(x, centroid, worst.y, 0.5) // contraction
	}
	if next.phi > worst.phi {
		simplex[m] = next
		return
	}
	for i, p := range simplex[1:] {
		simplex[1+i] = b.vertexAlong(x, best.y, p.y, 0.5) // shrinking
	}
}

// vertexAlong evaluates φ at origin + t (toward - origin), brought into the box.
func (b *boxed) vertexAlong(x, origin, toward []float64, t float64) peak {
	p := peak{y: make([]float64, len(origin))}
	for i, v := range origin {
		p.y[i] = min(max(v+t*(toward[i]-v), b.Lower[i]), b.Upper[i])
	}
	p.g, p.phi, _ = b.at(x, p.y)
	if math.IsNaN(p.phi) {
		p.phi = math.Inf(-1)
	}
	return p
}

func highestFirst(p, q peak) int { return cmp.Compare(q.phi, p.phi) }
