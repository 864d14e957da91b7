package gsipcore_test

import (
	"errors"
	"math"
	"testing"

	"github.com/robustport/robustport/gsipcore"
)

// TestNoFalseClaims has problems that may defeat the loop. It must then say so, and
// not call them converged elsewhere than at f, or unbounded.
func TestNoFalseClaims(t *testing.T) {
	type problem = gsipcore.Problem
	for _, k := range []known{
		{"steep start, then an idle constraint", problem{
			Objective:    function(func(x []float64) float64 { return math.Exp(sq(sq(x[0]))) }),
			Inequalities: functions(func(x []float64) float64 { return math.Exp(3.1)*(x[0]+x[0]) + sq(x[0])*sq(x[0]) }),
			Lower:        vec(-3), Upper: vec(3),
		}, vec(-3), 1, nil},
		{"constraint that levels off", problem{
			Cost: vec(1), Inequalities: functions(func(x []float64) float64 { return math.Tanh(30 - x[0]) }),
		}, vec(300), 30, nil},
		{"constraint with a jump", problem{
			Cost: vec(1), Inequalities: functions(func(x []float64) float64 { return math.Copysign(1, 1-x[0]) }),
		}, vec(3), 1, nil},
	} {
		r, err := gsipcore.Solve(t.Context(), k.Problem, k.start, nil)
		if errors.Is(err, gsipcore.Unbounded) || err == nil && math.Abs(r.F-k.f) > 1e-6 {
			t.Errorf("%s: %v at %v", k.name, r.Status, r.X)
		}
	}
}

// TestConvergedAgreesWithItsResiduals has poles, jumps and inflections, where
// derivatives mislead.
func TestConvergedAgreesWithItsResiduals(t *testing.T) {
	type problem = gsipcore.Problem
	for _, k := range []known{
		{name: "equality through a pole", start: vec(-3.3, 1.8, 0.1), Problem: problem{
			Objective: function(func(x []float64) float64 { return math.Tanh(x[2]) + x[1] + math.Floor(x[1]) }),
			Equalities: functions(
				func(x []float64) float64 { return x[2] },
				func(x []float64) float64 { return math.Tan(sq(x[1])) - 2*x[0]/(x[1]+0.3) }),
		}},
		{name: "stairs", start: vec(0.7, -0.2), Problem: problem{
			Objective:    function(func(x []float64) float64 { return math.Floor(math.Log(sq(x[0]))) }),
			Inequalities: functions(func(x []float64) float64 { return math.Tanh(x[0]) }),
		}},
		{name: "inflection", start: vec(-0.3, 1.3), Problem: problem{
			Objective: function(func(x []float64) float64 { return math.Exp(x[1] * math.Abs(x[1])) }),
		}},
		{name: "past a pole", start: vec(-1.7, 0.3, -2.4), Problem: problem{
			Objective: function(func(x []float64) float64 {
				return math.Tanh(math.Exp(-3.6)) / math.Tan(x[1]*x[2])
			}),
			Inequalities: functions(func(x []float64) float64 { return x[0] }),
			Lower:        vec(-3, -3, -3), Upper: vec(3, 3, 3),
		}},
	} {
		if r, err := gsipcore.Solve(t.Context(), k.Problem, k.start,
			nil); err == nil && !(r.Violation <= 1e-6 && r.FritzJohn <= 1e-3) {
			t.Errorf("%s: converged with Violation %g and FritzJohn %g", k.name, r.Violation, r.FritzJohn)
		}
	}
}

func TestLogarithmAtItsBoundIsNoSolution(t *testing.T) {
	p := gsipcore.Problem{Objective: function(func(x []float64) float64 { return math.Log(x[0]) }), Lower: vec(0)}
	for start := 0.25; start < 10; start += 0.25 {
		if r, err := gsipcore.Solve(t.Context(), p, vec(start), nil); err == nil {
			t.Errorf("from %g: converged to F = %g", start, r.F)
		}
	}
}

func TestSteepMinimumIsAcceptedFromNearby(t *testing.T) {
	// Brown's badly scaled function, whose differenced gradient does not vanish.
	p := gsipcore.Problem{
		Objective: function(func(x []float64) float64 { return sq(x[0]-1e6) + sq(x[1]-2e-6) + sq(x[0]*x[1]-2) }),
	}
	first := mustSolve(t, p, vec(1, 1), nil)
	near(t, "F", mustSolve(t, p, first.X, &gsipcore.Settings{WarmStart: &first.Multipliers}).F, 0, 1e-12)
}

func TestBoundedLinearProgramsInAnyUnits(t *testing.T) {
	for _, cost := range []float64{1e-12, 1, 1e12} {
		for _, row := range []float64{1e-12, 1, 1e12} {
			r := mustSolve(t, gsipcore.Problem{
				Cost: vec(-cost, -2*cost), Lower: vec(0, 0), Upper: vec(1, 1),
				Linear: []gsipcore.Linear{{Coefficients: vec(row, row), Min: -inf, Max: 1.5 * row}},
			}, vec(0, 0), nil)
			allNear(t, "X", r.X, vec(0.5, 1), 1e-6)
		}
	}
}

func TestInitialTauBelowTheTolerance(t *testing.T) {
	for _, k := range []known{overDisk(), robustLP(), overSet("square", -4, vec(0, 1), unitBox(2)...)} {
		r := k.check(t, &gsipcore.Settings{InitialTau: 1e-12})
		near(t, "s τ² / Tolerance", float64(len(k.SemiInfinite[0].V))*sq(r.Stages[0].Tau)/1e-9, 1, 1e-9)
	}
}

func TestOverflowingScaleEnds(t *testing.T) {
	for _, size := range []float64{1e290, 1e300, 1e307} {
		r, err := gsipcore.Solve(t.Context(), gsipcore.Problem{
			Objective:    function(func(x []float64) float64 { return size * math.Cos(x[0]) }),
			Inequalities: functions(func(x []float64) float64 { return math.Exp(x[1]) - 1 }),
		}, vec(1, 700), nil)
		if err == nil && r.F > -0.999*size {
			t.Errorf("size %g: converged to F = %g", size, r.F)
		}
	}
}
