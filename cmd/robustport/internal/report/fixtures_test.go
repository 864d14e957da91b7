package report

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

var start = time.Date(2021, 12, 30, 0, 0, 0, 0, time.UTC)

// sweepOf makes up a run in which weight moves from the first asset to all, as θ rises.
func sweepOf(id int64, assets []string, thetas ...float64) *portfolio.Run {
	run := &portfolio.Run{
		ID: id, Command: "sweep", Portfolio: "fund", AsOf: start, Version: "v1.2.3", Assets: assets,
		Settings: portfolio.Settings{Data: []string{"prices.csv"}, Set: "ellipsoid", Kappa: 1, Theta: thetas},
		Input: portfolio.Input{
			Kind: "prices", Frequency: "daily", First: start.AddDate(-2, 0, 0), Last: start,
			Observations: 504, Horizon: 252, Hash: "c0ffee",
		},
	}
	for i := range assets {
		run.Mean = append(run.Mean, 0.2/float64(i+1))
	}
	for _, theta := range thetas {
		a := portfolio.Allocation{Theta: theta, Status: portfolio.Optimal, Weights: make([]float64, len(assets))}
		a.Radius, a.Weights[0] = theta, 1/(1+theta)
		for i, mean := range run.Mean {
			a.Weights[i] += theta / (1 + theta) / float64(len(assets))
			a.WorstCaseReturns = append(a.WorstCaseReturns, mean-theta*mean)
			a.Expected += a.Weights[i] * mean
		}
		a.Risk, a.Volatility, a.WorstCase = a.Expected, a.Expected, a.Expected*(1-theta)
		a.UpperBound = new(a.WorstCase + 2e-9)
		run.Allocations = append(run.Allocations, a)
	}
	return run
}

// relativeTo turns a run into one against a benchmark.
func relativeTo(run *portfolio.Run, benchmark ...float64) *portfolio.Run {
	run.Benchmark, run.Settings.Benchmark, run.Settings.Relative = benchmark, "index.csv", true
	for i := range run.Allocations {
		a := &run.Allocations[i]
		a.TrackingError, a.ActiveRisk, a.ActiveExpected = new(0.04), new(0.04), new(a.WorstCase+0.04*a.Theta)
	}
	return run
}

// allInCash makes up a sweep that holds nothing.
func allInCash(id int64) *portfolio.Run {
	run := sweepOf(id, numbered(2), 1, 2)
	for i := range run.Allocations {
		clear(run.Allocations[i].Weights)
		run.Allocations[i].Cash = 1
	}
	return run
}

func numbered(n int) []string {
	assets := make([]string, n)
	for i := range assets {
		assets[i] = fmt.Sprint("S", i)
	}
	return assets
}

// backtestOf makes up a walk of daily rows, with a trade on each.
func backtestOf(id int64, rows int, thetas ...float64) *backtest.Result {
	r := &backtest.Result{Run: *sweepOf(id, numbered(3)), RowsPerYear: 365}
	r.Command = backtest.Command
	r.Settings.Theta, r.Settings.Window, r.Settings.Every = thetas, 504, 1
	for row := range rows {
		r.Dates = append(r.Dates, start.AddDate(0, 0, row))
		r.Benchmark.Wealth = append(r.Benchmark.Wealth, math.Pow(1.001, float64(row)))
	}
	for _, theta := range thetas {
		figures := backtest.Figures{FinalWealth: 1 + theta, Promises: 8, Breaches: 2}
		s := backtest.Strategy{Theta: theta, Figures: figures}
		for row := range rows {
			wave := 0.2 * math.Sin(float64(row)/20)
			s.Wealth = append(s.Wealth, math.Exp(wave+0.001*theta*float64(row)))
			trade := backtest.Trade{Row: row, Theta: theta, Promised: new(-0.1 * theta), Realised: &wave}
			s.Trades = append(s.Trades, trade)
		}
		r.Strategies = append(r.Strategies, s)
	}
	return r
}

func mustRender(tb testing.TB, content Content) string {
	tb.Helper()
	page, err := Render(content)
	check(tb, err)
	return string(page)
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
