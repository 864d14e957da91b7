package store

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"io/fs"
	"os"
	"testing"

	"github.com/pressly/goose/v3"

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
	want := wantContents(t, "testdata/format1")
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

func TestVolatilityIsRecoveredFromAStandardError(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		restore(t, address, "testdata/format1", 3)
		db, err := sql.Open(map[bool]string{true: "pgx", false: "sqlite"}[postgres.IsURL(address)], address)
		check(t, err)
		defer db.Close()
		_, err = db.ExecContext(t.Context(), `UPDATE runs SET settings = '{"uncertainty": "mean"}', input = '{"observations": 1008, "horizon": 252}'`)
		check(t, err)
		same(t, query(t, mustOpen(t, address).db, "SELECT DISTINCT volatility / risk FROM risk_levels WHERE risk > 0"), []string{"2"})
	})
}

// The first release wrote these: a solve for each of its sets, under various mandates.
func TestFirstFormatsSolvesOpenWhole(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		restore(t, address, "testdata/format1-solves", 3)
		s := mustOpen(t, address)
		same(t, loadContents(t, s), wantContents(t, "testdata/format1-solves"))
		same(t, query(t, s.db, "SELECT set_kind FROM risk_levels WHERE command = 'solve' ORDER BY run_id"), []string{"ellipsoid", "position", "box", "budget"})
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
