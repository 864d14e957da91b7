package gsipcore_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/gsipcore"
)

func TestBoxes(t *testing.T) {
	for _, k := range slices.Concat(standardBoxes(), fixedBoxes(), movingBoxes()) {
		t.Run(k.name, func(t *testing.T) {
			r := k.check(t, nil)
			if v := gridViolation(k.Problem, r.X, 5e4); v > r.Violation+1e-10 {
				t.Errorf("a grid finds the violation %g, the result has %g", v, r.Violation)
			}
		})
	}
}

func TestNoStartConvergesToAnInfeasiblePoint(t *testing.T) {
	for _, k := range standardBoxes() {
		t.Run(k.name, func(t *testing.T) {
			solved := k.solvedStarts(t, 100)
			// With x₀ < 0, the reverse Chebyshev problem ends at the local optimum x₀ = 0.
			if solved < 100 && k.name != "reverse Chebyshev" || solved < 75 {
				t.Errorf("%d starts reached the optimum", solved)
			}
		})
	}
}

// solvedStarts counts the random starts that reach the optimum, and checks that every answer is feasible.
func (k known) solvedStarts(t *testing.T, starts uint64) (solved int) {
	t.Helper()
	for seed := range starts {
		r, err := gsipcore.Solve(t.Context(), k.Problem, k.nudged(seed, 1).start, nil)
		if err != nil {
			continue
		}
		if v := gridViolation(k.Problem, r.X, 3000); v > 1e-8 {
			t.Errorf("seed %d: converged with the violation %g", seed, v)
		}
		if math.Abs(r.F-k.f) <= 1e-7 {
			solved++
		}
	}
	return solved
}

func TestEveryActivePointIsListed(t *testing.T) {
	r := chebyshev("", 6).check(t, nil)
	if len(r.Searches) != 2 || len(r.Searches[0].Active) != 4 || len(r.Searches[1].Active) != 3 {
		t.Fatalf("Searches = %+v", r.Searches)
	}
	// The error alternates at the extrema of T₆, whose multipliers are the weights of Lobatto's rule.
	for k := range 7 {
		a, weight := r.Searches[k%2].Active[k/2], 1.0/6
		if k%6 == 0 {
			weight /= 2
		}
		allNear(t, "y, g and the multiplier", vec(a.Y[0], a.Value, a.Multiplier),
			vec(-math.Cos(float64(k)*math.Pi/6), 0, weight), 1e-4)
	}
	allNear(t, "multipliers", r.Multipliers.SemiInfinite, vec(0.5, 0.5), 1e-6)
	near(t, "FritzJohn", r.FritzJohn, 0, 1e-7)
	if s := r.Searches[1]; s.G != 1 || s.Points != 1024 || s.Spacing[0] != 2.0/1023 || !strings.Contains(s.String(),
		"not proven") {
		t.Errorf("%+v", s)
	}
	if again := chebyshev("", 6).check(t, nil); !reflect.DeepEqual(r, again) {
		t.Error("a second solve differs")
	}
}

func TestSearchPointsSetTheResolution(t *testing.T) {
	p := gsipcore.Problem{Cost: vec(1), SemiInfinite: onBox(vec(0), vec(1), func(x, y []float64) float64 {
		return math.Exp(-sq((y[0]-0.6173)/2e-5)) - y[0]/10 - x[0]
	})}
	near(t, "F by default", mustSolve(t, p, vec(0), nil).F, 0, 1e-8)
	near(t, "F", mustSolve(t, p, vec(0), &gsipcore.Settings{SearchPoints: 50_000}).F, 1-0.06173, 1e-8)
}

func TestBoxesBesideOtherConstraints(t *testing.T) {
	k := overDisk()
	tangents := func(limit float64) []gsipcore.SemiInfinite {
		return onBox(vec(-1), vec(1), func(x, y []float64) float64 { return x[0]*math.Cos(y[0]) - limit })
	}
	k.SemiInfinite, k.x, k.f = slices.Concat(tangents(0.28), k.SemiInfinite, tangents(5)), vec(0.28, 0.96), -4.68
	k.Structured = []gsipcore.Structured{&inspectedNorm{norm{limit: 3}}}
	r := k.check(t, nil)
	allNear(t, "worst values", vec(r.Worst[0].Value, r.Worst[1].Value, r.Worst[2].Value, r.Worst[3].Value),
		vec(0, 0, -4.72, -2), 1e-7)
	allNear(t, "multipliers", r.Multipliers.SemiInfinite, vec(3-0.28*4/0.96, 4/0.96, 0), 1e-6)
	k.start = r.X
	if k.check(t, &gsipcore.Settings{WarmStart: &r.Multipliers}).Iterations >= r.Iterations {
		t.Error("a warm start saved nothing")
	}
}

func TestWorstOnAMovingSet(t *testing.T) {
	// The worst y is x, where V binds with the multiplier 2x.
	p := gsipcore.Problem{Cost: vec(-1),
		SemiInfinite: where(onBox(vec(-0.1), vec(3), func(_, y []float64) float64 { return sq(y[0]) - 4 }),
			func(x, y []float64) float64 { return y[0] - x[0] })}
	w := mustSolve(t, p, vec(1), nil).Worst[0]
	allNear(t, "Y, γ and Gradient", slices.Concat(w.Y, w.Multipliers, w.Gradient), vec(2, 4, 4), 1e-6)
	if !w.Nondegenerate() {
		t.Errorf("%+v", w)
	}
	p.Cost, p.Lower = vec(1), vec(-1)
	if r := mustSolve(t, p, vec(1),
		nil); r.Worst[0].Value != -inf || r.Violation != 0 || len(r.Searches[0].Active) > 0 {
		t.Errorf("with Y(x) empty: %+v", r)
	}
}

func TestBoxesUnderOtherSettings(t *testing.T) {
	for _, k := range standardBoxes() {
		t.Run(k.name, func(t *testing.T) {
			k.check(t, &gsipcore.Settings{InitialTau: 1, TauRatio: 0.1})
			k.check(t, &gsipcore.Settings{Tolerance: 1e-11})
			r := k.check(t, &gsipcore.Settings{StrictlyFeasible: true})
			if r.Violation != 0 || gridViolation(k.Problem, r.X, 1e4) > 0 {
				t.Errorf("not strictly feasible: %+v", r.Worst)
			}
			r, err := gsipcore.Solve(t.Context(), k.Problem, k.start, &gsipcore.Settings{MaxIterations: 3})
			if !errors.Is(err, gsipcore.IterationLimit) || r.Iterations != 3 ||
				!(r.Violation >= gridViolation(k.Problem, r.X, 1e4)-1e-8) {
				t.Errorf("%v: %+v", err, r)
			}
		})
	}
}

func TestBoxesInOtherUnits(t *testing.T) {
	random := seeded(1)
	factor := func() float64 { return math.Pow(10, float64(random.IntN(9)-4)) }
	for _, k := range []known{standardBoxes()[0], standardBoxes()[3], standardBoxes()[5]} {
		for range 10 {
			x, y, f, g, v := factor(), factor(), factor(), factor(), factor()
			k.start[len(k.start)-1] = 1 // which shows the size of x
			p, start := k.inUnits(x, y, f, g, v)
			r, err := gsipcore.Solve(t.Context(), p, start, nil)
			if err != nil || math.Abs(r.F/f-k.f) > 1e-6 {
				t.Errorf("%s in %v: %v, F = %g", k.name, vec(x, y, f, g, v), err, r.F/f)
			}
		}
	}
}

func TestOutcomesWithABox(t *testing.T) {
	type problem = gsipcore.Problem
	wave := func(x, y []float64) float64 { return math.Sin(9*y[0]) - x[0] }
	unit := func(g ofXY, v ...ofXY) []gsipcore.SemiInfinite { return where(onBox(vec(0), vec(1), g), v...) }
	half := func(x, y []float64) float64 { return y[0] - 0.5 - math.Tanh(x[0])/10 }
	for name, c := range map[string]struct {
		problem
		want gsipcore.Status
		text string
	}{
		"infeasible": {problem{Cost: vec(1), Upper: vec(0.9999), SemiInfinite: unit(wave)},
			gsipcore.Infeasible, ""},
		"infeasible with a V": {problem{
			Cost:         vec(1),
			Upper:        vec(0.9),
			SemiInfinite: unit(wave, half),
		}, gsipcore.Infeasible, ""},
		"unbounded":          {problem{Cost: vec(-1), SemiInfinite: unit(wave)}, gsipcore.Unbounded, ""},
		"unbounded with a V": {problem{Cost: vec(-1), SemiInfinite: unit(wave, half)}, gsipcore.Unbounded, ""},
		"only the first cuts are": {problem{Cost: vec(-1), SemiInfinite: unit(func(x, y []float64) float64 {
			return x[0]*(0.01-sq(y[0]-0.25)) - 1
		})}, gsipcore.Converged, ""},
		"undefined g": {problem{
			SemiInfinite: unit(func(x, y []float64) float64 { return math.Sqrt(0.7-y[0]) - x[0] }),
		}, gsipcore.NotANumber, "G[0] is NaN at y = [0.7"},
		"undefined outside Y": {problem{
			Cost:         vec(1),
			SemiInfinite: unit(func(x, y []float64) float64 { return math.Sqrt(0.7-y[0]) - x[0] }, half),
		}, gsipcore.Converged, ""},
		"undefined v": {problem{
			SemiInfinite: unit(wave, func(_, y []float64) float64 { return math.Log(y[0] - 0.5) }),
		}, gsipcore.NotANumber, "V[0]"},
		"undefined after a step": {problem{Cost: vec(-1), Upper: vec(2),
			SemiInfinite: unit(func(x, y []float64) float64 {
				return -math.Log(2-x[0]*math.Exp(-sq(30*(y[0]-0.25)))-x[0]*math.Exp(-sq(300*(y[0]-0.7)))*1.5) - 1
			})}, gsipcore.Converged, ""},
	} {
		r, err := gsipcore.Solve(t.Context(), c.problem, vec(0), nil)
		if r.Status != c.want || err != nil && (!errors.Is(err, c.want) || !strings.Contains(err.Error(),
			c.text)) || r.Iterations > 300 {
			t.Errorf("%s: %v after %d iterations at %v", name, err, r.Iterations, r.X)
		}
	}
}

func TestCallsStayInTheBoxAndAreCounted(t *testing.T) {
	var calls gsipcore.Evaluations
	count := func(n *int, y []float64) {
		*n++
		if y[0] < 0 || y[0] > 1 {
			t.Fatalf("called at y = %g", y)
		}
	}
	g := gsipcore.Joint{
		Func: func(x, y []float64) float64 { count(&calls.Func, y); return math.Tan(y[0]) - polynomial(x, y[0]) },
		Grad: func(gradX, gradY, x, y []float64) {
			count(&calls.Grad, y)
			gradX[0], gradX[1], gradX[2], gradY[0] = -1, -y[0], -sq(y[0]), 1+sq(math.Tan(y[0]))-x[1]-2*x[2]*y[0]
		},
		Hess: func(hess *mat.SymDense, x, y []float64) {
			count(&calls.Hess, y)
			hess.SetSym(1, 3, -1)
			hess.SetSym(2, 3, -2*y[0])
			hess.SetSym(3, 3, 2*math.Tan(y[0])*(1+sq(math.Tan(y[0])))-2*x[2])
		},
	}
	k := standardBoxes()[3]
	for _, v := range [][]gsipcore.Joint{nil,
		joints(func(_, y []float64) float64 { count(&calls.Func, y); return y[0] - 2 })} {
		for _, g := range []gsipcore.Joint{{Func: g.Func}, {Func: g.Func, Grad: g.Grad}, g} {
			k.SemiInfinite[0].G[0], k.SemiInfinite[0].V, calls = g, v, gsipcore.Evaluations{}
			if r := k.check(t, nil); r.Evaluations != calls {
				t.Errorf("counted %+v of %+v", r.Evaluations, calls)
			}
		}
	}
	if err := gsipcore.CheckDerivatives(k.Problem, vec(1, 2, 3)); err != nil {
		t.Error(err)
	}
}

func TestCancellingASearch(t *testing.T) {
	k := standardBoxes()[5]
	total := k.check(t, nil).Evaluations.Func
	for at := 1; at < total/5; at += total / 100 {
		ctx, cancel := context.WithCancel(t.Context())
		calls, p := 0, k.Problem
		p.SemiInfinite = where(slices.Clone(p.SemiInfinite), func(x, y []float64) float64 {
			calls++
			if calls == at {
				cancel()
			}
			return y[0] - x[0]
		})
		if r, err := gsipcore.Solve(ctx, p, k.start, nil); !errors.Is(err,
			context.Canceled) || r.Status != gsipcore.Failed || calls > at+500 {
			t.Errorf("cancelled at call %d: %v after %d", at, err, calls)
		}
		cancel()
	}
}

func TestMalformedBoxes(t *testing.T) {
	for _, box := range [][2][]float64{{vec(0), nil}, {nil, vec(1)}, {vec(0), vec(1, 2)}, {vec(1), vec(1)},
		{vec(0), vec(inf)}, {vec(math.NaN()), vec(1)}, {filled(17, 0), filled(17, 1)}} {
		if r, err := gsipcore.Solve(t.Context(), gsipcore.Problem{SemiInfinite: onBox(box[0], box[1], unitBall)},
			vec(0), nil); r != nil || err == nil {
			t.Errorf("accepted the box %v", box)
		}
	}
}
