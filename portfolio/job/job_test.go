package job

import (
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/uncertainty"
)

// In prices, GONE stops trading, so it is left out of every window.
const prices = `date,ALPHA,BETA,GONE
2024-01-31,100,50,20
2024-02-29,104,49,21
2024-03-31,101,51,
2024-04-30,107,50,
2024-05-31,103,52,
2024-06-30,109,51,
2024-07-31,110,55,
`

// solveWith solves prices in a new folder, with side files given by the name of their flag.
func solveWith(t *testing.T, files map[string]string) (*portfolio.Run, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	write := func(name, text string) string {
		if text == "" {
			return ""
		}
		if err := os.WriteFile(name+".csv", []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return name + ".csv"
	}
	s := portfolio.Settings{Data: []string{write("prices", prices)}}
	for flag, path := range map[string]*string{
		"holdings": &s.Holdings, "groups": &s.Groups, "limits": &s.Limits, "anchor": &s.Anchor, "mean": &s.Mean,
	} {
		*path = write(flag, files[flag])
	}
	if s.Anchor != "" {
		s.Set = "position"
	}
	return Solve(t.Context(), Spec{Settings: s})
}

func TestSideFilesThatAreRefused(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"GONE is held, but was left out":   {"holdings": "asset,weight\nALPHA,0.9\nGONE,0.1\n"},
		`did you mean "ALPHA"`:             {"holdings": "asset,shares\nALHPA,10\n"},
		"sum to 100":                       {"holdings": "asset,weight\nALPHA,60\nBETA,40\n"},
		"sum to 1.5":                       {"holdings": "asset,weight\nALPHA,1\nBETA,0.5\n"},
		"are worth -900":                   {"holdings": "asset,shares\nALPHA,10\nCASH,-2000\n"},
		"limit on GONE requires":           {"limits": "name,min,max\nGONE,0.1,\n"},
		`did you mean "BETA"`:              {"groups": "asset,group\nALPHA,Tech\nBTEA,Tech\n"},
		`"US0001" is not an asset`:         {"groups": "asset,group\nUS0001,Tech\nUS0002,Tech\n"},
		"look like scores or percentages":  {"mean": "asset,mean\nALPHA,8\nBETA,-5.5\n"},
		"anchor.csv: the weights sum to 2": {"anchor": "asset,weight\nALPHA,1\nBETA,1\n"},
	} {
		if _, err := solveWith(t, files); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an input error with %q", files, err, want)
		}
	}
}

func TestSideFilesThatWarn(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"0.4 is taken as cash":          {"holdings": "asset,weight\nALPHA,0.6\nGONE,0\n"},
		"overdraft":                     {"holdings": "asset,weight\nALPHA,1.02\n"},
		"met by not holding them: GONE": {"limits": "name,min,max\nGONE,,0.1\n"},
		"and so ignored: OUTSIDER": {
			"groups": "asset,group\nALPHA,Tech\nGONE,Tech\nOUTSIDER,Tech\n", "limits": "name,min,max\nTech,,0.5\n",
		},
		"forecasts look like percentages": {"mean": "asset,mean\nALPHA,8\nBETA,8\n"},
		"restrict nothing":                {"groups": "asset,group\nALPHA,Tech\n"},
		"were left out are ignored: GONE": {"anchor": "asset,weight\nALPHA,0.5\nGONE,0.5\n"},
	} {
		r, err := solveWith(t, files)
		if err != nil {
			t.Errorf("%v: %v", files, err)
		} else if !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
			t.Errorf("%v: got %q, want a warning with %q", files, r.Warnings, want)
		}
	}
}

func TestSharesAreValuedAtTheLastPrices(t *testing.T) {
	held := &history.Holdings{
		Assets: []string{"BETA", "ALPHA"}, Amounts: []float64{20, 10}, Cash: 2200, InShares: true,
	}
	files := sides{holdings: func(time.Time) (*history.Holdings, error) { return held, nil }}
	b := universe{assets: []string{"ALPHA", "BETA"}, lastPrices: []float64{110, 55}}
	got, err := files.position(b)
	want := Position{Weights: []float64{0.25, 0.25}, Shares: []float64{10, 20}, Cash: 2200}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
	b.lastPrices = nil
	if _, err := files.position(b); !fault.IsInput(err) {
		t.Errorf("shares without prices: got %v, want an input error", err)
	}
}

func TestHashCoversSideFilesAndTheirRoles(t *testing.T) {
	const half, other = "asset,weight\nALPHA,0.5\nBETA,0.5\n", "asset,weight\nALPHA,0.4\nBETA,0.6\n"
	var hashes []string
	for _, files := range []map[string]string{
		nil, {"holdings": half}, {"holdings": other}, {"anchor": half},
		{"mean": "asset,mean\nALPHA,0.1\nBETA,0.2\n"}, {"holdings": half},
	} {
		r, err := solveWith(t, files)
		if err != nil {
			t.Fatal(err)
		}
		hashes = append(hashes, r.Input.Hash)
	}
	if hashes[1] != hashes[5] {
		t.Error("the same files in another folder have another hash")
	}
	if slices.Sort(hashes); len(slices.Compact(hashes)) != 5 {
		t.Error("different inputs share a hash")
	}
}

// fromStdin is a spec whose data are prices.
func fromStdin(s portfolio.Settings) Spec {
	s.Data = []string{"-"}
	return Spec{Settings: s, Stdin: strings.NewReader(prices)}
}

func TestSettingThatDoesNotApply(t *testing.T) {
	s := portfolio.Settings{MaxTurnover: new(0.2)}
	r, err := Sweep(t.Context(), fromStdin(s))
	if err != nil || r.Settings.MaxTurnover != nil || !strings.Contains(r.Warnings[0], "max-turnover is ignored") {
		t.Errorf("inherited: got %+v and %v, want it dropped with a warning", r, err)
	}
	spec := fromStdin(s)
	spec.Strict = []string{"max-turnover"}
	if _, err := Sweep(t.Context(), spec); !errors.Is(err, ErrInput) {
		t.Errorf("strict: got %v, want an input error", err)
	}
	if j, err := Open(t.Context(), spec, nil); err != nil || j.Settings.MaxTurnover == nil {
		t.Errorf("a rebalance has holdings of its own, but got %+v and %v", j, err)
	}
}

func TestHandfulLeftByDroppedDatesIsRefused(t *testing.T) {
	text := "date,OLD,NEW\n"
	for n := range 80 {
		listed := ""
		if n >= 75 {
			listed = fmt.Sprint(20 + n%3)
		}
		date := time.Date(2024, 1, 1+n, 0, 0, 0, 0, time.UTC)
		text += fmt.Sprintf("%s,%d,%s\n", date.Format(time.DateOnly), 100+n%7, listed)
	}
	spec := func(s portfolio.Settings) Spec {
		s.Data = []string{"-"}
		return Spec{Settings: s, Stdin: strings.NewReader(text)}
	}
	for _, s := range []portfolio.Settings{{}, {Window: 50}} {
		_, err := Sweep(t.Context(), spec(s))
		if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), "gaps in NEW") {
			t.Errorf("%+v: got %v", s, err)
		}
	}
	for _, s := range []portfolio.Settings{{Window: 4}, {Missing: "drop-assets"}, {From: "2024-03-15"}} {
		if _, err := Solve(t.Context(), spec(s)); err != nil {
			t.Errorf("%+v: %v", s, err)
		}
	}
	if _, err := Inspect(t.Context(), spec(portfolio.Settings{})); err != nil {
		t.Error(err)
	}
}

func TestStoredSettingsStateTheSameKappaAgain(t *testing.T) {
	for _, c := range []struct {
		set         string
		given, want float64
	}{{"", 0, 1}, {"position", 2, 2}, {"Position", 0, 0}} {
		settings := portfolio.Settings{Set: c.set, Kappa: c.given}
		for range 2 {
			r, err := Solve(t.Context(), fromStdin(settings))
			if err != nil {
				t.Fatal(err)
			}
			if r.Settings.Kappa != c.want || strings.Contains(fmt.Sprint(r.Warnings), "kappa") != (c.want == 0) {
				t.Fatalf("%+v: got %+v and %v", c, r, err)
			}
			settings = r.Settings
		}
	}
}

func TestRefusalsNameTheirSetting(t *testing.T) {
	for want, s := range map[string]portfolio.Settings{
		"solve takes one risk level, and 2 are set": {Theta: []float64{1, 2}},
		"--floor is NaN":       {Floor: new(math.NaN())},
		"--min-weight is -Inf": {MinWeight: math.Inf(-1)},
		"--theta is [NaN]":     {Theta: []float64{math.NaN()}},
		"--max-holdings is -1": {MaxHoldings: -1},
	} {
		_, err := Solve(t.Context(), fromStdin(s))
		if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input with %q", err, want)
		}
	}
}

func TestSearchReportsABoundAboveItsBest(t *testing.T) {
	var states []portfolio.SearchState
	run, err := Solve(t.Context(), Spec{
		Settings:  portfolio.Settings{Data: []string{"../../samples/prices.csv"}, MaxHoldings: 4},
		Searching: func(state portfolio.SearchState) { states = append(states, state) },
	})
	if err != nil || states == nil {
		t.Fatalf("got %d reports and %v", len(states), err)
	}
	for _, state := range states {
		if best := run.Allocations[0].WorstCase; state.Best > best+1e-8 || state.Bound < best-1e-8 {
			t.Errorf("%+v does not hold the answer, %g", state, best)
		}
	}
}

func TestErrorsSayWhoseFaultTheyAre(t *testing.T) {
	for _, s := range []portfolio.Settings{
		{Set: "elipsoid"}, {Covariance: "robust"}, {Uncertainty: "means"}, {Missing: "fill"}, {Input: "money"},
		{Decimal: "dot"}, {DateOrder: "ydm"}, {Encoding: "runes"}, {From: "1/2/2024"}, {Window: -1}, {Horizon: -1},
		{Theta: []float64{math.NaN()}}, {MinWeight: math.Inf(-1)}, {Covariance: "factor", Factors: -1},
		{Covariance: "ewma", HalfLife: -1}, {Holdings: "absent.csv"}, {Limits: "[]"}, {Limits: `[{"name": {}}]`},
	} {
		if _, err := Solve(t.Context(), fromStdin(s)); !errors.Is(err, ErrInput) || errors.Is(err, ErrInfeasible) {
			t.Errorf("%+v: got %v, want bad input", s, err)
		}
	}
	_, noData := Solve(t.Context(), Spec{})
	_, noStdin := Solve(t.Context(), Spec{Settings: portfolio.Settings{Data: []string{"-"}}})
	_, noAssets := portfolio.Model{}.Sweep(t.Context(), []float64{1}, nil)
	_, noMoments := uncertainty.FromMoments(nil, nil, nil)
	for i, err := range []error{noData, noStdin, noAssets, noMoments} {
		if !errors.Is(err, ErrInput) {
			t.Errorf("case %d: got %v, want bad input", i, err)
		}
	}
	_, err := Solve(t.Context(), fromStdin(portfolio.Settings{MaxWeight: new(0.1)}))
	if !errors.Is(err, ErrInfeasible) || errors.Is(err, ErrInput) {
		t.Errorf("got %v, want an infeasible mandate", err)
	}
}

func TestListingOfTheLastRowsCostsABacktestNoSchedule(t *testing.T) {
	for listed := 1; listed <= 3; listed++ {
		text := "date,OLD,NEW\n"
		for n := range 45 {
			price := ""
			if n >= 45-listed {
				price = fmt.Sprint(20 + n%3)
			}
			text += fmt.Sprintf("%d-%02d-28,%d,%s\n", 2020+n/12, 1+n%12, 100+n%7, price)
		}
		spec := Spec{Settings: portfolio.Settings{Data: []string{"-"}}, Stdin: strings.NewReader(text)}
		result, err := Backtest(t.Context(), spec)
		if err != nil || result.Settings.Window != leastWindow {
			t.Errorf("with %d prices: %v", listed, err)
		}
	}
}
