package uncertainty_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/uncertainty"
)

const setAssets, setDays, setHorizon = 6, 20, 100

var (
	allAssets     = []int{0, 1, 2, 3, 4, 5}
	denseOptions  = uncertainty.Options{Estimator: uncertainty.Sample}
	factorOptions = uncertainty.Options{Estimator: uncertainty.Factor, Factors: 2}
)

var everySet = []uncertainty.Set{
	{Kind: uncertainty.Ellipsoid},
	{Kind: uncertainty.Position, Kappa: 3},
	{Kind: uncertainty.Box},
	{Kind: uncertainty.Budget, Gamma: 2.5},
	{Kind: uncertainty.CVaR, Tail: 0.18},
}

// market is an estimate, with the returns behind it.
type market struct {
	*uncertainty.Estimate
	returns *mat.Dense
}

func newMarket(t *testing.T, options uncertainty.Options) market {
	rng, returns := rand.New(rand.NewPCG(7, 7)), mat.NewDense(setDays, setAssets, nil)
	draw := func(day, _ int, _ float64) float64 { return 0.01*math.Sin(float64(day)) + 0.02*rng.NormFloat64() }
	returns.Apply(draw, returns)
	options.Horizon = setHorizon
	estimate, err := uncertainty.FromReturns(t.Context(), returns, options)
	if err != nil {
		t.Fatal(err)
	}
	return market{estimate, returns}
}

// forSets runs a check on every set around a dense, a diagonal and a factor estimate.
func forSets(t *testing.T, check func(*testing.T, *rand.Rand, uncertainty.Set, market)) {
	for _, options := range []uncertainty.Options{denseOptions, {Estimator: uncertainty.Diagonal}, factorOptions} {
		rng, m := rand.New(rand.NewPCG(7, 8)), newMarket(t, options)
		for _, set := range everySet {
			t.Run(fmt.Sprint(options.Estimator, "/", set.Kind), func(t *testing.T) { check(t, rng, set, m) })
		}
	}
}

func TestEveryKindIsTestedAndNoOtherIsAccepted(t *testing.T) {
	sameKind := func(s uncertainty.Set, f uncertainty.Family) bool { return s.Kind == f.Kind }
	if !slices.EqualFunc(everySet, uncertainty.Families(), sameKind) {
		t.Error("everySet needs one set of each family")
	}
	moments, err := uncertainty.FromMoments([]float64{0.1}, []float64{0.2}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := (uncertainty.Set{Kind: uncertainty.CVaR, Tail: 0.05}).Fits(moments); err == nil {
		t.Error("the cvar set accepts a moments table")
	}
	defer func() {
		if recover() == nil {
			t.Error("an unknown kind has a worst case")
		}
	}()
	uncertainty.Set{Kind: "ball"}.Worst(moments, []float64{1}, 1)
}

// checkWorstScenarios sets the worst case against random corners of a CVaR set.
func checkWorstScenarios(t *testing.T, rng *rand.Rand, set uncertainty.Set, m market, w []float64) {
	worst, p, largest := set.Worst(m.Estimate, w, 1.5), polytopeOf(m, set, w, 1.5, false), math.Inf(-1)
	for range 30_000 {
		rng.Shuffle(len(p.c), func(i, j int) { p.c[i], p.c[j] = p.c[j], p.c[i] })
		loss := 0.0
		for k, c := range p.c {
			loss += c * min(max(p.capacity-float64(k), 0), 1)
		}
		largest = max(largest, loss)
	}
	attained := floats.Dot(m.Mean, w) - floats.Dot(worst.Returns, w)
	if largest > worst.Loss+1e-12 || largest < 0.98*worst.Loss || math.Abs(attained-worst.Loss) > 1e-12 {
		t.Errorf("the loss is %v, its returns give %v, and the worst corner found %v", worst.Loss, attained, largest)
	}
}

func normalVector(rng *rand.Rand) []float64 {
	v := make([]float64, setAssets)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// rootOf returns an L with LL' = S, or with the diagonal of S for a box.
func rootOf(t *testing.T, set uncertainty.Set, e *uncertainty.Estimate) *mat.TriDense {
	s := mat.NewSymDense(setAssets, nil)
	for i := range setAssets {
		for j := range i + 1 {
			if i == j || !set.OnMagnitudes() {
				s.SetSym(i, j, e.Covariance.At(i, j))
			}
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(s) {
		t.Fatal("the covariance is singular")
	}
	var l mat.TriDense
	factor.LTo(&l)
	return &l
}

// gauge is 1 on the boundary of the set's u, and less inside.
func gauge(set uncertainty.Set, u []float64) float64 {
	switch set.Kind {
	case uncertainty.Box:
		return floats.Norm(u, math.Inf(1))
	case uncertainty.Budget:
		return max(floats.Norm(u, math.Inf(1)), floats.Norm(u, 1)/set.Gamma)
	}
	return floats.Norm(u, 2)
}

func TestWorstIsInTheSetAndNoSampleIsWorse(t *testing.T) {
	forSets(t, func(t *testing.T, rng *rand.Rand, set uncertainty.Set, m market) {
		e := m.Estimate
		l, w := rootOf(t, set, e), normalVector(rng)
		if set.Kind == uncertainty.CVaR {
			checkWorstScenarios(t, rng, set, m, w)
			return
		}
		worst := set.Worst(e, w, 1.5)
		away := floats.Distance(w, slices.Repeat([]float64{1.0 / setAssets}, setAssets), 2)
		if want := 1.5 * (1 + set.Kappa*away*away); math.Abs(worst.Radius-want) > 1e-12 {
			t.Fatalf("radius %v, want %v", worst.Radius, want)
		}
		var at, y mat.VecDense
		shift := floats.SubTo(make([]float64, setAssets), worst.Returns, e.Mean)
		if err := at.SolveVec(l, mat.NewVecDense(setAssets, shift)); err != nil {
			t.Fatal(err)
		}
		at.ScaleVec(1/worst.Radius, &at)
		least := floats.Dot(e.Mean, w) - worst.Loss
		g := gauge(set, at.RawVector().Data)
		if math.Abs(g-1) > 1e-10 || math.Abs(floats.Dot(worst.Returns, w)-least) > 1e-10 {
			t.Errorf("the worst returns have gauge %v and give %v, not %v", g, floats.Dot(worst.Returns, w), least)
		}
		for range 2000 { // on the boundary, near the worst and far from it
			distance := math.Pow(10, 1-4*rng.Float64())
			u := floats.AddScaledTo(make([]float64, setAssets), at.RawVector().Data, distance, normalVector(rng))
			floats.Scale(worst.Radius/gauge(set, u), u)
			y.MulVec(l, mat.NewVecDense(setAssets, u))
			if value := floats.Dot(e.Mean, w) + floats.Dot(y.RawVector().Data, w); value < least-1e-12 {
				t.Fatalf("a return in the set gives %v, below the worst case %v", value, least)
			}
		}
	})
}

// longOnly maximises ȳ·w less the loss over the free assets' weights.
func longOnly(e *uncertainty.Estimate, loss uncertainty.Loss, on uncertainty.Subspace) (gsipcore.Problem, []float64) {
	n, left := len(on.Free), 1-floats.Sum(on.Base)
	p := gsipcore.Problem{
		Minimax: loss, Lower: make([]float64, n),
		Linear: []gsipcore.Linear{{Coefficients: slices.Repeat([]float64{1}, n), Min: left, Max: left}},
	}
	for _, i := range on.Free {
		p.Cost = append(p.Cost, -e.Mean[i])
	}
	return p, slices.Repeat([]float64{left / float64(n)}, n)
}

var someFree = uncertainty.Subspace{Free: []int{0, 2, 3, 5}, Base: []float64{0, 0.2, 0.05, 0, 0.1, 0}}

func whole(on uncertainty.Subspace, z []float64) []float64 {
	w := slices.Clone(on.Base)
	for k, i := range on.Free {
		w[i] += z[k]
	}
	return w
}

// For an ellipsoid, P_τ is min -ȳ·w - τ² + sqrt(τ⁴ + Θ² w'Sw). A polyhedral set has
// its barrier's maximum for a loss. Each stage must have that value, and no move of
// weight between two assets may improve it.
func TestEachStageSolvesTheClosedFormOfPTau(t *testing.T) {
	forSets(t, func(t *testing.T, _ *rand.Rand, set uncertainty.Set, m market) {
		p, start := longOnly(m.Estimate, set.Smoothed(m.Estimate, 2, someFree), someFree)
		settings := &gsipcore.Settings{InitialTau: 10, TauRatio: 0.2, Tolerance: 1e-11}
		result, err := gsipcore.Solve(context.Background(), p, start, settings)
		if err != nil || len(result.Stages) < 8 {
			t.Fatal(err, result)
		}
		for _, stage := range result.Stages {
			checkStage(t, set, m, p.Cost, stage)
		}
	})
}

func checkStage(t *testing.T, set uncertainty.Set, m market, cost []float64, stage gsipcore.Stage) {
	family, _ := set.Kind.Family()
	closedForm := func(z []float64) float64 {
		mu, w := stage.Tau*stage.Tau, whole(someFree, z)
		if family.Polyhedral {
			return floats.Dot(cost, z) + polytopeOf(m, set, w, 2, false).barrierMaximum(mu)
		}
		return floats.Dot(cost, z) - mu + math.Hypot(mu, set.Worst(m.Estimate, w, 2).Loss)
	}
	gain := 0.0
	if !family.Polyhedral || stage.Tau > 0.1 { // differences cannot see a sharper kink
		slope := fd.Gradient(nil, closedForm, stage.X, &fd.Settings{Formula: fd.Central, Step: 1e-5})
		gain = floats.Dot(slope, stage.X) - floats.Min(slope)*floats.Sum(stage.X)
	}
	if want := closedForm(stage.X); math.Abs(stage.F-want) > 1e-11 || gain > 1e-7 {
		t.Errorf("τ = %g: value %v, closed form %v, which could fall by %g", stage.Tau, stage.F, want, gain)
	}
}

// convexLoss returns a set's loss at θ = 2, smoothed and exact, or else a convex underestimate of it.
func convexLoss(t *testing.T, set uncertainty.Set, m market) (uncertainty.Loss, func(w []float64) float64) {
	e := m.Estimate
	if set.Convex() {
		return set.Smoothed(e, 2, someFree), func(w []float64) float64 { return set.Worst(e, w, 2).Loss }
	}
	const low, high = 0.05, 0.15
	return set.Underestimate(e.Covariance, 2, low, high, someFree), func(w []float64) float64 {
		o := set.Worst(e, w, 1)
		value := 2 * (low*high*o.Radius*o.Radius + o.Risk*o.Risk) / (low + high)
		if ratio := o.Risk / o.Radius; ratio >= low && ratio <= high && value > 2*o.Loss+1e-12 {
			t.Errorf("the underestimate %v exceeds the loss %v", value, 2*o.Loss)
		}
		return value
	}
}

// nearby returns a point at a distance of about 0.001 to 1.
func nearby(rng *rand.Rand, at []float64) []float64 {
	return floats.AddScaledTo(make([]float64, setAssets), at, math.Pow(10, -3*rng.Float64()), normalVector(rng))
}

func TestTangentTouchesTheLossAndStaysBelowIt(t *testing.T) {
	forSets(t, func(t *testing.T, rng *rand.Rand, set uncertainty.Set, m market) {
		loss, exact := convexLoss(t, set, m)
		p, start := longOnly(m.Estimate, loss, someFree)
		result, err := gsipcore.Solve(context.Background(), p, start, nil)
		if err != nil {
			t.Fatal(err)
		}
		slope := make([]float64, setAssets)
		intercept, at := loss.Tangent(slope), whole(someFree, result.X)
		if short := exact(at) - intercept - floats.Dot(slope, at); math.Abs(short) > 1e-8 {
			t.Errorf("the tangent misses the loss by %g", short)
		}
		for range 500 {
			w := nearby(rng, at)
			for i := 0; set.OnMagnitudes() && i < len(w); i++ {
				w[i] = math.Abs(w[i])
			}
			if over := intercept + floats.Dot(slope, w) - exact(w); over > 1e-12 {
				t.Fatalf("the tangent is %g above the loss at %v", over, w)
			}
		}
	})
}
