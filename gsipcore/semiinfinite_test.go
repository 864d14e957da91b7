package gsipcore_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

// overDisk maximises 3 x₀ + 4 x₁ subject to x·y ≤ 1 on the unit disk, that is, ‖x‖ ≤ 1.
func overDisk() known {
	return known{"SIP over a disk", gsipcore.Problem{
		Cost:         vec(-3, -4),
		SemiInfinite: forAll(2, support, unitBall),
	}, vec(2, -1), -5, vec(0.6, 0.8)}
}

func support(x, y []float64) float64 { return floats.Dot(x, y) - 1 }

// overSet is overDisk with another Y.
func overSet(name string, f float64, x []float64, v ...ofXY) known {
	k := overDisk()
	k.name, k.f, k.x, k.SemiInfinite = name, f, x, forAll(2, support, v...)
	return k
}

func ballInSimplex() known {
	r := 1 / (3 + math.Sqrt(3))
	return known{"ball in a polytope", gsipcore.Problem{
		Cost: vec(0, 0, 0, -1),
		SemiInfinite: []gsipcore.SemiInfinite{{
			G: joints(
				func(_, y []float64) float64 { return -y[0] },
				func(_, y []float64) float64 { return -y[1] },
				func(_, y []float64) float64 { return -y[2] },
				func(_, y []float64) float64 { return floats.Sum(y) - 1 }),
			V: joints(func(x, y []float64) float64 {
				return sq(y[0]-x[0]) + sq(y[1]-x[1]) + sq(y[2]-x[2]) - sq(x[3])
			}),
			Start: make([]float64, 3),
		}},
		Lower: vec(-inf, -inf, -inf, 0),
	}, vec(2, -1, 0, 1), -r, vec(r, r, r, r)}
}

// robustLP maximises 2 x₀ + x₁ subject to (a + y/2)·x ≤ 3 for y in a box, with
// a = (1, 0.6). The optimum has x₁ = 0, where every y₁ is worst.
func robustLP() known {
	g := func(x, y []float64) float64 { return (1+y[0]/2)*x[0] + (0.6+y[1]/2)*x[1] - 3 }
	return known{"robust LP", gsipcore.Problem{
		Cost:         vec(-2, -1),
		SemiInfinite: forAll(2, g, unitBox(2)...),
	}, vec(5, 5), -4, vec(2, 0)}
}

// entropyBall minimises the worst mean of (1, 0) over distributions near (½, ½).
// Its V is undefined outside Y.
func entropyBall() known {
	divergence := func(p float64) float64 { return p*math.Log(2*p) + (1-p)*math.Log(2*(1-p)) }
	c := forAll(1, func(x, y []float64) float64 { return y[0] - x[0] },
		func(_, y []float64) float64 { return divergence(y[0]) - divergence(0.9999) })
	c[0].Start[0] = 0.3
	return known{"entropy ball", gsipcore.Problem{Cost: vec(1), SemiInfinite: c}, vec(2), 0.9999, vec(0.9999)}
}

func closedForms() []known {
	type problem = gsipcore.Problem
	norm4 := math.Pow(3*27+4*64, 0.25)
	return []known{
		overDisk(), ballInSimplex(), robustLP(), entropyBall(),
		overSet("norm as written", -5, vec(0.6, 0.8),
			func(_, y []float64) float64 { return math.Hypot(y[0], y[1]) - 1 }),
		overSet("4-norm", -norm4, vec(cube(3/norm4), cube(4/norm4)),
			func(_, y []float64) float64 { return sq(sq(y[0])) + sq(sq(y[1])) - 1 }),
		overSet("repeated V", -5, vec(0.6, 0.8), unitBall, unitBall),
		overSet("square", -4, vec(0, 1), unitBox(2)...),
		overSet("cut disk", -20.0/3, vec(0, 5.0/3), unitBall, func(_, y []float64) float64 { return y[1] - 0.6 }),
		{"worst y inside Y", problem{
			Objective: function(func(x []float64) float64 { return sq(x[0]-1) + x[1] }),
			SemiInfinite: forAll(1,
				func(x, y []float64) float64 { return 2*x[0]*y[0] - sq(y[0]) - x[1] }, unitBox(1)...),
		}, vec(3, -3), 0.5, vec(0.5, 0.25)},
		{"kink of a norm", problem{
			Cost: vec(0.3, -0.2, 1),
			SemiInfinite: forAll(2,
				func(x, y []float64) float64 { return y[0]*(x[0]-1) + y[1]*(x[1]-2) - x[2] }, unitBall),
		}, vec(0, 0, 0), -0.1, vec(1, 2, 0)},
		{"g free of y", problem{
			Cost: vec(-1), SemiInfinite: forAll(2, func(x, _ []float64) float64 { return x[0] - 2 }, unitBall),
		}, vec(0), -2, vec(2)},
		{"inactive", problem{
			Objective:    function(func(x []float64) float64 { return sq(x[0]-0.1) + sq(x[1]) }),
			SemiInfinite: forAll(2, support, unitBall),
		}, vec(3, 3), 0, vec(0.1, 0)},
		{"Y far from Start", problem{
			Cost: vec(1),
			SemiInfinite: forAll(2, func(x, y []float64) float64 { return y[0] - 1000 - x[0] },
				func(_, y []float64) float64 { return sq(y[0]-1000) + sq(y[1]+500) - 1e-4 }),
		}, vec(0), 0.01, vec(0.01)},
		{"interval that moves", problem{
			Cost: vec(1, -1),
			SemiInfinite: []gsipcore.SemiInfinite{{
				G: joints(func(_, y []float64) float64 { return math.Log(y[0]) - 1 },
					func(_, y []float64) float64 { return 1 - y[0] }),
				V: joints(func(x, y []float64) float64 { return x[0] - y[0] },
					func(x, y []float64) float64 { return y[0] - x[1] }),
				Start: vec(0),
			}},
		}, vec(4, 5), 1 - math.E, vec(1, math.E)},
		{"two sets and finite constraints", problem{
			Objective: function(func(x []float64) float64 { return sq(x[0]-2) + sq(x[1]-2) + sq(x[2]) }),
			SemiInfinite: append(
				forAll(2, func(x, y []float64) float64 { return support(x[:2], y) }, unitBall),
				forAll(1, func(x, y []float64) float64 { return x[0]*y[0] - 0.6 }, unitBox(1)...)...),
			Equalities:   functions(func(x []float64) float64 { return x[2] - x[0]*x[1] }),
			Inequalities: functions(func(x []float64) float64 { return 0.48 - x[2] }),
		}, vec(1, 1, 0), sq(1.4) + sq(1.2) + sq(0.48), vec(0.6, 0.8, 0.48)},
	}
}

func TestClosedForms(t *testing.T) {
	schedules := map[string]*gsipcore.Settings{"default": nil, "fixed": {InitialTau: 1, TauRatio: 0.1}}
	for _, k := range closedForms() {
		for name, settings := range schedules {
			t.Run(k.name+"/"+name, func(t *testing.T) {
				r := k.check(t, settings)
				near(t, "FritzJohn", r.FritzJohn, 0, 1e-4) // at a kink, differences blur the worst y
			})
		}
	}
}

// inUnits restates k with x, y, f, g and v multiplied by the given factors.
func (k known) inUnits(x, y, f, g, v float64) (gsipcore.Problem, []float64) {
	times := func(by float64, values []float64) []float64 {
		if values == nil {
			return nil
		}
		return floats.ScaleTo(make([]float64, len(values)), by, values)
	}
	convert := func(by float64, list []gsipcore.Joint) (out []gsipcore.Joint) {
		for _, h := range list {
			out = append(out,
				joints(func(a, b []float64) float64 { return by * h.Func(times(1/x, a), times(1/y, b)) })...)
		}
		return out
	}
	c := k.SemiInfinite[0]
	return gsipcore.Problem{
		Cost: times(f/x, k.Cost), Lower: times(x, k.Lower),
		SemiInfinite: []gsipcore.SemiInfinite{{G: convert(g, c.G), V: convert(v, c.V), Start: times(y, c.Start),
			Lower: times(y, c.Lower), Upper: times(y, c.Upper)}},
	}, times(x, k.start)
}

func TestUnitsDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	factor := func() float64 { return math.Pow(10, float64(random.IntN(13)-6)) }
	for _, k := range []known{overDisk(), ballInSimplex(), robustLP(), entropyBall()} {
		for range seeds / 4 {
			x, y, f, g, v := factor(), factor(), factor(), factor(), factor()
			t.Run(fmt.Sprintf("%s/%g,%g,%g,%g,%g", k.name, x, y, f, g, v), func(t *testing.T) {
				p, start := k.inUnits(x, y, f, g, v)
				r := mustSolve(t, p, start, nil)
				floats.Scale(1/x, r.X)
				allNear(t, "X", r.X, k.x, 1e-6)
			})
		}
	}
}

// plantedRobustLP builds constraints (a_j + y)·x ≤ b_j around a known optimum.
// Y is a box or a ball, whose support function is a norm. Some of the optimum's
// entries are zero, which puts it on the kinks of the box's norm.
func plantedRobustLP(random *rand.Rand, box bool) known {
	n := 2 + random.IntN(5)
	k := known{start: normals(random, n)}
	k.Cost = make([]float64, n)
	x, worst, set := normals(random, n), make([]float64, n), []ofXY{unitBall}
	floats.ScaleTo(worst, 1/floats.Norm(x, 2), x)
	if box {
		set = unitBox(n)
		for i := range x {
			worst[i] = math.Copysign(1, x[i])
			if random.IntN(3) == 0 {
				x[i], worst[i] = 0, 1.8*random.Float64()-0.9
			}
		}
	}
	c := gsipcore.SemiInfinite{V: joints(set...), Start: normals(random, n)}
	for j := range 1 + random.IntN(n+2) {
		a, weight := normals(random, n), 0.2+random.Float64()
		b := floats.Dot(a, x) + floats.Dot(worst, x)
		if j > 0 && (j >= n-1 || random.IntN(2) == 0) {
			b, weight = b+weight, 0
		}
		c.G = append(c.G, joints(func(x, y []float64) float64 { return floats.Dot(a, x) + floats.Dot(y, x) - b })...)
		floats.AddScaled(k.Cost, -weight, a)
		floats.AddScaled(k.Cost, -weight, worst)
	}
	// This keeps the optimum unique.
	k.Objective = function(func(u []float64) float64 { return sq(floats.Distance(u, x, 2)) / 10 })
	k.SemiInfinite, k.x, k.f = []gsipcore.SemiInfinite{c}, x, floats.Dot(k.Cost, x)
	return k
}

func TestPlantedRobustPrograms(t *testing.T) {
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			plantedRobustLP(rand.New(rand.NewPCG(seed, 2)), seed%2 == 0).check(t, nil)
		})
	}
}

// TestRandomPolytopes maximises c·x subject to x·y ≤ 1 on a polytope. The optimum
// is the gauge of c, and every y on one facet is worst.
func TestRandomPolytopes(t *testing.T) {
	for seed := range uint64(seeds / 3) {
		random := rand.New(rand.NewPCG(seed, 7))
		m := 2 + random.IntN(4)
		c, sides := normals(random, m), unitBox(m)
		gauge := floats.Norm(c, inf)
		for range 5 + random.IntN(25) {
			a, b := normals(random, m), 0.2+random.Float64()
			sides = append(sides, func(_, y []float64) float64 { return floats.Dot(a, y) - b })
			gauge = max(gauge, floats.Dot(a, c)/b)
		}
		k := known{start: normals(random, m), f: -gauge}
		k.Cost, k.SemiInfinite = floats.ScaleTo(c, -1, c), forAll(m, support, sides...)
		k.SemiInfinite[0].Start = normals(random, m)
		k.check(t, nil)
	}
}

// TestAwkwardBalls does the same on thin oblique ellipsoids, and on balls that
// have no curvature at the worst y.
func TestAwkwardBalls(t *testing.T) {
	for seed := range uint64(seeds / 3) {
		random := rand.New(rand.NewPCG(seed, 8))
		m := 2 + random.IntN(4)
		u, thinness, p := normals(random, m), math.Pow(10, float64(random.IntN(6))), []float64{1.5, 3, 4}[seed%3]
		k := known{start: normals(random, m)}
		k.Cost = normals(random, m)
		k.SemiInfinite = forAll(m, support,
			func(x, y []float64) float64 { return unitBall(x, y) + thinness*sq(floats.Dot(u, y)) })
		k.f = -math.Sqrt(floats.Dot(k.Cost, k.Cost) + thinness*sq(floats.Dot(u, k.Cost)))
		k.check(t, nil)

		k.Cost[0] = 0
		k.SemiInfinite = forAll(m, support, func(_, y []float64) float64 { return math.Pow(floats.Norm(y, p), p) - 1 })
		k.f = -floats.Norm(k.Cost, p)
		k.check(t, nil)
	}
}

// TestFunctionsFlatAcrossADirection has g and a V depend on y through one
// combination each, and an optimum where a whole face of Y is worst.
func TestFunctionsFlatAcrossADirection(t *testing.T) {
	for seed := range uint64(seeds / 3) {
		random := rand.New(rand.NewPCG(seed, 9))
		a, b, centre := normals(random, 3), normals(random, 3), normals(random, 3)
		floats.Scale(1/floats.Norm(b, 2), b)
		g := func(x, y []float64) float64 {
			along := floats.Dot(b, y)
			return floats.Dot(x[:3], y) - floats.Dot(centre, y) + math.Exp(0.1)*along - math.Exp(along) - x[3]
		}
		// At x = centre the worst y are those with b·y = 0.1, and the cost balances one.
		k := known{start: normals(random, 4), x: append(centre, -0.9*math.Exp(0.1))}
		k.Cost = append(floats.ScaleTo(make([]float64, 3), -0.1, b), 1)
		k.SemiInfinite = forAll(3, g,
			append(unitBox(3), func(_, y []float64) float64 { return math.Exp(floats.Dot(a, y)) - 2 })...)
		k.f = floats.Dot(k.Cost, k.x)
		k.check(t, nil)
	}
}
