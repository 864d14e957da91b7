package history_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history"
)

// ragged has a late listing (B), a holiday (B on the 7th) and a delisting (C).
const ragged = `Date,A,B,C
2024-03-01,100,,5
2024-03-04,110,50,6
2024-03-05,121,55,7
2024-03-06,110,44,
2024-03-07,100,,
2024-03-08,132,33,
2024-03-11,99,44,
2024-03-12,198,22,
`

func describe(r *history.Returns) string {
	rows := []string{strings.Join(r.Assets, " ")}
	for i, day := range r.Dates {
		rows = append(rows, fmt.Sprintf("%d %.3g", day.Day(), r.Values.RawRowView(i)))
	}
	return strings.Join(rows, "; ")
}

func TestSelect(t *testing.T) {
	d := mustRead(t, ragged, history.Options{})
	for _, c := range []struct {
		name     string
		window   history.Window
		want     string
		warnings []string
	}{
		{
			"all", history.Window{}, "A B; 5 [0.1 0.1]; 6 [-0.0909 -0.2]; 8 [0.2 -0.25]; 11 [-0.25 0.333]; 12 [1 -0.5]",
			[]string{"up to 2024-03-12: C", "2 rows dropped for gaps in B (2)"},
		},
		{
			"from reaches back over a gap", history.Window{From: date("2024-03-08"), To: date("2024-03-12")},
			"A B; 8 [0.2 -0.25]; 11 [-0.25 0.333]; 12 [1 -0.5]", []string{": C"},
		},
		{"last", history.Window{Last: 2}, "A B; 11 [-0.25 0.333]; 12 [1 -0.5]", []string{": C"}},
		{
			"last counts complete rows", history.Window{Last: 3}, "A B; 8 [0.2 -0.25]; 11 [-0.25 0.333]; 12 [1 -0.5]",
			[]string{": C", "1 row dropped"},
		},
		{
			"drop assets", history.Window{Last: 3, DropAssets: true}, "A; 8 [0.32]; 11 [-0.25]; 12 [1]",
			[]string{": C", "gaps in the window: B (1)"},
		},
		{
			"drop assets keeps those with earlier gaps", history.Window{Last: 2, DropAssets: true},
			"A B; 11 [-0.25 0.333]; 12 [1 -0.5]", []string{": C"},
		},
		{
			"before the delisting", history.Window{To: date("2024-03-05"), Last: 9, DropAssets: true},
			"A C; 4 [0.1 0.2]; 5 [0.1 0.167]",
			[]string{"B (1)", "asks for 9 returns, but there are only 2"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := d.Select(c.window)
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(r); got != c.want {
				t.Errorf("selected\n%s\nwant\n%s", got, c.want)
			}
			warnings := slices.DeleteFunc(r.Warnings, func(w string) bool { return strings.HasPrefix(w, "too few") })
			if !slices.EqualFunc(warnings, c.warnings, strings.Contains) {
				t.Errorf("warnings are %q, want %q", warnings, c.warnings)
			}
		})
	}
	r, _ := d.Select(history.Window{})
	if got := fmt.Sprint(r.Columns, r.LeftOut, r.LastPrices); got != "[0 1] [C] [198 22]" {
		t.Errorf("columns, assets left out and last prices are %s", got)
	}
}

func TestSelectRefuses(t *testing.T) {
	for _, c := range []struct {
		text   string
		window history.Window
		says   string
	}{
		{ragged, history.Window{To: date("2024-02-01")}, "starts on 2024-03-01"},
		{ragged, history.Window{From: date("2024-04-01")}, "only 0 returns"},
		{ragged, history.Window{From: date("2024-03-08"), To: date("2024-03-06")}, "is after --to"},
		{ragged, history.Window{To: date("2024-03-08")}, "C (3)"},
		{ragged, history.Window{Last: -1}, "--window"},
		{"Date,A,B\n2024-03-04,10,\n2024-03-05,,10\n", history.Window{DropAssets: true}, "leaves no asset"},
		{"A\n0.01\n-0.01\n", history.Window{To: date("2024-03-08")}, "no dates"},
		{"asset,mean,sigma\nA,1,1\n", history.Window{}, "moments"},
	} {
		_, err := mustRead(t, c.text, history.Options{}).Select(c.window)
		wantInputError(t, err, c.says)
	}
}

func TestTheFutureHasNoEffect(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 3))
		m := simulate(seed, weekdays(60), 4, 0.02)
		for range 6 {
			from, asset := random.IntN(60), 1+random.IntN(3)
			for i := from; i < min(60, from+1+random.IntN(8)); i++ {
				m.prices[i][asset] = math.NaN()
			}
		}
		kind, end := oneOf(random, history.Prices, history.Net), 20+random.IntN(39)
		w := history.Window{To: m.dates[end], Last: oneOf(random, 0, 10), DropAssets: oneOf(random, true, false)}
		whole, wholeErr := mustRead(t, m.wide(spellingsOfUnits[kind]), history.Options{Input: kind}).Select(w)
		m.dates = m.dates[:end+1]
		past, pastErr := mustRead(t, m.wide(spellingsOfUnits[kind]), history.Options{Input: kind}).Select(w)
		if !reflect.DeepEqual(whole, past) || fmt.Sprint(wholeErr) != fmt.Sprint(pastErr) {
			t.Fatalf("seed %d: with later rows\n%+v %v\nwithout them\n%+v %v", seed, whole, wholeErr, past, pastErr)
		}
	}
}

func TestFrequency(t *testing.T) {
	sundayToThursday := weekdays(40)
	for i := range sundayToThursday {
		sundayToThursday[i] = sundayToThursday[i].AddDate(0, 0, -1)
	}
	for _, c := range []struct {
		dates []time.Time
		want  string
	}{
		{weekdays(40), "daily 252"},
		{sundayToThursday, "daily 252"},
		{spaced(40, 0, 1), "daily with weekends 365"},
		{spaced(40, 0, 7), "weekly 52"},
		{spaced(40, 1, 0), "monthly 12"},
		{spaced(40, 3, 0), "quarterly 4"},
		{spaced(40, 12, 0), "annual 1"},
		{spaced(40, 0, 14), "irregular 0"},
	} {
		d := mustRead(t, simulate(1, c.dates, 1, 0.02).wide(asPrice), history.Options{})
		for _, last := range []int{0, 2} {
			r, err := d.Select(history.Window{Last: last})
			if err != nil {
				t.Fatal(err)
			}
			if got := fmt.Sprint(r.Frequency, " ", r.RowsPerYear); got != c.want {
				t.Errorf("with a window of %d the frequency is %s, want %s", last, got, c.want)
			}
		}
	}
}

func TestWarningsAboutTheData(t *testing.T) {
	change := func(from, to int, price func(float64) float64) func(*market) {
		return func(m *market) {
			for i := from; i < to; i++ {
				m.prices[i][1] = price(m.prices[i][1])
			}
		}
	}
	fixed := func(float64) float64 { return 100 }
	for _, c := range []struct {
		name   string
		change func(*market)
		last   int
		want   string
	}{
		{"none", func(*market) {}, 0, ""},
		{"cash", func(m *market) { *m = m.withCash() }, 0, ""},
		{"split", change(30, 60, func(p float64) float64 { return p / 2 }), 0, "split: S1 -5"},
		{"reverse split", change(30, 60, func(p float64) float64 { return p * 10 }), 0, "on 2021-02-15"},
		{"split before the window", change(30, 60, func(p float64) float64 { return p / 2 }), 20, ""},
		{"stale at the end", change(53, 60, fixed), 0, "S1 for the last 6 rows"},
		{"stale within", change(10, 25, fixed), 0, "S1 for 14 rows up to 2021-02-05"},
		{"stale throughout", change(30, 60, fixed), 20, "riskless: S1"},
		{"few rows", func(*market) {}, 3, "3 returns for 3 assets"},
		{"a hole", func(m *market) { m.dates = slices.Delete(weekdays(80), 30, 50) }, 0, "2021-02-12 to 2021-03-15"},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := simulate(2, weekdays(60), 3, 0.005)
			c.change(&m)
			r, err := mustRead(t, m.wide(asPrice), history.Options{}).Select(history.Window{Last: c.last})
			if err != nil {
				t.Fatal(err)
			}
			wantWarning(t, r.Warnings, c.want)
		})
	}
}

func TestGrowthAgreesForPricesAndReturns(t *testing.T) {
	m := simulate(4, weekdays(30), 2, 0.02)
	for _, kind := range []history.Kind{history.Prices, history.Net} {
		d := mustRead(t, m.wide(spellingsOfUnits[kind]), history.Options{})
		saturday := m.dates[19].AddDate(0, 0, 1)
		if got, ok := d.Growth(1, m.dates[5], saturday); !ok || math.Abs(got-m.prices[19][1]/m.prices[5][1]) > 1e-14 {
			t.Errorf("%s: growth is %v, %v, want %v", kind, got, ok, m.prices[19][1]/m.prices[5][1])
		}
		if _, ok := d.Growth(1, date("2020-01-01"), date("2020-06-01")); ok {
			t.Errorf("%s: growth is known before the history", kind)
		}
	}
}

func TestPriceOnSummariesAndSubset(t *testing.T) {
	d := mustRead(t, ragged, history.Options{})
	if price, dated, ok := d.PriceOn(1, date("2024-03-07")); price != 44 || iso(dated) != "2024-03-06" || !ok {
		t.Errorf("the price on a holiday is %v of %v, %v", price, dated, ok)
	}
	want := history.Summary{Asset: "B", First: date("2024-03-04"), Last: date("2024-03-12"), Count: 6, Gaps: 1}
	if got := d.Summaries()[1]; got != want {
		t.Errorf("the summary is %+v, want %+v", got, want)
	}
	r, err := d.Subset([]int{1, 2, 4, 6}, []int{1}).Select(history.Window{})
	if err != nil || !mat.EqualApprox(r.Values, mat.NewDense(2, 1, []float64{0.1, -0.2}), 1e-15) {
		t.Errorf("the subset gives %+v, %v", r, err)
	}
}

func TestGapsDoNotChangeTheFrequencyOfReturns(t *testing.T) {
	text := "Date,A,B\n"
	for i, day := range weekdays(40) {
		text += iso(day) + []string{",0.01,-0.01\n", ",-0.01,\n"}[i%2]
	}
	r, err := mustRead(t, text, history.Options{}).Select(history.Window{})
	if err != nil || r.RowsPerYear != 252 || len(r.Dates) != 20 {
		t.Errorf("got %+v, %v, want 20 daily returns", r, err)
	}
}
