package gsipcore_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/robustport/robustport/gsipcore"
)

// seeds is how many random problems of each kind are tried.
const seeds = 60

var inf = math.Inf(1)

type (
	ofX  = func(x []float64) float64
	ofXY = func(x, y []float64) float64
)

func function(f ofX) gsipcore.Function { return gsipcore.Function{Func: f} }

func functions(list ...ofX) (out []gsipcore.Function) {
	for _, f := range list {
		out = append(out, function(f))
	}
	return out
}

func joints(list ...ofXY) (out []gsipcore.Joint) {
	for _, f := range list {
		out = append(out, gsipcore.Joint{Func: f})
	}
	return out
}

// forAll is the constraint g ≤ 0 on the set of y, of length m, where every v ≤ 0.
func forAll(m int, g ofXY, v ...ofXY) []gsipcore.SemiInfinite {
	return []gsipcore.SemiInfinite{{G: joints(g), V: joints(v...), Start: make([]float64, m)}}
}

func unitBall(_, y []float64) float64 {
	sum := -1.0
	for _, v := range y {
		sum += v * v
	}
	return sum
}

// unitBox describes [-1, 1]^m.
func unitBox(m int) (sides []ofXY) {
	for i := range m {
		sides = append(sides, func(_, y []float64) float64 { return y[i] - 1 },
			func(_, y []float64) float64 { return -y[i] - 1 })
	}
	return sides
}

func sq(v float64) float64 { return v * v }

func cube(v float64) float64 { return v * v * v }

func vec(values ...float64) []float64 { return values }

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func mustSolve(t *testing.T, p gsipcore.Problem, start []float64, settings *gsipcore.Settings) *gsipcore.Result {
	t.Helper()
	r, err := gsipcore.Solve(t.Context(), p, start, settings)
	if err != nil || r.Status != gsipcore.Converged {
		t.Fatalf("from %v: %v; result %+v", start, err, r)
	}
	return r
}

// near compares to a tolerance that is relative where want is above 1.
func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func allNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*max(1, math.Abs(want[i]))) {
			t.Errorf("%s = %.10g, want %.10g", what, got, want)
			return
		}
	}
}

// known is a problem with its solution.
type known struct {
	name string
	gsipcore.Problem
	start []float64
	f     float64
	x     []float64 // nil if it is not unique, or has no closed form
}

func (k known) check(t *testing.T, settings *gsipcore.Settings) *gsipcore.Result {
	t.Helper()
	r := mustSolve(t, k.Problem, k.start, settings)
	near(t, "F", r.F, k.f, 1e-7)
	if k.x != nil {
		allNear(t, "X", r.X, k.x, 1e-6)
	}
	if !(r.Violation <= 1e-8*max(1, math.Abs(k.f))) {
		t.Errorf("Violation = %g", r.Violation)
	}
	return r
}
