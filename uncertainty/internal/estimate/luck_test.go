package estimate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func promising(estimator Estimator) Options {
	o := optionsFor(estimator)
	o.ShrinkMean, o.Both, o.Persistent = true, true, true
	return o
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g", what, got, want)
	}
}

// referenceShrunkMean states the estimator with whole matrices, for a horizon of
// a year: v gives the prior, and metric the error of the mean.
func referenceShrunkMean(
	t *testing.T, x *mat.Dense, v, metric *Covariance, shrinkage float64,
) (mean []float64, luck float64) {
	t.Helper()
	rows, n := x.Dims()
	s, _ := newSeries(x)
	_, risky := s.splitCash(252)
	rho := s.smoothing(risky)
	b, e, ones := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, slices.Repeat([]float64{1}, n))
	for i := range n {
		b.SetVec(i, 1/math.Sqrt(v.At(i, i)))
		mean = append(mean, 252*stat.Mean(mat.Col(nil, i, x), nil))
	}
	whole := symmetricOf(n, v.At)
	e.MulVec(whole, b)
	e.AddScaledVec(mat.NewVecDense(n, mean), -0.3/math.Sqrt(mat.Inner(b, whole, b)), e)
	var inverse mat.Dense
	if err := inverse.Inverse(symmetricOf(n, func(i, j int) float64 {
		smoothing := math.Sqrt(varianceRatio(rho[i], float64(rows)) * varianceRatio(rho[j], float64(rows)))
		entry := metric.At(i, j) * 252 / float64(rows) * smoothing
		if i == j {
			entry *= 1 + 1/float64(rows)
		}
		return entry
	})); err != nil {
		t.Fatal(err)
	}
	e.AddScaledVec(e, -mat.Inner(ones, &inverse, e)/mat.Inner(ones, &inverse, ones), ones)
	chance := float64(n - 1)
	if metric.dense != nil {
		d := 0.0 // trace(A⁻¹ (1 - δ) R)
		for i := range n {
			errorOfMean := metric.At(i, i) * 252 / float64(rows) * varianceRatio(rho[i], float64(rows))
			d += 1 - (shrinkage+1/float64(rows))*inverse.At(i, i)*errorOfMean
		}
		chance *= max(d/(1-shrinkage)/(1-d/float64(rows-1))/float64(n), 1)
	}
	luck = min(1, chance/mat.Inner(e, &inverse, e))
	floats.AddScaled(mean, -luck, e.RawVector().Data)
	return mean, luck
}

func TestShrunkMeanMatchesItsFormula(t *testing.T) {
	for _, shape := range [][2]int{{300, 27}, {40, 60}} {
		x := simulatedReturns(shape[0], shape[1])
		x.Apply(func(_, i int, v float64) float64 { return v + 0.002*float64(i%5) }, x)
		for _, estimator := range everyEstimator {
			t.Run(fmt.Sprint(estimator, shape), func(t *testing.T) {
				v := mustEstimate(t, x, optionsFor(estimator)).Covariance
				metric, shrunk := v, mustEstimate(t, x, optionsFor(Shrunk))
				if v.dense != nil {
					metric = shrunk.Covariance
				}
				want, luck := referenceShrunkMean(t, x, v, metric, shrunk.Shrinkage)
				got := mustEstimate(t, x, promising(estimator))
				if luck == 1 || !floats.EqualApprox(got.Mean, want, 1e-9) {
					t.Errorf("ȳ = %v, want %v, and a luck of %g below 1", got.Mean[:3], want[:3], luck)
				}
				near(t, "the luck", *got.Luck, luck, 1e-9)
				checkCovariance(t, got.ReturnsCovariance(), 1, symmetricOf(v.n, v.At))

				measured := optionsFor(estimator)
				measured.MeasureLuck = true
				near(t, "the luck of the sample mean", *mustEstimate(t, x, measured).Luck, luck, 1e-9)
			})
		}
	}
}

// independentReturns have a volatility of 16% a year, and the given yearly means.
func independentReturns(seed uint64, rows, assets int, mean func(asset int) float64) *mat.Dense {
	source, x := rand.New(rand.NewPCG(seed, 7)), mat.NewDense(rows, assets, nil)
	x.Apply(func(_, i int, _ float64) float64 { return mean(i)/252 + 0.01*source.NormFloat64() }, x)
	return x
}

func TestLuckIsTheShareOfNoise(t *testing.T) {
	// Over 252 rows a mean has the standard error 0.159. True means that spread as
	// widely leave half of the variance to luck. The sample covariance is singular.
	for spread, want := range map[float64]float64{0: 1, 0.159: 0.5, 0.477: 0.1} {
		for _, estimator := range []Estimator{Shrunk, Sample, Diagonal} {
			x := independentReturns(1, 252, 400, func(i int) float64 { return spread * float64(2*(i%2)-1) })
			luck := *mustEstimate(t, x, promising(estimator)).Luck
			near(t, fmt.Sprint("the luck under ", estimator, " at the spread ", spread), luck, want, 0.15*want)
		}
	}
	many := optionsFor(Diagonal)
	many.MeasureLuck = true
	x := independentReturns(2, 63, 3*luckAssets+1, func(i int) float64 { return 0.318 * float64(2*(i%2)-1) })
	near(t, "the luck among many assets", *mustEstimate(t, x, many).Luck, 0.5, 0.07)
}

// A strong common factor leaves little shrinkage, so the inverse is nearly the sample's,
// and doubles e'M⁻¹e where the assets are half as many as the rows.
func TestNoiseInTheCorrelationsIsNotTakenForSkill(t *testing.T) {
	const rows, markets = 240, 8
	for _, assets := range []int{60, 120, 240, 480} {
		for spread, want := range map[float64]float64{0: 1, 0.163: 0.5} { // a mean's own error is 0.163
			luck := 0.0
			for seed := range uint64(markets) {
				x := independentReturns(seed, rows, assets, func(i int) float64 { return spread * float64(2*(i%2)-1) })
				common := independentReturns(seed+markets, rows, 1, func(int) float64 { return 0 })
				x.Apply(func(row, _ int, v float64) float64 { return v + common.At(row, 0) }, x)
				luck += *mustEstimate(t, x, promising(Shrunk)).Luck / markets
			}
			near(t, fmt.Sprint("the luck of ", assets, " assets at the spread ", spread), luck, want, 0.1)
		}
	}
}

// The least-variance weights of a sample covariance have a closed form, and their true risk is known.
func TestOptimismIsTheTrueRiskOverTheEstimate(t *testing.T) {
	const assets, rows, markets = 20, 80, 100
	for _, o := range []Options{{Estimator: Sample, Horizon: 1}, {Estimator: EWMA, HalfLife: 40, Horizon: 1}} {
		var truth, estimated float64
		var e *Estimate
		for seed := range uint64(markets) {
			e = mustEstimate(t, independentReturns(seed, rows, assets, func(int) float64 { return 0 }), o)
			var w mat.VecDense
			ones := mat.NewVecDense(assets, slices.Repeat([]float64{1}, assets))
			if err := w.SolveVec(symmetricOf(assets, e.Covariance.At), ones); err != nil {
				t.Fatal(err)
			}
			w.ScaleVec(1/mat.Sum(&w), &w)
			truth += math.Pow(0.01*w.Norm(2), 2)
			estimated += math.Pow(e.Volatility(w.RawVector().Data), 2)
		}
		const threeErrors = 0.04
		near(t, "the optimism of "+string(o.Estimator), e.Optimism(assets), math.Sqrt(truth/estimated), threeErrors)
		near(t, "the optimism of more weights than rows", e.Optimism(2*rows), mostOptimism, 0)
	}
	for _, estimator := range []Estimator{Diagonal, Factor} {
		e := mustEstimate(t, simulatedReturns(rows, assets), optionsFor(estimator))
		near(t, "the optimism of "+string(estimator), e.Optimism(assets), 1, 0)
	}
}

func TestShrunkMeanSurvivesDegenerateWindows(t *testing.T) {
	twins := simulatedReturns(60, 3)
	twins.SetCol(2, mat.Col(nil, 0, twins))
	for name, x := range map[string]*mat.Dense{
		"two rows": simulatedReturns(2, 5), "one asset": simulatedReturns(30, 1), "twins": twins,
		"cash among them": withCash(simulatedReturns(30, 4)),
		"only cash":       mat.NewDense(3, 2, slices.Repeat([]float64{1e-4}, 6)),
	} {
		for _, estimator := range everyEstimator {
			got := mustEstimate(t, x, promising(estimator))
			if sum := floats.Sum(got.Mean) + floats.Sum(Sigmas(got.Covariance)); math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Errorf("%s, %s: ȳ = %v and σ = %v", name, estimator, got.Mean, Sigmas(got.Covariance))
			}
		}
	}
}

func TestBothCountsTheErrorOfTheMean(t *testing.T) {
	x := simulatedReturns(126, 8)
	for _, estimator := range everyEstimator {
		options := optionsFor(estimator)
		want, _ := referenceCovariance(t, x, options)
		plain := mustEstimate(t, x, options)
		options.Both = true
		got := mustEstimate(t, x, options)
		checkCovariance(t, got.Covariance, 252*3, want)
		checkCovariance(t, got.ReturnsCovariance(), 252, want)
		for i, unit := range got.scenarios.Units {
			want := math.Sqrt(3) * plain.scenarios.Scale * plain.scenarios.Units[i]
			near(t, "the scale of the scenarios", got.scenarios.Scale*unit, want, 1e-12)
		}
	}
}

func TestCashIsForecastByItsLastMonthAndRisksItsRate(t *testing.T) {
	// The rate rises by the same step each month, so the last month's, as a forecast
	// of the next twelve, falls short by 1 + 2 + ... + 12 = 78 steps.
	const step = 1e-5
	x := independentReturns(3, 36, 3, func(int) float64 { return 0 })
	for row := range 36 {
		x.Set(row, 2, step*float64(row))
	}
	for _, estimator := range []Estimator{Shrunk, Diagonal, Factor} {
		options := promising(estimator)
		options.Horizon, options.RowsPerYear = 12, 12
		got := mustEstimate(t, x, options)
		near(t, "the forecast of cash", got.Mean[2], 12*35*step, 1e-15)
		near(t, "its σ", math.Sqrt(got.Covariance.At(2, 2)), 78*step, 1e-12)
		if options.Persistent = false; mustEstimate(t, x, options).Covariance.At(2, 2) > 0.5*got.Covariance.At(2, 2) {
			t.Error("the rate's risk is counted without being asked for")
		}
	}
}

func TestSmoothedReturnsGetTheirLongRunVariance(t *testing.T) {
	// One fund among many stocks reports a moving average of its true returns.
	const rho, horizon, rows = 0.6, 12, 10_000
	x := independentReturns(4, rows, 40, func(int) float64 { return 0 })
	for row := 1; row < rows; row++ {
		x.Set(row, 7, rho*x.At(row-1, 7)+(1-rho)*x.At(row, 7))
	}
	options := promising(Shrunk)
	options.Horizon, options.RowsPerYear = horizon, 12
	got := mustEstimate(t, x, options)
	if !slices.Equal(got.Smoothed, []int{7}) {
		t.Errorf("the smoothed assets are %v", got.Smoothed)
	}
	want := 0.0 // the sum of the autocovariances
	for a := range horizon {
		for b := range horizon {
			want += math.Pow(rho, math.Abs(float64(a-b))) * 1e-4 * (1 - rho) / (1 + rho)
		}
	}
	near(t, "the fund's variance over the horizon", got.Covariance.At(7, 7), want, 0.15*want)
	near(t, "a stock's", got.Covariance.At(0, 0), horizon*1e-4, 0.1*horizon*1e-4)
}

func TestShrunkMeanIsNeverSquareWithoutADenseCovariance(t *testing.T) {
	const assets = 20_000
	x := simulatedReturns(30, assets)
	for _, estimator := range []Estimator{Diagonal, Factor} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		mustEstimate(t, x, promising(estimator))
		runtime.ReadMemStats(&after)
		if used := int(after.TotalAlloc-before.TotalAlloc) / 8; used > 150*assets {
			t.Errorf("%s allocated %d values for %d assets", estimator, used, assets)
		}
	}
}
