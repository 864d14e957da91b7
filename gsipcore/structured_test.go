package gsipcore_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

// norm is x·y - limit over the unit ball, whose smoothed inner problem has a closed form.
type norm struct {
	limit    float64
	slope    []float64
	smoothed float64
	failure  error
}

func (*norm) Size() int { return 1 }

func (n *norm) Value(x []float64, tau float64) (float64, error) {
	n.smoothed = math.Hypot(tau*tau, floats.Norm(x, 2))
	n.slope = floats.ScaleTo(make([]float64, len(x)), 1/n.smoothed, x)
	return n.smoothed - tau*tau - n.limit, n.failure
}

func (n *norm) Derivatives(grad []float64, hess *gsipcore.Hessian, weight float64) error {
	copy(grad, n.slope)
	hess.AddIdentity(weight / n.smoothed)
	hess.AddOuter(-weight/n.smoothed, n.slope)
	return nil
}

type inspectedNorm struct{ norm }

func (n *inspectedNorm) Worst(x []float64, _ float64) (gsipcore.Worst, error) {
	length := floats.Norm(x, 2)
	y := floats.ScaleTo(make([]float64, len(x)), 1/length, x)
	return gsipcore.Worst{Value: length - n.limit, Y: y, Multipliers: vec(length / 2), Gradient: y}, nil
}

func TestStructuredAndPlainTakeTheSameStages(t *testing.T) {
	k := overDisk()
	k.Upper = vec(0.9, inf)
	settings := &gsipcore.Settings{InitialTau: 2, TauRatio: 0.25}
	plain := k.check(t, settings)
	k.SemiInfinite, k.Structured = nil, []gsipcore.Structured{&inspectedNorm{norm{limit: 1}}}
	structured := k.check(t, settings)
	for nu, s := range structured.Stages {
		allNear(t, "X", s.X, plain.Stages[nu].X, 1e-8)
	}
	allNear(t, "Y", structured.Worst[0].Y, plain.Worst[0].Y, 1e-8)
	allNear(t, "multipliers", structured.Multipliers.Structured, plain.Multipliers.SemiInfinite, 1e-7)
	near(t, "FritzJohn", structured.FritzJohn, 0, 1e-8)
}

func TestWhatCannotBeInspectedIsNotClaimed(t *testing.T) {
	r := mustSolve(t, gsipcore.Problem{
		Cost:       vec(-3, -4),
		Structured: []gsipcore.Structured{&norm{limit: 1}},
	}, vec(0, 0), nil)
	if !math.IsNaN(r.Violation) || !math.IsNaN(r.FritzJohn) || r.Worst != nil {
		t.Errorf("%+v", r)
	}
}

func TestLargeStructuredRowNeedsNoDenseMatrix(t *testing.T) {
	cost := normals(rand.New(rand.NewPCG(5, 5)), 100_000)
	r := mustSolve(t, gsipcore.Problem{
		Cost:       cost,
		Structured: []gsipcore.Structured{&norm{limit: 1}},
	}, make([]float64, len(cost)), nil)
	near(t, "F", r.F, -floats.Norm(cost, 2), 1e-8)
}

func TestMinimaxOverBlocks(t *testing.T) {
	// The first sum gains 0.9 up to 1, and then 0.1. The second gains 0.6, so at
	// the optimum the norm's slope is (0.8, 0.6).
	for _, upper := range []float64{5, inf} {
		r := mustSolve(t, gsipcore.Problem{
			Cost: vec(-0.9, -0.1, -0.6), Minimax: &inspectedNorm{}, Blocks: []int{2, 1},
			Lower: vec(0, 0, 0), Upper: vec(1, upper, upper),
		}, vec(0, 3, 3), nil)
		allNear(t, "X", r.X, vec(1, 0, 0.75), 1e-7)
		allNear(t, "Y", r.Worst[0].Y, vec(0.8, 0.6), 1e-7)
		near(t, "FritzJohn", r.FritzJohn, 0, 1e-7)
	}
}

func TestStructuredErrorIsReturned(t *testing.T) {
	failure := errors.New("out of paper")
	r, err := gsipcore.Solve(t.Context(), gsipcore.Problem{Minimax: &norm{failure: failure}}, vec(1), nil)
	if !errors.Is(err, failure) || r.Status != gsipcore.Failed {
		t.Errorf("%v, %+v", err, r)
	}
}

// plantedLP builds a linear program around an optimal point, which is often
// degenerate or one of many. Its values are of the given size.
func plantedLP(random *rand.Rand, size float64) known {
	n := 2 + random.IntN(12)
	x := normals(random, n)
	floats.Scale(size, x)
	k := known{start: make([]float64, n)}
	k.Cost, k.Lower = make([]float64, n), slices.Clone(x)
	for i := range x {
		if random.IntN(2) == 0 {
			k.Lower[i] -= size
		} else {
			k.Cost[i] = float64(random.IntN(3))
		}
	}
	for range random.IntN(2 * n) {
		a := normals(random, n)
		c := gsipcore.Linear{Coefficients: a, Min: -inf, Max: floats.Dot(a, x)}
		switch random.IntN(4) {
		case 0:
			c.Max += size
		case 1:
			c.Min = c.Max
			fallthrough
		default:
			floats.AddScaled(k.Cost, -float64(random.IntN(3)), a)
		}
		k.Linear = append(k.Linear, c)
	}
	k.f = floats.Dot(k.Cost, x)
	return k
}

func TestLinearPrograms(t *testing.T) {
	for seed := range uint64(seeds) {
		for _, size := range []float64{1, 1e3, 1e7} {
			k := plantedLP(rand.New(rand.NewPCG(seed, 6)), size)
			for _, objective := range []ofX{nil, func([]float64) float64 { return 0 }} {
				k.Objective = function(objective)
				r, err := gsipcore.Solve(t.Context(), k.Problem, k.start, nil)
				if err != nil || !(math.Abs(r.F-k.f) <= 1e-7*size) || !(r.Violation <= 1e-8*size) {
					t.Errorf("seed %d, size %g, plain %t: %v: F = %v, want %v; violation %g", seed, size,
						objective != nil, err, r.F, k.f, r.Violation)
				}
			}
		}
	}
}
