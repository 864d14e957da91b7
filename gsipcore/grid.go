package gsipcore

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// grid is evenly spaced points of a box, with its faces and corners.
type grid struct {
	lower, upper []float64
	nodes, size  int // along each axis, and in all
}

// newGrid has at most the given number of points, or else the corners alone.
func newGrid(c *SemiInfinite, points int) grid {
	m := float64(len(c.Lower))
	nodes := max(2, int(math.Pow(float64(points), 1/m)+1e-9))
	return grid{c.Lower, c.Upper, nodes, int(math.Round(math.Pow(float64(nodes), m)))}
}

// point sets y to point k, and returns it.
func (g grid) point(y []float64, k int) []float64 {
	for i, lower := range g.lower {
		share := float64(k%g.nodes) / float64(g.nodes-1)
		y[i], k = min(max(lower*(1-share)+g.upper[i]*share, lower), g.upper[i]), k/g.nodes
	}
	return y
}

func (g grid) spacing(i int) float64 { return (g.upper[i] - g.lower[i]) / float64(g.nodes-1) }

// gridPeak is a point that is above its neighbours, and by how much at most.
type gridPeak struct {
	index int
	drop  float64
}

// peaks returns the local maxima of values on the grid, highest first.
func (g grid) peaks(values []float64) (peaks []gridPeak) {
	for k, value := range values {
		p := gridPeak{index: k}
		if isFinite(value) && g.above(values, &p, k, 1, 1) && g.above(values, &p, k, 1, 2) {
			peaks = append(peaks, p)
		}
	}
	slices.SortStableFunc(peaks, func(a, b gridPeak) int { return cmp.Compare(values[b.index], values[a.index]) })
	return peaks
}

// above reports whether p is above the points that are a step from point k along at most
// so many axes, from that of the stride on. Of equal points the first counts as higher.
func (g grid) above(values []float64, p *gridPeak, k, stride, axes int) bool {
	for ; axes > 0 && stride < g.size; stride *= g.nodes {
		node := k / stride % g.nodes
		for _, step := range [2]int{-1, 1} {
			if node+step < 0 || node+step == g.nodes {
				continue
			}
			next := k + step*stride
			drop := values[p.index] - values[next]
			if drop < 0 || drop == 0 && next < p.index || !g.above(values, p, next, stride*g.nodes, axes-1) {
				return false
			}
			p.drop = max(p.drop, drop)
		}
	}
	return true
}

// samples are the values of a set's functions on a grid, at one x.
type samples struct {
	grid
	x      []float64
	g, v   [][]float64 // by function, then by point; a g that is undefined outside Y(x) is -∞ there
	inside []bool
}

// undefinedAt is the error for a function that is not finite at a point of the box.
type undefinedAt struct {
	name  string
	y     []float64
	value float64
}

func (e undefinedAt) Error() string {
	return fmt.Sprintf("%v: %s is %g at y = %g", NotANumber.Error(), e.name, e.value, e.y)
}

func (undefinedAt) Unwrap() error { return NotANumber }

// sample evaluates the functions of b's set.
func (b *boxed) sample(x []float64, on grid) (*samples, error) {
	s := &samples{grid: on, x: x, inside: slices.Repeat([]bool{true}, on.size)}
	y := make([]float64, len(on.lower))
	for k, f := range slices.Concat(b.V, b.G) {
		values, isV := make([]float64, on.size), k < len(b.V)
		for i := range values {
			if i%64 == 0 && b.ctx.Err() != nil {
				return nil, b.ctx.Err()
			}
			switch values[i] = f.Func(x, on.point(y, i)); {
			case isFinite(values[i]):
				s.inside[i] = s.inside[i] && (!isV || values[i] <= 0)
			case isV:
				return nil, undefinedAt{b.pieces[1+k].name, y, values[i]}
			case s.inside[i] && !math.IsInf(values[i], -1):
				return nil, undefinedAt{fmt.Sprintf("SemiInfinite[%d].G[%d]", b.set, k-len(b.V)), y, values[i]}
			default:
				values[i] = math.Inf(-1)
			}
		}
		if isV {
			s.v = append(s.v, values)
		} else {
			s.g = append(s.g, values)
		}
	}
	return s, nil
}

// span is the least and the largest of some values.
type span struct{ low, high float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s *span) add(v float64) {
	if isFinite(v) {
		s.low, s.high = min(s.low, v), max(s.high, v)
	}
}

func (s span) length() float64 { return max(s.high-s.low, 0) }

func (s span) size() float64 { return max(s.high, -s.low, 0) }

// measure returns the widths of Y(x), and the span of G[j] on it. If the grid
// hardly meets Y(x), they are those of the box.
func (s *samples) measure(j int) (width []float64, g span) {
	m, count := len(s.lower), 0
	for _, inside := range s.inside {
		if inside {
			count++
		}
	}
	g, width = emptySpan(), make([]float64, m)
	y, extent := make([]float64, m), slices.Repeat([]span{g}, m)
	for k, value := range s.g[j] {
		if count > 2*m && !s.inside[k] {
			continue
		}
		if g.add(value); count > 2*m && count < s.size {
			for i, v := range s.point(y, k) {
				extent[i].add(v)
			}
		}
	}
	for i, e := range extent {
		if width[i] = s.upper[i] - s.lower[i]; e.low <= e.high {
			width[i] = min(width[i], e.length()+2*s.spacing(i))
		}
	}
	return width, g
}
