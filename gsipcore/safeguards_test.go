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

func fixed(k known, settings gsipcore.Settings) family {
	return func(*rand.Rand) (known, gsipcore.Settings) { return k, settings }
}

func named(name string) known {
	all := slices.Concat(classics(), traps(), moreClassics(), closedForms(), movingBoxes())
	return all[slices.IndexFunc(all, func(k known) bool { return k.name == name })]
}

// thinEllipsoid is ellipsoidInSimplex with the ellipsoid as Y(x).
func thinEllipsoid() known {
	k := ellipsoidInSimplex()
	k.SemiInfinite = ballInSimplex().SemiInfinite
	k.SemiInfinite[0].V = joints(func(x, y []float64) float64 {
		a := (y[0] - x[0]) / x[3]
		b := (y[1] - x[1] - x[4]*a) / x[5]
		return sq(a) + sq(b) + sq((y[2]-x[2]-x[6]*a-x[7]*b)/x[8]) - 1
	})
	return k
}

// nudged returns k with normal noise of the given size added to its start.
func (k known) nudged(seed uint64, size float64) known {
	k.start = floats.AddScaledTo(make([]float64, len(k.start)), k.start, size, normals(seeded(seed), len(k.start)))
	return k
}

// TestSafeguards has, for each safeguard that no other test needs, a problem that
// without it ends wrongly, or takes more than the iterations or calls allowed.
func TestSafeguards(t *testing.T) {
	type problem = gsipcore.Problem
	var standard gsipcore.Settings
	for _, c := range []struct {
		safeguard string
		family
		seed              uint64
		iterations, calls int // 0 for no limit
	}{
		{"warm start stays on its bounds, by reduced cost", convexCap, 20, 10, 0},
		{"second-order correction in the basic method", convexCap, 7, 25, 0},
		{"proximal term in the basic method", convexCap, 1368, 70, 0},
		{"floor on a bound's dual", linearProgram, 90, 15, 0},
		{"dual regularisation by the row's rounding", linearProgram, 594, 40, 0},
		{"slack absorbs the solve's rounding", linearProgram, 270, 30, 0},
		{"floor on pivots, and iterative refinement", linearProgram, 740, 80, 0},
		{"rows' rounding in the line search", noisy, 281, 0, 0},
		{"steps within the gap may follow noise", noisy, 64, 0, 0},
		{"noisy derivatives end a stage", noisy, 218, 50, 0},
		{"halved steps end a stage", noisy, 86, 50, 0},
		{"differences stop at noise", noisy, 34, 25, 0},
		{"slacks are reset", noisy, 258, 0, 0},
		{"augmentation", otherUnits, 121, 30, 0},
		{"differences borrow a size", otherUnits, 368, 0, 0},
		{"a variable near zero takes its size from the others", otherUnits, 299, 0, 0},
		{"a shifted step is not centred", otherUnits, 181, 0, 0},
		{"a stale shift is dropped", otherUnits, 341, 75, 0},
		{"a shift that does not shorten the step is undone", otherStart, 6886, 25, 0},
		{"a long correction is refused", otherStart, 2683, 0, 0},
		{"steps are cut to the radius", otherStart, 347, 30, 0},
		{"a cut step is not centred", otherStart, 1319, 24, 0},
		{"excess is reset", otherStart, 3112, 0, 0},
		{"retry from a feasible point", fixed(known{Problem: problem{
			Cost: vec(1), Lower: vec(0),
			Inequalities: functions(func(x []float64) float64 { return 0.5 - math.Exp(-sq(x[0]-5)) }),
		}, start: vec(0.8), f: 5 - math.Sqrt(math.Ln2)}, standard), 0, 0, 0},
		{"inner predictor", oddBall, 465, 0, 0},
		{"barrier's answer at a kink", oddBall, 12, 0, 0},
		{"negligible steps in the basic method", linearProgram, 2300, 60, 0},
		{"inner Newton gives up", oddBall, 93, 0, 6000},
		{"differences in y follow the width of Y(x)", oddBall, 65, 0, 2300},
		{"gradient step off a kink", oddBall, 232, 0, 28000},
		{"radius grows", fixed(named("far solution"), standard), 0, 25, 0},
		{"fixed schedule restarts low",
			fixed(named("undefined beyond bounds"), gsipcore.Settings{InitialTau: 1, TauRatio: 0.1}), 0, 35, 0},
		{"damping along a valley of optima", fixed(hexagon(), standard), 0, 40, 0},
		{"mixed differences shorten their steps", fixed(thinEllipsoid(), standard), 0, 12, 0},
		{"shift to the radius", otherStart, 262, 25, 0},
		{"slow approach to bounds", thinStart, 11, 30, 0},
		{"a row's value enters its multiplier's estimate", otherUnits, 106, 70, 0},
		{"unequal weights of the V", movingBox, 3, 60, 0},
		{"diagonal neighbours rule out peaks", movingBox, 1, 0, 400_000},
		{"a lower g is progress", movingBox, 19, 0, 0},
		{"trust region from the first round", movingBox, 8, 0, 700_000},
		{"trackers stiffen after a setback", fixed(named("a disk in a disk").nudged(2, 1), standard), 0, 120, 0},
		{"trackers outlive their peaks", fixed(named("two pieces").nudged(4, 1), standard), 0, 150, 0},
		{"a round is cut short", movingBox, 11, 300, 0},
		{"a tracker's smoothing is capped", movingBox, 7, 65, 0},
		{"linear functions skip mixed differences, and keep their slope", fixed(known{Problem: problem{
			Objective: function(floats.Sum), Lower: make([]float64, 40),
		}, start: slices.Repeat(vec(1), 40)}, standard), 0, 0, 400},
	} {
		t.Run(c.safeguard, func(t *testing.T) {
			k, settings := c.family(seeded(c.seed))
			calls := 0
			r := mustSolve(t, k.counted(&calls), k.start, &settings)
			near(t, "F", r.F, k.f, 1e-7)
			t.Logf("%d iterations and %d calls", r.Iterations, calls)
			if c.iterations > 0 && r.Iterations > c.iterations || c.calls > 0 && calls > c.calls {
				t.Errorf("allowed %d and %d", c.iterations, c.calls)
			}
		})
	}
}

// TestTotalWork covers the rules that each save a little on every problem: the adaptive
// schedule and the growing fraction to the boundary.
func TestTotalWork(t *testing.T) {
	iterations := 0
	for seed := range uint64(200) {
		k, settings := convexCap(seeded(seed))
		iterations += mustSolve(t, k.Problem, k.start, &settings).Iterations
	}
	if iterations > 2800 {
		t.Errorf("%d iterations", iterations)
	}
}

func TestHiddenFaultsOfInnerProblems(t *testing.T) {
	peak := func(y []float64) float64 { return -floats.Dot(y, y) }
	for _, c := range []struct {
		name string
		m    int
		g    ofX
		v    ofXY
		want gsipcore.Status
	}{
		{"higher only at the edge", 1,
			func(y []float64) float64 { return peak(y) + 2*math.Exp(1e3*(y[0]-1)) }, unitBall, gsipcore.NotConvex},
		{"a low bump", 1, func(y []float64) float64 { return peak(y) + 0.1*math.Exp(-sq(50*(y[0]-0.7))) }, unitBall,
			gsipcore.NotConvex},
		{"a strip that g ignores", 2, func(y []float64) float64 { return y[0] - y[1] },
			func(_, y []float64) float64 { return sq(y[0]-y[1]) - 1 }, gsipcore.UnboundedSet},
		{"a convex kink", 1,
			func(y []float64) float64 { return peak(y) + math.Abs(y[0]-0.6)/2 }, unitBall, gsipcore.NotConvex},
		{"convex along one axis", 6,
			func(y []float64) float64 { return peak(y[1:]) + sq(y[0])/1e3 + y[0] }, unitBall, gsipcore.NotConvex},
	} {
		p := gsipcore.Problem{
			Cost:         vec(1),
			SemiInfinite: forAll(c.m, func(x, y []float64) float64 { return c.g(y) - x[0] }, c.v),
		}
		if r, err := gsipcore.Solve(t.Context(), p, vec(0), nil); !errors.Is(err, c.want) {
			t.Errorf("%s: %v at %v", c.name, err, r.X)
		}
	}
}

func TestUnboundedMultipliersAtAFeasiblePoint(t *testing.T) {
	r := mustSolve(t, gsipcore.Problem{
		Cost:         vec(1),
		Inequalities: functions(func(x []float64) float64 { return sq(x[0]) }),
	}, vec(1), &gsipcore.Settings{Tolerance: 1e-12})
	near(t, "X", r.X[0], 0, 1e-6)
	if !r.Degenerate {
		t.Error("not marked degenerate")
	}
}

// unsettled is a Stepper whose inner estimate never settles.
type unsettled struct{ norm }

func (*unsettled) Step([]float64, float64) float64 { return 1 }

func TestProjectionErrorProlongsTheLastStage(t *testing.T) {
	iterations := func(term gsipcore.Structured) int {
		return mustSolve(t, gsipcore.Problem{Convex: true, Minimax: term, Lower: vec(1, 1)}, vec(2, 3), nil).Iterations
	}
	if more := iterations(&unsettled{}) - iterations(&norm{}); more < 1 || more > 5 {
		t.Errorf("%d more iterations", more)
	}
}

// A short step does not show that the gradient is small.
func TestLastStageWaitsForItsResiduals(t *testing.T) {
	for seed := range uint64(20) {
		p := gsipcore.Problem{Objective: function(rosenbrock)}
		if r := mustSolve(t, p, normals(seeded(seed), 2), &gsipcore.Settings{Tolerance: 1e-3}); r.FritzJohn > 1e-5 {
			t.Errorf("seed %d: FritzJohn = %g", seed, r.FritzJohn)
		}
	}
}

func TestHardProblemsFromNearbyStarts(t *testing.T) {
	for seed := range uint64(10) {
		k := hexagon()
		floats.AddScaled(k.start, 0.3, normals(seeded(seed), 9))
		// The hexagon also has a local optimum.
		if r := mustSolve(t, k.Problem, k.start, nil); r.Iterations > 60 || min(math.Abs(r.F-k.f),
			math.Abs(r.F+0.67498144)) > 1e-7 {
			t.Errorf("seed %d: F = %.9f after %d iterations", seed, r.F, r.Iterations)
		}
		k = pick(seeded(seed), ellipsoidInSimplex(), thinEllipsoid())
		for i, change := range normals(seeded(seed), 9) {
			k.start[i] *= 1 + change/5
		}
		k.check(t, nil)
	}
}
