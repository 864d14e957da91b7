package job

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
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

// run solves prices in a new folder, with side files given by the name of their flag.
func run(t *testing.T, files map[string]string) (*portfolio.Run, error) {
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
	s := portfolio.Settings{Kappa: DefaultKappa, Data: []string{write("prices", prices)}}
	for flag, path := range map[string]*string{"holdings": &s.Holdings, "groups": &s.Groups, "limits": &s.Limits, "anchor": &s.Anchor, "mean": &s.Mean} {
		*path = write(flag, files[flag])
	}
	if s.Anchor != "" {
		s.Set = "position"
	}
	j, err := New(Spec{Command: Solve, Settings: s})
	if err != nil {
		t.Fatal(err)
	}
	return j.Run(t.Context(), nil)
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
		"anchor.csv: the weights sum to 2": {"anchor": "asset,weight\nALPHA,1\nBETA,1\n"},
	} {
		if _, err := run(t, files); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an input error with %q", files, err, want)
		}
	}
}

func TestSideFilesThatWarn(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"0.4 is taken as cash":            {"holdings": "asset,weight\nALPHA,0.6\nGONE,0\n"},
		"overdraft":                       {"holdings": "asset,weight\nALPHA,1.02\n"},
		"met by not holding them: GONE":   {"limits": "name,min,max\nGONE,,0.1\n"},
		"and so ignored: OUTSIDER":        {"groups": "asset,group\nALPHA,Tech\nGONE,Tech\nOUTSIDER,Tech\n", "limits": "name,min,max\nTech,,0.5\n"},
		"forecasts look like percentages": {"mean": "asset,mean\nALPHA,8\nBETA,-5.5\n"},
		"restrict nothing":                {"groups": "asset,group\nALPHA,Tech\n"},
		"were left out are ignored: GONE": {"anchor": "asset,weight\nALPHA,0.5\nGONE,0.5\n"},
	} {
		r, err := run(t, files)
		if err != nil {
			t.Errorf("%v: %v", files, err)
		} else if !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
			t.Errorf("%v: got %q, want a warning with %q", files, r.Warnings, want)
		}
	}
}

func TestSharesAreValuedAtTheLastPrices(t *testing.T) {
	j, err := New(Spec{
		Command: Solve, Stdin: strings.NewReader("asset,shares\nBETA,20\nCASH,2200\nALPHA,10\n"),
		Settings: portfolio.Settings{Kappa: DefaultKappa, Holdings: "-"},
	})
	if err != nil {
		t.Fatal(err)
	}
	basis := &Basis{Assets: []string{"ALPHA", "BETA"}, LastPrices: []float64{110, 55}}
	sides, err := j.ReadSides(t.Context(), &history.Data{Assets: basis.Assets}, basis.Assets)
	if err != nil {
		t.Fatal(err)
	}
	got, err := sides.Position(basis)
	want := Position{Weights: []float64{0.25, 0.25}, Shares: []float64{10, 20}, Cash: 2200, Value: 4400}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
	basis.LastPrices = nil
	if _, err := sides.Position(basis); !fault.IsInput(err) {
		t.Errorf("shares without prices: got %v, want an input error", err)
	}
}

func TestHashCoversSideFilesAndTheirRoles(t *testing.T) {
	const half, other = "asset,weight\nALPHA,0.5\nBETA,0.5\n", "asset,weight\nALPHA,0.4\nBETA,0.6\n"
	var hashes []string
	for _, files := range []map[string]string{
		nil, {"holdings": half}, {"holdings": other}, {"anchor": half}, {"mean": "asset,mean\nALPHA,0.1\nBETA,0.2\n"}, {"holdings": half},
	} {
		r, err := run(t, files)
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

func TestSettingThatDoesNotApply(t *testing.T) {
	spec := Spec{Command: Sweep, Settings: portfolio.Settings{Kappa: DefaultKappa, MaxTurnover: new(0.2)}}
	j, err := New(spec)
	if err != nil || j.Settings.MaxTurnover != nil || len(j.Warnings) != 1 {
		t.Errorf("inherited: got %+v and %v, want it dropped with a warning", j, err)
	}
	spec.Typed = []string{"max-turnover"}
	if _, err := New(spec); !fault.IsInput(err) {
		t.Errorf("typed: got %v, want an input error", err)
	}
	spec.Command = Backtest
	if j, err := New(spec); err != nil || j.Settings.MaxTurnover == nil {
		t.Errorf("a backtest has holdings of its own, but got %+v and %v", j, err)
	}
}

// A setting missing from a key would let two portfolios share the wrong estimate.
func TestKeysCoverEverySettingOfTheirStep(t *testing.T) {
	ofData := []string{"Data", "Input", "Encoding", "Sheet", "DateOrder", "Decimal"}
	ofBasis := slices.Concat(ofData, []string{"Missing", "From", "To", "Window", "Horizon", "Covariance", "HalfLife", "Factors", "Correlation", "Uncertainty"})
	for _, name := range append(ofBasis, "Holdings") {
		var plain, changed Job
		switch field := reflect.ValueOf(&changed.Settings).Elem().FieldByName(name).Addr().Interface().(type) {
		case *string:
			*field = "x"
		case *[]string:
			*field = []string{"x"}
		case *int:
			*field = 1
		case *float64:
			*field = 1
		}
		if differs := plain.DataKey() != changed.DataKey(); differs != slices.Contains(ofData, name) {
			t.Errorf("%s changes DataKey: %t", name, differs)
		}
		if differs := plain.BasisKey() != changed.BasisKey(); differs != slices.Contains(ofBasis, name) {
			t.Errorf("%s changes BasisKey: %t", name, differs)
		}
	}
}
