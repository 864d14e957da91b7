package nightly

import (
	"database/sql"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

var assets = []string{"AAA", "BBB", "CCC"}

// Day n is n days after the start of 2025; the made-up market never closes.
func dayN(n int) time.Time { return time.Date(2025, 1, 1+n, 0, 0, 0, 0, time.UTC) }

// price is a whole number of cents, the same on every machine.
func price(n, asset int) float64 {
	return float64(5000+2000*asset+(6+asset)*n+(n*n*(3+2*asset)+7*asset*n)%(97+14*asset)) / 100
}

// table writes days first to last of some assets. A NaN is a gap.
func table(first, last int, columns []int, value func(n, asset int) float64) string {
	var text strings.Builder
	text.WriteString("date")
	for _, i := range columns {
		text.WriteString("," + assets[i])
	}
	for n := first; n <= last; n++ {
		text.WriteString("\n" + day(dayN(n)))
		for _, i := range columns {
			text.WriteString("," + strings.TrimPrefix(fmt.Sprint(value(n, i)), "NaN"))
		}
	}
	return text.String() + "\n"
}

func prices(last int, value func(n, asset int) float64) string {
	return table(0, last, []int{0, 1, 2}, value)
}

// office is a folder with prices up to day 100, and a database.
type office struct {
	*testing.T
	Options
	dir    string
	silent bool
}

func newOffice(t *testing.T, database string) *office {
	o := &office{T: t, dir: t.TempDir(), Options: Options{
		Database: database, Patience: time.Minute, Log: slog.New(slog.NewTextHandler(t.Output(), nil)),
	}}
	if database == "" {
		o.Database = filepath.Join(o.dir, "runs.db")
	}
	o.write("prices.csv", prices(100, price))
	return o
}

func eachDatabase(t *testing.T, test func(*office)) {
	t.Run("sqlite", func(t *testing.T) { test(newOffice(t, "")) })
	t.Run("postgres", func(t *testing.T) { test(newOffice(t, pgtest.URL(t))) })
}

func (o *office) check(err error) {
	o.Helper()
	if err != nil {
		o.Fatal(err)
	}
}

func (o *office) write(name, text string) string {
	o.Helper()
	path := filepath.Join(o.dir, name)
	o.check(os.WriteFile(path, []byte(text), 0o600))
	return path
}

// job rebalances on day n. Unless the settings say otherwise, it holds every asset of prices.csv.
func (o *office) job(name string, n int, s portfolio.Settings) job.Spec {
	o.Helper()
	if s.Data == nil {
		s.Data = []string{filepath.Join(o.dir, "prices.csv")}
	}
	if s.MaxWeight == nil {
		s.MaxWeight = new(0.45)
	}
	s.Kappa = option.DefaultKappa
	return job.Spec{Portfolio: name, AsOf: dayN(n), Settings: s}
}

// run rebalances the portfolio "p" on day n.
func (o *office) run(n int, s portfolio.Settings) Result {
	o.Helper()
	return o.runJob(o.job("p", n, s))
}

// runJob also takes the orders as printed, unless the office is silent.
func (o *office) runJob(spec job.Spec) Result {
	o.Helper()
	results, err := Run(o.Context(), []job.Spec{spec}, o.Options)
	o.check(err)
	if r := results[0].Rebalance; r != nil && r.Run.ID != 0 && !o.silent {
		o.withStore(func(db *store.Store) error { return db.MarkPrinted(o.Context(), r.Run.ID) })
	}
	return results[0]
}

func (o *office) withStore(use func(*store.Store) error) {
	o.Helper()
	db, err := store.Open(o.Context(), o.Database)
	o.check(err)
	defer db.Close()
	o.check(use(db))
}

func (o *office) void(r *store.Rebalance) {
	o.Helper()
	o.withStore(func(db *store.Store) error { _, err := db.Void(o.Context(), r.Run.ID); return err })
}

// feed writes prices up to a day, each times a factor; NaN blanks it.
func (o *office) feed(last int, factor func(n, asset int) float64) {
	o.write("prices.csv", prices(last, func(n, i int) float64 { return price(n, i) * factor(n, i) }))
}

// only is a factor for one asset's days from first to last.
func only(asset, first, last int, factor float64) func(n, asset int) float64 {
	return func(n, i int) float64 {
		if i == asset && first <= n && n <= last {
			return factor
		}
		return 1
	}
}

// traded names the assets of a result's orders.
func traded(result Result) (names []string) {
	for _, order := range result.Rebalance.Plan.Orders {
		names = append(names, order.Asset)
	}
	return names
}

func (o *office) expect(result Result, status Status) Result {
	o.Helper()
	if result.Status != status {
		o.Fatalf("%s is %s (%v), want %s", result.Portfolio, result.Status, result.Err, status)
	}
	return result
}

func (o *office) expectRefusal(result Result, words string) {
	o.Helper()
	if o.expect(result, Failed); !fault.IsInput(result.Err) || !strings.Contains(result.Err.Error(), words) {
		o.Fatalf("got %q, want bad input with %q", result.Err, words)
	}
}

func (o *office) expectWarning(result Result, words string) {
	o.Helper()
	if all := strings.Join(result.Warnings(), "\n"); !strings.Contains(all, words) {
		o.Fatalf("no %q among the warnings:\n%s", words, all)
	}
}

func (o *office) expectNear(what string, got, want float64) {
	o.Helper()
	if !(math.Abs(got-want) <= 1e-9) {
		o.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (o *office) count(query string) (n int) {
	o.Helper()
	driver := "sqlite"
	if postgres.IsURL(o.Database) {
		driver = "pgx"
	}
	db, err := sql.Open(driver, o.Database)
	o.check(err)
	defer db.Close()
	o.check(db.QueryRowContext(o.Context(), query).Scan(&n))
	return n
}

func (o *office) expectCount(query string, want int) {
	o.Helper()
	if got := o.count(query); got != want {
		o.Fatalf("%s: %d, want %d", query, got, want)
	}
}
