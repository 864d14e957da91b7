package store

import (
	"errors"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// backtestOf returns a made-up backtest of three rows and two strategies.
func backtestOf(name string) *backtest.Result {
	r := &backtest.Result{
		Run: *sweepOf(name, "2024-01-04", 0, 2, 0), RowsPerYear: 252,
		Dates: []time.Time{date("2024-01-02"), date("2024-01-03"), date("2024-01-04")},
		Benchmark: backtest.Strategy{
			Figures: backtest.Figures{FinalWealth: 1.5},
			Wealth:  []float64{1, 1.25, 1.5}, Trades: []backtest.Trade{{Turnover: 1}},
		},
	}
	r.Command, r.Mean, r.Sigma = backtest.Command, nil, nil
	for _, theta := range []float64{0, 2.5} {
		r.Strategies = append(r.Strategies, backtest.Strategy{
			Theta: theta, Confidence: theta / 10, Wealth: []float64{1, 2, 1.5},
			Figures: backtest.Figures{
				FinalWealth: 1.5, AnnualReturn: 1.0 / 3, AnnualVolatility: 0.2, Sharpe: new(-0.7), MaxDrawdown: 0.25,
				Turnover: 4, Costs: 0.001, Promises: 4, Breaches: 1, Skipped: 3,
			},
			Trades: []backtest.Trade{
				{
					Theta:    theta,
					Turnover: 1,
					Cost:     0.001,
					Promised: new(0.5),
					Realised: new(0.25),
					Positions: []backtest.Position{
						{Asset: `'); DROP "<é>"`, Weight: 1.25},
						{Asset: "7203", Weight: -0.25},
					},
				},
				{Row: 1, Theta: theta, Promised: new(-0.5), Positions: []backtest.Position{{Asset: "7203", Weight: 1}}},
			},
		})
	}
	return r
}

func TestBacktestComesBackAsSaved(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		dated, undated := backtestOf("a"), backtestOf("b")
		clear(undated.Dates)
		for _, saved := range []*backtest.Result{dated, undated} {
			check(t, s.SaveBacktest(t.Context(), saved))
			loaded, err := s.LoadBacktest(t.Context(), saved.ID)
			check(t, err)
			same(t, loaded, saved)
		}
		wantRows(t, s, "SELECT run_id, count(date) FROM backtest_wealth GROUP BY run_id ORDER BY run_id", "1|9", "2|0")

		sweep := mustSave(t, s, sweepOf("a", "2020-01-01", 1, 1, 1))
		for _, id := range []int64{sweep.ID, 99} {
			if _, err := s.LoadBacktest(t.Context(), id); !errors.Is(err, ErrNotFound) {
				t.Errorf("run %d gives %v", id, err)
			}
		}
		// A later backtest does not hide the portfolio's positions.
		wantRows(t, s, "SELECT run_id FROM latest_positions", "3")
	})
}

func TestRivalsComeBackInOrder(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		saved := backtestOf("a")
		saved.Strategies[0].Clustering = portfolio.Clustering{StormyPromises: 3, StormyBreaches: 1, PValue: 0.25}
		saved.Rivals = []backtest.Strategy{saved.Benchmark, saved.Benchmark}
		saved.Rivals[0].Name, saved.Rivals[1].Name = "risk-parity", "mine"
		check(t, s.SaveBacktest(t.Context(), saved))
		loaded, err := s.LoadBacktest(t.Context(), saved.ID)
		check(t, err)
		same(t, loaded, saved)
		wantRows(t, s, "SELECT strategy, theta, rival FROM backtest_figures ORDER BY strategy",
			"-2||mine", "-1||risk-parity", "0||", "1|0|", "2|2.5|")
	})
}

func TestBacktestViews(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		check(t, s.SaveBacktest(t.Context(), backtestOf("a")))
		wantRows(
			t,
			s,
			`SELECT portfolio, as_of, strategy, theta, confidence, final_wealth, sharpe, breach_rate
			 FROM backtest_figures ORDER BY strategy`,
			"a|2024-01-04|0|||1.5||",
			"a|2024-01-04|1|0||1.5|-0.7|0.25",
			"a|2024-01-04|2|2.5|0.25|1.5|-0.7|0.25",
		)
		wantRows(t, s, "SELECT date, wealth, drawdown FROM backtest_wealth WHERE theta = 2.5 ORDER BY step",
			"2024-01-02|1|0", "2024-01-03|2|0", "2024-01-04|1.5|0.25")
		wantRows(t, s, "SELECT theta, date, promised, realised FROM backtest_trades WHERE breached ORDER BY theta",
			"0|2024-01-02|0.5|0.25", "2.5|2024-01-02|0.5|0.25")
		wantRows(t, s, "SELECT strategy, theta, step FROM backtest_trades WHERE breached IS NULL ORDER BY strategy",
			"0||0", "1|0|1", "2|2.5|1")
		wantRows(t, s, "SELECT date, asset, weight FROM backtest_positions WHERE strategy < 2 ORDER BY step, weight",
			"2024-01-02|7203|-0.25", `2024-01-02|'); DROP "<é>"|1.25`, "2024-01-03|7203|1")
	})
}

func TestBacktestIsSavedWholeOrNotAtAll(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		r := backtestOf("a")
		r.Strategies[1].Trades[1].Row = 0 // The last row to be written breaks a key.
		if err := s.SaveBacktest(t.Context(), r); err == nil || r.ID != 0 {
			t.Fatalf("saving gives %v and the ID %d", err, r.ID)
		}
		wantRows(t, s, "SELECT (SELECT count(*) FROM runs), (SELECT count(*) FROM strategy_wealth)", "0|0")
	})
}
