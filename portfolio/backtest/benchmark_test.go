package backtest_test

import (
	"cmp"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

// With B the only asset to buy, every figure follows from the two columns of prices.
func TestFiguresAgainstAColumn(t *testing.T) {
	const window, horizon = 40, 10
	prices := randomPrices(3, 161, 2)
	r := walk(t, prices.csv(), portfolio.Settings{
		Theta: []float64{0.5}, Window: window, Every: horizon, Horizon: horizon, Benchmark: "A", Relative: true,
	})
	s := r.Strategies[0]
	growth := func(asset, from, to int) float64 { return prices[to][asset] / prices[from][asset] }
	var differences []float64
	for row := window; row < 160; row++ {
		differences = append(differences, growth(1, row, row+1)-growth(0, row, row+1))
	}
	perYear := r.RowsPerYear / float64(len(differences))
	active := math.Pow(growth(1, window, 160), perYear) - math.Pow(growth(0, window, 160), perYear)
	trackingError := stat.StdDev(differences, nil) * math.Sqrt(r.RowsPerYear)
	near(t, "the benchmark's wealth", r.Benchmark.FinalWealth, growth(0, window, 160), 1e-12)
	near(t, "the active return", *s.ActiveReturn, active, 1e-10)
	near(t, "the tracking error", *s.TrackingError, trackingError, 1e-10)
	near(t, "the information ratio", *s.InformationRatio, active/trackingError, 1e-9)

	breaches := 0
	for k, trade := range s.Trades {
		row := window + k*horizon
		ahead := growth(1, row, row+horizon) - growth(0, row, row+horizon)
		if near(t, "the realised return", *trade.Realised, ahead, 1e-12); ahead < *trade.Promised {
			breaches++
		}
	}
	if s.Breaches != breaches || breaches == 0 || s.Promises != 12 {
		t.Errorf("got %d breaches of %d, want %d of 12", s.Breaches, s.Promises, breaches)
	}
}

func TestEachAssetPaysItsOwnCost(t *testing.T) {
	s := portfolio.Settings{
		Theta: []float64{2}, Window: 40, Every: 20, MaxWeight: new(0.5),
		CostBps: 30, Costs: file(t, "asset,bps\nA,0\n"),
	}
	for _, trade := range walk(t, randomPrices(4, 120, 2).csv(), s).Strategies[0].Trades {
		// Whatever is traded in one is traded in the other.
		near(t, "the cost", trade.Cost, 0.003*trade.Turnover/2, 1e-12)
		if trade.Turnover == 0 {
			t.Error("nothing was traded")
		}
	}
}

func TestCostsPlayNoPartInARecord(t *testing.T) {
	data := randomPrices(5, 700, 4).csv()
	// recordOf leaves out today's volatility, which is that of each run's own weights.
	recordOf := func(s portfolio.Settings) portfolio.Record {
		run, err := job.Solve(t.Context(), spec(data, s))
		check(t, err)
		r := *run.Allocations[0].Record
		r.Deviations = math.Round(1e9 * r.Deviations / cmp.Or(r.VolatilityFactor, 1))
		r.VolatilityFactor, r.VolatilityShift = 0, 0
		return r
	}
	for _, rule := range []string{"adaptive", "steady"} {
		free := portfolio.Settings{BreachRate: []float64{0.2}, Horizon: 5, BreachRule: rule}
		// Holdings under the high costs could not move, and would have a record of their own.
		fromCash, held := free, free
		fromCash.Costs = file(t, "asset,bps\nA,900\nB,500\n")
		held.Holdings, held.Costs = file(t, "asset,weight\nA,1\n"), file(t, "asset,bps\nA,9\nB,5\n")
		want := recordOf(free)
		for _, s := range []portfolio.Settings{fromCash, held} {
			if got := recordOf(s); got != want || got.Breaches == 0 {
				t.Errorf("%s: got %+v, want %+v", rule, got, want)
			}
		}
	}
}

// stormy triples the moves of some rows of returns.
func stormy(seed uint64, rows, from, to int) string {
	returns := randomPrices(seed, rows, 3).returns()
	for _, row := range returns[from:to] {
		for j := range row {
			row[j] *= 3
		}
	}
	return returns.csv()
}

func TestALimitThatCannotBeMetGivesWay(t *testing.T) {
	data := stormy(6, 200, 120, 200)
	plain := portfolio.Settings{Input: "returns", Theta: []float64{1}, Window: 40, Every: 40, Mean: "zero"}
	want := walk(t, data, plain).Strategies[0].Trades // the least risk
	capped, floored := plain, plain
	capped.MaxVolatility, floored.Floor = new(0.2), new(-0.2)
	for _, s := range []portfolio.Settings{capped, floored} {
		r := walk(t, data, s)
		warns(t, r, "1 of 4 allocations could not meet")
		near(t, "the worst case in the storm", *r.Strategies[0].Trades[3].Promised, *want[3].Promised, 1e-3)
	}
	capped.MaxVolatility = new(0.01)
	if _, err := tryWalk(t, data, capped); !errors.Is(err, job.ErrInfeasible) {
		t.Errorf("a cap that is never met: got %v", err)
	}
}

// A record of only the dates on which the floor could be met would be one of calm times.
func TestARecordUnderAFloorKeepsEveryDate(t *testing.T) {
	data := stormy(7, 800, 520, 600)
	s := portfolio.Settings{Input: "returns", BreachRate: []float64{0.2}, Horizon: 5, Window: 60}
	plain, err := job.Solve(t.Context(), spec(data, s))
	check(t, err)
	s.Floor = new(-0.025)
	floored, err := job.Solve(t.Context(), spec(data, s))
	check(t, err)
	got, want := floored.Allocations[0].Record.Promises, plain.Allocations[0].Record.Promises
	if got != want || got == 0 {
		t.Errorf("got %d promises, want %d", got, want)
	}
}

// The record's searches stop at their first weights, which seldom meet a tight cap.
func TestARecordUnderACapAndACountKeepsEveryDate(t *testing.T) {
	data := randomPrices(8, 580, 14).csv()
	s := portfolio.Settings{BreachRate: []float64{0.2}, Horizon: 5, Window: 100, Mean: "sample"}
	plain, err := job.Solve(t.Context(), spec(data, s))
	check(t, err)
	s.Benchmark, s.MaxHoldings, s.MaxTrackingError = "equal", 6, new(0.0078)
	capped, err := job.Solve(t.Context(), spec(data, s))
	check(t, err)
	got, want := capped.Allocations[0].Record.Promises, plain.Allocations[0].Record.Promises
	if got != want || got == 0 {
		t.Errorf("got %d promises, want %d: %q", got, want, capped.Warnings)
	}
}
