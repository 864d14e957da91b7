package gsipcore_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

// A family makes a problem, and the settings to solve it with, from a seed.
type family func(random *rand.Rand) (known, gsipcore.Settings)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 12)) }

func pick[T any](random *rand.Rand, list ...T) T { return list[random.IntN(len(list))] }

func anySettings(random *rand.Rand) gsipcore.Settings {
	return pick(random, gsipcore.Settings{}, gsipcore.Settings{}, gsipcore.Settings{Tolerance: 1e-11},
		gsipcore.Settings{InitialTau: 1, TauRatio: 0.1})
}

// mapped returns k with each plain function f replaced by change(f).
func (k known) mapped(change func(ofX) ofX) known {
	all := func(list []gsipcore.Function) (out []gsipcore.Function) {
		for _, f := range list {
			out = append(out, function(change(f.Func)))
		}
		return out
	}
	if k.Objective.Func != nil {
		k.Objective = function(change(k.Objective.Func))
	}
	k.Inequalities, k.Equalities = all(k.Inequalities), all(k.Equalities)
	return k
}

// otherStart is a published program from a start up to ten times its size away.
func otherStart(random *rand.Rand) (known, gsipcore.Settings) {
	k := pick(random, slices.Concat(classics(), traps(), moreClassics())...)
	spread := pick(random, 0.3, 1, 3, 10)
	for i, x := range k.start {
		k.start[i] += spread * random.NormFloat64() * max(1, math.Abs(x)/3)
	}
	return k, anySettings(random)
}

// noisy is a published program whose functions have lost up to six digits.
func noisy(random *rand.Rand) (known, gsipcore.Settings) {
	k, large := pick(random, slices.Concat(classics(), moreClassics())...), pick(random, 1e3, 1e4, 1e5, 1e6)
	return k.mapped(func(f ofX) ofX { return func(x []float64) float64 { return (f(x) + large) - large } }),
		anySettings(random)
}

// otherUnits is a published program with each variable in a unit of its own.
func otherUnits(random *rand.Rand) (known, gsipcore.Settings) {
	k := pick(random, slices.Concat(classics(), traps(), moreClassics())...)
	units, common := make([]float64, len(k.start)), pick(random, 1e-3, 1, 1e3, 1e8)
	for i := range units {
		units[i] = common * pick(random, 1, 1, 30.0)
	}
	convert := func(by func(dst, a, b []float64) []float64, v []float64) []float64 {
		if v == nil {
			return nil
		}
		return by(make([]float64, len(v)), v, units)
	}
	k.start, k.Lower, k.Upper = convert(floats.MulTo, k.start), convert(floats.MulTo, k.Lower),
		convert(floats.MulTo, k.Upper)
	k.Cost, k.x = convert(floats.DivTo, k.Cost), nil
	for i := range k.Linear {
		k.Linear[i].Coefficients = convert(floats.DivTo, k.Linear[i].Coefficients)
	}
	return k.mapped(func(f ofX) ofX { return func(x []float64) float64 { return f(convert(floats.DivTo, x)) } }),
		anySettings(random)
}

// oddBall is x·(y - centre) ≤ 1 on an oblique ellipsoid of any size and place, whose
// V is a rising function of its norm.
func oddBall(random *rand.Rand) (known, gsipcore.Settings) {
	m := 1 + random.IntN(3)
	u, centre, radius := normals(random, m), normals(random, m), pick(random, 1e-3, 1, 1, 1e3)
	floats.Scale(radius*pick(random, 0, 1, 100.0), centre)
	floats.Scale(pick(random, 0, 1, 10.0), u)
	shape := pick(random, math.Abs, math.Abs, sq, math.Cosh, func(r float64) float64 { return math.Exp(3 * r * r) })
	local := func(y []float64) []float64 {
		z := floats.SubTo(make([]float64, m), y, centre)
		return floats.ScaleTo(z, 1/radius, z)
	}
	norm := func(z []float64) float64 { return math.Hypot(floats.Norm(z, 2), floats.Dot(u, z)) }
	k := known{start: normals(random, m)}
	k.Cost = normals(random, m)
	k.f = -norm(k.Cost)
	k.SemiInfinite = forAll(m, func(x, y []float64) float64 { return support(x, local(y)) },
		func(_, y []float64) float64 { return shape(norm(local(y))) - shape(1) })
	return k, anySettings(random)
}

func linearProgram(random *rand.Rand) (known, gsipcore.Settings) {
	k := plantedLP(random, pick(random, 1, 1, 1e3, 1e7))
	if random.IntN(2) == 0 {
		k.Upper = slices.Clone(k.Lower)
		floats.AddConst(10*max(1, floats.Norm(k.Lower, inf)), k.Upper)
	}
	return k, gsipcore.Settings{Tolerance: pick(random, 1e-9, 1e-12)}
}

// convexCap is a cap on the simplex, as a constraint or at its price in the objective.
// It starts anywhere, at the cone's tip, or warm from near the solution.
func convexCap(random *rand.Rand) (known, gsipcore.Settings) {
	n := 3 + random.IntN(20)
	gain, centre, x, radius := plantCap(random, n, pick(random, 0.3, 0.02, 1e-4))
	k := known{Problem: cappedSimplex(gain, centre, radius), start: normals(random, 2*n), f: -floats.Dot(gain, x)}
	settings := gsipcore.Settings{Tolerance: pick(random, 1e-10, 1e-13)}
	if random.IntN(2) == 0 {
		floats.Scale(1/radius, k.Cost)
		k.Minimax, k.Structured, k.f = k.Structured[0], nil, k.f/radius
	}
	if from := pick(random, nil, centre, x); from != nil {
		for i, w := range from {
			k.start[2*i], k.start[2*i+1] = w/10, 0.9*w
		}
		settings.WarmStart = &gsipcore.Multipliers{Structured: vec(radius)}
	}
	return k, settings
}

// counted returns k's problem with the calls of its plain functions added to calls.
func (k known) counted(calls *int) gsipcore.Problem {
	k = k.mapped(func(f ofX) ofX { return func(x []float64) float64 { *calls++; return f(x) } })
	all := func(list []gsipcore.Joint) (out []gsipcore.Joint) {
		for _, f := range list {
			out = append(out, joints(func(x, y []float64) float64 { *calls++; return f.Func(x, y) })...)
		}
		return out
	}
	k.SemiInfinite = slices.Clone(k.SemiInfinite)
	for i, c := range k.SemiInfinite {
		k.SemiInfinite[i].G, k.SemiInfinite[i].V = all(c.G), all(c.V)
	}
	return k.Problem
}

// movingBox is a problem with a box and a V, from another start.
func movingBox(random *rand.Rand) (known, gsipcore.Settings) {
	k := pick(random, slices.Concat(standardBoxes()[5:], movingBoxes()[:17])...)
	floats.AddScaled(k.start, pick(random, 0.3, 1), normals(random, len(k.start)))
	return k, gsipcore.Settings{}
}

// thinStart is thinEllipsoid from another start.
func thinStart(random *rand.Rand) (known, gsipcore.Settings) {
	k := thinEllipsoid()
	floats.AddScaled(k.start, 0.3, normals(random, len(k.start)))
	return k, gsipcore.Settings{}
}
