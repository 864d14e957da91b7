package store

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"io/fs"
	"os"
	"testing"

	"github.com/pressly/goose/v3"

	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/migrations"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// contents is all that a fixture's database holds.
type contents struct {
	Runs       []*portfolio.Run
	Rebalances []*Rebalance
	Backtests  []*backtest.Result
}

func loadContents(t *testing.T, s *Store) (c contents) {
	t.Helper()
	runs, err := s.Runs(t.Context(), Filter{})
	check(t, err)
	for _, run := range runs {
		switch run.Command {
		case "rebalance":
			r, err := s.LoadRebalance(t.Context(), run.ID)
			check(t, err)
			c.Rebalances = append(c.Rebalances, r)
		case "backtest":
			b, err := s.LoadBacktest(t.Context(), run.ID)
			check(t, err)
			c.Backtests = append(c.Backtests, b)
		default:
			r, err := s.Load(t.Context(), run.ID)
			check(t, err)
			c.Runs = append(c.Runs, r)
		}
	}
	return c
}

// restore makes a database as a release with that schema version left it.
func restore(t *testing.T, address, fixture string, version int64) {
	t.Helper()
	driver, folder, dialect := "sqlite", "sqlite", goose.DialectSQLite3
	if postgres.IsURL(address) {
		driver, folder, dialect = "pgx", "postgres", goose.DialectPostgres
	}
	db, err := sql.Open(driver, address)
	check(t, err)
	defer db.Close()
	files, err := fs.Sub(migrations.Files, folder)
	check(t, err)
	provider, err := goose.NewProvider(dialect, db, files, goose.WithTableName("robustport_schema"))
	check(t, err)
	_, err = provider.UpTo(t.Context(), version)
	check(t, err)
	if fixture != "" {
		rows, err := os.ReadFile(fixture + "/" + folder + ".sql")
		check(t, err)
		_, err = db.ExecContext(t.Context(), string(rows))
		check(t, err)
	}
}

func wantContents(t *testing.T, fixture string) (want contents) {
	t.Helper()
	text, err := os.ReadFile(fixture + "/want.json")
	check(t, err)
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	check(t, decoder.Decode(&want))
	return want
}

func wantFirstFormat(t *testing.T, fixture string) contents {
	t.Helper()
	want := wantContents(t, fixture)
	// The format had no volatility, which for these runs is their risk.
	for _, r := range want.Rebalances {
		r.Run.Allocations[0].Volatility = r.Run.Allocations[0].Risk
	}
	for _, run := range want.Runs {
		for k, a := range run.Allocations {
			run.Allocations[k].Volatility = a.Risk
		}
	}
	return want
}

// The fixtures are never regenerated. A release that stores data differently adds another.
func TestFirstFormatOpensWhole(t *testing.T) {
	want := wantFirstFormat(t, "testdata/format1")
	eachAddress(t, func(t *testing.T, address string) {
		restore(t, address, "testdata/format1", 3)
		s := mustOpen(t, address)
		same(t, loadContents(t, s), want)
		for view, runs := range map[string][]string{
			"risk_levels": {"1", "2", "3", "4", "5"}, "positions": {"1", "2", "3", "4", "5"},
			"latest_positions": {"1", "4", "5"}, "orders": {"2", "4", "5"}, "backtest_positions": {"6"},
		} {
			same(t, query(t, s.db, "SELECT DISTINCT run_id FROM "+view+" ORDER BY run_id"), runs)
		}
		same(t, mustSave(t, s, sweepOf("p", "2025-12-31", 1, 1, 1)).ID, 7)
	})
}

// The release with schema 8 wrote these: a relative sweep, a solve at a breach
// rate, rebalances in shares and in weights of which one is superseded, and a backtest.
func TestEighthFormatOpensWhole(t *testing.T) {
	want := wantContents(t, "testdata/format8")
	eachAddress(t, func(t *testing.T, address string) {
		restore(t, address, "testdata/format8", 8)
		s := mustOpen(t, address)
		same(t, loadContents(t, s), want)
		for view, runs := range map[string][]string{
			"risk_levels WHERE cash = 0": {"1", "2", "3", "4", "5", "6"}, "orders": {"3", "4", "6"},
			"run_forecasts WHERE sigma IS NULL": {"1", "2", "3", "4", "5", "6"}, "backtest_totals": {"7"},
			"run_warnings WHERE code = 'other'": {"3", "4", "7"}, "active_weights": {"1", "4", "5", "6"},
		} {
			wantRows(t, s, "SELECT DISTINCT run_id FROM "+view+" ORDER BY run_id", runs...)
		}
		var expected float64
		row := s.db.QueryRowContext(
			t.Context(),
			"SELECT expected FROM run_forecasts WHERE run_id = 1 AND asset = 'Société'",
		)
		check(t, row.Scan(&expected))
		same(t, expected, want.Runs[1].Mean[2])

		open, err := s.OpenPromises(t.Context(), "shares")
		check(t, err)
		same(t, open, []OpenPromise{{4, "shares", date("2019-06-30"), 3}, {6, "shares", date("2019-07-31"), 3}})
		same(t, mustSave(t, s, sweepOf("p", "2025-12-31", 1, 1, 1)).ID, 8)
	})
}

// The view orders is made anew, to take fractions of a share.
func TestUpgradeKeepsGrantsAndViewsOnOrders(t *testing.T) {
	db := pgtest.NewDatabase(t)
	restore(t, db.URL(pgtest.Owner), "testdata/format8", 8)
	pgtest.Exec(t, db.URL(pgtest.Owner), `GRANT SELECT ON orders TO analyst; GRANT SELECT (asset) ON orders TO nightly;
		CREATE VIEW blotter AS SELECT asset, shares FROM orders`)
	s := mustOpen(t, db.URL("postgres"))
	wantRows(t, s, "SELECT viewowner FROM pg_views WHERE viewname = 'orders'", pgtest.Owner)
	pgtest.Exec(t, db.URL(pgtest.Analyst), "SELECT * FROM orders")
	pgtest.Exec(t, db.URL(pgtest.Nightly), "SELECT asset FROM orders")
	const total = "SELECT count(*), sum(shares) FROM "
	same(t, query(t, s.db, total+"blotter"), query(t, s.db, total+"orders"))

	mustRebalance(t, s, rebalanceOf("p", "2025-12-31", 0.5))
	if _, err := s.db.ExecContext(t.Context(), "SELECT shares FROM blotter"); err == nil {
		t.Error("a view of whole shares shows half a share as something else")
	}
}

func TestVolatilityIsRecoveredFromAStandardError(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		restore(t, address, "testdata/format1", 3)
		db, err := sql.Open(map[bool]string{true: "pgx", false: "sqlite"}[postgres.IsURL(address)], address)
		check(t, err)
		defer db.Close()
		_, err = db.ExecContext(t.Context(), `UPDATE runs
			SET settings = '{"uncertainty": "mean"}', input = '{"observations": 1008, "horizon": 252}'`)
		check(t, err)
		same(
			t,
			query(t, mustOpen(t, address).db, "SELECT DISTINCT volatility / risk FROM risk_levels WHERE risk > 0"),
			[]string{"2"},
		)
	})
}

// The first release wrote these: a solve for each of its sets, under various mandates.
func TestFirstFormatsSolvesOpenWhole(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		restore(t, address, "testdata/format1-solves", 3)
		s := mustOpen(t, address)
		same(t, loadContents(t, s), wantFirstFormat(t, "testdata/format1-solves"))
		wantRows(
			t,
			s,
			"SELECT set_kind FROM risk_levels WHERE command = 'solve' ORDER BY run_id",
			"ellipsoid",
			"position",
			"box",
			"budget",
		)
	})
}

func TestOlderSchemaIsUpgraded(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		restore(t, address, "", 1)
		s, err := OpenExisting(t.Context(), address)
		check(t, err)
		defer s.Close()
		version, err := s.version(t.Context())
		check(t, err)
		same(t, version, SchemaVersion())
	})
}
