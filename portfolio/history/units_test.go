package history_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio/history"
)

var spellingsOfUnits = map[history.Kind]func(before, now float64) float64{
	history.Prices:  asPrice,
	history.Net:     func(before, now float64) float64 { return now/before - 1 },
	history.Percent: func(before, now float64) float64 { return 100 * (now/before - 1) },
	history.Gross:   func(before, now float64) float64 { return now / before },
}

// TestUnitsAreNeverMisread writes markets of many sorts in each unit. Ordinary
// ones must be recognised, and the others may ask for --input, but no more.
func TestUnitsAreNeverMisread(t *testing.T) {
	for _, c := range []struct {
		name                    string
		dates                   []time.Time
		rowsPerYear, volatility float64
		mayAsk                  bool
	}{
		{"daily stocks", weekdays(140), 252, 0.3, false},
		{"daily bonds", weekdays(140), 252, 0.05, false},
		{"weekly stocks", spaced(100, 0, 7), 52, 0.2, false},
		{"monthly stocks", spaced(100, 1, 0), 12, 0.2, false},
		{"monthly bonds", spaced(100, 1, 0), 12, 0.05, false},
		{"coins", spaced(200, 0, 1), 365, 0.7, false},
		{"short bonds", weekdays(140), 252, 0.015, true},
		{"wild coins", spaced(200, 0, 1), 365, 1.4, true},
		{"three years of months", spaced(37, 1, 0), 12, 0.2, true},
		{"annual", spaced(30, 12, 0), 1, 0.2, true},
		{"three weeks", weekdays(16), 252, 0.3, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			for seed := range uint64(30) {
				m := simulate(seed, c.dates, 1+int(seed%5), c.volatility/math.Sqrt(c.rowsPerYear))
				if seed%2 == 1 {
					m = m.withCash()
				}
				wantUnits(t, seed, m, c.mayAsk)
			}
		})
	}
}

// withCash adds an asset whose price never changes.
func (m market) withCash() market {
	m.names = append(m.names, "CASH")
	for i := range m.prices {
		m.prices[i] = append(m.prices[i], 100)
	}
	return m
}

func TestEveryUnitGivesTheSameReturns(t *testing.T) {
	m := simulate(3, weekdays(50), 3, 0.02)
	logs := func(before, now float64) float64 { return math.Log(now / before) }
	for kind, value := range map[history.Kind]func(before, now float64) float64{
		history.Percent: spellingsOfUnits[history.Percent], history.Gross: spellingsOfUnits[history.Gross],
		history.Log: logs,
	} {
		d := mustRead(t, m.wide(value), history.Options{Input: kind})
		for i := range d.Rows() {
			if got, want := d.Value(i, 2), m.prices[i+1][2]/m.prices[i][2]-1; math.Abs(got-want) > 1e-15 {
				t.Fatalf("%s, row %d: got %v, want %v", kind, i, got, want)
			}
		}
	}
}

func TestPercentSignsAreAppliedOnce(t *testing.T) {
	for _, kind := range []history.Kind{"", history.Percent, history.Net} {
		d := mustRead(t, "Date,A\n2024-03-13,0.5%\n2024-03-14,0\n", history.Options{Input: kind})
		if got := d.Value(0, 0); got != 0.005 {
			t.Errorf("with --input %q, 0.5%% is %v", kind, got)
		}
	}
}

func TestUnitsThatDoNotTell(t *testing.T) {
	m := simulate(5, weekdays(100), 3, 0.02)
	mixed := func(odd, rest history.Kind) string {
		column := 0
		return m.wide(func(before, now float64) float64 {
			if column++; column%3 == 0 {
				return spellingsOfUnits[odd](before, now)
			}
			return spellingsOfUnits[rest](before, now)
		})
	}
	for name, text := range map[string]string{
		"a price among returns":    mixed(history.Prices, history.Net),
		"a price among percent":    mixed(history.Prices, history.Percent),
		"a return among prices":    mixed(history.Net, history.Prices),
		"a price among gross":      mixed(history.Prices, history.Gross),
		"gross among returns":      mixed(history.Gross, history.Net),
		"percent among fractions":  mixed(history.Percent, history.Net),
		"a marker among fractions": m.wide(spellingsOfUnits[history.Net]) + "2022-01-03,-99,0,0\n",
		"zeros before a listing":   strings.Replace(m.wide(asPrice), "\n", "\n2020-12-30,0,0,1\n2020-12-31,0,0,1\n", 1),
		"only gains":               "Date,A\n2024-03-13,0.01\n2024-03-14,0.03\n2024-03-15,0.002\n",
		"a few near one":           "Date,A\n2024-03-13,1.01\n2024-03-14,0.99\n2024-03-15,1.02\n",
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readText(t, text, history.Options{})
			wantInputError(t, err, "--input")
		})
	}
}

func TestCrashesAreReadAsFractions(t *testing.T) {
	for name, scale := range map[string]func(row, asset int) float64{
		"at the end of a calm history": func(row, _ int) float64 { return []float64{0.2, 1.8}[row/860] },
		"in one asset of two":          func(_, asset int) float64 { return []float64{0.5, 1.4}[asset] },
	} {
		cell := 0
		text := simulate(1, weekdays(1000), 2, 1/math.Sqrt(252)).wide(func(before, now float64) float64 {
			cell++
			return scale((cell-1)/2, (cell-1)%2) * math.Log(now/before)
		})
		if d, err := readText(t, text, history.Options{}); err != nil || d.Kind != history.Net {
			t.Errorf("a crash %s is not read as returns: %v", name, err)
		}
	}
}

func TestMoneyMarketPercentagesAreNotMisreadQuietly(t *testing.T) {
	for name, volatility := range map[string]float64{"with losses": 0.0002, "without": 0.000002} {
		t.Run(name, func(t *testing.T) {
			text := simulate(1, weekdays(140), 3,
				volatility).wide(func(before, now float64) float64 { return 0.012 + 100*(now/before-1) })
			wantWarning(t, mustRead(t, text, history.Options{}).Warnings, "--input percent")
		})
	}
}

func TestInputThatTheNumbersContradict(t *testing.T) {
	m := simulate(3, weekdays(100), 3, 0.02)
	for _, c := range []struct {
		written, input history.Kind
		warning        string
	}{
		{history.Prices, history.Net, "looks like --input prices"},
		{history.Gross, history.Prices, "looks like --input gross"},
		{history.Prices, history.Prices, ""},
		{history.Gross, history.Gross, ""},
		{history.Net, history.Log, ""},
		{history.Net, history.Percent, ""},
	} {
		wantWarning(t, mustRead(t, m.wide(spellingsOfUnits[c.written]), history.Options{Input: c.input}).Warnings,
			c.warning)
	}
}

// A guess at the units takes a lone value below -1 for a slip. Under --input it is
// a loss to keep, or else an error.
func TestALoneLargeLossSurvivesUnderInput(t *testing.T) {
	row := 0
	text := simulate(1, spaced(100, 1, 0), 1, 0.1).wide(func(before, now float64) float64 {
		if row++; row == 40 {
			return -1.1
		}
		return now/before - 1
	})
	_, err := readText(t, text, history.Options{Input: history.Net})
	wantInputError(t, err, `"-1.1`, "100%")
	for _, keep := range []bool{false, true} {
		d := mustRead(t, text, history.Options{Input: history.Percent, KeepBadRows: keep})
		if _, err := d.CheckRows(history.Window{}); err != nil || strings.Contains(dump(d), "NaN") ||
			!strings.Contains(dump(d), "-0.011") {
			t.Errorf("got %v, and the values %s", err, dump(d))
		}
	}
}

// wantUnits writes a market in each unit, and checks how that is read.
func wantUnits(t *testing.T, seed uint64, m market, unusual bool) {
	t.Helper()
	check := func(want history.Kind, value func(before, now float64) float64, mayAsk bool) {
		d, err := readText(t, m.wide(value), history.Options{})
		switch {
		case err != nil && mayAsk:
			wantInputError(t, err, "--input")
		case err != nil:
			t.Errorf("seed %d, %s: %v", seed, want, err)
		case d.Kind != want && (!mayAsk || d.Warnings == nil):
			t.Errorf("seed %d: %s were read as %s: %s", seed, want, d.Kind, d.KindReason)
		}
	}
	for kind, value := range spellingsOfUnits {
		check(kind, value, unusual && kind != history.Prices)
	}
	check(history.Prices, func(_, now float64) float64 { return now / 100 }, unusual)
	check(history.Prices, func(_, now float64) float64 { return now / 5000 }, unusual)
}
