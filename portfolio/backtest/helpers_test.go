package backtest_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/job"
)

var gap = math.NaN()

// market is a table of prices or returns, with a row for each weekday.
type market [][]float64

// randomPrices returns assets A, B, ... that share one factor.
func randomPrices(seed uint64, rows, assets int) market {
	random := rand.New(rand.NewPCG(seed, 1))
	m := market{slices.Repeat([]float64{100}, assets)}
	for len(m) < rows {
		row, common := slices.Clone(m[len(m)-1]), random.NormFloat64()
		for j := range row {
			row[j] *= 1 + 0.0005 + 0.006*common + (0.006+0.002*float64(j%8))*random.NormFloat64()
		}
		m = append(m, row)
	}
	return m
}

func assetName(j int) string {
	if j < 26 {
		return string(rune('A' + j))
	}
	return fmt.Sprint("S", j)
}

func dateOf(row int) time.Time {
	return time.Date(2020, 1, 6+row/5*7+row%5, 0, 0, 0, 0, time.UTC)
}

func iso(row int) string { return dateOf(row).Format(time.DateOnly) }

// blank removes an asset's values from row first up to end.
func (m market) blank(asset, first, end int) {
	for _, row := range m[first:min(end, len(m))] {
		row[asset] = gap
	}
}

// returns turns prices into returns. The first row becomes a return of 0.1%.
func (m market) returns() market {
	out := market{slices.Repeat([]float64{0.001}, len(m[0]))}
	for i := 1; i < len(m); i++ {
		out = append(out, make([]float64, len(m[i])))
		for j := range m[i] {
			out[i][j] = m[i][j]/m[i-1][j] - 1
		}
	}
	return out
}

// csv writes the market without the rows in omit.
func (m market) csv(omit ...int) string {
	text := []byte("date")
	for j := range m[0] {
		text = append(text, ","+assetName(j)...)
	}
	for i, row := range m {
		if slices.Contains(omit, i) {
			continue
		}
		text = append(text, "\n"+iso(i)...)
		for _, v := range row {
			if text = append(text, ','); !math.IsNaN(v) {
				text = fmt.Append(text, v)
			}
		}
	}
	return string(text) + "\n"
}

func file(tb testing.TB, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "input.csv")
	check(tb, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// spec reads data from standard input, as prices unless the settings say otherwise.
func spec(data string, s portfolio.Settings) job.Spec {
	s.Data, s.Input = []string{"-"}, cmp.Or(s.Input, "prices")
	return job.Spec{Settings: s, Stdin: strings.NewReader(data)}
}

func tryWalk(tb testing.TB, data string, s portfolio.Settings) (*backtest.Result, error) {
	tb.Helper()
	return job.Backtest(tb.Context(), spec(data, s))
}

func walk(tb testing.TB, data string, s portfolio.Settings) *backtest.Result {
	tb.Helper()
	result, err := tryWalk(tb, data, s)
	check(tb, err)
	return result
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// warns fails unless one warning has all the words.
func warns(tb testing.TB, r *backtest.Result, words ...string) {
	tb.Helper()
	hasAll := func(warning string) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(warning, word) })
	}
	if !slices.ContainsFunc(r.Warnings, hasAll) {
		tb.Errorf("no warning has %q among %q", words, r.Warnings)
	}
}

func weightOf(t backtest.Trade, asset int) float64 {
	for _, p := range t.Positions {
		if p.Asset == assetName(asset) {
			return p.Weight
		}
	}
	return 0
}

func tradeDates(r *backtest.Result, s backtest.Strategy) []string {
	var dates []string
	for _, t := range s.Trades {
		dates = append(dates, r.Dates[t.Row].Format(time.DateOnly))
	}
	return dates
}

func wantTradesOn(tb testing.TB, r *backtest.Result, s backtest.Strategy, rows ...int) {
	tb.Helper()
	var want []string
	for _, row := range rows {
		want = append(want, iso(row))
	}
	if got := tradeDates(r, s); !slices.Equal(got, want) {
		tb.Fatalf("trades on %v, want %v", got, want)
	}
}
