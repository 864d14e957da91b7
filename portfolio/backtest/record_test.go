package backtest_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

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

func TestBreachRatesHoldOnSimulatedMarkets(t *testing.T) {
	// Horizons of five rows do not overlap, and the record has one for each trade.
	// Nine rates are within 2.8 standard errors of the truth, together, 95% of the time.
	const promises, errors = 1200, 2.8
	s := portfolio.Settings{Input: "returns", Window: 100, Every: 5, Horizon: 5, BreachRate: []float64{0.2, 0.1, 0.05}}
	for name, scale := range map[string]func(*rand.Rand) float64{"normal": steady, "fat-tailed": fatTailed, "changing volatility": changing()} {
		data := simulated(1, 100+5*promises, 10, scale).csv()
		for _, strategy := range walk(t, data, s).Strategies {
			p := strategy.Target
			near(t, fmt.Sprint("the breach rate of the ", name, " market"), *strategy.BreachRate(), p, errors*math.Sqrt(p*(1-p)/promises))
		}
	}
}

// Over a long horizon it is the luck of the means that breaks promises. The truth
// is known, so each promise's chance of a breach is too. These histories are too
// short for a record, which is what corrects the risk that the optimiser understates.
func TestShrunkMeanRemovesMostOfTheExcessOfBreaches(t *testing.T) {
	const markets, assets, horizon = 30, 60, 100
	chance := func(s portfolio.Settings) (mean float64) {
		s.Input, s.Horizon = "returns", horizon
		for seed := range uint64(markets) {
			run, err := job.Solve(t.Context(), spec(simulated(seed, 150, assets, steady).csv(), s))
			check(t, err)
			var beta, squares float64
			for j, w := range run.Allocations[0].Weights {
				beta, squares = beta+w*(0.5+float64(j)/assets), squares+w*w
			}
			sigma := math.Sqrt(horizon * (0.008*0.008*beta*beta + 0.01*0.01*squares))
			mean += math.Erfc((horizon*0.0003*beta-run.Allocations[0].WorstCase)/sigma/math.Sqrt2) / 2 / markets
		}
		return mean
	}
	shrunk, plain := chance(portfolio.Settings{BreachRate: []float64{0.1}}), chance(portfolio.Settings{Theta: []float64{1.2816}})
	if plain < 0.4 || math.Abs(shrunk-0.1) > (plain-0.1)/4 {
		t.Errorf("for a target of 0.1 the chance of a breach is %g, and %g with the sample mean", shrunk, plain)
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
	s := portfolio.Settings{Input: "returns", Window: 60, Every: 7, Horizon: 20, BreachRate: []float64{0.3, 0.1}, CostBps: 5}
	a, b := walk(t, m.csv(), s), walk(t, other.csv(), s)
	for k, strategy := range a.Strategies {
		thetas := map[float64]bool{}
		for i, trade := range strategy.Trades {
			twin := b.Strategies[k].Trades[i]
			if trade.Realised, twin.Realised = nil, nil; a.Dates[trade.Row].Before(dateOf(cut)) {
				if thetas[trade.Theta] = true; !reflect.DeepEqual(trade, twin) {
					t.Fatalf("the trade of %s changed with later rows: %+v and %+v", a.Dates[trade.Row], trade.Record, twin.Record)
				}
			}
		}
		if last := len(strategy.Trades) - 1; len(thetas) < 2 || reflect.DeepEqual(strategy.Trades[last].Record, b.Strategies[k].Trades[last].Record) {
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
		if *a.Record != *trade.Record || a.Record.Promises != 9 || a.Theta != trade.Theta || a.WorstCase != *trade.Promised {
			t.Errorf("%s: solve has θ = %g and %+v, and the trade %g and %+v", s.Set, a.Theta, a.Record, trade.Theta, trade.Record)
		}
		ratio := (a.Expected - a.WorstCase) / max(a.Risk, a.Volatility) / a.Record.Deviations
		near(t, "the deviations of "+s.Set+" over the record's", ratio, 1.01, 0.0100001)
	}
}

// The record judges a θ by the weights of a nearby one. A backtest at the θ itself is the truth.
func TestRecordCountsWhatABacktestAtItsThetaDoes(t *testing.T) {
	data := simulated(5, 2200, 8, changing()).csv()
	s := portfolio.Settings{Input: "returns", Window: 100, Horizon: 21, BreachRate: []float64{0.3, 0.1}}
	run, err := job.Sweep(t.Context(), spec(data, s))
	check(t, err)
	s.BreachRate, s.Mean, s.Uncertainty, s.Every = nil, "shrunk", "both", 21
	s.Theta = []float64{run.Allocations[0].Theta, run.Allocations[1].Theta}
	for k, strategy := range walk(t, data, s).Strategies {
		record := run.Allocations[k].Record
		near(t, "the count of promises", float64(record.Promises), float64(strategy.Promises), 0)
		near(t, "the count of breaches", float64(record.Breaches), float64(strategy.Breaches), 1)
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
	s := portfolio.Settings{Input: "returns", Window: 100, Horizon: 21, Covariance: "diagonal", Mean: "zero", BreachRate: []float64{0.05}}
	run, err := job.Solve(t.Context(), spec(simulated(8, 1500, 200, steady).csv(), s))
	check(t, err)
	if a := run.Allocations[0]; a.Record.Verdict != portfolio.Met || a.Theta < 9 {
		t.Errorf("θ = %g has the record %+v", a.Theta, a.Record)
	}
}

func TestBreachDepthAndInterval(t *testing.T) {
	result := walk(t, randomPrices(7, 300, 4).csv(), portfolio.Settings{Window: 60, Every: 10, Horizon: 30, Theta: []float64{0}})
	s := result.Strategies[0]
	var sum, most float64
	for _, trade := range s.Trades[:s.Promises] {
		depth := max(*trade.Promised-*trade.Realised, 0)
		sum, most = sum+depth, max(most, depth)
	}
	mean, deepest := s.BreachDepth()
	near(t, "the mean depth", *mean, sum/float64(s.Breaches), 1e-15)
	near(t, "the deepest breach", *deepest, most, 0)
	if horizons, low, high := result.BreachInterval(s); horizons != 7 || low >= *s.BreachRate() || high <= *s.BreachRate() {
		t.Errorf("%d horizons put the rate %g between %g and %g", horizons, *s.BreachRate(), low, high)
	}
}
