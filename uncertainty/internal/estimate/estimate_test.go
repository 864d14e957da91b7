package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/internal/fault"
)

var everyEstimator = []Estimator{Shrunk, Sample, Diagonal, LedoitWolf, EWMA, Factor}

func optionsFor(estimator Estimator) Options {
	return Options{Estimator: estimator, Horizon: 252, HalfLife: 20, Factors: 3}
}

func mustEstimate(tb testing.TB, returns *mat.Dense, options Options) *Estimate {
	tb.Helper()
	estimate, err := FromReturns(tb.Context(), returns, options)
	if err != nil {
		tb.Fatal(err)
	}
	return estimate
}

// checkCovariance compares both triangles with scale times want, as correlations.
func checkCovariance(t *testing.T, got *Covariance, scale float64, want *mat.SymDense) {
	t.Helper()
	for i := range want.SymmetricDim() {
		for j := range want.SymmetricDim() {
			slack := 1e-10 * scale * math.Sqrt(want.At(i, i)*want.At(j, j))
			if !(math.Abs(got.At(i, j)-scale*want.At(i, j)) <= slack) {
				t.Fatalf("S[%d, %d] = %g, want %g", i, j, got.At(i, j), scale*want.At(i, j))
			}
		}
	}
}

func checkRefusal(t *testing.T, err error, cause string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want an input error with %q", err, cause)
	}
}

func checkFormulas(t *testing.T, returns *mat.Dense, estimator Estimator) {
	rows, assets := returns.Dims()
	options := optionsFor(estimator)
	want, delta := referenceCovariance(t, returns, options)
	got := mustEstimate(t, returns, options)
	checkCovariance(t, got.Covariance, 252, want)
	if math.Abs(got.Shrinkage-delta) > 1e-12 {
		t.Errorf("δ = %g, want %g", got.Shrinkage, delta)
	}
	options.OfMean = true
	ofMean := mustEstimate(t, returns, options)
	checkCovariance(t, ofMean.Covariance, 252*252/float64(rows), want)
	checkCovariance(t, got.ReturnsCovariance(), 252, want)
	checkCovariance(t, ofMean.ReturnsCovariance(), 252, want)
	for i := range assets {
		mean := 252 * stat.Mean(mat.Col(nil, i, returns), nil)
		if math.Abs(got.Mean[i]-mean) > 1e-13 || ofMean.Mean[i] != got.Mean[i] {
			t.Fatalf("mean %d = %g and %g, want %g", i, got.Mean[i], ofMean.Mean[i], mean)
		}
	}
}

func TestEstimatorsMatchTheirFormulas(t *testing.T) {
	for _, shape := range [][2]int{{2, 1}, {2, 5}, {3, 2}, {50, 1}, {40, 40}, {300, 27}, {12, 270}} {
		returns := simulatedReturns(shape[0], shape[1])
		for _, estimator := range append([]Estimator{""}, everyEstimator...) {
			t.Run(fmt.Sprint(estimator, shape), func(t *testing.T) {
				checkFormulas(t, returns, estimator)
			})
		}
	}
}

func TestShrinkageStopsAtTheTarget(t *testing.T) {
	nearlyUncorrelated := mat.NewDense(4, 2, []float64{1, 1, 1, -1, -1, 1, -1, -1.1})
	for _, estimator := range []Estimator{Shrunk, LedoitWolf} {
		got := mustEstimate(t, nearlyUncorrelated, optionsFor(estimator))
		if got.Shrinkage != 1 || got.Covariance.At(0, 1) != 0 {
			t.Errorf("%s: δ = %g and covariance %g, want 1 and 0", estimator, got.Shrinkage, got.Covariance.At(0, 1))
		}
	}
}

func TestFactorsDeepInTheNoiseConverge(t *testing.T) {
	for _, shape := range [][2]int{{400, 250}, {250, 300}, {30, 20}, {20, 30}} {
		returns := simulatedReturns(shape[0], shape[1])
		options := Options{Estimator: Factor, Horizon: 1, Factors: 25}
		want, _ := referenceCovariance(t, returns, options)
		checkCovariance(t, mustEstimate(t, returns, options).Covariance, 1, want)
	}
}

func TestFactorsOfIdenticalAssets(t *testing.T) {
	for _, rows := range []int{6, 60} {
		var twice mat.Dense
		once := simulatedReturns(rows, 4)
		twice.Augment(once, once)
		want, _ := referenceCovariance(t, &twice, optionsFor(Sample))
		got := mustEstimate(t, &twice, Options{Estimator: Factor, Horizon: 1, Factors: 7})
		checkCovariance(t, got.Covariance, 1, want)
	}
}

// withCash adds a column of zeros, a fixed rate, and that rate as prices give it back.
func withCash(risky *mat.Dense) *mat.Dense {
	const rate = 1.1e-4
	rows, _ := risky.Dims()
	cash := mat.NewDense(rows, 3, nil)
	price := func(t int) float64 { return 100 * math.Pow(1+rate, float64(t)) }
	for t := range rows {
		cash.SetRow(t, []float64{0, rate, price(t+1)/price(t) - 1})
	}
	var all mat.Dense
	all.Augment(cash, risky)
	return &all
}

func TestConstantColumnsAreRisklessAndChangeNothingElse(t *testing.T) {
	for _, rows := range []int{8, 200} {
		risky := simulatedReturns(rows, 10)
		for _, estimator := range []Estimator{Shrunk, Sample, Diagonal, EWMA, Factor} {
			t.Run(fmt.Sprint(estimator, rows), func(t *testing.T) {
				alone := mustEstimate(t, risky, optionsFor(estimator))
				want := symmetricOf(13, func(i, j int) float64 {
					if min(i, j) < 3 {
						return 0
					}
					return alone.Covariance.At(i-3, j-3)
				})
				checkCovariance(t, mustEstimate(t, withCash(risky), optionsFor(estimator)).Covariance, 1, want)
			})
		}
	}
}

func TestLedoitWolfCountsConstantColumns(t *testing.T) {
	returns := withCash(simulatedReturns(50, 6))
	want, _ := referenceCovariance(t, returns, optionsFor(LedoitWolf))
	checkCovariance(t, mustEstimate(t, returns, optionsFor(LedoitWolf)).Covariance, 252, want)
}

func TestEveryColumnConstant(t *testing.T) {
	for _, rows := range []int{2, 30} {
		cash := withCash(simulatedReturns(rows, 1)).Slice(0, rows, 0, 3).(*mat.Dense)
		for _, estimator := range everyEstimator {
			got := mustEstimate(t, cash, optionsFor(estimator))
			checkCovariance(t, got.Covariance, 1, mat.NewSymDense(3, nil))
			if got.Shrinkage != 0 || got.Mean[1] != 252*cash.At(0, 1) {
				t.Errorf("%s: δ = %g, means %v", estimator, got.Shrinkage, got.Mean)
			}
		}
	}
}

func TestEstimatesFollowTheUnits(t *testing.T) {
	returns := simulatedReturns(60, 9)
	for _, estimator := range everyEstimator {
		want := symmetricOf(9, mustEstimate(t, returns, optionsFor(estimator)).Covariance.At)
		for _, unit := range []float64{1e-8, 1e40} {
			var scaled mat.Dense
			scaled.Scale(unit, returns)
			checkCovariance(t, mustEstimate(t, &scaled, optionsFor(estimator)).Covariance, unit*unit, want)
		}
	}
}

func TestViewsAreReadInPlaceAndLeftAlone(t *testing.T) {
	whole := simulatedReturns(70, 30)
	before := mat.DenseCopyOf(whole)
	for _, last := range []int{15, 60} {
		view := whole.Slice(5, last, 3, 24).(*mat.Dense)
		for _, estimator := range everyEstimator {
			got := mustEstimate(t, view, optionsFor(estimator))
			want := mustEstimate(t, mat.DenseCopyOf(view), optionsFor(estimator))
			sameRisk := mat.Equal(symmetricOf(21, got.Covariance.At), symmetricOf(21, want.Covariance.At))
			if !slices.Equal(got.Mean, want.Mean) || !sameRisk {
				t.Errorf("%s: a view and its copy give different estimates", estimator)
			}
		}
	}
	if !mat.Equal(whole, before) {
		t.Error("the returns were modified")
	}
}

func TestEstimatesStayWithinTheirMemory(t *testing.T) {
	for _, c := range []struct {
		estimator            Estimator
		rows, assets, values int
	}{
		{Diagonal, 30, 20_000, 10 * 20_000},
		{Factor, 30, 20_000, 20 * 20_000},
		{Shrunk, 600, 2000, 2000*2000 + 600*2000},
	} {
		returns := simulatedReturns(c.rows, c.assets)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		mustEstimate(t, returns, optionsFor(c.estimator))
		runtime.ReadMemStats(&after)
		// The race detector makes a pool drop its buffers, so allow for a few.
		const scratch = 1 << 20
		if used := int(after.TotalAlloc-before.TotalAlloc) / 8; used > c.values+scratch {
			t.Errorf("%s allocated %d values, want at most %d", c.estimator, used, c.values+scratch)
		}
	}
}

func TestFromReturnsRefusesBadInput(t *testing.T) {
	good := simulatedReturns(5, 3)
	with := func(v float64) *mat.Dense {
		returns := mat.DenseCopyOf(good)
		returns.Set(3, 1, v)
		return returns
	}
	for _, c := range []struct {
		returns *mat.Dense
		options Options
		cause   string
	}{
		{nil, optionsFor(Shrunk), "no returns"},
		{&mat.Dense{}, optionsFor(Shrunk), "no returns"},
		{simulatedReturns(1, 3), optionsFor(Diagonal), "at least 2 returns"},
		{with(math.NaN()), optionsFor(Factor), "return 4 of asset 2 is NaN"},
		{with(math.Inf(-1)), optionsFor(Sample), "return 4 of asset 2 is -Inf"},
		{with(1e200), optionsFor(LedoitWolf), "return 4 of asset 2 is 1e+200"},
		{good, Options{}, "--horizon"},
		{good, Options{Horizon: math.NaN()}, "--horizon"},
		{good, Options{Horizon: 1e300, OfMean: true}, "--horizon"},
		{good, optionsFor("robust"), `--covariance "robust"`},
		{good, Options{Estimator: EWMA, Horizon: 1}, "--half-life"},
		{good, Options{Estimator: EWMA, Horizon: 1, HalfLife: math.NaN()}, "--half-life"},
		{good, Options{Estimator: Factor, Horizon: 1}, "--factors"},
		{mat.NewDense(2, MaxDenseAssets+1, nil), optionsFor(""), "--covariance factor"},
	} {
		_, err := FromReturns(t.Context(), c.returns, c.options)
		checkRefusal(t, err, c.cause)
	}
}

func TestFromReturnsHonoursItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := FromReturns(ctx, simulatedReturns(5, 3), optionsFor(Shrunk))
	if !errors.Is(err, context.Canceled) || fault.IsInput(err) {
		t.Errorf("got %v, want cancellation", err)
	}

	ctx, cancel = context.WithCancel(t.Context())
	defer cancel()
	filled := 0
	_, err = gram(ctx, 3*gramBatch, 2, func([]float64, int) { filled++; cancel() })
	if !errors.Is(err, context.Canceled) || filled != gramBatch {
		t.Errorf("got %v after %d rows, want cancellation after one batch", err, filled)
	}
}

func BenchmarkFromReturns(b *testing.B) {
	run := func(estimator Estimator, rows, assets int) {
		b.Run(fmt.Sprintf("%s/%dx%d", estimator, rows, assets), func(b *testing.B) {
			returns, options := simulatedReturns(rows, assets), optionsFor(estimator)
			options.Factors = 50
			b.ReportAllocs()
			for b.Loop() {
				mustEstimate(b, returns, options)
			}
		})
	}
	run(Shrunk, 504, 432)
	for _, estimator := range everyEstimator {
		assets := 200
		if estimator == Diagonal || estimator == Factor {
			assets = 1000
		}
		run(estimator, 2520, assets)
		run(estimator, 2520, 10*assets)
	}
}
