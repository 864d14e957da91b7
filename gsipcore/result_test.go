package gsipcore_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

func TestWorstCaseAndMultipliers(t *testing.T) {
	r := overDisk().check(t, nil)
	w := r.Worst[0]
	near(t, "Value", w.Value, floats.Norm(r.X, 2)-1, 1e-12)
	near(t, "Violation", r.Violation, max(w.Value, 0), 0)
	allNear(t, "Y", w.Y, vec(0.6, 0.8), 1e-9)
	allNear(t, "γ", w.Multipliers, vec(0.5), 1e-8)
	allNear(t, "Gradient", w.Gradient, vec(0.6, 0.8), 1e-8)
	allNear(t, "outer multiplier", r.Multipliers.SemiInfinite, vec(5), 1e-7)
}

func TestMultipliersOfFiniteRows(t *testing.T) {
	r := mustSolve(t, gsipcore.Problem{
		Objective: function(func(x []float64) float64 { return floats.Dot(x, x) / 2 }),
		Linear: []gsipcore.Linear{{Coefficients: vec(1, 0, 0, 0), Min: 1, Max: 9},
			{Coefficients: vec(0, 1, 0, 0), Min: -inf, Max: -2}},
		Equalities: functions(func(x []float64) float64 { return x[2] - 3 }),
		Inequalities: functions(func(x []float64) float64 { return x[3] - 9 },
			func(x []float64) float64 { return 4 - x[3] }),
	}, make([]float64, 4), nil)
	m := r.Multipliers
	allNear(t, "multipliers", slices.Concat(m.Linear, m.Equalities, m.Inequalities), vec(-1, 2, -3, 0, 4), 1e-7)
}

func TestNondegeneracy(t *testing.T) {
	linear := func(a, b float64) ofXY { return func(_, y []float64) float64 { return a*y[0] + b*y[1] } }
	for _, c := range []struct {
		name                      string
		g                         ofXY
		v                         []ofXY
		licq, strict, secondOrder bool
	}{
		{"edge of a disk", linear(1, 2), []ofXY{unitBall}, true, true, true},
		{"corner of a box", linear(1, 2), unitBox(2), true, true, true},
		{"inside", func(_, y []float64) float64 { return -sq(y[0]-0.3) - sq(y[1]) }, unitBox(2), true, true, true},
		{"face of a box", linear(1, 0), unitBox(2), true, true, false},
		{"constant", linear(0, 0), []ofXY{unitBall}, true, true, false},
		{"three sides at a corner", linear(1, 2),
			append(unitBox(2), func(_, y []float64) float64 { return y[0] + y[1] - 2 }), false, true, true},
		{"peak on the boundary",
			func(_, y []float64) float64 { return -sq(y[0]-1) - sq(y[1]) }, unitBox(2), true, false, true},
	} {
		for _, unit := range []float64{1, 1e-4, 1e4} {
			g := func(x, y []float64) float64 { return unit * (c.g(x, y) - x[0]) }
			w := mustSolve(t, gsipcore.Problem{Cost: vec(1), SemiInfinite: forAll(2, g, c.v...)}, vec(1), nil).Worst[0]
			if w.LICQ != c.licq || w.StrictComplementarity != c.strict || w.SecondOrder != c.secondOrder ||
				w.Nondegenerate() != (c.licq && c.strict && c.secondOrder) {
				t.Errorf("%s × %g: %+v", c.name, unit, w)
			}
		}
	}
}

func TestFritzJohnPointWithoutMultipliers(t *testing.T) {
	// The feasible set has a cusp at the solution (1, 0).
	r := mustSolve(t, gsipcore.Problem{
		Objective:    function(func(x []float64) float64 { return sq(x[0]-2) + sq(x[1]) }),
		Inequalities: functions(func(x []float64) float64 { return x[1] - cube(1-x[0]) }),
		Lower:        vec(0, 0),
	}, vec(-2, -2), nil)
	allNear(t, "X", r.X, vec(1, 0), 2e-3)
	near(t, "FritzJohn", r.FritzJohn, 0, 1e-8)
	if !r.Degenerate {
		t.Errorf("not marked degenerate: %+v", r)
	}
	for _, k := range slices.Concat(classics(), moreClassics(), closedForms()) {
		if k.check(t, nil).Degenerate {
			t.Errorf("%s is marked degenerate", k.name)
		}
	}
}

func TestCallsOfASmallProblem(t *testing.T) {
	k, calls := known{Problem: gsipcore.Problem{Cost: vec(-1), SemiInfinite: forAll(1, support, unitBall)}}, 0
	if r := mustSolve(t, k.counted(&calls), vec(0), nil); r.Evaluations.Func != calls || calls > 1500 {
		t.Errorf("counted %d of %d calls", r.Evaluations.Func, calls)
	}
}

func TestStrictlyFeasible(t *testing.T) {
	for _, k := range closedForms() {
		for _, settings := range []gsipcore.Settings{{}, {Tolerance: 1e-4},
			{Tolerance: 1e-6, InitialTau: 1, TauRatio: 0.1}} {
			if k.Equalities != nil {
				continue
			}
			settings.StrictlyFeasible = true
			r := mustSolve(t, k.Problem, k.start, &settings)
			if r.Violation != 0 || slices.ContainsFunc(r.Worst,
				func(w gsipcore.Worst) bool { return w.Value >= 0 }) || r.F < k.f {
				t.Errorf("%s: F = %.12g, Worst = %+v", k.name, r.F, r.Worst)
			}
			near(t, k.name, r.F, k.f, 20*max(settings.Tolerance, 1e-9))
		}
	}
	k := overDisk()
	if x := mustSolve(t, k.Problem, k.start, &gsipcore.Settings{StrictlyFeasible: true}).X; floats.Norm(x, 2) >= 1 {
		t.Errorf("‖x‖ = %.17g", floats.Norm(x, 2))
	}
	k.Lower = k.x // which leaves one feasible point
	if _, err := gsipcore.Solve(t.Context(), k.Problem, k.start,
		&gsipcore.Settings{StrictlyFeasible: true}); !errors.Is(err, gsipcore.Infeasible) {
		t.Errorf("with no strictly feasible point: %v", err)
	}
}

func TestFixedScheduleIsRecordedAndReported(t *testing.T) {
	var seen []gsipcore.Stage
	r := overDisk().check(t, &gsipcore.Settings{
		InitialTau: 3,
		TauRatio:   0.2,
		Progress:   func(s gsipcore.Stage) { seen = append(seen, s) },
	})
	if !reflect.DeepEqual(seen, r.Stages) || len(seen) != 9 {
		t.Fatalf("Progress saw %v, the result has %v", seen, r.Stages)
	}
	total := 0
	for nu, s := range seen {
		near(t, "τ", s.Tau/math.Pow(0.2, float64(nu)), 3, 1e-12)
		// P_τ's constraint is sqrt(τ⁴ + ‖x‖²) - τ² ≤ 1.
		near(t, "F", s.F, -5*math.Sqrt(1+2*sq(s.Tau)), 1e-9)
		total += s.Iterations
	}
	if total != r.Iterations {
		t.Errorf("the stages took %d of %d iterations", total, r.Iterations)
	}
}

func TestWarmStartSavesIterations(t *testing.T) {
	cold, warm := 0, 0
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 4))
		k := plantedRobustLP(random, false)
		first := k.check(t, nil)
		floats.AddScaled(k.Cost, 1e-3, normals(random, len(k.x)))
		want := mustSolve(t, k.Problem, k.start, nil)
		got := mustSolve(t, k.Problem, first.X, &gsipcore.Settings{WarmStart: &first.Multipliers})
		allNear(t, "X", got.X, want.X, 1e-6)
		cold, warm = cold+want.Iterations, warm+got.Iterations
	}
	if 3*warm > 2*cold {
		t.Errorf("%d iterations warm, %d cold", warm, cold)
	}
}

func TestMisleadingWarmStart(t *testing.T) {
	for _, k := range slices.Concat(closedForms(), classics()) {
		t.Run(k.name, func(t *testing.T) {
			k.check(t, &gsipcore.Settings{
				WarmStart: &gsipcore.Multipliers{SemiInfinite: vec(-3, 100), Inequalities: vec(0)},
			})
		})
	}
}

func TestSolvesSideBySideAgree(t *testing.T) {
	k := ballInSimplex()
	start := slices.Clone(k.start)
	want := k.check(t, nil)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if got, err := gsipcore.Solve(t.Context(), k.Problem, k.start, nil); err != nil || !reflect.DeepEqual(got,
				want) {
				t.Errorf("%v: got %+v, want %+v", err, got, want)
			}
		})
	}
	group.Wait()
	if !slices.Equal(start, k.start) || floats.Norm(k.SemiInfinite[0].Start, 1) != 0 {
		t.Error("a start was changed")
	}
}

func TestFunctionsAreCalledWithinBounds(t *testing.T) {
	lower, upper := vec(0, 0.9), vec(0.3, 2)
	within := func(x []float64) {
		if x[0] < lower[0] || x[0] > upper[0] || x[1] < lower[1] || x[1] > upper[1] {
			t.Fatalf("called at %v", x)
		}
	}
	r := mustSolve(t, gsipcore.Problem{
		Objective: gsipcore.Function{
			Func: func(x []float64) float64 { within(x); return x[1]*x[1] - x[0] },
			Grad: func(grad, x []float64) { within(x); grad[0], grad[1] = -1, 2*x[1] },
		},
		SemiInfinite: forAll(2, func(x, y []float64) float64 { within(x); return support(x, y) }, unitBall),
		Lower:        lower, Upper: upper,
	}, vec(-5, 5), nil)
	allNear(t, "X", r.X, vec(0.3, 0.9), 1e-8)
}
