package score

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

const (
	testRows = 120
	// promiseRow is the last row that the promises of these tests have seen.
	promiseRow, testHorizon = 79, 10
)

func dateOf(row int) time.Time { return time.Date(2025, 1, 1+row, 0, 0, 0, 0, time.UTC) }

// pricesOf returns random walks of A, B and C, with each price times a factor.
func pricesOf(t *testing.T, factor func(row, asset int) float64) *history.Data {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	values, prices := mat.NewDense(testRows, 3, nil), []float64{50, 70, 90}
	var dates []time.Time
	for row := range testRows {
		dates = append(dates, dateOf(row))
		for asset := range prices {
			prices[asset] *= 1 + 0.01*random.NormFloat64()
			values.Set(row, asset, prices[asset]*factor(row, asset))
		}
	}
	data, err := history.New(history.Prices, []string{"A", "B", "C"}, dates, values)
	check(t, err)
	return data
}

func plain(int, int) float64 { return 1 }

// only is a factor for some rows of one asset.
func only(asset, first, last int, factor float64) func(int, int) float64 {
	return func(row, i int) float64 {
		if i == asset && first <= row && row <= last {
			return factor
		}
		return 1
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func specOf(data *history.Data, settings portfolio.Settings) job.Spec {
	settings.Theta, settings.Horizon, settings.MaxWeight = []float64{0.5}, testHorizon, new(0.45)
	settings.Window = promiseRow
	return job.Spec{Settings: settings, Inputs: job.Inputs{History: data}}
}

func promiseOn(t *testing.T, data *history.Data, settings portfolio.Settings) *portfolio.Run {
	t.Helper()
	settings.To = dateOf(promiseRow).Format(time.DateOnly)
	run, err := job.Solve(t.Context(), specOf(data, settings))
	check(t, err)
	return run
}

func TestAPromiseIsJudgedAsABacktestJudgesIt(t *testing.T) {
	for name, c := range map[string]struct {
		factor   func(int, int) float64
		settings portfolio.Settings
		endRow   int
	}{
		"plain":       {plain, portfolio.Settings{}, 89},
		"relative":    {plain, portfolio.Settings{Benchmark: "equal", Relative: true}, 89},
		"a holiday":   {only(1, 83, 84, math.NaN()), portfolio.Settings{}, 91},
		"a gap":       {only(1, 83, 84, math.NaN()), portfolio.Settings{Missing: "drop-assets"}, 89},
		"a delisting": {only(2, 83, testRows, math.NaN()), portfolio.Settings{}, 89},
		"a crash":     {only(0, 85, testRows, 0.57), portfolio.Settings{}, 89},
	} {
		t.Run(name, func(t *testing.T) {
			data := pricesOf(t, c.factor)
			verdict, err := NewJudge(data, time.Time{}, false).Judge(t.Context(), promiseOn(t, data, c.settings))
			check(t, err)
			c.settings.Every = testRows
			walk, err := job.Backtest(t.Context(), specOf(data, c.settings))
			check(t, err)
			got, want := verdict.Outcomes[0], walk.Strategies[0].Trades[0]
			if math.Abs(got.Realised-*want.Realised) > 1e-6 || got.Broken != want.Breached() {
				t.Errorf("the outcome is %+v, and the backtest earned %v", got, *want.Realised)
			}
			if !got.EndsOn.Equal(dateOf(c.endRow)) || (verdict.StoodStill != nil) != (name == "a delisting") {
				t.Errorf("it ends on %v, and %v stood still", got.EndsOn, verdict.StoodStill)
			}
		})
	}
}

func TestCashAndCostsCount(t *testing.T) {
	data := pricesOf(t, plain)
	run := promiseOn(t, data, portfolio.Settings{})
	run.Settings.RiskFree = 0.02
	a := &run.Allocations[0]
	a.Weights, a.Cash, a.Cost = []float64{0.75, 0, 0}, 0.25, 0.001
	a.Expected, a.Volatility, a.WorstCase = 0.101, 0.1, 0
	verdict, err := NewJudge(data, time.Time{}, false).Judge(t.Context(), run)
	check(t, err)
	want := 0.75*(data.Value(promiseRow+testHorizon, 0)/data.Value(promiseRow, 0)-1) + 0.25*0.02 - 0.001
	const oneDeviation = 0.158655254
	if got := verdict.Outcomes[0]; math.Abs(got.Realised-want) > 1e-15 ||
		math.Abs(got.PromisedRate-oneDeviation) > 1e-9 {
		t.Errorf("the outcome is %+v, want %v earned", got, want)
	}
}

func TestNothingIsJudgedBeforeItsEnd(t *testing.T) {
	data := pricesOf(t, plain)
	run := promiseOn(t, data, portfolio.Settings{})
	late := pricesOf(t, only(1, 89, testRows, math.NaN()))
	for name, judge := range map[string]*Judge{
		"a day early":          NewJudge(data, dateOf(88), false),
		"while a price is due": NewJudge(late, dateOf(89), false),
	} {
		if verdict, err := judge.Judge(t.Context(), run); err != nil || verdict.Outcomes != nil {
			t.Errorf("%s: %+v, %v", name, verdict, err)
		}
	}
}

func rowsFrom(first, step int) (rows []int) {
	for row := first; row < testRows; row += step {
		rows = append(rows, row)
	}
	return rows
}

func TestDataThatWouldMisjudgeAreRefused(t *testing.T) {
	data := pricesOf(t, plain)
	run := promiseOn(t, data, portfolio.Settings{})
	all, unadjusted := []int{0, 1, 2}, pricesOf(t, only(1, 85, testRows, 0.5))
	for says, other := range map[string]*history.Data{
		"lack C":           data.Subset(rowsFrom(0, 1), []int{0, 1}),
		"start after":      data.Subset(rowsFrom(promiseRow+1, 1), all),
		"spaced otherwise": data.Subset(rowsFrom(1, 3), all),
		"B may have an un": unadjusted,
	} {
		_, err := NewJudge(other, time.Time{}, false).Judge(t.Context(), run)
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error that says %q", err, says)
		}
	}
	verdict, err := NewJudge(unadjusted, time.Time{}, true).Judge(t.Context(), run)
	if err != nil || !verdict.Outcomes[0].Broken {
		t.Errorf("an accepted fall gives %+v, %v", verdict, err)
	}
}

// outcomesOf has a promise for each letter, b for a broken one, so many rows apart.
func outcomesOf(letters string, every int) (outcomes []portfolio.Outcome) {
	for k, letter := range letters {
		outcomes = append(outcomes, portfolio.Outcome{
			StartsOn: dateOf(
				k * every,
			),
			EndsOn:       dateOf(k*every + testHorizon),
			PromisedRate: 0.1,
			Broken:       letter == 'b',
		})
	}
	return outcomes
}

func TestOnlyAnExcessThatMattersIsWarnedOf(t *testing.T) {
	for _, c := range []struct {
		letters        string
		every          int
		horizons       int
		growing, quiet string
	}{
		{"bbb.bb", testHorizon, 6, "more than chance", "more than chance"},
		{"bbb.bb", 1, 1, "bad luck", ""},
		{"b.....", testHorizon, 6, "", ""},
	} {
		record := RecordOf(outcomesOf(c.letters, c.every))
		if record.Horizons != c.horizons || record.Breaches != strings.Count(c.letters, "b") {
			t.Errorf("%s gives %+v", c.letters, record)
		}
		for growing, says := range map[bool]string{true: c.growing, false: c.quiet} {
			text := strings.Join(Shortfall(record, growing).Texts(), "")
			if !strings.Contains(text, says) || (text == "") != (says == "") {
				t.Errorf("%s, %d apart, growing %v: %q, want %q", c.letters, c.every, growing, text, says)
			}
		}
	}
}
