package backtest_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/job"
)

// At θ = 0 each trade buys the asset with the better mean, so all is arithmetic.
func TestWorkedExample(t *testing.T) {
	m := market{
		{0.02, 0.01}, {0.04, 0.01}, // buy A, promising 2 × 3% less 1%
		{-0.1, 0.05}, {-0.1, 0.15}, // A loses 19%; switch to B, promising 2 × 10% less 2%
		{0, 0.1}, {0.01, 0.2}, // B gains 32%; keep it
		{0, -0.5}, // a short last period
	}
	r := walk(t, m.csv(), portfolio.Settings{
		Input: "returns", Theta: []float64{0}, Window: 2, Every: 2, Horizon: 2, CostBps: 100,
	})
	s := r.Strategies[0]
	wantTradesOn(t, r, s, 1, 3, 5)

	atSwitch := 0.99 * 0.81
	inB := atSwitch * 0.98
	for row, want := range []float64{1, 0.99 * 0.9, atSwitch, inB * 1.1, inB * 1.32, inB * 0.66} {
		near(t, fmt.Sprint("wealth at row ", row), s.Wealth[row], want, 1e-9)
	}
	near(t, "first promise", *s.Trades[0].Promised, 0.05, 1e-9)
	near(t, "first outcome", *s.Trades[0].Realised, -0.20, 1e-9)
	near(t, "second promise", *s.Trades[1].Promised, 0.18, 1e-9)
	near(t, "second outcome", *s.Trades[1].Realised, 0.30, 1e-9)
	if s.Trades[2].Realised != nil || s.Promises != 2 || s.Breaches != 1 || *s.BreachRate() != 0.5 {
		t.Errorf("%d of %d promises broken, want 1 of 2 and the third not judged", s.Breaches, s.Promises)
	}
	near(t, "costs", s.Costs, 0.01+0.02*atSwitch, 1e-9)
	near(t, "turnover a year", s.Turnover, 2/(5/r.RowsPerYear), 1e-6)
	near(t, "largest drawdown", s.MaxDrawdown, 0.5, 1e-9)
	if r.OverlapNote() != "" {
		t.Errorf("horizons that meet end to end have the note %q", r.OverlapNote())
	}
}

// ledger replays trades in shares, where the walk works in drifting weights.
type ledger struct {
	wealth, turnover []float64
	held             [][]float64 // the weights before each trade
	costs            float64
}

// targets gives the weight of an asset after a trade.
type targets func(trade backtest.Trade, asset int) float64

func replay(m market, first int, trades []backtest.Trade, costBps float64, target targets) ledger {
	var l ledger
	shares, cash := make([]float64, len(m[0])), 1.0
	for step, prices := range m[first:] {
		value := cash
		for j, n := range shares {
			value += n * prices[j]
		}
		l.wealth = append(l.wealth, value)
		if len(trades) == 0 || trades[0].Row != step {
			continue
		}
		held, traded := make([]float64, len(shares)), 0.0
		for j := range shares {
			held[j] = shares[j] * prices[j] / value
			traded += math.Abs(target(trades[0], j) - held[j])
		}
		fee := value * traded * costBps / 1e4
		for j := range shares {
			shares[j] = target(trades[0], j) * (value - fee) / prices[j]
		}
		l.held, l.turnover = append(l.held, held), append(l.turnover, traded)
		l.costs += fee
		cash, trades = 0, trades[1:]
	}
	return l
}

func TestFiguresMatchALedgerInShares(t *testing.T) {
	const window, horizon, costBps = 40, 25, 20
	m := randomPrices(1, 200, 5)
	r := walk(t, m.csv(), portfolio.Settings{
		Theta: []float64{0.2, 2}, Window: window, Every: 15, Horizon: horizon,
		CostBps: costBps, MinWeight: -0.3, MaxLeverage: new(1.6),
	})
	if r.RowsPerYear != 252 || !strings.Contains(r.OverlapNote(), "overlap") {
		t.Errorf("%g rows a year and the note %q", r.RowsPerYear, r.OverlapNote())
	}
	equal := func(backtest.Trade, int) float64 { return 0.2 }
	checkFigures(t, r.Benchmark, replay(m, window, r.Benchmark.Trades, costBps, equal))
	for _, s := range r.Strategies {
		checkFigures(t, s, replay(m, window, s.Trades, costBps, weightOf))
		checkPromises(t, s, m[window:], horizon)
	}
}

// checkPromises judges them again from the prices, which start at the first trade.
func checkPromises(t *testing.T, s backtest.Strategy, m market, horizon int) {
	t.Helper()
	judged, breaches := 0, 0
	for _, trade := range s.Trades {
		if from := trade.Row; from+horizon < len(m) {
			earned := -trade.Cost
			for j := range m[0] {
				earned += weightOf(trade, j) * (m[from+horizon][j]/m[from][j] - 1)
			}
			near(t, "realised", *trade.Realised, earned, 1e-12)
			judged++
			if earned < *trade.Promised {
				breaches++
			}
		}
	}
	if s.Promises != judged || s.Breaches != breaches {
		t.Errorf("θ = %g broke %d of %d promises, want %d of %d", s.Theta, s.Breaches, s.Promises, breaches, judged)
	}
}

func checkFigures(t *testing.T, s backtest.Strategy, l ledger) {
	t.Helper()
	n := float64(len(l.wealth) - 1)
	var sum, squares, drawdown, turnover float64
	for i, w := range l.wealth {
		near(t, "wealth", s.Wealth[i], w, 1e-12)
		drawdown = max(drawdown, 1-w/slices.Max(l.wealth[:i+1]))
		if i > 0 {
			r := w/l.wealth[i-1] - 1
			sum, squares = sum+r, squares+r*r
		}
	}
	for _, traded := range l.turnover[1:] {
		turnover += traded
	}
	final, volatility := l.wealth[len(l.wealth)-1], math.Sqrt(252*(squares-sum*sum/n)/(n-1))
	near(t, "final wealth", s.FinalWealth, final, 1e-12)
	near(t, "annual return", s.AnnualReturn, math.Pow(final, 252/n)-1, 1e-10)
	near(t, "volatility", s.AnnualVolatility, volatility, 1e-10)
	near(t, "Sharpe ratio", *s.Sharpe, 252*sum/n/volatility, 1e-9)
	near(t, "drawdown", s.MaxDrawdown, drawdown, 1e-12)
	near(t, "turnover", s.Turnover, turnover*252/n, 1e-10)
	near(t, "costs", s.Costs, l.costs, 1e-12)
}

func TestEachTradeIsWhatSolveGivesFromTheDriftedHoldings(t *testing.T) {
	const window = 50
	m := randomPrices(2, 115, 5)
	forecasts := file(t, "asset,mean\nA,0.1\nB,0.2\nC,0\nD,0.3\nE,0.1\n")
	groups, limits := file(t, "asset,group\nA,ab\nB,ab\n"), file(t, "name,min,max\nab,0.3,0.5\nC,0.05,\n")
	for name, s := range map[string]portfolio.Settings{
		"default":          {},
		"sample, shorts":   {Covariance: "sample", MinWeight: -0.2, MaxLeverage: new(1.3)},
		"ewma, box":        {Covariance: "ewma", HalfLife: 10, Set: "box", MaxWeight: new(0.4)},
		"factor, budget":   {Covariance: "factor", Factors: 2, Set: "budget", Gamma: new(1.5)},
		"ledoit-wolf":      {Covariance: "ledoit-wolf", Uncertainty: "mean", Groups: groups, Limits: limits},
		"position":         {Covariance: "diagonal", Set: "position", Anchor: file(t, "asset,weight\nA,0.5\nE,0.5\n")},
		"confidence, mean": {Confidence: []float64{0.5, 0.9}, Mean: forecasts},
		"costs":            {CostBps: 50},
		"turnover":         {MaxTurnover: new(0.1)},
		"holdings anchor":  {Set: "position", Anchor: "holdings"},
	} {
		t.Run(name, func(t *testing.T) {
			s.Window, s.Every = window, 20
			if s.Confidence == nil {
				s.Theta = []float64{1, 2.5}
			}
			r := walk(t, m.csv(), s)
			for _, strategy := range r.Strategies {
				wantTradesOn(t, r, strategy, 50, 70, 90, 110)
				checkTrades(t, m, s, strategy)
			}
		})
	}
}

func checkTrades(t *testing.T, m market, s portfolio.Settings, strategy backtest.Strategy) {
	t.Helper()
	for k, held := range replay(m, s.Window, strategy.Trades, s.CostBps, weightOf).held {
		trade := strategy.Trades[k]
		want := solveOn(t, m, s, s.Window+trade.Row, trade.Theta, held)
		near(t, "promise", *trade.Promised, want.WorstCase, 2e-6)
		for j, w := range want.Weights {
			near(t, "weight", weightOf(trade, j), w, 1e-3)
		}
	}
}

func solveOn(
	t *testing.T, m market, s portfolio.Settings, row int, theta float64, held []float64,
) portfolio.Allocation {
	t.Helper()
	holdings := "asset,weight\n"
	for j, w := range held {
		holdings += fmt.Sprintf("%s,%g\n", assetName(j), w)
	}
	s.To, s.Theta, s.Confidence, s.Holdings = iso(row), []float64{theta}, nil, file(t, holdings)
	if fromCash := slices.Max(held) == 0; fromCash {
		s.MaxTurnover = nil
		if s.Anchor == "holdings" {
			s.Anchor = "equal"
		}
	}
	run, err := job.Solve(t.Context(), spec(m.csv(), s))
	check(t, err)
	return run.Allocations[0]
}

func TestFromAndToCutFirst(t *testing.T) {
	m := randomPrices(3, 100, 3)
	r := walk(t, m.csv(), portfolio.Settings{Theta: []float64{1}, From: iso(10), To: iso(69), Window: 20, Every: 20})
	// The return dated at row 10 is the first of 20, and nothing follows row 69.
	wantTradesOn(t, r, r.Strategies[0], 29, 49)
	in := r.Input
	if in.Observations != 60 || !in.First.Equal(dateOf(10)) || !in.Last.Equal(dateOf(69)) || !r.AsOf.Equal(in.Last) {
		t.Errorf("the input is %+v as of %v", in, r.AsOf)
	}
	warns(t, r, "no breach rate", "--horizon")
}

func TestStartingHoldingsAreHeldToTheTurnoverCap(t *testing.T) {
	m := randomPrices(4, 60, 3)
	for _, holdings := range []string{"asset,weight\nC,1\n", "asset,shares\nC,7\n"} {
		r := walk(t, m.csv(), portfolio.Settings{
			Theta: []float64{5}, Window: 30, Every: 10, Holdings: file(t, holdings), MaxTurnover: new(0.2),
		})
		first := r.Strategies[0].Trades[0]
		near(t, "turnover", first.Turnover, 0.2, 1e-8)
		near(t, "weight of C", weightOf(first, 2), 0.9, 1e-8)
		near(t, "the benchmark's turnover", r.Benchmark.Trades[0].Turnover, 4.0/3, 1e-12)
	}
}

func TestInfeasibleMandates(t *testing.T) {
	m := randomPrices(5, 100, 3)
	m.blank(2, 41, 100) // Two assets cannot meet the cap.
	s := portfolio.Settings{Theta: []float64{1, 2}, Window: 20, Every: 20, MaxWeight: new(0.4)}
	r := walk(t, m.csv(), s)
	for _, strategy := range r.Strategies {
		wantTradesOn(t, r, strategy, 20, 40)
		if strategy.Skipped != 2 {
			t.Errorf("%d trades skipped, want 2", strategy.Skipped)
		}
		growth := weightOf(strategy.Trades[1], 2)
		for j := range 2 {
			growth += weightOf(strategy.Trades[1], j) * m[99][j] / m[40][j]
		}
		near(t, "final wealth", strategy.FinalWealth, strategy.Wealth[20]*growth, 1e-12)
	}
	warns(t, r, "2 of 4", iso(60), "infeasible")
	if !r.Skipped() {
		t.Error("the result does not say that trades were skipped")
	}

	s.From = iso(50)
	_, err := tryWalk(t, m.csv(), s)
	if _, ok := errors.AsType[*portfolio.InfeasibleError](err); !ok || !strings.Contains(err.Error(), iso(69)) {
		t.Errorf("an infeasible first trade gives %v", err)
	}
}

func TestTheTurnoverCapGivesWayToOtherLimits(t *testing.T) {
	// A is bought at its limit of 60% and doubles to about 75%. Only that is
	// mended, although B, now the better, would be worth turning over 70% for.
	m := market{{0.02, 0.01}, {0.03, 0.01}, {1, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0.01}, {0, 0.01}, {0, 0}}
	r := walk(t, m.csv(), portfolio.Settings{
		Input: "returns", Theta: []float64{0}, Window: 2, Every: 6, Horizon: 1,
		MaxWeight: new(0.6), MaxTurnover: new(0.1),
	})
	mending := r.Strategies[0].Trades[1]
	least := 2 * (1.2/(1.2+0.4*1.01*1.01) - 0.6)
	near(t, "turnover", mending.Turnover, least+0.0005, 0.0005)
	if w := weightOf(mending, 0); w > 0.6 || r.Skipped() {
		t.Errorf("A is left at %g", w)
	}
	warns(t, r, "1 of 2", "passed --max-turnover", iso(7))
}

func TestRuinIsFinal(t *testing.T) {
	m := market{{0.02, -0.01}, {0.03, -0.02}, {-0.1, 0.9}, {-0.1, 0.5}, {0.5, -0.5}, {0.1, 0}, {0.1, 0}}
	r := walk(t, m.csv(), portfolio.Settings{
		Input: "returns", Theta: []float64{0}, Window: 2, Every: 2, Horizon: 1, MinWeight: -1,
	})
	s := r.Strategies[0]
	staysRuined := slices.Equal(s.Wealth, []float64{1, 0, 0, 0, 0, 0}) && len(s.Trades) == 1
	if !staysRuined || s.AnnualReturn != -1 || s.MaxDrawdown != 1 || s.Breaches != 1 {
		t.Errorf("a short that lost 110%% gives %+v", s)
	}
	warns(t, r, "lost all", iso(2))
}

func TestARisklessPromiseIsKept(t *testing.T) {
	m := randomPrices(6, 80, 2).returns()
	for _, row := range m {
		row[1] = 0.0001
	}
	s := walk(t, m.csv(), portfolio.Settings{
		Input: "returns", Theta: []float64{50}, Window: 20, Every: 1, Horizon: 1,
	}).Strategies[0]
	if s.Promises != 60 || s.Breaches != 0 || s.Sharpe != nil || s.AnnualVolatility != 0 {
		t.Errorf("cash has the figures %+v", s.Figures)
	}
}

func TestUndatedReturns(t *testing.T) {
	dated := randomPrices(7, 60, 3).returns().csv()
	var undated strings.Builder
	for line := range strings.Lines(dated) {
		_, values, _ := strings.Cut(line, ",")
		undated.WriteString(values)
	}
	s := portfolio.Settings{Input: "returns", Theta: []float64{1}, Window: 20, Every: 7, Horizon: 12}
	got, want := walk(t, undated.String(), s), walk(t, dated, s)
	if !slices.Equal(got.Strategies[0].Wealth, want.Strategies[0].Wealth) || got.RowsPerYear != 12 {
		t.Errorf("without dates, wealth ends at %g rather than %g",
			got.Strategies[0].FinalWealth, want.Strategies[0].FinalWealth)
	}
	warns(t, got, "no dates")
}

func TestBadPlans(t *testing.T) {
	prices := randomPrices(8, 30, 2).csv()
	for want, c := range map[string]struct {
		data string
		portfolio.Settings
	}{
		"more returns than the 29":  {prices, portfolio.Settings{Window: 29}},
		"more returns than the 504": {prices, portfolio.Settings{}},
		"and there are 0":           {prices, portfolio.Settings{Window: 5, Every: 5, From: "2030-01-01"}},
		"at least 2 returns":        {prices, portfolio.Settings{Window: 1}},
		"is after --to":             {prices, portfolio.Settings{Window: 5, Every: 5, From: iso(9), To: iso(3)}},
		"moments table":             {"asset,mean,sigma\nA,0.1,0.2\n", portfolio.Settings{Input: "moments"}},
		"give --window, --every":    {"A,B\n1,2\n2,3\n3,4\n4,6\n", portfolio.Settings{}},
		`"Q" is neither`:            {prices, portfolio.Settings{Window: 5, Limits: file(t, "name,min,max\nQ,0,1\n")}},
	} {
		if _, err := tryWalk(t, c.data, c.Settings); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input that says %q", err, want)
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	data, s := randomPrices(9, 200, 3).csv(), portfolio.Settings{Theta: []float64{1}, Window: 20, Every: 10}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []int
	watched := spec(data, s)
	watched.Progress = func(done, total int) {
		seen = append(seen, done)
		if done == 2 && total == 18 {
			cancel()
		}
	}
	_, err := job.Backtest(ctx, watched)
	if !errors.Is(err, context.Canceled) || !slices.Equal(seen, []int{0, 1, 2}) {
		t.Errorf("got %v after progress %v", err, seen)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	data := randomPrices(10, 120, 6).csv()
	for _, cost := range []float64{0, 10} {
		s := portfolio.Settings{Theta: []float64{0.5, 1, 2}, Window: 30, Every: 10, Horizon: 10, CostBps: cost}
		runtime.GOMAXPROCS(1)
		alone := walk(t, data, s)
		runtime.GOMAXPROCS(5)
		if together := walk(t, data, s); !reflect.DeepEqual(alone.Strategies, together.Strategies) {
			t.Errorf("at %g bps the strategies depend on the number of threads", cost)
		}
	}
}

// BenchmarkBacktest walks 13 levels monthly with a 504-row window, from the file:
// ten synthetic years of 432 assets, or the file named by ROBUSTPORT_BENCH_DATA.
func BenchmarkBacktest(b *testing.B) {
	path := os.Getenv("ROBUSTPORT_BENCH_DATA")
	if path == "" {
		path = file(b, randomPrices(1, 2521, 432).csv())
	}
	for name, s := range map[string]portfolio.Settings{"plain": {}, "costs": {CostBps: 10, MaxTurnover: new(0.3)}} {
		b.Run(name, func(b *testing.B) {
			s.Data, s.Window, s.Every = []string{path}, 504, 21
			for b.Loop() {
				result, err := job.Backtest(b.Context(), job.Spec{Settings: s})
				check(b, err)
				b.ReportMetric(float64(len(result.Strategies)*len(result.Benchmark.Trades)), "solves")
			}
		})
	}
}
