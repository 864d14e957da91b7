package uncertainty_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/uncertainty"
)

// The worst covariance has each entry at an end of its range, and for 3 assets all of those can be tried.
func TestCovarianceErrorIsTheWorstOfEveryCornerOfTheMatrix(t *testing.T) {
	const rho, theta = 0.1, 1.5
	e := newMarket(t, uncertainty.Options{}).Estimate
	w, largest := []float64{0.9, -0.4, 0.5, 0, 0, 0}, 0.0
	for corner := range 1 << 9 {
		variance := 0.0
		for k := range 9 {
			i, j := k/3, k%3
			off := rho * math.Sqrt(e.Covariance.At(i, i)*e.Covariance.At(j, j)) * float64(corner>>k&1*2-1)
			variance += w[i] * (e.Covariance.At(i, j) + off) * w[j]
		}
		largest = max(largest, variance)
	}
	worst := uncertainty.Set{CovarianceError: rho}.Worst(e, w, theta)
	attained := floats.Dot(e.Mean, w) - floats.Dot(worst.Returns, w)
	if want := theta * math.Sqrt(largest); math.Abs(worst.Loss-want) > 1e-14 || math.Abs(attained-want) > 1e-14 {
		t.Errorf("the loss is %v and its returns give %v, want %v", worst.Loss, attained, want)
	}
	if plain := (uncertainty.Set{}).Worst(e, w, theta); worst.Risk != plain.Risk {
		t.Errorf("the risk is %v, and without the error %v", worst.Risk, plain.Risk)
	}
}

// Between normal distributions of one return, the Wasserstein distance is that of their (mean, σ).
func TestAmbiguityIsTheWorstOfTheDistributionsWithinItsDistance(t *testing.T) {
	const distance, theta = 0.05, 1.5
	e, w := newMarket(t, uncertainty.Options{}).Estimate, []float64{0.9, -0.4, 0.5, 0, 0, 0}
	plain, largest := uncertainty.Set{}.Worst(e, w, theta), 0.0
	for angle := 0.0; angle < 2*math.Pi; angle += 1e-4 {
		moved := distance * floats.Norm(w, 2)
		largest = max(largest, moved*math.Cos(angle)+theta*(plain.Risk+moved*math.Sin(angle)))
	}
	worst := uncertainty.Set{Ambiguity: distance}.Worst(e, w, theta)
	attained := floats.Dot(e.Mean, w) - floats.Dot(worst.Returns, w)
	if math.Abs(worst.Loss-largest) > 1e-9 || math.Abs(attained-worst.Loss) > 1e-14 {
		t.Errorf("the loss is %v and its returns give %v, want %v", worst.Loss, attained, largest)
	}
}

func TestTangentsUnderDoubtTouchTheLossAndStayBelowIt(t *testing.T) {
	for _, set := range []uncertainty.Set{
		{CovarianceError: 0.3}, {CovarianceError: 1e-9}, {Ambiguity: 0.05}, {CovarianceError: 0.05, Ambiguity: 0.02},
		{Kind: uncertainty.CVaR, Tail: 0.18, Ambiguity: 0.01},
	} {
		for _, options := range []uncertainty.Options{{}, {Estimator: uncertainty.Factor, Factors: 2}} {
			checkTangentWithShorts(t, set, newMarket(t, options).Estimate)
		}
	}
}

func checkTangentWithShorts(t *testing.T, set uncertainty.Set, e *uncertainty.Estimate) {
	const unit, theta = 4, 2
	loss := set.SmoothedIn(unit, e, theta, someFree)
	p, start := longOnly(e, loss, someFree)
	floats.Scale(1.0/unit, p.Cost)
	p.Lower = slices.Repeat([]float64{-0.5}, len(start))
	result, err := gsipcore.Solve(t.Context(), p, start, &gsipcore.Settings{Tolerance: 1e-11})
	if err != nil {
		t.Fatal(err)
	}
	slope, size := make([]float64, setAssets), make([]float64, setAssets)
	intercept := loss.(uncertainty.Kinked).KinkedTangent(slope, size)
	short := func(w []float64) float64 {
		tangent := intercept + floats.Dot(slope, w)
		for i, v := range w {
			tangent += size[i] * math.Abs(v)
		}
		return set.Worst(e, w, theta).Loss/unit - tangent
	}
	at, rng := whole(someFree, result.X), rand.New(rand.NewPCG(1, 1))
	if math.Abs(short(at)) > 1e-9 {
		t.Errorf("%+v: the tangent misses the loss by %g", set, short(at))
	}
	for range 500 {
		w := nearby(rng, at)
		if short(w) < -1e-12 {
			t.Fatalf("%+v: the tangent is %g above the loss at %v", set, -short(w), w)
		}
	}
}

func TestDoubtIsRefusedWhereItIsNotDefined(t *testing.T) {
	for want, set := range map[string]uncertainty.Set{
		"covariance-error applies only": {Kind: uncertainty.CVaR, Tail: 0.1, CovarianceError: 0.1},
		"ambiguity applies only":        {Kind: uncertainty.Position, Ambiguity: 0.1},
		"between 0 and 1, such as":      {CovarianceError: 2},
		"ambiguity must be between":     {Ambiguity: math.NaN()},
	} {
		if err := set.Validate(setAssets); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}
