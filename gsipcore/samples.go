package gsipcore

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	for _, inside := range s.inside {
		if inside {
			s.count++
		}
	}
	return s, nil
}

// closeIn samples ever smaller boxes around Y(x), until a fair share of the points is in it.
// It returns nil if no such box is needed.
func (b *boxed) closeIn(s *samples) (closer *samples, err error) {
	for k := 0; k < maxCloserGrids && s.count < s.size/sparseSet; k++ {
		on, share := s.around(s.nearlyInside())
		if !(share > 0 && share <= closerShare) {
			break
		}
		if closer, err = b.sample(s.x, on); err != nil {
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
			points = append(points, s.point(make([]float64, len(s.lower)), p.index))
		}
	}
	return points
}

// around returns a grid that reaches a step beyond the points inside and some others,
// and its share of the present grid's volume.
func (s *samples) around(others [][]float64) (on grid, share float64) {
	on, share = s.grid, 1
	on.lower, on.upper = slices.Clone(s.lower), slices.Clone(s.upper)
	for i, e := range s.extent(others) {
		on.lower[i], on.upper[i] = max(s.lower[i], e.low-s.spacing(i)), min(s.upper[i], e.high+s.spacing(i))
		share *= max(on.spacing(i), 0) / s.spacing(i)
	}
	return on, share
}

// extent returns the span along each axis of the points inside, and of some others.
func (s *samples) extent(others [][]float64) []span {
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
		for i, e := range s.extent(nil) {
			width[i] = min(width[i], e.length()+2*s.spacing(i))
		}
	}
	return width, g
}
