package store

import (
	"database/sql"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/portfolio"
)

// databases makes the address of a new, empty database of each kind.
var databases = []struct {
	name    string
	address func(testing.TB) string
}{
	{"sqlite", func(tb testing.TB) string { return filepath.Join(tb.TempDir(), "runs.db") }},
	{"postgres", pgtest.URL},
}

func eachAddress(t *testing.T, test func(t *testing.T, address string)) {
	t.Helper()
	for _, db := range databases {
		t.Run(db.name, func(t *testing.T) { test(t, db.address(t)) })
	}
}

func eachStore(t *testing.T, test func(t *testing.T, s *Store)) {
	t.Helper()
	eachAddress(t, func(t *testing.T, address string) { test(t, mustOpen(t, address)) })
}

func mustOpen(tb testing.TB, address string) *Store {
	tb.Helper()
	s, err := Open(tb.Context(), address)
	check(tb, err)
	tb.Cleanup(func() { check(tb, s.Close()) })
	return s
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func mustSave(tb testing.TB, s *Store, run *portfolio.Run) *portfolio.Run {
	tb.Helper()
	check(tb, s.Save(tb.Context(), run))
	return run
}

func mustExec(tb testing.TB, s *Store, statements string) {
	tb.Helper()
	_, err := s.db.ExecContext(tb.Context(), statements)
	check(tb, err)
}

func date(text string) time.Time {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		panic(err)
	}
	return t
}

// sweepOf returns a made-up run, with every field set, in which each level holds the first held assets.
func sweepOf(name, asOf string, levels, assets, held int) *portfolio.Run {
	random := rand.New(rand.NewPCG(uint64(levels), uint64(assets)))
	vector := func(nonzero int) []float64 {
		v := make([]float64, assets)
		for i := range nonzero {
			v[i] = random.NormFloat64()
		}
		return v
	}
	run := &portfolio.Run{
		Command:   "sweep",
		Portfolio: name,
		AsOf:      date(asOf),
		Version:   "v1.2.3",
		Settings: portfolio.Settings{
			Data:      []string{"a.csv", "b.csv"},
			Set:       "ellipsoid",
			Kappa:     1,
			MaxWeight: new(0.1 + 0.2),
		},
		Input: portfolio.Input{Kind: "prices", Frequency: "daily", First: date("1926-07-31"), Last: date(asOf),
			Observations: 500, Horizon: 252, Hash: strings.Repeat("ab", 32)},
		Mean:     vector(assets),
		Sigma:    vector(assets),
		Warnings: []string{"XYZ was left out"},
		Timing:   portfolio.Timing{ReadSeconds: 1.0 / 3, EstimateSeconds: 1e-7, SolveSeconds: 2},
	}
	for i := range assets {
		run.Assets = append(run.Assets, fmt.Sprint("A", i))
	}
	for level := range levels {
		run.Allocations = append(run.Allocations, portfolio.Allocation{
			Theta: float64(
				level,
			) / 2,
			Status:     portfolio.Optimal,
			Weights:    vector(held),
			UpperBound: new(random.Float64()),
			Valuation: portfolio.Valuation{
				WorstCase:        random.NormFloat64(),
				Expected:         random.NormFloat64(),
				Risk:             random.Float64(),
				Radius:           random.Float64(),
				Cost:             random.Float64(),
				WorstCaseReturns: vector(assets),
			},
			Binding:     []portfolio.Binding{{Name: "max-weight", Side: "max", Limit: 0.3, Price: random.Float64()}},
			Diagnostics: portfolio.Diagnostics{Solves: 1, Stages: 2, Iterations: 3, Tau: 1e-9, WorkingSet: held},
		})
	}
	return run
}

// same fails unless two values are deeply equal, down to the sign of each zero.
func same[T any](tb testing.TB, got, want T) {
	tb.Helper()
	if !reflect.DeepEqual(got, want) || !sameBits(reflect.ValueOf(got), reflect.ValueOf(want)) {
		tb.Fatalf("got\n%.2000s\nwant\n%.2000s", fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want))
	}
}

func sameBits(a, b reflect.Value) bool {
	equal := true
	switch a.Kind() {
	case reflect.Float64:
		equal = math.Float64bits(a.Float()) == math.Float64bits(b.Float())
	case reflect.Pointer:
		equal = a.IsNil() || sameBits(a.Elem(), b.Elem())
	case reflect.Slice:
		for i := range a.Len() {
			equal = equal && sameBits(a.Index(i), b.Index(i))
		}
	case reflect.Struct:
		for i := range a.NumField() {
			equal = equal && sameBits(a.Field(i), b.Field(i))
		}
	default:
	}
	return equal
}

// wantRows fails unless a statement gives these rows, as written by query.
func wantRows(tb testing.TB, s *Store, statement string, want ...string) {
	tb.Helper()
	same(tb, query(tb, s.db, statement), want)
}

// query returns each row as its cells joined by "|", written alike for both databases.
func query(tb testing.TB, db *sql.DB, statement string) []string {
	tb.Helper()
	rows, err := db.QueryContext(tb.Context(), statement)
	if err != nil {
		tb.Fatalf("%s: %v", statement, err)
	}
	defer func() { _ = rows.Close() }()
	columns, err := rows.Columns()
	check(tb, err)
	var lines []string
	for rows.Next() {
		values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		check(tb, rows.Scan(targets...))
		cells := make([]string, len(columns))
		for i, v := range values {
			cells[i] = strings.TrimSuffix(v.String, "T00:00:00Z")
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	check(tb, rows.Err())
	return lines
}
