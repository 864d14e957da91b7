// Package nighttest has what the tests of the nightly job and of its queue share: a made-up
// market, and a folder and a database to run nights in.
package nighttest

import (
	"database/sql"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

// Office is a folder with prices.csv up to day 100, and a database.
type Office struct {
	testing.TB
	nightly.Options
	// Silent leaves the orders of a night unprinted.
	Silent bool
	dir    string
}

// NewOffice uses a database, or a new SQLite file if its address is empty.
func NewOffice(t testing.TB, database string) *Office {
	o := &Office{TB: t, dir: t.TempDir()}
	o.Database, o.Patience = database, time.Minute
	o.Options.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
	if database == "" {
		o.Database = filepath.Join(o.dir, "runs.db")
	}
	o.Feed(100)
	return o
}

// EachDatabase runs a test with SQLite and with Postgres.
func EachDatabase(t *testing.T, test func(*Office)) {
	t.Run("sqlite", func(t *testing.T) { test(NewOffice(t, "")) })
	t.Run("postgres", func(t *testing.T) { test(NewOffice(t, pgtest.URL(t))) })
}

// Check ends the test on an error.
func (o *Office) Check(err error) {
	o.Helper()
	if err != nil {
		o.Fatal(err)
	}
}

// Write writes a file in the folder, and returns its path.
func (o *Office) Write(name, text string) string {
	o.Helper()
	path := filepath.Join(o.dir, name)
	o.Check(os.WriteFile(path, []byte(text), 0o600))
	return path
}

// Feed writes prices.csv up to a day, with each price times some factors.
func (o *Office) Feed(last int, factors ...Series) {
	o.Write("prices.csv", Prices(last, Product(Price, Product(factors...))))
}

// Job rebalances on day n. Unless the settings say otherwise, it holds every asset of prices.csv.
func (o *Office) Job(name string, n int, s portfolio.Settings) job.Spec {
	if s.Data == nil {
		s.Data = []string{filepath.Join(o.dir, "prices.csv")}
	}
	if s.MaxWeight == nil {
		s.MaxWeight = new(0.45)
	}
	s.Kappa = option.DefaultKappa
	return job.Spec{Portfolio: name, AsOf: Day(n), Settings: s}
}

// Night rebalances the portfolio "p" on day n.
func (o *Office) Night(n int, s portfolio.Settings) outcome.Result {
	o.Helper()
	return o.RunJob(o.Job("p", n, s))
}

// RunJob is [Office.RunJobs] for one.
func (o *Office) RunJob(spec job.Spec) outcome.Result {
	o.Helper()
	return o.RunJobs(spec)[0]
}

// RunJobs rebalances in this process, and delivers the results.
func (o *Office) RunJobs(specs ...job.Spec) []outcome.Result {
	o.Helper()
	results, err := nightly.Run(o.Context(), specs, o.Options)
	o.Check(err)
	return o.Deliver(results)
}

// Deliver takes some results as printed, unless the office is silent.
func (o *Office) Deliver(results []outcome.Result) []outcome.Result {
	o.Helper()
	if !o.Silent {
		o.Check(nightly.Deliver(o.Context(), results, o.Options, func() error { return nil }))
	}
	return results
}

// WithStore opens the database.
func (o *Office) WithStore(use func(*store.Store) error) {
	o.Helper()
	db, err := store.Open(o.Context(), o.Database)
	o.Check(err)
	defer db.Close()
	o.Check(use(db))
}

// Void withdraws a rebalance.
func (o *Office) Void(r *store.Rebalance) {
	o.Helper()
	o.WithStore(func(db *store.Store) error {
		_, err := db.Void(o.Context(), r.Run.ID)
		return err
	})
}

// Expect wants a status.
func (o *Office) Expect(result outcome.Result, status outcome.Status) outcome.Result {
	o.Helper()
	if result.Status != status {
		o.Fatalf("%s is %s (%v), want %s", result.Portfolio, result.Status, result.Err, status)
	}
	return result
}

// Stored wants a night to be stored, and returns its rebalance.
func (o *Office) Stored(n int, s portfolio.Settings) *store.Rebalance {
	o.Helper()
	return o.Expect(o.Night(n, s), outcome.Stored).Rebalance
}

// ExpectRefusal wants an error of the input, with some words.
func (o *Office) ExpectRefusal(result outcome.Result, words string) {
	o.Helper()
	o.Expect(result, outcome.Failed)
	if !fault.IsInput(result.Err) || !strings.Contains(result.Err.Error(), words) {
		o.Fatalf("got %q, want bad input with %q", result.Err, words)
	}
}

// ExpectWarning wants a warning with some words.
func (o *Office) ExpectWarning(result outcome.Result, words string) {
	o.Helper()
	if all := strings.Join(result.Warnings(), "\n"); !strings.Contains(all, words) {
		o.Fatalf("no %q among the warnings:\n%s", words, all)
	}
}

// ExpectNear wants two numbers within 1e-9.
func (o *Office) ExpectNear(what string, got, want float64) {
	o.Helper()
	if !(math.Abs(got-want) <= 1e-9) {
		o.Errorf("%s is %v, want %v", what, got, want)
	}
}

// SQL connects to the database. The caller closes it.
func (o *Office) SQL() *sql.DB {
	o.Helper()
	driver := "sqlite"
	if postgres.IsURL(o.Database) {
		driver = "pgx"
	}
	db, err := sql.Open(driver, o.Database)
	o.Check(err)
	return db
}

// Count runs a query for one number.
func (o *Office) Count(query string) (n int) {
	o.Helper()
	db := o.SQL()
	defer db.Close()
	o.Check(db.QueryRowContext(o.Context(), query).Scan(&n))
	return n
}

// ExpectCount wants the answer to a query.
func (o *Office) ExpectCount(query string, want int) {
	o.Helper()
	if got := o.Count(query); got != want {
		o.Fatalf("%s: %d, want %d", query, got, want)
	}
}
