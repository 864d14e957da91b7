package store

import (
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// describedRun has a value for every column of run_settings, but those of other sets and estimates.
func describedRun() *portfolio.Run {
	run := sweepOf("described", "2025-12-31", 2, 3, 2)
	run.Settings = portfolio.Settings{
		Data: []string{
			"b.csv",
			`é "a".csv`,
		},
		Window:           500,
		Covariance:       "ewma",
		HalfLife:         62.5,
		Uncertainty:      "both",
		Mean:             "shrunk",
		Set:              "position",
		Kappa:            2,
		Anchor:           "holdings",
		MinWeight:        -0.125,
		MaxWeight:        new(0.5),
		MaxLeverage:      new(2.0),
		MaxTurnover:      new(0.25),
		CostBps:          10,
		Benchmark:        "equal",
		Relative:         true,
		MaxActive:        new(0.0625),
		MaxTrackingError: new(0.03),
		MaxVolatility:    new(0.2),
		Floor:            new(-0.1),
		MaxHoldings:      20,
		MinPosition:      0.01,
	}
	run.Benchmark, run.Warnings = []float64{0.5, 0, 0.5}, []string{`"<é>" was left out`, "12"}
	run.Warn(warning.New("left-out", "7203 and é were left out").About("7203", `é "a"`), warning.New("luck", "luck"))
	run.Assets, run.Mean, run.Sigma = []string{"7203", `é "a"`, "C"}, []float64{0.5, -0.25, 1}, []float64{0.125, 0, 2}
	run.Mandate = &portfolio.Mandate{Holdings: []float64{1, 0, 0}, MaxWeight: new(0.5)}
	run.Allocations[0].Binding = nil
	a := &run.Allocations[1]
	a.Binding = []portfolio.Binding{
		{Name: "7203", Side: "min", Limit: 0, Price: 0.5},
		{Name: "floor", Side: "min", Limit: -0.1, Price: 0.25},
	}
	a.Cash, a.Broken = -0.25, []portfolio.Breach{{Name: "7203", Value: 0.75, Limit: 0.5}}
	a.Totals = []portfolio.Total{{Name: "Stocks", Kind: "group", Value: 0.625, Max: new(0.75)}}
	a.LossShares, a.MaxDrawdown, a.Totals[0].LossShare = []float64{1.25, 0, -0.25}, new(0.375), new(1.25)
	a.Stress = []portfolio.StressResult{{Scenario: "2008", Return: -0.125, Min: new(-0.25)}}
	a.EntryReturns = []portfolio.EntryReturn{{Asset: "C", Return: 1.5}}
	a.TrackingError, a.ActiveExpected, a.ActiveRisk = new(0.03), new(0.01), new(0.04)
	a.Record = &portfolio.Record{
		Target:   0.1,
		Promises: 84,
		Breaches: 7,
		Horizons: 8,
		RateHigh: 0.5,
		Verdict:  portfolio.TooShort,
	}
	return run
}

func TestViewsSayHowARunWasMade(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		described := mustSave(t, s, describedRun())
		loaded, err := s.Load(t.Context(), described.ID)
		check(t, err)
		same(t, loaded, described)
		moments := sweepOf("moments", "2025-12-31", 1, 2, 2)
		moments.Input, moments.Warnings = portfolio.Input{Kind: "moments"}, nil
		moments.Allocations[0].Binding = []portfolio.Binding{}
		moments.Settings = portfolio.Settings{
			Set:         "budget",
			Gamma:       new(1.5),
			Kappa:       1,
			Anchor:      "equal",
			Covariance:  "shrunk",
			Uncertainty: "returns",
		}
		mustSave(t, s, moments)
		walk := backtestOf("walk")
		walk.Settings.Every, walk.Settings.Covariance, walk.Settings.FactorCovariance = 21, "shrunk", "f.csv"
		walk.Warnings = []string{}
		check(t, s.SaveBacktest(t.Context(), walk))

		for statement, want := range map[string][]string{
			`SELECT data, input_kind, frequency, first_date, last_date, assets, observations, window_rows, horizon,
			 every_rows FROM run_settings ORDER BY run_id`: {
				`b.csv, é "a".csv|prices|daily|1926-07-31|2025-12-31|3|500|500|252|`, "|moments||||2||||",
				"a.csv, b.csv|prices|daily|1926-07-31|2024-01-04|2|500||252|21",
			},
			`SELECT mean, covariance, half_life, uncertainty, set_kind, kappa, anchor, gamma
			 FROM run_settings ORDER BY run_id`: {
				"shrunk|ewma|62.5|both|position|2|holdings|", "||||budget|||1.5", "sample|f.csv|||ellipsoid|||",
			},
			`SELECT min_weight, max_weight, max_leverage, max_turnover, cost_bps, benchmark, max_active,
			 max_tracking_error, max_volatility, worst_case_floor, max_holdings, min_position
			 FROM run_settings WHERE is_relative`: {
				"-0.125|0.5|2|0.25|10|equal|0.0625|0.03|0.2|-0.1|20|0.01",
			},
			"SELECT run_id, theta, name, side, bound, price FROM binding_limits ORDER BY price": {
				"1|0.5|floor|min|-0.1|0.25", "1|0.5|7203|min|0|0.5",
			},
			"SELECT run_id, place, warning, code, assets FROM run_warnings ORDER BY place": {
				`1|1|"<é>" was left out|other|`, "1|2|12|other|",
				`1|3|7203 and é were left out|left-out|["7203", "é \"a\""]`, "1|4|luck|luck|",
			},
			"SELECT asset, expected, sigma FROM run_forecasts WHERE run_id = 1 ORDER BY expected": {
				`é "a"|-0.25|0`, "7203|0.5|0.125", "C|1|2",
			},
			"SELECT cash, max_drawdown FROM risk_levels WHERE run_id = 1 ORDER BY theta": {"0|", "-0.25|0.375"},
			"SELECT theta, name, kind, loss_share FROM loss_shares ORDER BY kind, loss_share": {
				"0.5|C|asset|-0.25", "0.5|7203|asset|1.25", "0.5|Stocks|group|1.25",
			},
			"SELECT scenario, scenario_return, min_limit, max_limit FROM stress_results": {"2008|-0.125|-0.25|"},
			"SELECT theta, asset, entry_return FROM entry_returns":                       {"0.5|C|1.5"},
			"SELECT run_id, theta, name, value, bound FROM broken_limits":                {"1|0.5|7203|0.75|0.5"},
		} {
			same(t, query(t, s.db, statement), want)
		}
	})
}

func TestCurrentPositionsHaveOnePortfolioForEachName(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		fillViews(t, s)
		mustSave(t, s, sweepOf("pension", "2026-02-02", 1, 3, 3)) // 8, a trial beside the rebalances
		mustSave(t, s, sweepOf("model", "2025-03-31", 1, 3, 2))   // 9
		mustSave(t, s, sweepOf("model", "2025-01-31", 1, 3, 3))   // 10, a backfill
		mustSave(t, s, sweepOf("model", "2025-06-30", 13, 3, 3))  // 11
		mustSave(t, s, sweepOf("trial", "2025-06-30", 13, 3, 3))  // 12
		wantRows(t, s, "SELECT portfolio, run_id, theta, count(*) FROM current_positions GROUP BY 1, 2, 3 ORDER BY 1",
			"family|6|1.5|1", "model|9|0|2", "pension|3|0|1", "trial|12|1.5|3")
	})
}

func TestBothDatabasesGiveTheSameRowsInEveryView(t *testing.T) {
	var lite, postgres *Store
	for i, s := range []**Store{&lite, &postgres} {
		*s = mustOpen(t, released(t, databases[i].address(t)))
		fillViews(t, *s)
		mustJudge(t, *s, mustSave(t, *s, describedRun()))
		walk := backtestOf("walk")
		walk.Strategies[0].Trades[0].Totals = describedRun().Allocations[1].Totals
		check(t, (*s).SaveBacktest(t.Context(), walk))
		mustExec(t, *s, "UPDATE runs SET created_at = '2026-01-02'")
	}
	views := query(t, lite.db, "SELECT name FROM sqlite_schema WHERE type = 'view' ORDER BY name")
	wantRows(t, postgres, `SELECT viewname FROM pg_views WHERE schemaname = current_schema()
		ORDER BY viewname COLLATE "C"`, views...)
	// SQLite has no booleans.
	truth := strings.NewReplacer("|true", "|1", "|false", "|0")
	for _, view := range views {
		t.Run(view, func(t *testing.T) {
			columns := query(t, lite.db, "SELECT name FROM pragma_table_info('"+view+"')")
			wantRows(t, postgres, "SELECT attname FROM pg_attribute WHERE attrelid = '"+view+"'::regclass"+
				" ORDER BY attnum", columns...)
			want, got := query(t, lite.db, "SELECT * FROM "+view), query(t, postgres.db, "SELECT * FROM "+view)
			for i := range got {
				got[i] = truth.Replace(got[i])
			}
			if len(want) == 0 {
				t.Error("no rows to compare")
			}
			same(t, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
		})
	}
}

func TestRunsShareTheirForecastsOnlyIfTheyAreTheSame(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		other := describedRun()
		other.Sigma = []float64{0.125, 0, 3}
		for _, run := range []*portfolio.Run{describedRun(), describedRun(), other} {
			mustSave(t, s, run)
		}
		wantRows(t, s, "SELECT count(*) FROM forecasts", "2")
		mustExec(t, s, "DELETE FROM runs WHERE id = 1")
		wantRows(t, s, "SELECT run_id, sigma FROM run_forecasts WHERE asset = 'C' ORDER BY run_id", "2|2", "3|3")

		// What is left over from deleted runs does not stand in the way of a copy.
		target := mustOpen(t, databases[0].address(t))
		mustSave(t, target, other)
		mustExec(t, target, "DELETE FROM runs")
		wantRows(t, mustCopy(t, s, target), "SELECT count(*) FROM run_forecasts", "6")
	})
}
