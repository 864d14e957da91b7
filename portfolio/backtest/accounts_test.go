package backtest_test

import (
	"math"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rule"
	"github.com/robustport/robustport/portfolio/warning"
)

// terms are what an account pays and earns. The rates on cash and on shorts are for one row.
type terms struct{ spread, impact, cashRate, borrowRate float64 }

// replayAccount keeps the books of some trades in shares and currency, on prices that start at the first trade.
func replayAccount(m market, trades []backtest.Trade, pays terms, target targets) (wealth []float64) {
	shares, cash := make([]float64, len(m[0])), 1.0
	for step, prices := range m {
		value := cash
		for j, n := range shares {
			value += n * prices[j]
		}
		wealth = append(wealth, value)
		if len(trades) > 0 && trades[0].Row == step {
			cash = tradeShares(shares, prices, value, pays, func(j int) float64 { return target(trades[0], j) })
			trades = trades[1:]
		}
		cash *= 1 + pays.cashRate
		for j, n := range shares {
			cash -= pays.borrowRate * max(-n, 0) * prices[j]
		}
	}
	return wealth
}

// tradeShares trades an account of some value to weights, and returns its cash.
func tradeShares(shares, prices []float64, value float64, pays terms, weight func(asset int) float64) float64 {
	left := value
	for j, n := range shares {
		size := math.Abs(weight(j) - n*prices[j]/value)
		left -= value * (pays.spread*size + pays.impact*math.Pow(size, 1.5))
	}
	cash := left
	for j := range shares {
		shares[j] = weight(j) * left / prices[j]
		cash -= weight(j) * left
	}
	return cash
}

func checkWealth(t *testing.T, s backtest.Strategy, want []float64) {
	t.Helper()
	for row, value := range want {
		near(t, s.Name+" wealth", s.Wealth[row], value, 1e-12)
	}
}

func TestCashAndShortsEarnAndPayOnce(t *testing.T) {
	const window, horizon, riskFree, borrow = 40, 20, 0.01, 0.005
	m := randomPrices(11, 141, 4)
	for _, cash := range []string{"0.3", "-0.2", "1"} {
		s := walk(t, m.csv(), portfolio.Settings{
			Theta: []float64{0.1}, Window: window, Every: horizon, Horizon: horizon, MinWeight: -0.4,
			Cash: cash, RiskFree: riskFree, BorrowBps: borrow * 1e4, CostBps: 10, Impact: 0.002,
		}).Strategies[0]
		pays := terms{0.001, 0.002, math.Pow(1+riskFree, 1.0/horizon) - 1, borrow / horizon}
		checkWealth(t, s, replayAccount(m[window:], s.Trades, pays, weightOf))

		shorts := 0.0
		for _, trade := range s.Trades {
			start, earned := m[window+trade.Row], riskFree-trade.Cost
			for j, price := range m[window+trade.Row+horizon] {
				weight := weightOf(trade, j)
				earned += weight*(price/start[j]-1-riskFree) - borrow*max(-weight, 0)
				shorts += max(-weight, 0)
			}
			near(t, "the realised return", *trade.Realised, earned, 1e-12)
		}
		if shorts == 0 {
			t.Errorf("with cash %s nothing is sold short, so the test shows little", cash)
		}
	}
}

func TestRestrictionsApplyToTheDriftedHoldings(t *testing.T) {
	const window = 40
	m := randomPrices(12, 200, 4)
	settings := portfolio.Settings{Theta: []float64{5}, Window: window, Every: 20}
	sales := func() (sum float64) {
		trades := walk(t, m.csv(), settings).Strategies[0].Trades
		for k, held := range replay(m, window, trades, 0, weightOf).held {
			sum += max(held[0]-weightOf(trades[k], 0), 0)
		}
		return sum
	}
	free := sales()
	settings.NoSell = []string{"A"}
	if restricted := sales(); free < 0.1 || restricted > 1e-9 {
		t.Errorf("%g of A is sold, and %g without the restriction", restricted, free)
	}
}

func TestADriftBandLeavesNearbyHoldingsAlone(t *testing.T) {
	const window, band = 100, 0.08
	m := randomPrices(13, 400, 3)
	settings := portfolio.Settings{Theta: []float64{1}, Mean: "zero", Window: window, Every: 10}
	wanted := walk(t, m.csv(), settings).Strategies[0].Trades
	settings.DriftBand = band
	trades := walk(t, m.csv(), settings).Strategies[0].Trades
	kept := 0
	for k, held := range replay(m, window, trades, 0, weightOf).held {
		var distance, moved, missed float64
		for j, weight := range held {
			distance = max(distance, math.Abs(weight-weightOf(wanted[k], j)))
			moved += math.Abs(weight - weightOf(trades[k], j))
			missed += math.Abs(weightOf(wanted[k], j) - weightOf(trades[k], j))
		}
		if distance > band {
			near(t, "the distance from the target after a trade", missed, 0, 1e-12)
			continue
		}
		kept++
		near(t, "the turnover within the band", moved+trades[k].Turnover, 0, 1e-12)
		if *trades[k].Promised >= *wanted[k].Promised {
			t.Errorf("holdings that are not the best promise %g, as much as the best", *trades[k].Promised)
		}
	}
	if kept == 0 || kept >= len(trades)-1 {
		t.Errorf("%d of %d trades were left out, so the test shows little", kept, len(trades))
	}
}

func TestRivalsPayTheSameCosts(t *testing.T) {
	const window = 40
	m := randomPrices(14, 150, 3)
	request := spec(m.csv(), portfolio.Settings{
		Theta: []float64{1}, Window: window, Every: 20, CostBps: 30, Impact: 0.01, Covariance: "diagonal",
	})
	request.Rivals = []job.Candidate{
		{Rule: rule.Equal}, {Name: "mine", Table: file(t, "asset,weight\nA,0.6\nC,0.4\n")},
		{Rule: rule.InverseVolatility}, {Rule: rule.RiskParity},
	}
	r, err := job.Backtest(t.Context(), request)
	check(t, err)
	pays := terms{spread: 0.003, impact: 0.01}
	equal := func(backtest.Trade, int) float64 { return 1.0 / 3 }
	mine := func(_ backtest.Trade, j int) float64 { return []float64{0.6, 0, 0.4}[j] }
	// Without correlations, risk parity is inverse volatility.
	inverse := func(trade backtest.Trade, j int) float64 {
		return inverseVolatility(m[trade.Row : trade.Row+window+1].returns()[1:])[j]
	}
	for k, target := range []targets{equal, mine, inverse} {
		checkWealth(t, r.Rivals[k], replayAccount(m[window:], r.Benchmark.Trades, pays, target))
	}
	near(t, "the wealth of risk parity", r.Rivals[3].FinalWealth, r.Rivals[2].FinalWealth, 1e-7)
	if r.Rivals[1].Name != "mine" || r.Rivals[1].Promises != 0 {
		t.Errorf("the given rival is %q, with %d promises", r.Rivals[1].Name, r.Rivals[1].Promises)
	}
}

func inverseVolatility(returns market) []float64 {
	weights, sum := make([]float64, len(returns[0])), 0.0
	for j := range weights {
		var total, squares float64
		for _, row := range returns {
			total, squares = total+row[j], squares+row[j]*row[j]
		}
		weights[j] = 1 / math.Sqrt(squares-total*total/float64(len(returns)))
		sum += weights[j]
	}
	for j := range weights {
		weights[j] /= sum
	}
	return weights
}

func TestARivalHoldsCashForAnAssetThatIsNotListedYet(t *testing.T) {
	m := randomPrices(15, 150, 3)
	m.blank(2, 0, 50)
	request := spec(m.csv(), portfolio.Settings{Theta: []float64{1}, Window: 40, Every: 20})
	request.Rivals = []job.Candidate{{Name: "mine", Table: file(t, "asset,weight\nA,0.6\nC,0.4\n")}}
	r, err := job.Backtest(t.Context(), request)
	check(t, err)
	near(t, "the first row's wealth", r.Rivals[0].Wealth[1], 0.4+0.6*m[41][0]/m[40][0], 1e-12)
	for _, code := range []warning.Code{warning.LeftOut, warning.EnteredLate} {
		if w, _ := r.AllWarnings().Find(code); !slices.Equal(w.Assets, []string{"C"}) {
			t.Errorf("the warning %s is %+v", code, w)
		}
	}
}
