package gsipcore

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// compassSearch climbs without derivatives, which a kink or a cusp in y defeats.
func (b *boxed) compassSearch(s *samples, p *peak) {
	p.y = slices.Clone(p.y)
	trial := slices.Clone(p.y)
	for step, polls := 0.5, 0; step > epsilon && polls < maxPolls && b.ctx.Err() == nil; polls++ {
		before := p.phi
		for k := range 2 * len(trial) {
			i, sign := k/2, float64(1-2*(k%2))
			copy(trial, p.y)
			trial[i] = min(max(trial[i]+sign*step*s.spacing(i), b.Lower[i]), b.Upper[i])
			if g, phi, _ := b.at(s.x, trial); phi > p.phi {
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
	// along returns the vertex at origin + t (toward - origin).
	along := func(origin, toward []float64, t float64) peak {
		p := peak{y: make([]float64, m)}
		for i, v := range origin {
			p.y[i] = min(max(v+t*(toward[i]-v), b.Lower[i]), b.Upper[i])
		}
		if p.g, p.phi, _ = b.at(s.x, p.y); math.IsNaN(p.phi) {
			p.phi = math.Inf(-1)
		}
		return p
	}
	simplex, centre := []peak{from}, make([]float64, m)
	for i := range m {
		copy(centre, from.y)
		centre[i] += steps * s.spacing(i)
		simplex = append(simplex, along(from.y, centre, 1))
	}
	for k := 0; ; k++ {
		slices.SortStableFunc(simplex, highestFirst)
		best, worst := simplex[0], &simplex[m]
		if best.phi-worst.phi <= noise || k == simplexSteps*m || b.ctx.Err() != nil {
			return best
		}
		clear(centre)
		for _, p := range simplex[:m] {
			kernel.Axpy(1/float64(m), p.y, centre)
		}
		next := along(centre, worst.y, -1)
		switch {
		case next.phi > best.phi:
			next = slices.MinFunc([]peak{next, along(centre, worst.y, -2)}, highestFirst)
		case next.phi <= simplex[m-1].phi:
			next = along(centre, worst.y, 0.5)
		}
		if next.phi > worst.phi {
			*worst = next
			continue
		}
		for i, p := range simplex[1:] {
			simplex[1+i] = along(best.y, p.y, 0.5)
		}
	}
}

func highestFirst(p, q peak) int { return cmp.Compare(q.phi, p.phi) }
