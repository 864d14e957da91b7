package gsipcore

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Y(x) that holds fewer than one point in sparseSet gets a grid of its own, if that has at
// most closerShare of the last grid's volume. This is repeated up to maxCloserGrids times.
const (
	sparseSet      = 32
	closerShare    = 0.5
	maxCloserGrids = 4
)

// samples are the values of a set's functions on a grid, at one x.
type samples struct {
	grid
	x      []float64
	g, v   [][]float64 // by function, then by point; a g that is undefined outside Y(x) is -∞ there
	inside []bool
	count  int      // of the points inside
	closer *samples // on a grid around a small Y(x), or nil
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
	for l, v := range b.V {
		if err := s.addV(b.ctx, v, b.pieces[1+l].name); err != nil {
			return nil, err
		}
	}
	for j, g := range b.G {
		if err := s.addG(b.ctx, g, fmt.Sprintf("SemiInfinite[%d].G[%d]", b.set, j)); err != nil {
			return nil, err
		}
	}
	for _, inside := range s.inside {
		if inside {
			s.count++
		}
	}
	return s, nil
}

// addV samples a V, which must be defined on the whole box, and notes the points that it excludes.
func (s *samples) addV(ctx context.Context, v Joint, name string) error {
	values, err := s.valuesOf(ctx, v)
	if err != nil {
		return err
	}
	for k, value := range values {
		if !isFinite(value) {
			return undefinedAt{name, s.newPoint(k), value}
		}
		s.inside[k] = s.inside[k] && value <= 0
	}
	s.v = append(s.v, values)
	return nil
}

// addG samples a G, which need be defined only in Y(x).
func (s *samples) addG(ctx context.Context, g Joint, name string) error {
	values, err := s.valuesOf(ctx, g)
	if err != nil {
		return err
	}
	for k, value := range values {
		if isFinite(value) {
			continue
		}
		if s.inside[k] && !math.IsInf(value, -1) {
			return undefinedAt{name, s.newPoint(k), value}
		}
		values[k] = math.Inf(-1)
	}
	s.g = append(s.g, values)
	return nil
}

func (s *samples) valuesOf(ctx context.Context, f Joint) ([]float64, error) {
	values, y := make([]float64, s.size), make([]float64, len(s.lower))
	for k := range values {
		if k%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		values[k] = f.Func(s.x, s.point(y, k))
	}
	return values, nil
}

// refineGrid samples ever smaller boxes around Y(x), until a fair share of the points is in it.
// It returns nil if no such box is needed.
func (b *boxed) refineGrid(s *samples) (closer *samples, err error) {
	for k := 0; k < maxCloserGrids && s.count < s.size/sparseSet; k++ {
		on, share := s.around(s.nearlyInside())
		if !(share > 0 && share <= closerShare) {
			break
		}
		closer, err = b.sample(s.x, on)
		if err != nil {
			return nil, err
		}
		s = closer
	}
	return closer, nil
}

// nearlyInside returns the points beside which the largest V may dip below 0 between the nodes.
func (s *samples) nearlyInside() (points [][]float64) {
	depth := slices.Repeat([]float64{math.Inf(1)}, s.size)
	for _, values := range s.v {
		for k, v := range values {
			depth[k] = min(depth[k], -v)
		}
	}
	for _, p := range s.peaks(depth) {
		if depth[p.index]+p.drop > 0 {
			points = append(points, s.newPoint(p.index))
		}
	}
	return points
}

// around returns a grid that reaches a step beyond the points inside and some others,
// and its share of the present grid's volume.
func (s *samples) around(others [][]float64) (on grid, share float64) {
	on, share = s.grid, 1
	on.lower, on.upper = slices.Clone(s.lower), slices.Clone(s.upper)
	for i, e := range s.boundingBox(others) {
		on.lower[i], on.upper[i] = max(s.lower[i], e.low-s.spacing(i)), min(s.upper[i], e.high+s.spacing(i))
		share *= max(on.spacing(i), 0) / s.spacing(i)
	}
	return on, share
}

// boundingBox returns the span along each axis of the points inside, and of some others.
func (s *samples) boundingBox(others [][]float64) []span {
	y, extent := make([]float64, len(s.lower)), slices.Repeat([]span{emptySpan()}, len(s.lower))
	add := func(y []float64) {
		for i, v := range y {
			extent[i].add(v)
		}
	}
	for k, inside := range s.inside {
		if inside {
			add(s.point(y, k))
		}
	}
	for _, y := range others {
		add(y)
	}
	return extent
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
	if s.closer != nil {
		return s.closer.measure(j)
	}
	met := s.count > 2*len(s.lower)
	g, width = emptySpan(), floats.SubTo(make([]float64, len(s.lower)), s.upper, s.lower)
	for k, value := range s.g[j] {
		if !met || s.inside[k] {
			g.add(value)
		}
	}
	if met && s.count < s.size {
		for i, e := range s.boundingBox(nil) {
			width[i] = min(width[i], e.length()+2*s.spacing(i))
		}
	}
	return width, g
}
