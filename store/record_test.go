package store

import (
	"testing"

	"github.com/robustport/robustport/portfolio"
)

func TestRecordsComeBackAsSavedAndShowInTheViews(t *testing.T) {
	record := &portfolio.Record{
		Target:      0.1,
		Deviations:  1.3,
		Optimism:    1.25,
		Promises:    84,
		Breaches:    7,
		OutOfSample: 9,
		Horizons:    8,
		RateLow:     0.125,
		RateHigh:    0.5,
		Verdict:     portfolio.TooShort,
	}
	eachStore(t, func(t *testing.T, s *Store) {
		run := sweepOf("p", "2025-12-31", 2, 3, 2)
		run.Luck, run.Allocations[1].Record, run.Allocations[1].Volatility = new(0.75), record, 0.25
		loaded, err := s.Load(t.Context(), mustSave(t, s, run).ID)
		check(t, err)
		same(t, loaded, run)

		walk := backtestOf("p")
		walk.Strategies[1].Target, walk.Strategies[1].Trades[0].Record = 0.1, record
		check(t, s.SaveBacktest(t.Context(), walk))
		walked, err := s.LoadBacktest(t.Context(), walk.ID)
		check(t, err)
		same(t, walked, walk)

		for statement, want := range map[string][]string{
			`SELECT volatility, luck, target_breach_rate, promises, breaches, independent_horizons, rate_low,
			 rate_high, verdict
			 FROM risk_levels ORDER BY theta`: {"0|0.75|||||||", "0.25|0.75|0.1|84|7|8|0.125|0.5|too-short"},
			"SELECT out_of_sample_breaches, deviations, optimism FROM risk_levels ORDER BY theta": {"||", "9|1.3|1.25"},
			`SELECT target_breach_rate, independent_horizons, round(100 * rate_low), rate_high,
			 mean_breach_depth, max_breach_depth
			 FROM backtest_figures ORDER BY strategy`: {"|0||||", "|1|5|1|0.25|0.25", "0.1|1|5|1|0.25|0.25"},
			`SELECT strategy, step, record_promises, record_breaches, record_independent_horizons,
			 record_rate_low, record_rate_high, record_verdict
			 FROM backtest_trades WHERE target_breach_rate = 0.1`: {"2|0|84|7|8|0.125|0.5|too-short"},
		} {
			same(t, query(t, s.db, statement), want)
		}
	})
}
