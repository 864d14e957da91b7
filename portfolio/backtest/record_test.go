package backtest_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

// simulated returns independent rows of assets that share one factor. Each row's
// shocks are multiplied by its scale, whose square has the mean 1.
func simulated(seed uint64, rows, assets int, scale func(*rand.Rand) float64) market {
	random := rand.New(rand.NewPCG(seed, 2))
	m := make(market, rows)
	for t := range m {
		size, common := scale(random), random.NormFloat64()
		for j := range assets {
			beta := 0.5 + float64(j)/float64(assets)
			m[t] = append(m[t], 0.0003*beta+size*(0.008*beta*common+0.01*random.NormFloat64()))
		}
	}
	return m
}

func steady(*rand.Rand) float64 { return 1 }

// fatTailed makes the returns Student's t with 4 degrees of freedom.
func fatTailed(random *rand.Rand) float64 {
	return math.Sqrt(1 / (random.ExpFloat64() + random.ExpFloat64()))
}

// changing makes the logarithm of the volatility wander, with a half-life of 35 rows.
func changing() func(*rand.Rand) float64 {
	level := 0.0
	return func(random *rand.Rand) float64 {
		level = 0.98*level + 0.08*random.NormFloat64()
		return math.Exp(level - 0.16)
	}
}

// Horizons of five rows do not overlap, so the breaches are binomial. Twelve rates are
// all within 2.9 standard errors of the truth 95% of the time (Bonferroni). The three
// that pool the markets have the smaller errors, and would show a bias that they share.
func TestBreachRatesHoldOnSimulatedMarkets(t *testing.T) {
	const promises, errors = 1200, 2.9
	within := func(name string, rate, p, n float64) {
		near(t, "the breach rate of "+name, rate, p, errors*math.Sqrt(p*(1-p)/n))
	}
	s := portfolio.Settings{Input: "returns", Window: 100, Every: 5, Horizon: 5, BreachRate: []float64{0.2, 0.1, 0.05}}
	pooled := make([]float64, len(s.BreachRate))
	for seed, scale := range []func(*rand.Rand) float64{steady, fatTailed, changing()} {
		for k, strategy := range walk(t, simulated(uint64(seed+1), 100+5*promises, 10, scale).csv(), s).Strategies {
			within(fmt.Sprint("market ", seed), *strategy.BreachRate(), strategy.Target, promises)
			pooled[k] += *strategy.BreachRate() / 3
		}
	}
	for k, p := range s.BreachRate {
		within("all markets", pooled[k], p, 3*promises)
	}
}

// These histories are too short for a record, and have few rows for each asset, so the
// estimate alone must hold. The truth is known, and so is each promise's chance of a
// breach. Those chances average the target, within the error of a mean over the markets:
// 2.4 standard errors hold for three targets together 95% of the time.
func TestBreachRatesHoldWithoutARecord(t *testing.T) {
	const markets, assets, horizon, errors = 200, 60, 21, 2.4
	s := portfolio.Settings{Input: "returns", Horizon: horizon, BreachRate: []float64{0.2, 0.1, 0.05}}
	chances := make([][]float64, len(s.BreachRate))
	for seed := range uint64(markets) {
		run, err := job.Sweep(t.Context(), spec(simulated(seed, 100, assets, steady).csv(), s))
		check(t, err)
		for k, a := range run.Allocations {
			var beta, squares float64
			for j, w := range a.Weights {
				beta, squares = beta+w*(0.5+float64(j)/assets), squares+w*w
			}
			variance := 0.008*0.008*beta*beta + 0.01*0.01*squares
			truth := distuv.Normal{Mu: horizon * 0.0003 * beta, Sigma: math.Sqrt(horizon * variance)}
			chances[k] = append(chances[k], truth.CDF(a.WorstCase))
		}
	}
	for k, p := range s.BreachRate {
		mean, deviation := stat.MeanStdDev(chances[k], nil)
		t.Log(p, mean, stat.StdErr(deviation, markets))
		near(t, "the chance of a breach", mean, p, errors*stat.StdErr(deviation, markets))
	}
}

func TestOptimismCountsOnlyFreeWeightsOfAnEllipsoid(t *testing.T) {
	const rows = 60
	data := simulated(9, rows, 20, steady).csv()
	for _, s := range []portfolio.Settings{{}, {MaxWeight: new(0.08)}, {MinWeight: -0.02}, {Set: "position"}} {
		s.Input, s.Covariance, s.Mean, s.BreachRate = "returns", "sample", "zero", []float64{0.1}
		run, err := job.Solve(t.Context(), spec(data, s))
		check(t, err)
		a, want := run.Allocations[0], 1.0
		free := slices.DeleteFunc(a.Weights, func(w float64) bool { return w == s.MinWeight || w == 0.08 })
		if s.Set == "" {
			want = 1 / (1 - float64(len(free)-1)/rows)
		}
		near(t, fmt.Sprint("the optimism of ", len(free), " free weights"), a.Record.Optimism, want, 1e-12)
	}
}

func TestLaterRowsChangeNoEarlierChoice(t *testing.T) {
	const cut = 300
	m := simulated(2, 420, 5, fatTailed)
	m.blank(4, 0, 90)
	m.blank(1, 200, 202)
	other := slices.Concat(m[:cut], simulated(3, 200, 5, func(*rand.Rand) float64 { return 4 }))
	for _, row := range other[cut:] {
		floats.AddConst(-0.03, row) // a crash, which breaks the promises made just before it
	}
	s := portfolio.Settings{
		Input: "returns", Window: 60, Every: 7, Horizon: 20, BreachRate: []float64{0.3, 0.1}, CostBps: 5,
	}
	a, b := walk(t, m.csv(), s), walk(t, other.csv(), s)
	for k, strategy := range a.Strategies {
		thetas := map[float64]bool{}
		for i, trade := range strategy.Trades {
			twin := b.Strategies[k].Trades[i]
			trade.Realised, twin.Realised = nil, nil
			if a.Dates[trade.Row].Before(dateOf(cut)) {
				thetas[trade.Theta] = true
				if !reflect.DeepEqual(trade, twin) {
					t.Fatalf("the trade of %s changed with later rows: %+v and %+v",
						a.Dates[trade.Row], trade.Record, twin.Record)
				}
			}
		}
		last := len(strategy.Trades) - 1
		if len(thetas) < 2 || reflect.DeepEqual(strategy.Trades[last].Record, b.Strategies[k].Trades[last].Record) {
			t.Errorf("θ does not follow the record, so the test shows nothing: %v", thetas)
		}
	}
}

func TestEachTradeIsWhatSolveGivesOnItsDate(t *testing.T) {
	data := randomPrices(4, 300, 6).csv()
	for _, s := range []portfolio.Settings{
		{}, {Set: "position"}, {Set: "box", MaxWeight: new(0.3)}, {Set: "budget", Gamma: new(0.5)}, {Set: "cvar"},
		{Uncertainty: "mean"}, {Covariance: "factor", Factors: 2, MinWeight: -0.2},
	} {
		s.Window, s.Every, s.Horizon, s.BreachRate = 60, 100, 21, []float64{0.1}
		result := walk(t, data, s)
		trade := result.Strategies[0].Trades[2]
		s.Every, s.To = 0, tradeDates(result, result.Strategies[0])[2]
		run, err := job.Solve(t.Context(), spec(data, s))
		check(t, err)
		a := run.Allocations[0]
		samePromise := a.Theta == trade.Theta && a.WorstCase == *trade.Promised
		if *a.Record != *trade.Record || a.Record.Promises != 9 || !samePromise {
			t.Errorf("%s: solve has θ = %g and %+v, and the trade %g and %+v",
				s.Set, a.Theta, a.Record, trade.Theta, trade.Record)
		}
		ratio := (a.Expected - a.WorstCase) / max(a.Risk, a.Volatility) / a.Record.Deviations
		near(t, "the deviations of "+s.Set+" over the record's", ratio, 1.01, 0.0100001)
	}
}

// The record judges a θ by the weights of a nearby one. A backtest at the θ itself is the truth.
func TestRecordCountsWhatABacktestAtItsThetaDoes(t *testing.T) {
	data := simulated(5, 2200, 8, changing()).csv()
	s := portfolio.Settings{Input: "returns", Window: 100, Horizon: 21, BreachRate: []float64{0.3, 0.1}}
	s.BreachRule = "steady" // which alone keeps one θ on all dates
	run, err := job.Sweep(t.Context(), spec(data, s))
	check(t, err)
	s.BreachRule = ""
	s.BreachRate, s.Mean, s.Uncertainty, s.Every = nil, "shrunk", "both", 21
	s.Theta = []float64{run.Allocations[0].Theta, run.Allocations[1].Theta}
	for k, strategy := range walk(t, data, s).Strategies {
		record := run.Allocations[k].Record
		near(t, "the count of promises", float64(record.Promises), float64(strategy.Promises), 0)
		near(t, "the count of breaches", float64(record.Breaches), float64(strategy.Breaches), 1)
	}
}

// Where θ follows the volatility, the truth is a backtest that chooses it on each date.
func TestRecordCountsOutOfSampleWhatABacktestDoes(t *testing.T) {
	data := simulated(5, 2200, 8, changing()).csv()
	s := portfolio.Settings{Input: "returns", Window: 100, Horizon: 21, BreachRate: []float64{0.3, 0.1}}
	run, err := job.Sweep(t.Context(), spec(data, s))
	check(t, err)
	s.Every = 21
	for k, strategy := range walk(t, data, s).Strategies {
		record := run.Allocations[k].Record
		near(t, "the count of promises", float64(record.Promises), float64(strategy.Promises), 0)
		near(t, "the count of breaches", float64(record.OutOfSample), float64(strategy.Breaches), 1)
	}
}

func TestRecordOfAllReturnsGrowsItsWindow(t *testing.T) {
	// With an asset that is listed late the windows are copied, and otherwise cut by date.
	m := randomPrices(6, 700, 4)
	for _, listed := range []int{0, 100} {
		m.blank(3, 0, listed)
		s := portfolio.Settings{Horizon: 21, BreachRate: []float64{0.1}, To: iso(650)}
		whole, err := job.Solve(t.Context(), spec(m.csv(), s))
		check(t, err)
		s.To = ""
		cut, err := job.Solve(t.Context(), spec(m[:651].csv(), s))
		check(t, err)
		if a, b := whole.Allocations[0].Record, cut.Allocations[0].Record; *a != *b || a.Promises != (650-504)/21 {
			t.Errorf("the record is %+v, and %+v without the later rows", a, b)
		}
	}
}

func TestRecordMakesUpForMissingCorrelations(t *testing.T) {
	s := portfolio.Settings{
		Input: "returns", Window: 100, Horizon: 21, Covariance: "diagonal", Mean: "zero", BreachRate: []float64{0.05},
	}
	run, err := job.Solve(t.Context(), spec(simulated(8, 1500, 200, steady).csv(), s))
	check(t, err)
	if a := run.Allocations[0]; a.Record.Verdict != portfolio.Met || a.Theta < 9 {
		t.Errorf("θ = %g has the record %+v", a.Theta, a.Record)
	}
}

func TestBreachDepthAndInterval(t *testing.T) {
	result := walk(t, randomPrices(7, 300, 4).csv(), portfolio.Settings{
		Window: 60, Every: 10, Horizon: 30, Theta: []float64{0},
	})
	s := result.Strategies[0]
	var sum, most float64
	for _, trade := range s.Trades[:s.Promises] {
		depth := max(*trade.Promised-*trade.Realised, 0)
		sum, most = sum+depth, max(most, depth)
	}
	mean, deepest := s.BreachDepth()
	near(t, "the mean depth", *mean, sum/float64(s.Breaches), 1e-15)
	near(t, "the deepest breach", *deepest, most, 0)
	horizons, low, high := result.BreachInterval(s)
	if horizons != 7 || low >= *s.BreachRate() || high <= *s.BreachRate() {
		t.Errorf("%d horizons put the rate %g between %g and %g", horizons, *s.BreachRate(), low, high)
	}
}
