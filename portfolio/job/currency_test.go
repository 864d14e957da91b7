package job

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// abroad is a market with a stock in dollars and one in pence, and the same in pounds.
type abroad struct {
	t                     *testing.T
	quoted, pounds, rates string
}

func newAbroad(t *testing.T) abroad {
	quoted, pounds, rates := "Date,NY,LDN,HOME\n", "Date,NY,LDN,HOME\n", "Date,GBPUSD\n"
	for i := range 80 {
		day, x := time.Date(2024, 1, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), float64(i)
		york, london, home := 100+3*math.Sin(x)+x/9, 250+5*math.Cos(1.7*x)+x/4, 20+math.Sin(2.3*x)/2
		rate := 1.25 + math.Sin(0.4*x)/20
		quoted += fmt.Sprintf("%s,%v,%v,%v\n", day, york, london, home)
		pounds += fmt.Sprintf("%s,%v,%v,%v\n", day, york/rate, london/100, home)
		rates += fmt.Sprintf("%s,%v\n", day, rate)
	}
	a := abroad{t: t}
	a.quoted, a.pounds, a.rates = a.file(quoted), a.file(pounds), a.file(rates)
	return a
}

func (a abroad) file(text string) string {
	path := filepath.Join(a.t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		a.t.Fatal(err)
	}
	return path
}

// settings returns those of an account in pounds, and those of the same account converted beforehand.
func (a abroad) settings() (converted, plain portfolio.Settings) {
	plain = portfolio.Settings{Data: []string{a.pounds}, Theta: []float64{1}, Horizon: 10, CostBps: 20}
	converted = plain
	converted.Data, converted.Currency, converted.FX = []string{a.quoted}, "gbp", []string{a.rates}
	converted.Instruments = a.file("asset,currency\nNY,USD\nLDN,GBp\n")
	return converted, plain
}

func TestAnAccountInTwoCurrenciesIsItsConvertedTwin(t *testing.T) {
	a := newAbroad(t)
	converted, plain := a.settings()
	lastRate := 1.25 + math.Sin(0.4*79)/20
	converted.Holdings = a.file("asset,shares,currency\nNY,100,\nLDN,1000,\nCASH,500,USD\n")
	plain.Holdings = a.file(fmt.Sprintf("asset,shares\nNY,100\nLDN,1000\nCASH,%v\n", 500/lastRate))
	var session Session
	got, err := session.Solve(t.Context(), Spec{Settings: converted})
	want, plainErr := session.Solve(t.Context(), Spec{Settings: plain})
	if err != nil || plainErr != nil {
		t.Fatal(err, plainErr)
	}
	if g, w := got.Allocations[0], want.Allocations[0]; math.Abs(g.WorstCase-w.WorstCase) > 1e-9 || g.Cost == 0 {
		t.Errorf("the worst case is %g at a cost of %g, want %g at %g", g.WorstCase, g.Cost, w.WorstCase, w.Cost)
	}

	converted.Holdings = a.file("asset,shares\nNY,100\nLDN,1000\n")
	plain.Holdings = converted.Holdings
	converted.Window, converted.Every, plain.Window, plain.Every = 40, 10, 40, 10
	walk, err := session.Backtest(t.Context(), Spec{Settings: converted})
	plainWalk, plainErr := session.Backtest(t.Context(), Spec{Settings: plain})
	if err != nil || plainErr != nil {
		t.Fatal(err, plainErr)
	}
	if g, w := walk.Strategies[0].FinalWealth, plainWalk.Strategies[0].FinalWealth; math.Abs(g-w) > 1e-7 {
		t.Errorf("the walk ends at %g, want %g", g, w)
	}
}

func TestWhatCannotBeValuedStopsTheRun(t *testing.T) {
	a := newAbroad(t)
	holding := func(text string) func(*portfolio.Settings) {
		return func(s *portfolio.Settings) { s.Holdings = a.file(text) }
	}
	for says, change := range map[string]func(*portfolio.Settings){
		"set --currency":    func(s *portfolio.Settings) { s.Currency = "" },
		"not the code":      func(s *portfolio.Settings) { s.Currency = "GBp" },
		"a column USDGBP":   func(s *portfolio.Settings) { s.FX = nil },
		"raise --max-age":   func(s *portfolio.Settings) { s.FX = []string{a.file("Date,GBPUSD\n2024-01-01,1.25\n")} },
		"from JPY to GBP":   holding("asset,shares,currency\nNY,100,USD\nCASH,500,JPY\n"),
		"its worth is give": holding("asset,shares,price,value\nHOME,100,20,3000\n"),
		"look like scores": func(s *portfolio.Settings) {
			s.Mean = a.file("asset,mean\nNY,1.9\nLDN,-0.4\n" +
				"HOME,0.1\n")
		},
	} {
		s, _ := a.settings()
		s.Holdings = a.file("asset,shares\nNY,1\n")
		change(&s)
		_, err := Solve(t.Context(), Spec{Settings: s})
		if !fault.IsInput(err) || !strings.Contains(err.Error(), says) {
			t.Errorf("got the error %v, want one that says %q", err, says)
			continue
		}
		s.AcceptData = true
		_, again := Solve(t.Context(), Spec{Settings: s})
		if offered := strings.Contains(err.Error(), "--accept-data"); offered != (again == nil) {
			t.Errorf("after %v, --accept-data gives %v", err, again)
		}
	}
}

func TestAStatementCannotDescribeWhatIsNotHeld(t *testing.T) {
	a := newAbroad(t)
	_, s := a.settings()
	s.Data, s.Holdings = []string{a.quoted}, a.file("asset,shares,price,value\nLDN,1000,270,2700\n")
	run, err := Solve(t.Context(), Spec{Settings: s})
	if err != nil {
		t.Fatal(err)
	}
	if w, _ := run.AllWarnings().Find(warning.CurrencyAssumed); fmt.Sprint(w.Assets) != "[NY HOME]" {
		t.Errorf("the warnings are %v", run.AllWarnings())
	}
	if _, err := Open(t.Context(), Spec{Settings: s}, nil); !fault.IsInput(err) {
		t.Errorf("a rebalance gives the error %v, want one that asks for --instruments", err)
	}
}

func TestSharesOfGroupsAreExposures(t *testing.T) {
	a := newAbroad(t)
	s := portfolio.Settings{Data: []string{a.pounds}, Theta: []float64{1}, Horizon: 10}
	s.Groups = a.file("asset,group,weight\nHOME,North,0.6\nHOME,South,0.4\nNY,South,1\nLDN,South,1\n")
	s.Limits = a.file("name,min\nnorth,0.57\n")
	run, err := Solve(t.Context(), Spec{Settings: s})
	if err != nil || math.Abs(run.Allocations[0].Weights[2]-0.95) > 1e-8 {
		t.Errorf("got %+v and %v, want HOME at 0.57 / 0.6", run, err)
	}
}

func TestOnlyLimitsNameAGroupOfShares(t *testing.T) {
	a := newAbroad(t)
	views := a.file("view,return\nNY - north,0.01\n")
	for where, change := range map[string]func(*portfolio.Settings){
		"--no-sell": func(s *portfolio.Settings) { s.NoSell = []string{"North"} },
		"--no-buy":  func(s *portfolio.Settings) { s.NoBuy = []string{"NY", "North"} },
		views:       func(s *portfolio.Settings) { s.Views = views },
	} {
		s := portfolio.Settings{Data: []string{a.pounds}, Theta: []float64{1}, Horizon: 10}
		s.Groups = a.file("asset,group,weight\nHOME,North,0.6\nHOME,South,0.4\nNY,South,1\nLDN,South,1\n")
		s.Holdings = a.file("asset,weight\nHOME,1\n")
		change(&s)
		_, err := Solve(t.Context(), Spec{Settings: s})
		want := where + `: the group "North" holds only`
		if !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one that says %s", err, want)
		}
	}
}

func TestAnEvaluatedStatementKeepsItsOwnMultipliers(t *testing.T) {
	a := newAbroad(t)
	s := portfolio.Settings{Data: []string{a.quoted}, Theta: []float64{1}, Horizon: 10}
	evaluate := func(text string) (*Evaluation, error) {
		return new(Session).Evaluate(t.Context(), Spec{Settings: s}, []Candidate{{Table: a.file(text)}})
	}
	got, err := evaluate("asset,shares,price,value\nLDN,1000,270,2700\nHOME,100,20,2000\n")
	want, plainErr := evaluate("asset,shares\nLDN,10\nHOME,100\n")
	if err != nil || plainErr != nil {
		t.Fatal(err, plainErr)
	}
	g, w := got.Portfolios[0].Allocations[0], want.Portfolios[0].Allocations[0]
	if !slices.Equal(g.Weights, w.Weights) {
		t.Errorf("the weights are %v, want %v", g.Weights, w.Weights)
	}
	s.Currency = "GBP"
	if _, err := evaluate("asset,shares,currency\nNY,10,USD\n"); !fault.IsInput(err) {
		t.Errorf("a stock whose returns were not converted gives the error %v", err)
	}
}

func TestARunStatesTheCurrenciesOfItsStatement(t *testing.T) {
	a := newAbroad(t)
	s, _ := a.settings()
	s.Instruments, s.CostBps = "", 0
	s.Holdings = a.file("asset,shares,currency\nNY,100,USD\nLDN,1000,GBX\nHOME,5,GBP\n")
	run, err := Solve(t.Context(), Spec{Settings: s})
	if err != nil {
		t.Fatal(err)
	}
	s = run.Settings
	s.Holdings = ""
	again, err := Solve(t.Context(), Spec{Settings: s})
	if err != nil || again.Allocations[0].WorstCase != run.Allocations[0].WorstCase {
		t.Errorf("without the statement, the run's settings give %+v and %v", again, err)
	}
}
