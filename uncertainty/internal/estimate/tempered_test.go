package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// monthly gives the options of a yearly promise on monthly rows.
func monthly(tempered bool) Options {
	return Options{Horizon: 12, RowsPerYear: 12, Both: true, Persistent: true, ShrinkMean: true, TemperMean: tempered}
}

// alternating returns one asset whose monthly returns lie a step above and below their
// mean in turn. No autocorrelation of theirs is positive.
func alternating(rows int, mean, step float64) *mat.Dense {
	x := mat.NewDense(rows, 1, nil)
	x.Apply(func(t, _ int, _ float64) float64 { return mean + step*float64(1-2*(t%2)) }, x)
	return x
}

func TestATemperedMeanIsThePosteriorOfItsLevel(t *testing.T) {
	const years, sampleMean = 5, 0.24
	for _, step := range []float64{0.05, 0.004} {
		for _, riskFree := range []float64{0, 0.06} {
			x, options := alternating(12*years, sampleMean/12, step), monthly(true)
			options.RiskFree = riskFree
			got := mustEstimate(t, x, options)

			variance := 12 * stat.Variance(mat.Col(nil, 0, x), nil)
			prior := 0.02 + 0.3*math.Sqrt(variance)
			if riskFree != 0 {
				prior += riskFree - 0.02
			}
			precision := 1/(0.02*0.02) + years/variance
			near(t, "the mean", got.Mean[0], (prior/(0.02*0.02)+sampleMean*years/variance)/precision, 1e-12)
			near(t, "S", got.Covariance.At(0, 0), (variance+1/precision)*59/57, 1e-12)
		}
	}
}

func TestTemperingMovesTheRiskyAssetsAlikeAndTowardCash(t *testing.T) {
	withRate := func(rate float64) *mat.Dense {
		x := independentReturns(5, 504, 6, func(int) float64 { return 0.3 })
		x.SetCol(5, slices.Repeat([]float64{rate / 252}, 504))
		return x
	}
	options := promising(Shrunk)
	shrunk := mustEstimate(t, withRate(0), options)
	options.TemperMean = true
	low, high := mustEstimate(t, withRate(0), options), mustEstimate(t, withRate(0.05), options)
	fall := shrunk.Mean[0] - low.Mean[0]
	if fall < 0.15 {
		t.Errorf("a bull market of 30%% a year lowers the mean by only %g", fall)
	}
	for i := range 5 {
		near(t, "the fall of a mean", shrunk.Mean[i]-low.Mean[i], fall, 1e-12)
		near(t, "its rise with a rate of 5%", high.Mean[i]-low.Mean[i], 0.043, 0.007)
	}
	near(t, "the mean of cash at 0", low.Mean[5], 0, 0)
	near(t, "the mean of cash at 5%", high.Mean[5], 0.05, 1e-12)
}

func TestShortBondsAmongStocksKeepTheirYield(t *testing.T) {
	x := independentReturns(6, 1260, 4, func(int) float64 { return 0.1 })
	for row := range 1260 {
		x.Set(row, 3, 0.07/252+0.0008*float64(1-2*(row%2)))
	}
	options := promising(Shrunk)
	options.TemperMean = true
	near(t, "the bond's mean", mustEstimate(t, x, options).Mean[3], 0.07, 0.005)
}

// A bill of a duration earns its rate, less the duration times the change in that rate.
func billReturns(seed uint64, months int, duration float64) []float64 {
	source, rate := rand.New(rand.NewPCG(seed, 8)), 0.04
	returns := make([]float64, months)
	for t := range returns {
		change := 0.002 * source.NormFloat64()
		returns[t] = rate/12 - duration*change
		rate += change
	}
	return returns
}

func TestOnlyADepositIsForecastByItsLastMonth(t *testing.T) {
	const months, window = 400, 60
	// jitter is how much the forecast changes from month to month, in all.
	jitter := func(returns []float64, tempered bool) (sum float64) {
		var last float64
		for end := window; end <= months; end++ {
			mean := mustEstimate(t, mat.NewDense(window, 1, returns[end-window:end]), monthly(tempered)).Mean[0]
			if end > window {
				sum += math.Abs(mean - last)
			}
			last = mean
		}
		return sum
	}
	deposit, bond := billReturns(1, months, 0), billReturns(1, months, 1)
	near(t, "the jitter of a deposit's forecast", jitter(deposit, true), jitter(deposit, false), 1e-12)
	if tempered, shrunk := jitter(bond, true), jitter(bond, false); tempered > shrunk/8 {
		t.Errorf("a one-year bond's forecast moves by %g, and by %g with the last month alone", tempered, shrunk)
	}
}

func TestVolatilityFollowsTodayAsFarAsItLasts(t *testing.T) {
	// The last 6 of 60 months move three times as much. They hold 3/4 of the weights, to within 2⁻²⁰.
	x := mat.NewDense(60, 2, nil)
	for row := range 60 {
		x.Set(row, 0, 0.02*float64(1-2*(row%2))*float64(1+2*(row/54)))
		x.Set(row, 1, 0.004*float64(row/54))
	}
	const today = (0.25 + 0.75*9) / (0.9 + 0.1*9)
	for _, years := range []float64{1.0 / 12, 1, 10} {
		e := mustEstimate(t, x, Options{Horizon: 12 * years, RowsPerYear: 12})
		lasting := 0.8 * (1 - math.Exp(-years)) / years
		got := e.VolatilityRatios([]float64{0.5, 0})
		near(t, "today's ratio", got.Today, math.Sqrt(today), 1e-5)
		near(t, "the ratio ahead", got.Ahead, math.Sqrt(lasting*today+1-lasting), 1e-5)
		if ofCash := e.VolatilityRatios([]float64{0, 1}); ofCash != (Volatility{1, 1}) {
			t.Errorf("a rise in rates passes for a storm: %+v", ofCash)
		}
	}
}
