package gsipcore_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

// mitsosBarton is their bilevel example 3.17, in which x[1] must minimise h. The feasible
// set is a curve, and the constraint's gradient is zero all along it.
func mitsosBarton() known {
	h := func(x []float64, t float64) float64 { return x[0]*sq(t)/2 + sq(sq(t))/4 }
	return known{"Mitsos-Barton 3.17", gsipcore.Problem{
		Objective:    function(func(x []float64) float64 { return sq(x[0]+0.5) + sq(x[1])/2 }),
		SemiInfinite: onBox(vec(-1), vec(1), func(x, y []float64) float64 { return h(x, x[1]) - h(x, y[0]) }),
		Lower:        filled(2, -1),
		Upper:        filled(2, 1),
	}, vec(-0.5, 0.5), 0.1875, nil}
}

// priceU has six dimensions of y, and ripples in two of them that are finer than the grid.
func priceU() known {
	g := func(x, y []float64) float64 {
		ripple := x[3] * math.Sin(30*y[0]*math.Sin(x[0])+30*y[1]*math.Cos(x[1])) / 5
		return ripple + x[2]*math.Sin(y[0]*y[1]/10)/10 + floats.Dot(x, y[2:]) - 4
	}
	return known{"Price U", gsipcore.Problem{
		Objective:    function(func(x []float64) float64 { return squaredNorm(x)/10 - floats.Sum(x) }),
		SemiInfinite: onBox(filled(6, -1), filled(6, 1), g),
	}, vec(4.45, 2.2, 1.28, 0.35), -3.483, nil}
}

// reemtsen fits (1 + y₁)^y₂ cos y₃ by a polynomial of total degree 5, which has 56 terms.
func reemtsen() known {
	residual := func(x, y []float64) float64 {
		sum, term := 0.0, 0
		for i, a := 0, 1.0; i <= 5; i, a = i+1, a*y[0] {
			for j, b := 0, a; i+j <= 5; j, b = j+1, b*y[1] {
				count := 6 - i - j
				sum += b * polynomial(x[term:term+count], y[2])
				term += count
			}
		}
		return math.Pow(1+y[0], y[1])*math.Cos(y[2]) - sum
	}
	return minimax("Reemtsen", 56, 7.09509e-4, residualWithin(vec(0, 1, 0), vec(1, 2, 1), residual))
}

func TestADegeneratePointIsLeftAlongItsOtherBranch(t *testing.T) {
	k, random := mitsosBarton(), rand.New(rand.NewPCG(1, 2))
	start := k.start
	for range 40 {
		r := mustSolve(t, k.Problem, start, nil)
		near(t, "F", r.F, k.f, 1e-5)
		if !r.Degenerate {
			t.Errorf("from %v, the solution is not called degenerate", start)
		}
		start = vec(2*random.Float64()-1, 2*random.Float64()-1)
	}
}

func TestASteepConstraintIsNotDegenerate(t *testing.T) {
	steep := func(x, y []float64) float64 { return 1 - 1e6*sq(y[0]-0.3) - x[0] }
	r := mustSolve(t, gsipcore.Problem{Cost: vec(1), SemiInfinite: onBox(vec(0), vec(1), steep)}, vec(0), nil)
	if r.Degenerate {
		t.Errorf("the multipliers are %v", r.Multipliers.SemiInfinite)
	}
}

func TestRipplesFinerThanTheGridAreFound(t *testing.T) {
	k := priceU()
	r := mustSolve(t, k.Problem, k.nudged(10, 1).start, nil)
	// At a positive x, the worst y has 1 in its four linear places.
	g := k.SemiInfinite[0].G[0].Func
	ripples := onBox(filled(2, -1), filled(2, 1), func(x, y []float64) float64 {
		return g(x, vec(y[0], y[1], 1, 1, 1, 1))
	})
	if v := gridViolation(gsipcore.Problem{SemiInfinite: ripples}, r.X, 1e6); v > 1e-8 || floats.Min(r.X) < 0 {
		t.Errorf("x = %v breaks the constraint by %g", r.X, v)
	}
}

func TestShallowMinimaBetweenRipplesAreLeft(t *testing.T) {
	k := priceU()
	r := mustSolve(t, k.Problem, k.nudged(2, 1).start, nil) // whose first local minimum is -3.459
	near(t, "F", r.F, k.f, 5e-4)
}

func TestALargeFitTakesFewEvaluations(t *testing.T) {
	k := reemtsen()
	r := k.check(t, nil)
	near(t, "F", r.F, k.f, 2e-9)
	t.Logf("%d evaluations", r.Evaluations.Func)
	if r.Evaluations.Func > 5.7e6 {
		t.Error("that is too many")
	}
}

func TestABoundHandsBackWhatTheSearchMissed(t *testing.T) {
	const place = 0.6173
	spike := func(x, y []float64) float64 { return math.Exp(-sq((y[0]-place)/1e-6)) - x[0] }
	p := gsipcore.Problem{Cost: vec(1), SemiInfinite: onBox(vec(0), vec(1), spike)}
	r := mustSolve(t, p, vec(0), nil)
	if r.Feasibility != gsipcore.Searched || !math.IsInf(r.Searches[0].Bound, 1) {
		t.Errorf("without a Bound, feasibility is %v, by %v", r.Feasibility, r.Searches)
	}

	for slack, want := range map[float64]gsipcore.Feasibility{
		1e-8: gsipcore.Proven, 0.1: gsipcore.Searched, inf: gsipcore.Searched,
	} {
		p.SemiInfinite[0].Bound = func(_ context.Context, x []float64, _ int) (float64, []float64) {
			return 1 - x[0] + slack, vec(place + 5e-7)
		}
		r = mustSolve(t, p, vec(0), nil)
		near(t, "F", r.F, 1, 1e-8)
		if r.Feasibility != want {
			t.Errorf("with a bound of %g, feasibility is %v, want %v", slack, r.Feasibility, want)
		}
	}
}

func TestFeasibilityWithoutABox(t *testing.T) {
	above := func(x, y []float64) float64 { return y[0] - x[0] }
	for want, p := range map[gsipcore.Feasibility]gsipcore.Problem{
		gsipcore.Proven:         {Cost: vec(1), Lower: vec(0)},
		gsipcore.ProvenIfConvex: {Cost: vec(1), SemiInfinite: forAll(1, above, unitBall)},
		gsipcore.Unconfirmed:    {Cost: vec(1), Upper: vec(0), SemiInfinite: forAll(1, above, unitBall)},
	} {
		if r, _ := gsipcore.Solve(t.Context(), p, vec(0), nil); r.Feasibility != want {
			t.Errorf("feasibility is %v, want %v", r.Feasibility, want)
		}
	}
}
