package history_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/history"
)

func date(s string) time.Time {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		panic(err)
	}
	return t
}

func iso(t time.Time) string { return t.Format(time.DateOnly) }

// weekdays returns n business days from Monday 2021-01-04.
func weekdays(n int) (days []time.Time) {
	for d := date("2021-01-04"); len(days) < n; d = d.AddDate(0, 0, 1) {
		if d.Weekday() != time.Saturday && d.Weekday() != time.Sunday {
			days = append(days, d)
		}
	}
	return days
}

// spaced returns n dates from 1990-01-15, so many months and days apart.
func spaced(n, months, days int) []time.Time {
	dates := make([]time.Time, n)
	for i := range dates {
		dates[i] = date("1990-01-15").AddDate(0, i*months, i*days)
	}
	return dates
}

// market is a simulated history, which tests write out in many ways.
type market struct {
	names  []string
	dates  []time.Time
	prices [][]float64
}

// simulate makes random walks from 100 with the given volatility per row.
func simulate(seed uint64, dates []time.Time, assets int, volatility float64) market {
	random := rand.New(rand.NewPCG(seed, 7))
	m := market{dates: dates}
	for j := range assets {
		m.names = append(m.names, fmt.Sprintf("S%d", j))
	}
	row := slices.Repeat([]float64{100}, assets)
	for range dates {
		row = slices.Clone(row)
		for j := range row {
			row[j] *= math.Exp(volatility * (0.03 + random.NormFloat64()))
		}
		m.prices = append(m.prices, row)
	}
	return m
}

// wide writes a clean table of value(price before, price), from the second date on.
func (m market) wide(value func(before, now float64) float64) string {
	var text strings.Builder
	text.WriteString("Date," + strings.Join(m.names, ",") + "\n")
	for i := 1; i < len(m.dates); i++ {
		text.WriteString(iso(m.dates[i]))
		for j, now := range m.prices[i] {
			text.WriteString("," + strconv.FormatFloat(value(m.prices[i-1][j], now), 'g', -1, 64))
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func asPrice(_, now float64) float64 { return now }

func write(tb testing.TB, name, content string) string {
	tb.Helper()
	return writeIn(tb, tb.TempDir(), name, content)
}

func writeIn(tb testing.TB, folder, name, content string) string {
	tb.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func readText(tb testing.TB, content string, opts history.Options) (*history.Data, error) {
	tb.Helper()
	opts.Stdin = strings.NewReader(content)
	return history.Read(tb.Context(), []string{"-"}, opts)
}

func mustRead(tb testing.TB, content string, opts history.Options) *history.Data {
	tb.Helper()
	d, err := readText(tb, content, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// dump writes a history as "names; date values; date values", to compare with one in a test.
func dump(d *history.Data) string {
	rows := []string{strings.Join(d.Assets, " ")}
	for i := range d.Rows() {
		var cells []string
		if d.Dates != nil {
			cells = append(cells, iso(d.Dates[i]))
		}
		for j := range d.Assets {
			cells = append(cells, strconv.FormatFloat(d.Value(i, j), 'g', 12, 64))
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return strings.Join(rows, "; ")
}

// wantInputError checks that err is the input's fault and says each of the phrases.
func wantInputError(tb testing.TB, err error, phrases ...string) {
	tb.Helper()
	if !fault.IsInput(err) {
		tb.Fatalf("got error %v, want a fault of the input that says %q", err, phrases)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			tb.Errorf("error %q does not say %q", err, phrase)
		}
	}
}

// wantWarning checks that one warning says the phrase, or with none, that there is no warning.
func wantWarning(tb testing.TB, warnings []string, phrase string) {
	tb.Helper()
	said := slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, phrase) })
	if said != (phrase != "") {
		tb.Errorf("warnings are %q, want %q", warnings, phrase)
	}
}

var seeds = flag.Int("seeds", 4, "how many simulations each property is tried on")
