package gsipcore

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// Convexity is sampled along raysPerDimension rays for each dimension of y, and at most convexityRays.
	raysPerDimension = 24
	convexityRays    = 64
	// curvatureRays of them also get a Hessian, which costs m² calls.
	curvatureRays = 6
	// Each point is tested with chordLengths chords, each chordRatio times as short as the last.
	// A long chord shows curvature over the whole set, and a short one a ripple.
	chordLengths = 2
	chordRatio   = 8
	// emptyChords are tested before Y(x) is called empty.
	emptyChords = 120
)

var errNotConvex = fmt.Errorf("%w; give its SemiInfinite a box, Lower and Upper, to have it searched", NotConvex)

// provenNotConvex tests the inner problem at x, without a solution of it.
func (in *inner) provenNotConvex() bool {
	if err := in.measureSet(); err != nil {
		return errors.Is(err, NotConvex)
	}
	return in.seemsNotConvex(&Worst{Value: math.Inf(1), Y: in.shape.centre})
}

// emptyOrNotConvex returns the error for a search for an interior point that ended
// at y. That shows Y(x) to have none only if every v is convex, so it tests chords of
// every length around y.
func (in *inner) emptyOrNotConvex(finding string) error {
	centre, random := slices.Clone(in.y), rand.New(rand.NewPCG(1, 2))
	y, direction := make([]float64, in.m), make([]float64, in.m)
	for k := range emptyChords {
		length := (1 + kernel.MaxAbs(centre)) * math.Pow(10, float64(k%6-3))
		for i := range y {
			y[i], direction[i] = centre[i]+length*random.NormFloat64(), length*random.NormFloat64()
		}
		if in.breaksChord(in.v, y, direction, func() bool { return in.evaluateSet() == nil }) {
			return errNotConvex
		}
	}
	const advice = "with a box, Lower and Upper, an empty Y(x) is feasible"
	return fmt.Errorf("%w: in %s %s; %s", EmptySet, in.name, finding, advice)
}

// seemsNotConvex samples Y(x) for proof that -g or some v is not convex there.
// Hessians only suggest where to look; the proof is always in function values.
// It raises w.Value to the largest g that it meets.
func (in *inner) seemsNotConvex(w *Worst) bool {
	centre := in.shape.centre
	points := [][]float64{centre, between(centre, w.Y, 0.5), between(centre, w.Y, 0.95)}
	random := rand.New(rand.NewPCG(1, 1))
	found := false
	slack := 1e-7*(in.shape.gRange+in.g.magnitude) + 1e-7*math.Abs(w.Value)
	var ends [2][]float64 // of a line, which has only two rays
	for ray := range min(convexityRays, raysPerDimension*in.m) {
		if in.ctx.Err() != nil {
			return false
		}
		direction := in.randomDirection(random, ray)
		if in.m > 1 || ray < 2 {
			ends[ray%2] = in.edge(centre, direction)
		}
		end := ends[ray%2]
		copy(in.y, end)
		if err := in.g.evaluate(); err == nil && in.g.value > w.Value+slack {
			w.Value, w.Y, found = in.g.value, end, true
		}
		point := between(centre, end, 0.05+0.9*random.Float64())
		if ray < curvatureRays {
			points = append(points, point)
		}
		kernel.Scale(direction, 0.25)
		found = found || in.breaksChord(in.functions(), point, direction, in.inside)
	}
	return found || slices.ContainsFunc(points, in.hasWrongCurvature)
}

// randomDirection draws a direction in proportion to the widths of Y(x). On a line, the rays alternate.
func (in *inner) randomDirection(random *rand.Rand, ray int) []float64 {
	direction := make([]float64, in.m)
	for i, width := range in.shape.width {
		direction[i] = width * random.NormFloat64()
	}
	if in.m == 1 {
		direction[0] = math.Copysign(direction[0], float64(ray%2)-0.5)
	}
	return direction
}

// edge moves y to an interior point near where a ray leaves Y(x), and returns a copy.
func (in *inner) edge(from, direction []float64) []float64 {
	length := in.distanceToEdge(from, direction, farthest)
	// A line has only two edges, so they can be found more closely.
	for step := length / 2; step > length/1e3 || in.m == 1 && step > length/1e6; step /= 2 {
		floats.AddScaledTo(in.y, from, length+step, direction)
		if in.inside() {
			length += step
		}
	}
	return slices.Clone(floats.AddScaledTo(in.y, from, length, direction))
}

func (in *inner) functions() []*smooth { return append([]*smooth{in.g}, in.v...) }

// hasWrongCurvature tests each function along its direction of least curvature at y.
func (in *inner) hasWrongCurvature(y []float64) bool {
	for _, f := range in.functions() {
		copy(in.y, y)
		if !in.inside() {
			continue
		}
		if err := f.expand(in.n); err != nil || len(f.hess) == 0 {
			continue
		}
		for i, left := range in.shape.width {
			for j, right := range in.shape.width {
				f.hess[i*in.m+j] *= in.orientation(f) * left * right
			}
		}
		if exceeds(f.hess, in.m, -1e-9*kernel.MaxAbs(f.hess)) {
			continue
		}
		direction := leastEigenvector(f.hess, in.m)
		floats.Mul(direction, in.shape.width)
		if in.breaksChord([]*smooth{f}, y, direction, in.inside) {
			return true
		}
	}
	return false
}

// orientation is the sign that should make f convex.
func (in *inner) orientation(f *smooth) float64 {
	if f == in.g {
		return -1
	}
	return 1
}

// breaksChord reports whether some function lies on the wrong side of a chord that
// has y as its midpoint. It takes the longest whose points are allowed.
func (in *inner) breaksChord(functions []*smooth, y, direction []float64, allowed func() bool) bool {
	for length, tested := 1.0, 0; length > 1e-3 && tested < chordLengths; length /= chordRatio {
		chord := floats.ScaleTo(make([]float64, in.m), length, direction)
		broken, defined := in.testMidpoint(functions, y, chord, allowed)
		if broken {
			return true
		}
		if defined {
			tested++
		}
	}
	return false
}

// testMidpoint reports whether 2 f(y) > f(y + d) + f(y - d), by more than rounding, for some f
// that should be convex. It is not defined if one of the three points is not allowed.
func (in *inner) testMidpoint(functions []*smooth, y, d []float64, allowed func() bool) (broken, defined bool) {
	excess, size := make([]float64, len(functions)), make([]float64, len(functions))
	for _, point := range [...]struct{ side, weight float64 }{{1, -1}, {-1, -1}, {0, 2}} {
		floats.AddScaledTo(in.y, y, point.side, d)
		if !allowed() {
			return false, false
		}
		for k, f := range functions {
			if err := f.evaluate(); err != nil {
				return false, false
			}
			excess[k] += point.weight * in.orientation(f) * f.value
			size[k] += math.Abs(f.value) + f.magnitude
		}
	}
	for k := range functions {
		if excess[k] > 1e-9*size[k] {
			return true, true
		}
	}
	return false, true
}

// between returns the point that lies the given fraction of the way from a to b.
func between(a, b []float64, fraction float64) []float64 {
	point := slices.Clone(a)
	for i := range point {
		point[i] += fraction * (b[i] - a[i])
	}
	return point
}
