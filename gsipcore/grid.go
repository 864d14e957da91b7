package gsipcore

import (
	"cmp"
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
		y[i] = min(max(lower*(1-share)+g.upper[i]*share, lower), g.upper[i])
		k /= g.nodes
	}
	return y
}

func (g grid) newPoint(k int) []float64 { return g.point(make([]float64, len(g.lower)), k) }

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
		// The neighbours along one axis are few, and rule out most points before those along two are tried.
		isPeak := isFinite(value) && g.above(values, &p, k, 1, 1) && g.above(values, &p, k, 1, 2)
		if isPeak {
			peaks = append(peaks, p)
		}
	}
	slices.SortStableFunc(peaks, func(a, b gridPeak) int { return cmp.Compare(values[b.index], values[a.index]) })
	return peaks
}

// above reports whether p is above the neighbours of point k, and records in p the largest drop to one.
// A neighbour is one step away along each of at most so many axes. Only the axes whose points are at
// least stride apart are used. Of two equal points, the first counts as the higher.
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
