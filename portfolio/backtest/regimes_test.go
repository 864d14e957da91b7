package backtest_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rule"
)

func TestFollowingVolatilityEvensOutCalmsAndStorms(t *testing.T) {
	wandering := changing()
	wild := func(random *rand.Rand) float64 { return math.Pow(wandering(random), 1.5) }
	data := simulated(21, 500+5*1200, 4, wild).csv()
	s := portfolio.Settings{Input: "returns", Window: 500, Every: 5, Horizon: 5, BreachRate: []float64{0.1}}
	gapOf := func(rule string) float64 {
		s.BreachRule = rule
		c := walk(t, data, s).Strategies[0].Clustering
		return float64(c.StormyBreaches-c.CalmBreaches) / float64(c.CalmPromises)
	}
	// The difference of two rates of 10% on 400 promises each has a standard error of 0.021.
	if steady, adaptive := gapOf("steady"), gapOf(""); steady < 0.063 || math.Abs(adaptive) > 0.042 {
		t.Errorf("storms break %g more of the promises than calms, and %g under the steady rule", adaptive, steady)
	}
}

func TestTheWorstCaseIsThatOfItsThetaAndSaysWhatVolatilityDid(t *testing.T) {
	data := stormy(22, 400, 380, 400)
	s := portfolio.Settings{Input: "returns", Horizon: 21, BreachRate: []float64{0.1}}
	run, err := job.Solve(t.Context(), spec(data, s))
	check(t, err)
	a := run.Allocations[0]
	if a.Record.VolatilityFactor < 1.2 {
		t.Fatalf("a storm gives the record %+v", a.Record)
	}
	near(t, "θ over the record's deviations", a.Theta/a.Record.Deviations, 1.005, 0.0050001)
	calm := a.Expected - a.Theta/a.Record.VolatilityFactor*a.Risk
	near(t, "the shift", a.Record.VolatilityShift, a.WorstCase-calm, 1e-12)

	s = run.Settings
	s.BreachRate, s.Theta = nil, []float64{a.Theta}
	again, err := job.Solve(t.Context(), spec(data, s))
	check(t, err)
	near(t, "the worst case at that θ", again.Allocations[0].WorstCase, a.WorstCase, 1e-12)
}

func TestEstimatesThatAreSetStayAsTheyAre(t *testing.T) {
	data := stormy(23, 400, 380, 400)
	for covariance, halfLife := range map[string]float64{"ewma": 30, "sample": 0} {
		s := portfolio.Settings{Input: "returns", Horizon: 21, Mean: "shrunk", Uncertainty: "both"}
		s.Covariance, s.HalfLife = covariance, halfLife
		plain, err := job.Solve(t.Context(), spec(data, s))
		check(t, err)
		s.BreachRate = []float64{0.1}
		promised, err := job.Solve(t.Context(), spec(data, s))
		check(t, err)
		sameEstimate := slices.Equal(plain.Mean, promised.Mean) && slices.Equal(plain.Sigma, promised.Sigma)
		if record := promised.Allocations[0].Record; !sameEstimate || record.VolatilityFactor != 0 {
			t.Errorf("%s: the means are %v and %v, with the record %+v", covariance, plain.Mean, promised.Mean, record)
		}
	}
}

// At most θ the optimiser holds the benchmark or cash, and such promises cannot be broken. A θ
// near 0 then seems safe, though it buys the best asset and promises its expected return.
func TestPromisesWithoutRiskMakeNoLevelBolder(t *testing.T) {
	data := simulated(25, 250+5*300, 6, steady).csv()
	relative := portfolio.Settings{Input: "returns", Window: 250, Every: 5, Horizon: 5, BreachRate: []float64{0.1}}
	withCash := relative
	relative.Benchmark, relative.Relative = "equal", true
	withCash.Cash = "0:1"
	for _, s := range []portfolio.Settings{relative, withCash} {
		strategy := walk(t, data, s).Strategies[0]
		last := strategy.Trades[len(strategy.Trades)-1]
		if *strategy.BreachRate() > 0.1 || last.Theta < 1 {
			t.Errorf("%d of %d promises were broken, and the last has θ = %g",
				strategy.Breaches, strategy.Promises, last.Theta)
		}
	}
}

// These holdings move much as the benchmark does, but a relative promise is on the difference.
func TestHoldingsAreHeldBackByTheirActiveRisk(t *testing.T) {
	s := portfolio.Settings{Input: "returns", Window: 100, Horizon: 5, BreachRate: []float64{0.1}}
	s.Benchmark, s.Relative = "equal", true
	s.Holdings, s.MaxTurnover = file(t, "asset,weight\nA,0.6\nB,0.4\n"), new(0.01)
	run, err := job.Solve(t.Context(), spec(simulated(26, 400, 2, steady).csv(), s))
	check(t, err)
	if record := run.Allocations[0].Record; !record.FixedWeights {
		t.Errorf("holdings that cannot reach the benchmark have its record: %+v", record)
	}
}

// withCrashingFund adds a fund that looks far safer than the stocks, and is not: it
// gains steadily, and every 40 rows it crashes. A window of 30 often shows no crash.
func withCrashingFund(m market) market {
	for t := range m {
		gain := 0.002 + 0.001*float64(t%2*2-1)
		if t%40 == 0 {
			gain = -0.035
		}
		m[t] = append(m[t], gain)
	}
	return m
}

func TestHoldingsThatCannotMoveHaveTheirOwnRecord(t *testing.T) {
	data := withCrashingFund(simulated(24, 900, 2, steady)).csv()
	s := portfolio.Settings{Input: "returns", Window: 30, Horizon: 10, BreachRate: []float64{0.1}}
	solve := func() portfolio.Allocation {
		run, err := job.Solve(t.Context(), spec(data, s))
		check(t, err)
		return run.Allocations[0]
	}
	free := solve()
	stocks := file(t, "asset,weight\nA,0.6\nB,0.4\n")
	candidates := []job.Candidate{{Table: stocks}, {Rule: rule.Equal}}
	judged, err := new(job.Session).Evaluate(t.Context(), spec(data, s), candidates)
	check(t, err)
	own := judged.Portfolios[0].Allocations[0]
	if free.Theta < 2*own.Theta || free.Record.FixedWeights {
		t.Fatalf("the fund needs θ = %g and the stocks %g, so the test shows nothing", free.Theta, own.Theta)
	}

	s.Holdings, s.MaxTurnover = stocks, new(0.0)
	frozen := solve()
	near(t, "the worst case of holdings that cannot be traded", frozen.WorstCase, own.WorstCase, 1e-9)
	s.MaxTurnover = new(0.02)
	near(t, "the θ of holdings that can hardly be traded", solve().Theta, own.Theta, 0.1)
	s.MaxTurnover = new(2.0)
	if loose := solve(); loose.Record.FixedWeights || !frozen.Record.FixedWeights {
		t.Errorf("the records are %+v under a loose cap, and %+v under a cap of 0", loose.Record, frozen.Record)
	}

	s.MaxTurnover, s.Every = new(0.0), 10
	held := walk(t, data, s).Strategies[0]
	last := held.Trades[len(held.Trades)-1]
	if last.Theta > free.Theta/2 || last.Record.Promises != len(held.Trades)-1 {
		t.Errorf("the last of %d trades has θ = %g, from %+v", len(held.Trades), last.Theta, last.Record)
	}
}
