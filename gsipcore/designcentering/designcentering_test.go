package designcentering_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/robustport/robustport/gsipcore"
	dc "github.com/robustport/robustport/gsipcore/designcentering"
)

// thesisRegion has a second, unbounded part above Y = 3, which a solve must not reach.
var thesisRegion = dc.Region{
	func(p dc.Point) float64 { return -p.X - p.Y*p.Y },
	func(p dc.Point) float64 { return p.X/4 + p.Y - 0.75 },
	func(p dc.Point) float64 { return -p.Y - 1 },
}

type family struct {
	shape dc.Shape
	start []float64
	area  float64   // in thesisRegion
	x     []float64 // if known
}

var (
	disk    = family{dc.Disk{}, []float64{0, 0, 1}, 1.86064735, []float64{0.748573, -0.230414, 0.769586}}
	ellipse = family{dc.Ellipse{}, []float64{0, 0, 1, 1}, 3.48381566,
		[]float64{2.012654, -0.499738, 2.216703, 0.500262}}
	rotated = family{dc.RotatedEllipse{}, []float64{0, 0, 1, 1, 0}, largestSteinerEllipse(), nil}
	box     = family{dc.Box{}, []float64{0, 0, 1, 1}, 16 * math.Sqrt(3) / 9, nil}
)

// largestSteinerEllipse finds the largest ellipse in thesisRegion without the
// engine. A tangent parts any ellipse from the parabola, and makes a triangle
// with the two lines; a triangle's largest ellipse has π/√27 of its area.
func largestSteinerEllipse() float64 {
	best := 0.0
	for t := -1.0; t < 1; t += 1e-5 { // the tangent at Y = t is X = t² - 2tY
		base, top := 7-t*t-2*t, (3-t*t)/(4-2*t)
		best = max(best, base*(top+1)/2)
	}
	return best * math.Pi / math.Sqrt(27)
}

func fit(t *testing.T, region dc.Region, shape dc.Shape, start []float64, settings *gsipcore.Settings,
	area float64) *dc.Design {
	t.Helper()
	d, err := dc.Largest(t.Context(), region, shape, start, settings)
	if err != nil {
		t.Fatalf("from %v: %v", start, err)
	}
	if !(math.Abs(d.Area-area) <= 1e-7*area) || !(d.Violation <= 1e-8) {
		t.Errorf("from %v: area %.9f with violation %g, want %.9f", start, d.Area, d.Violation, area)
	}
	slack := 1e-12
	if len(d.Searches) > 0 {
		slack = 1e-10 // a search gives a value, not a bound
	}
	for _, p := range shape.Outline(d.X) {
		for j, g := range region {
			if g(p) > d.Worst[j].Value+slack {
				t.Fatalf("from %v: function %d is %g at %v, above its reported worst %g", start, j, g(p), p,
					d.Worst[j].Value)
			}
		}
	}
	return d
}

func TestThesisRegion(t *testing.T) {
	for _, f := range []family{disk, ellipse, rotated, box} {
		t.Run(fmt.Sprintf("%T", f.shape), func(t *testing.T) {
			d := fit(t, thesisRegion, f.shape, f.start, nil, f.area)
			for i, want := range f.x {
				if math.Abs(d.X[i]-want) > 2e-6 {
					t.Errorf("X = %v, want %v", d.X, f.x)
				}
			}
			if d.Iterations > 40 || !(d.FritzJohn <= 1e-7) {
				t.Errorf("%d iterations, Fritz John residual %g", d.Iterations, d.FritzJohn)
			}
			fit(t, thesisRegion, f.shape, f.start, &gsipcore.Settings{InitialTau: 10, TauRatio: 0.1}, f.area)
		})
	}
}

func TestNearbyStarts(t *testing.T) {
	for _, f := range []family{disk, ellipse, rotated, box} {
		t.Run(fmt.Sprintf("%T", f.shape), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 1))
			for range 100 {
				start := slices.Clone(f.start)
				for i := range start {
					start[i] += 1.6*random.Float64() - 0.8
				}
				if d := fit(t, thesisRegion, f.shape, start, nil, f.area); d.Iterations > 40 {
					t.Errorf("from %v: %d iterations", start, d.Iterations)
				}
			}
		})
	}
}

func TestEveryStageSolvesItsSmoothedProblem(t *testing.T) {
	for _, c := range []struct {
		family
		areas []float64 // at τ = 10, 1, 0.1, 0.01, from an independent solver
	}{
		{disk, []float64{477.976648, 6.62271128, 1.90827677, 1.86112364}},
		{ellipse, []float64{710.007782, 11.58380064, 3.57310494, 3.48470979}},
	} {
		d := fit(t, thesisRegion, c.shape, c.start, &gsipcore.Settings{InitialTau: 10, TauRatio: 0.1}, c.area)
		for nu, want := range c.areas {
			if got := c.shape.Area(d.Stages[nu].X); math.Abs(got-want) > 1e-8*want {
				t.Errorf("%T at τ = %g: area %.9f, want %.9f", c.shape, d.Stages[nu].Tau, got, want)
			}
		}
	}
}

func TestErrorFallsAsTauSquared(t *testing.T) {
	for _, f := range []family{disk, ellipse, box} {
		d := fit(t, thesisRegion, f.shape, f.start, &gsipcore.Settings{InitialTau: 0.032, TauRatio: 0.5}, f.area)
		for nu := range 5 {
			order := math.Log2((-d.Stages[nu].F - f.area) / (-d.Stages[nu+1].F - f.area))
			if !(math.Abs(order-2) <= 0.02) {
				t.Errorf("%T at τ = %g: the error has order %.3f", f.shape, d.Stages[nu].Tau, order)
			}
		}
	}
}

func TestTriangles(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 20 {
		a, b := 0.5+4*random.Float64(), dc.Point{X: 6*random.Float64() - 2, Y: 0.5 + 4*random.Float64()}
		triangle := dc.Region{ // with corners 0, (a, 0) and b
			func(p dc.Point) float64 { return -p.Y },
			func(p dc.Point) float64 { return b.X*p.Y - b.Y*p.X },
			func(p dc.Point) float64 { return b.Y*(p.X-a) - (b.X-a)*p.Y },
		}
		area := a * b.Y / 2
		inradius := 2 * area / (a + math.Hypot(b.X, b.Y) + math.Hypot(b.X-a, b.Y))
		fit(t, triangle, disk.shape, disk.start, nil, math.Pi*inradius*inradius)
		fit(t, triangle, rotated.shape, rotated.start, nil, area*math.Pi/math.Sqrt(27))
		if b.X > 0 && b.X < a {
			fit(t, triangle, box.shape, box.start, nil, area/2)
		}
	}
}

func TestRegionsWithNoAnswer(t *testing.T) {
	left, right := func(p dc.Point) float64 { return p.X }, func(p dc.Point) float64 { return 1 - p.X }
	for _, f := range []family{disk, ellipse, rotated, box} {
		for want, region := range map[gsipcore.Status]dc.Region{
			gsipcore.Unbounded:  {left},
			gsipcore.Infeasible: {left, right},
		} {
			if _, err := dc.Largest(t.Context(), region, f.shape, f.start, nil); !errors.Is(err, want) {
				t.Errorf("%T: got %v, want %v", f.shape, err, want)
			}
		}
	}
}

func TestMalformedInput(t *testing.T) {
	for _, c := range []struct {
		region dc.Region
		start  []float64
	}{{thesisRegion, box.start}, {nil, disk.start}, {dc.Region{nil}, disk.start},
		{thesisRegion, []float64{0, 0, math.NaN()}}} {
		if d, err := dc.Largest(t.Context(), c.region, dc.Disk{}, c.start, nil); d != nil || err == nil {
			t.Errorf("accepted %d functions from %v", len(c.region), c.start)
		}
	}
	if d, err := dc.Largest(t.Context(), thesisRegion, nil, disk.start, nil); d != nil || err == nil {
		t.Error("accepted a nil shape")
	}
}

func TestRegionsThatAreNotConcave(t *testing.T) {
	oval := dc.Region{func(p dc.Point) float64 { return p.X*p.X/9 + p.Y*p.Y - 1 }}
	wavy := dc.Region{func(p dc.Point) float64 { return math.Hypot(p.X, p.Y) - 2 - math.Cos(5*math.Atan2(p.Y, p.X))/2 }}
	round := func(radius float64) dc.Region {
		return dc.Region{func(p dc.Point) float64 { return (p.X*p.X+p.Y*p.Y)/(radius*radius) - 1 }}
	}
	for name, c := range map[string]struct {
		dc.Region
		family
		area float64
	}{
		"disk in an oval":    {oval, disk, math.Pi},
		"ellipse in an oval": {oval, ellipse, 3 * math.Pi},
		"rotated in an oval": {oval, rotated, 3 * math.Pi},
		"box in an oval":     {oval, box, 6},
		"disk in a flower":   {wavy, disk, 2.25 * math.Pi},
		"box in a large one": {round(30), box, 1800},
		"box in a small one": {round(0.05), box, 0.005},
	} {
		t.Run(name, func(t *testing.T) {
			// The tolerance is absolute, and the areas are compared relatively.
			d := fit(t, c.Region, c.shape, c.start, &gsipcore.Settings{Tolerance: 1e-9 * min(c.area, 1)}, c.area)
			if len(d.Searches) != 1 {
				t.Errorf("Searches = %v", d.Searches)
			}
		})
	}
}

func TestLargestWithinAFrame(t *testing.T) {
	// A hole of radius 0.1 at the origin leaves the frame's corner (2, 2) the most room.
	hole := dc.Region{func(p dc.Point) float64 { return math.Exp(-100*(p.X*p.X+p.Y*p.Y)) - 1/math.E }}
	frame := dc.Frame{Min: dc.Point{X: -1, Y: -1}, Max: dc.Point{X: 2, Y: 2}}
	d, err := dc.LargestWithin(t.Context(), hole, frame, dc.Disk{}, []float64{0.3, 0.2, 1}, nil)
	if want := (2*math.Sqrt2 - 0.1) / (1 + math.Sqrt2); err != nil || math.Abs(d.X[2]-want) > 1e-7 ||
		len(d.Worst) != 5 {
		t.Fatalf("%v: %+v, want the radius %g", err, d.Result, want)
	}
	if _, err := dc.LargestWithin(t.Context(), hole, dc.Frame{}, dc.Disk{}, disk.start, nil); err == nil {
		t.Error("accepted an empty frame")
	}
}
