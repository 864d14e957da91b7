package estimate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// withIndex puts first a column that is the assets' average, plus some noise.
func withIndex(assets *mat.Dense, noise float64) *mat.Dense {
	rows, n := assets.Dims()
	source, all := rand.New(rand.NewPCG(1, 2)), mat.NewDense(rows, n+1, nil)
	for t := range rows {
		row := assets.RawRowView(t)
		all.SetRow(t, slices.Concat([]float64{stat.Mean(row, nil) + noise*source.NormFloat64()}, row))
	}
	return all
}

// trackingError is that of equal weights against the first column.
func trackingError(v *Covariance) float64 {
	active, product := slices.Repeat([]float64{1 / float64(v.n-1)}, v.n), make([]float64, v.n)
	active[0] = -1
	v.MulVec(product, active)
	return math.Sqrt(floats.Dot(active, product))
}

func TestShrinkageLeavesABenchmarkTiedToTheAssets(t *testing.T) {
	const noise = 5e-4
	returns, truth := withIndex(simulatedReturns(500, 20), noise), noise*math.Sqrt(252)
	for _, estimator := range []Estimator{Shrunk, Sample, Diagonal, LedoitWolf, Factor} {
		for _, options := range []Options{optionsFor(estimator), promising(estimator)} {
			options.Benchmark = new(0)
			e := mustEstimate(t, returns, options)
			what := fmt.Sprintf("with %+v the tracking error", options)
			near(t, what, trackingError(e.ReturnsCovariance()), truth, 0.1*truth)
		}
	}
	if untied := trackingError(mustEstimate(t, returns, optionsFor(Shrunk)).Covariance); untied < 1.5*truth {
		t.Errorf("as an asset like any other the index is tracked within %g, so the case proves nothing", untied)
	}
}

func TestABenchmarkLeavesTheAssetsEstimateAlone(t *testing.T) {
	assets, options := simulatedReturns(200, 8), promising(Shrunk)
	want := mustEstimate(t, assets, options)
	options.Benchmark = new(0)
	got := mustEstimate(t, withIndex(assets, 1e-3), options)
	if !floats.EqualApprox(got.Mean[1:], want.Mean, 1e-12) {
		t.Errorf("the means are %v, want %v", got.Mean[1:], want.Mean)
	}
	ofAssets := symmetricOf(8, func(i, j int) float64 { return got.Covariance.At(i+1, j+1) })
	checkCovariance(t, want.Covariance, 1, ofAssets)
}

// More assets than rows fit any column exactly, which must not pass for perfect tracking.
func TestManyAssetsDoNotExplainAnUnrelatedBenchmark(t *testing.T) {
	const noise = 0.01
	options := optionsFor(Shrunk)
	options.Benchmark = new(0)
	e := mustEstimate(t, withIndex(simulatedReturns(100, 150), noise), options)
	var inverse mat.SymDense
	var factor mat.Cholesky
	if !factor.Factorize(symmetricOf(151, e.Covariance.At)) || factor.InverseTo(&inverse) != nil {
		t.Fatal("the covariance is singular")
	}
	truth := noise * math.Sqrt(252)
	near(t, "the least tracking error of any weights", 1/math.Sqrt(inverse.At(0, 0)), truth, 0.35*truth)
}
