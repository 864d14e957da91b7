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

// cone is ‖q‖ - 1 with q = (x - centre) / radius, smoothed to R - τ² - 1. As a
// Stepper it carries p, the estimate of q / R.
type cone struct {
	centre           []float64
	radius, smoothed float64
	q, p, from       []float64
	fromSmoothed     float64
}

func (*cone) Size() int { return 1 }

func (c *cone) Value(x []float64, tau float64) (float64, error) {
	c.q = floats.SubTo(make([]float64, len(x)), x, c.centre)
	floats.Scale(1/c.radius, c.q)
	c.smoothed = math.Hypot(tau*tau, floats.Norm(c.q, 2))
	return c.smoothed - tau*tau - 1, nil
}

func (c *cone) Derivatives(grad []float64, hess *gsipcore.Hessian, weight float64) error {
	c.from, c.fromSmoothed = floats.ScaleTo(make([]float64, len(grad)), 1/c.smoothed, c.q), c.smoothed
	if c.p == nil {
		c.p = slices.Clone(c.from)
	}
	floats.ScaleTo(grad, 1/c.radius, c.from)
	weight /= c.smoothed * sq(c.radius)
	hess.AddIdentity(weight)
	hess.AddOuter(-weight/4, floats.AddTo(make([]float64, len(grad)), c.p, c.from))
	hess.AddOuter(weight/4, floats.SubTo(make([]float64, len(grad)), c.p, c.from))
	return nil
}

func (c *cone) Step(dx []float64, alpha float64) float64 {
	dq := floats.ScaleTo(make([]float64, len(dx)), 1/(c.radius*c.fromSmoothed), dx)
	alongQ, alongP := floats.Dot(c.from, dq), floats.Dot(c.p, dq)
	floats.Scale(1-alpha*(1+alongQ/2), c.p)
	floats.AddScaled(c.p, alpha*(1-alongP/2), c.from)
	floats.AddScaled(c.p, alpha, dq)
	length := max(floats.Norm(c.p, 2), 1)
	floats.Scale(1/length, c.p)
	return (length - 1) / c.radius
}

// cappedSimplex maximises gain·x on the simplex, within a radius of a centre. Each
// weight is the sum of two pieces.
func cappedSimplex(gain, centre []float64, radius float64) gsipcore.Problem {
	n := len(gain)
	p := gsipcore.Problem{
		Convex: true, Structured: []gsipcore.Structured{&cone{centre: centre, radius: radius}},
		Blocks: slices.Repeat([]int{2}, n), Lower: make([]float64, 2*n), Upper: slices.Repeat(vec(0.1, 0.9), n),
		Linear: []gsipcore.Linear{{Coefficients: slices.Repeat(vec(1), 2*n), Min: 1, Max: 1}},
	}
	for _, g := range gain {
		p.Cost = append(p.Cost, -g, -g)
	}
	return p
}

// plantCap returns a gain and a radius for which the optimum is a known x, with the
// multiplier radius: there, gain = (x - centre) / radius, less the bounds' multipliers.
func plantCap(random *rand.Rand, n int, nearness float64) (gain, centre, x []float64, radius float64) {
	gain, centre, x = make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range x {
		if i < 2 || random.IntN(2) == 0 {
			x[i] = 0.1 + random.Float64()
		}
	}
	floats.Scale(1/floats.Sum(x), x)
	floats.AddScaledTo(centre, x, nearness/math.Sqrt(float64(n)), normals(random, n))
	radius = floats.Distance(x, centre, 2)
	for i := range x {
		gain[i] = (x[i] - centre[i]) / radius
		if x[i] == 0 {
			gain[i] -= 0.1 + random.Float64()
		}
	}
	return gain, centre, x, radius
}

func TestConvexCapFromColdAndWarmStarts(t *testing.T) {
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 10))
		n, tolerance := 3+random.IntN(30), math.Pow(10, -10-float64(seed%4))
		gain, centre, x, radius := plantCap(random, n, []float64{0.3, 0.1, 0.02}[seed%3])
		solve := func(radius float64, start []float64, warm *gsipcore.Multipliers, most int) *gsipcore.Result {
			r := mustSolve(t, cappedSimplex(gain, centre, radius), start,
				&gsipcore.Settings{Tolerance: tolerance, WarmStart: warm})
			if r.Iterations > most {
				t.Errorf("seed %d, warm %t: %d iterations", seed, warm != nil, r.Iterations)
			}
			return r
		}
		start := normals(random, 2*n)
		wider := solve(1.02*radius, start, nil, 50)
		for _, r := range []*gsipcore.Result{solve(radius, start, nil, 50),
			solve(radius, wider.X, &wider.Multipliers, 25)} {
			near(t, "F", r.F, -floats.Dot(gain, x), 3*tolerance)
			near(t, "multiplier", r.Multipliers.Structured[0]/radius, 1, 1e-6)
		}
	}
}

// With x = (a, b, c) in the blocks (a + b, c), the cap and its offset allow
// sqrt(2) |c - 1/2| + 2 b ≤ 0.3, and b earns more than c does for what it uses up.
func TestOffsetsApplyToTheVariablesOfABlock(t *testing.T) {
	p := cappedSimplex([]float64{0, 1}, []float64{0.5, 0.5}, 0.3)
	p.Cost, p.Lower, p.Blocks, p.Offsets = []float64{0, -3, -1}, make([]float64, 3), []int{2, 1},
		[][]float64{{0, 2 / 0.3, 0}}
	p.Linear[0].Coefficients, p.Upper = []float64{1, 1, 1}, nil
	result, err := gsipcore.Solve(t.Context(), p, []float64{1, 0, 0}, nil)
	if err != nil || math.Abs(result.X[1]-0.15) > 1e-7 || math.Abs(result.X[2]-0.5) > 1e-7 {
		t.Errorf("got %+v, %v; want (0.35, 0.15, 0.5)", result, err)
	}
	p.Offsets[0] = []float64{0, 2}
	if result, err := gsipcore.Solve(t.Context(), p, []float64{1, 0, 0}, nil); result != nil || err == nil {
		t.Error("short Offsets are accepted")
	}
}

func TestConvexCapThatCannotBeMet(t *testing.T) {
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 11))
		n := 2 + random.IntN(30)
		// The simplex is 1/√n from the origin.
		radius := (1 - math.Pow(10, -0.3-float64(seed%6))) / math.Sqrt(float64(n))
		r, err := gsipcore.Solve(t.Context(), cappedSimplex(normals(random, n), make([]float64, n), radius),
			normals(random, 2*n), &gsipcore.Settings{Tolerance: 1e-11})
		if !errors.Is(err, gsipcore.Infeasible) || r.Iterations > 80 {
			t.Errorf("seed %d: %v after %d iterations", seed, err, r.Iterations)
		}
	}
}
