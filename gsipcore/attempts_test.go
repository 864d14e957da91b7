package gsipcore_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

// farEllipse is the least disk, by its squared radius, around an ellipse far from the start.
func farEllipse(name string, shrink, f float64) known {
	return known{name, gsipcore.Problem{Cost: vec(0, 0, 1), SemiInfinite: where(
		onBox(filled(2, 900), filled(2, 1300),
			func(x, y []float64) float64 { return sq(y[0]-x[0]) + sq(y[1]-x[1]) - x[2] }),
		func(x, y []float64) float64 { return sq(y[0]-1100) + 4*sq(y[1]-1100) - 1e4 + shrink*x[2] })}, filled(3, 0), f,
		nil}
}

// widestPassBand asks how far the 15-tap filter's pass band can reach with its least ripple.
func widestPassBand() known {
	k := lowPass("widest pass band", 8, 1, 0.6, -0.4*math.Pi)
	k.Cost, k.start = append(filled(8, 0), -1, 0), append(filled(8, 0), 0.1, 0)
	k.Lower, k.Upper = append(filled(8, -inf), 0, 0.023783657), append(filled(8, inf), 1.8, 0.023783657)
	where(k.SemiInfinite, func(x, y []float64) float64 { return y[0] - x[8] })
	return k
}

// Each of these ends as infeasible, undefined or short of its optimum if the
// exchange takes every V to move, or makes only one attempt.
func TestSetsThatNeedAnotherApproach(t *testing.T) {
	type problem = gsipcore.Problem
	miss := func(x, y []float64) float64 { return math.Sin(y[0]) - polynomial(x[1:], y[0]) }
	for _, k := range []known{
		farEllipse("a fixed set far away", 0, 1e4),
		farEllipse("a moving set far away", 0.25, 8e3),
		minimax("g undefined just outside a fixed set", 2, 1.0/8, where(residualWithin(vec(-1), vec(1),
			func(x, y []float64) float64 { return math.Sqrt(y[0]) - polynomial(x[:2], y[0]) }),
			func(_, y []float64) float64 { return -y[0] })),
		{"a set that moves only far from the start", problem{Cost: vec(-1), Upper: vec(9), SemiInfinite: where(
			onBox(vec(0), vec(3), func(x, y []float64) float64 { return x[0] + y[0] - 6.4375 }),
			func(x, y []float64) float64 { return y[0] - 1 + cube(max(0, x[0]-5))/2 })}, vec(0), -5.5, nil},
		widestPassBand(),
		{"a set that must vanish, far away", problem{Cost: vec(-1), SemiInfinite: where(
			onBox(vec(-4), vec(4), func(_, y []float64) float64 { return 2 + math.Sin(y[0]) }),
			func(x, y []float64) float64 { return sq(y[0]) - x[0] - 5 })}, vec(0), 5, nil},
		{"a local minimum of the violation",
			problem{Cost: vec(-1), Lower: vec(-2), Upper: vec(2), SemiInfinite: onBox(vec(0), vec(1),
				func(x, y []float64) float64 { return sq(sq(x[0])-1) + (x[0]+0.8)*y[0]/4 - 0.1296 })}, vec(1), 0.8,
			nil},
		{"rounds that stall outside", problem{Cost: vec(-1, 0, 0, 0, 0), SemiInfinite: where(onBox(vec(-5), vec(5),
			func(x, y []float64) float64 { return miss(x, y) - 0.001 },
			func(x, y []float64) float64 { return -miss(x, y) - 0.001 }),
			func(x, y []float64) float64 { return sq(y[0]) - sq(x[0]) }),
		}, vec(0.50738536069478157, 0.68712333092368694, -0.53830396037716377, 1.1917415539569736,
			-0.3078463245371289), -1.15206597, nil},
	} {
		t.Run(k.name, func(t *testing.T) {
			if v := gridViolation(k.Problem, k.check(t, nil).X, 1e4); v > 1e-8*max(1, k.f) {
				t.Errorf("a grid finds the violation %g", v)
			}
		})
	}
}

func TestAFeasibleProblemIsNotCalledInfeasible(t *testing.T) {
	// Y(x) is a band so thin that the trackers only try to push it away.
	p := gsipcore.Problem{Cost: vec(0, 1), Lower: vec(-1, -5), Upper: vec(1, 5), SemiInfinite: where(
		onBox(filled(2, -1), filled(2, 1),
			func(x, y []float64) float64 { return math.Sin(3*y[0]) + y[1] + sq(x[0]) - x[1] }),
		func(x, y []float64) float64 { return sq(y[1]-y[0]/2-x[0]/4) - 1e-6 })}
	if _, err := gsipcore.Solve(t.Context(), p, vec(0, 0),
		nil); err != nil && (!errors.Is(err, gsipcore.Stalled) || !strings.Contains(err.Error(), "is feasible")) {
		t.Error(err)
	}
}

func TestASetBetweenTheGridsPoints(t *testing.T) {
	// No point of the grid is in the disk, and g is positive only near (0.6, 0).
	p := gsipcore.Problem{Cost: vec(-1), Lower: vec(0.01), Upper: vec(1), SemiInfinite: where(
		onBox(filled(2, -100), filled(2, 100),
			func(_, y []float64) float64 { return math.Exp(1-(sq(y[0]-0.6)+sq(y[1]))/sq(0.05)) - 1 }),
		func(x, y []float64) float64 { return squaredNorm(y) - sq(x[0]) })}
	// The margin of V grows with its size on the box.
	near(t, "the radius", mustSolve(t, p, vec(0.9), nil).X[0], 0.55, 1e-6)
}

func TestPeaksOnAKink(t *testing.T) {
	type problem = gsipcore.Problem
	highest := func(m int, g ofX) problem {
		return problem{
			Cost:         vec(1),
			SemiInfinite: onBox(filled(m, -2), filled(m, 2), func(x, y []float64) float64 { return g(y) - x[0] }),
		}
	}
	for _, k := range []known{
		{"a straight ridge", highest(2, func(y []float64) float64 {
			return -10*math.Abs(y[1]-0.7*y[0]-0.1) - sq(0.9-y[0])
		}), vec(0), 0, nil},
		{"a curved ridge", highest(5, func(y []float64) float64 {
			return min(floats.Dot(y, vec(1, 0.3, -0.5, 0.7, 0.1)), 1-squaredNorm(y))
		}),
			vec(0), math.Sqrt(sq(0.92)+1.84) - 0.92, nil},
	} {
		t.Run(k.name, func(t *testing.T) { k.check(t, nil) })
	}
}

func TestAKinkInAMovingSetEndsPromptly(t *testing.T) {
	p := gsipcore.Problem{Cost: vec(-1), Lower: vec(0.01), Upper: vec(2), SemiInfinite: where(
		onBox(filled(2, -2), filled(2, 2), func(_, y []float64) float64 { return 2*y[0] + y[1] - 1 }),
		func(x, y []float64) float64 { return max(math.Abs(y[0]), math.Abs(y[1])) - x[0] })}
	r, err := gsipcore.Solve(t.Context(), p, vec(1.5), nil)
	if !errors.Is(err, gsipcore.Stalled) || !strings.Contains(err.Error(), "smooth") || r.Evaluations.Func > 1e7 {
		t.Errorf("%v after %d calls", err, r.Evaluations.Func)
	}
}
