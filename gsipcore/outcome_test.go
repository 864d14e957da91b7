package gsipcore_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/gsipcore"
)

func TestOutcomes(t *testing.T) {
	type problem = gsipcore.Problem
	above := func(x, y []float64) float64 { return y[0] - x[0] }
	over := func(m int, g ofXY, v ...ofXY) problem { return problem{Cost: vec(1), SemiInfinite: forAll(m, g, v...)} }
	nan := math.NaN()
	for _, c := range []struct {
		name string
		problem
		start []float64
		want  gsipcore.Status
		text  string
	}{
		{"linear rows clash", problem{
			Linear: []gsipcore.Linear{{Coefficients: vec(1, 1), Min: 3, Max: inf}},
			Upper:  vec(1, 1),
		}, vec(0, 0), gsipcore.Infeasible, ""},
		{"disks apart", problem{Cost: vec(1, 1), Inequalities: functions(
			func(x []float64) float64 { return sq(x[0]) + sq(x[1]) - 1 },
			func(x []float64) float64 { return sq(x[0]-3) + sq(x[1]) - 1 })}, vec(5, 5), gsipcore.Infeasible, ""},
		{"no root", problem{
			Cost:       vec(1),
			Equalities: functions(func(x []float64) float64 { return sq(x[0]) + 1 }),
		}, vec(2), gsipcore.Infeasible, ""},
		{"bound clashes with Y", problem{
			Cost:         vec(1),
			Upper:        vec(0.5),
			SemiInfinite: forAll(1, above, unitBall),
		}, vec(0), gsipcore.Infeasible, ""},
		{"clash smaller than the first τ²", problem{
			Cost:         vec(1),
			Upper:        vec(1 - 1e-6),
			SemiInfinite: forAll(1, above, unitBall),
		}, vec(0), gsipcore.Infeasible, ""},
		{"infeasible at a kink", over(2, func(x, y []float64) float64 { return x[0]*y[0] + 1 }, unitBall), vec(3),
			gsipcore.Infeasible, ""},
		{"infeasible beside a free fall", problem{
			Cost:         vec(0, 1),
			Inequalities: functions(func(x []float64) float64 { return sq(x[0]) + 1 }),
		}, vec(1, 1), gsipcore.Infeasible, ""},
		{"barely infeasible beside a free fall", problem{
			Cost:         vec(0, 1),
			Upper:        vec(0.999, inf),
			SemiInfinite: forAll(1, above, unitBall),
		}, vec(0, 0), gsipcore.Infeasible, ""},

		{"linear program", problem{
			Cost:   vec(-1, 0),
			Linear: []gsipcore.Linear{{Coefficients: vec(1, -1)}},
			Lower:  vec(0, 0),
		}, vec(1, 1), gsipcore.Unbounded, ""},
		{"free fall", problem{Cost: vec(-1), SemiInfinite: forAll(1, above, unitBall)}, vec(0), gsipcore.Unbounded, ""},
		{"slow fall", problem{
			Objective: function(func(x []float64) float64 { return -math.Log(x[0]) }),
			Lower:     vec(0),
		}, vec(1), gsipcore.Unbounded, ""},
		{"fast fall", problem{
			Objective: function(func(x []float64) float64 { return -math.Exp(x[0]) }),
		}, vec(1), gsipcore.Unbounded, ""},
		{"along a parabola", problem{
			Cost:         vec(-1, 0),
			Inequalities: functions(func(x []float64) float64 { return sq(x[0]) - x[1] }),
		}, vec(0, 1), gsipcore.Unbounded, ""},
		{"disk in a half-plane",
			problem{Cost: vec(0, 0, -1), SemiInfinite: forAll(2, func(_, y []float64) float64 { return y[0] },
				func(x, y []float64) float64 { return sq(y[0]-x[0]) + sq(y[1]-x[1]) - sq(x[2]) })}, vec(0, 0, 1),
			gsipcore.Unbounded, ""},

		{"empty ball", over(2, above, func(x, y []float64) float64 { return unitBall(x, y) + 2 }), vec(0),
			gsipcore.EmptySet, "no y"},
		{"empty interval",
			over(1, above, func(_, y []float64) float64 { return y[0] },
				func(_, y []float64) float64 { return 1 - y[0] }), vec(0), gsipcore.EmptySet, "no y"},
		{"one point", over(2, above, func(_, y []float64) float64 { return sq(y[0]-1) + sq(y[1]) }), vec(0),
			gsipcore.EmptySet, "no interior"},
		{"segment", over(2, above, unitBall, func(_, y []float64) float64 { return y[0] + y[1] - 0.3 },
			func(_, y []float64) float64 { return 0.3 - y[0] - y[1] }), vec(0), gsipcore.EmptySet, "no interior"},
		{"Y vanishes on the way", over(1, func(_, y []float64) float64 { return y[0] - 5 },
			func(x, y []float64) float64 { return sq(y[0]) - x[0] }), vec(1), gsipcore.EmptySet, ""},

		{"half-line", over(1, above, func(_, y []float64) float64 { return -y[0] }), vec(0), gsipcore.UnboundedSet, ""},
		{"oblique strip", over(2, above, func(_, y []float64) float64 { return sq(y[0]-0.7*y[1]) - 1 }), vec(0),
			gsipcore.UnboundedSet, ""},
		{"paraboloid", over(2, above, func(_, y []float64) float64 { return sq(y[0]-y[1]) - y[0] - y[1] }), vec(0),
			gsipcore.UnboundedSet, ""},
		{"y left out of V", over(2, above, unitBox(1)...), vec(0), gsipcore.UnboundedSet, ""},
		{"level tail", over(1, above, func(_, y []float64) float64 { return math.Exp(-y[0]) - 2 }), vec(0),
			gsipcore.UnboundedSet, ""},

		{"NaN objective", problem{Objective: function(func([]float64) float64 { return nan })}, vec(0),
			gsipcore.NotANumber, "Objective"},
		{"NaN g", over(1, func(_, _ []float64) float64 { return nan }, unitBall), vec(0), gsipcore.NotANumber, "G[0]"},
		{"NaN v", over(1, above, unitBall, func(_, _ []float64) float64 { return nan }), vec(0), gsipcore.NotANumber,
			"V[1]"},
		{"NaN on part of Y", over(1, func(x, y []float64) float64 {
			return above(x, y) + 0*math.Sqrt(0.5-y[0])
		}, unitBall), vec(0), gsipcore.NotANumber, "G[0]"},
		{"NaN across the path", problem{
			Objective: function(func(x []float64) float64 { return x[0] + 0*math.Sqrt(x[0]-1) }),
		}, vec(3), gsipcore.NotANumber, "Objective"},
		{"NaN gradient", problem{
			Objective: gsipcore.Function{Func: rosenbrock, Grad: func(grad, _ []float64) { grad[0] = nan }},
		}, vec(0, 0), gsipcore.NotANumber, "gradient"},

		{"wrong gradient", problem{Objective: gsipcore.Function{
			Func: func(x []float64) float64 { return sq(x[0]) },
			Grad: func(grad, x []float64) { grad[0] = 2*x[0] - 6 }}}, vec(1), gsipcore.Stalled, ""},

		{"convex g", over(1, func(x, y []float64) float64 { return sq(y[0]) - x[0] }, unitBall), vec(0),
			gsipcore.NotConvex, ""},
		{"saddle g", over(2, func(x, y []float64) float64 { return y[0]*y[1] + y[0]/10 - x[0] }, unitBox(2)...),
			vec(0), gsipcore.NotConvex, ""},
		{"wavy g", over(1, func(x, y []float64) float64 { return math.Cos(9*y[0]) + y[0]/2 - x[0] }, unitBall), vec(0),
			gsipcore.NotConvex, ""},
		{"only the relaxation is unbounded",
			problem{Cost: vec(-1, 1), SemiInfinite: forAll(1, func(x, y []float64) float64 {
				return sq(sq(y[0])) + (1-sq(y[0]))*x[0] - sq(y[0])*x[1]
			}, unitBox(1)...)}, vec(-1, 2), gsipcore.NotConvex, ""},
		{"ring", over(2, above, unitBall, func(_, y []float64) float64 { return 0.1 - sq(y[0]+0.2) - sq(y[1]) }),
			vec(0), gsipcore.NotConvex, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := gsipcore.Solve(t.Context(), c.problem, c.start, nil)
			if r == nil || r.Status != c.want || !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.text) {
				t.Fatalf("got %v, want %v with %q; result %+v", err, c.want, c.text, r)
			}
		})
	}
}

func TestNotConvexGivesALowerBound(t *testing.T) {
	// The true optimum is 1.5, at y = 1. A local maximum of g lies at y = -1.
	g := func(x, y []float64) float64 { return sq(y[0]) + y[0]/2 - x[0] }
	r, err := gsipcore.Solve(t.Context(), gsipcore.Problem{Cost: vec(1), SemiInfinite: forAll(1, g, unitBall)}, vec(0),
		nil)
	if !errors.Is(err, gsipcore.NotConvex) || !r.Worst[0].NotConvex || r.F > 1.5+1e-8 || r.F < 0.5-1e-8 {
		t.Errorf("%v, %+v", err, r)
	}
}

func TestIterationLimitStillReportsTheTrueViolation(t *testing.T) {
	k := overDisk()
	r, err := gsipcore.Solve(t.Context(), k.Problem, vec(30, 40), &gsipcore.Settings{MaxIterations: 2})
	if !errors.Is(err, gsipcore.IterationLimit) || r.Iterations != 2 {
		t.Fatalf("%v after %d iterations", err, r.Iterations)
	}
	near(t, "Violation", r.Violation, math.Hypot(r.X[0], r.X[1])-1, 1e-9)
	if r.FritzJohn < 1e-3 {
		t.Errorf("FritzJohn = %g, far from a solution", r.FritzJohn)
	}
}

func TestCancellationAtAnyMoment(t *testing.T) {
	solve := func(cancelAt int) (calls int, err error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		p := overDisk().Problem
		p.SemiInfinite = forAll(2, support, func(x, y []float64) float64 {
			calls++
			if calls == cancelAt {
				cancel()
			}
			return unitBall(x, y)
		})
		_, err = gsipcore.Solve(ctx, p, vec(2, -1), nil)
		return calls, err
	}
	total, err := solve(0)
	if err != nil {
		t.Fatal(err)
	}
	for at := 1; at < total; at += total / 50 {
		if calls, err := solve(at); !errors.Is(err, context.Canceled) || calls > at+500 {
			t.Errorf("cancelled at call %d of %d: %v after %d calls", at, total, err, calls)
		}
	}
}

func TestMalformedInput(t *testing.T) {
	type problem = gsipcore.Problem
	disk := joints(unitBall)
	for name, p := range map[string]problem{
		"short Cost":     {Cost: vec(1)},
		"NaN Cost":       {Cost: vec(1, math.NaN())},
		"crossed bounds": {Lower: vec(1, 1), Upper: vec(0, 2)},
		"short row":      {Linear: []gsipcore.Linear{{Coefficients: vec(1)}}},
		"Grad alone":     {Objective: gsipcore.Function{Grad: func(_, _ []float64) {}}},
		"nil inequality": {Inequalities: make([]gsipcore.Function, 1)},
		"nil Structured": {Structured: make([]gsipcore.Structured, 1)},
		"no V":           {SemiInfinite: []gsipcore.SemiInfinite{{G: disk, Start: vec(0)}}},
		"nil G": {
			SemiInfinite: []gsipcore.SemiInfinite{{G: make([]gsipcore.Joint, 1), V: disk, Start: vec(0)}},
		},
		"no Start":         {SemiInfinite: []gsipcore.SemiInfinite{{G: disk, V: disk}}},
		"short Blocks":     {Blocks: []int{1}},
		"Blocks and plain": {Blocks: []int{2}, Objective: function(rosenbrock)},
	} {
		if r, err := gsipcore.Solve(t.Context(), p, vec(0, 0), nil); r != nil || err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	for _, s := range []gsipcore.Settings{{Tolerance: -1}, {InitialTau: inf}, {TauRatio: 1}, {MaxIterations: -1},
		{SearchPoints: -1}, {WarmStart: &gsipcore.Multipliers{Linear: vec(inf)}}} {
		if r, err := gsipcore.Solve(t.Context(), problem{}, vec(0), &s); r != nil || err == nil {
			t.Errorf("%+v: accepted", s)
		}
	}
}

func TestWithoutItsBoxAProblemEndsPromptlyAsNotConvex(t *testing.T) {
	for _, k := range slices.Concat(standardBoxes()[:5], standardBoxes()[7:], fixedBoxes()[2:5], fixedBoxes()[14:16]) {
		for i, c := range k.SemiInfinite {
			for d := range c.Lower {
				c.V = append(c.V,
					joints(func(_, y []float64) float64 { return (y[d] - c.Lower[d]) * (y[d] - c.Upper[d]) })...)
			}
			k.SemiInfinite[i] = gsipcore.SemiInfinite{G: c.G, V: c.V, Start: make([]float64, len(c.Lower))}
		}
		for seed := range uint64(4) {
			r, err := gsipcore.Solve(t.Context(), k.Problem, k.nudged(seed, float64(seed)/3).start, nil)
			if r.Status != gsipcore.NotConvex || !strings.Contains(err.Error(),
				"a box") || r.Evaluations.Func > 150_000 {
				t.Errorf("%s, seed %d: %v after %d calls", k.name, seed, err, r.Evaluations.Func)
			}
		}
	}
	// The search for a point of Y(x) starts at a local minimum of V that is outside it.
	wells := func(_, y []float64) float64 { return 1 + sq(y[0])*(sq(y[0])-3*y[0]+0.5) }
	p := gsipcore.Problem{
		Cost:         vec(1),
		SemiInfinite: forAll(1, func(x, y []float64) float64 { return y[0] - x[0] }, wells),
	}
	if _, err := gsipcore.Solve(t.Context(), p, vec(0), nil); !errors.Is(err, gsipcore.NotConvex) {
		t.Errorf("two wells: %v", err)
	}
}
