package job

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

const threeAssets = `date,AAA,BBB,CCC
2024-01-31,0.02,0.01,-0.01
2024-02-29,-0.03,0.02,0.01
2024-03-31,0.04,-0.01,0.02
2024-04-30,0.01,0.03,-0.02
2024-05-31,-0.02,-0.02,0.03
2024-06-30,0.05,0.01,0.00
`

func tryForecast(t *testing.T, s portfolio.Settings) (*portfolio.Run, error) {
	s.Data, s.Input = []string{"-"}, "returns"
	return Solve(t.Context(), Spec{Settings: s, Stdin: strings.NewReader(threeAssets)})
}

func forecastRun(t *testing.T, s portfolio.Settings) *portfolio.Run {
	t.Helper()
	run, err := tryForecast(t, s)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestEquilibriumIsOnTopOfTheRisklessReturn(t *testing.T) {
	s := portfolio.Settings{Mean: "equilibrium"}
	want := forecastRun(t, s).Mean
	floats.AddConst(0.03, want)
	s.RiskFree = 0.03
	if got := forecastRun(t, s).Mean; !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("the means are %v, want %v", got, want)
	}
	for _, c := range []struct {
		view     string
		riskFree float64
		warns    bool
	}{{"AAA", 0, true}, {"AAA", 0.03, false}, {"AAA - BBB", 0, false}} {
		s.RiskFree, s.Views = c.riskFree, `[{"view": "`+c.view+`", "return": 0.02}]`
		if _, warns := forecastRun(t, s).AllWarnings().Find(warning.UnitsDiffer); warns != c.warns {
			t.Errorf("%+v: the warning that the mean is above cash is given: %t", c, warns)
		}
	}
}

func TestACertainViewOnAGroupHoldsForItsPortfolio(t *testing.T) {
	const (
		tilted  = `[{"asset": "AAA", "weight": 0.6}, {"asset": "BBB", "weight": 0.2}, {"asset": "CCC", "weight": 0.2}]`
		outside = `[{"asset": "CCC", "weight": 1}]`
	)
	for _, c := range []struct {
		view, benchmark string
		weights         []float64
	}{
		{"Stocks", "", []float64{0.5, 0.5, 0}},
		{"Stocks", tilted, []float64{0.75, 0.25, 0}},
		{"Stocks", outside, []float64{0.5, 0.5, 0}},
		{"CCC - Stocks", tilted, []float64{-0.75, -0.25, 1}},
	} {
		run := forecastRun(t, portfolio.Settings{
			Benchmark: c.benchmark,
			Groups:    `[{"asset": "AAA", "group": "Stocks"}, {"asset": "BBB", "group": "Stocks"}]`,
			Views:     `[{"view": "` + c.view + `", "return": 0.07, "confidence": 1}]`,
		})
		if got := floats.Dot(c.weights, run.Mean); got < 0.07-1e-9 || got > 0.07+1e-9 || run.Warnings != nil {
			t.Errorf("%+v is expected to earn %g, with the warnings %q", c, got, run.Warnings)
		}
	}
}

func TestAssetsWithoutAForecastTakeTheFallback(t *testing.T) {
	const (
		undated = `[{"asset": "AAA", "mean": 0.09}, {"asset": "BBB", "mean": null}]`
		dated   = `[{"date": "2024-06-01", "asset": "AAA", "mean": 0.09},
			{"date": "2024-07-15", "asset": "BBB", "mean": 0}]`
	)
	for _, forecasts := range []string{undated, dated} {
		if _, err := tryForecast(t, portfolio.Settings{Mean: forecasts}); !errors.Is(err, ErrInput) {
			t.Errorf("forecasts for some assets and no fallback give %v", err)
		}
		for _, word := range []string{"sample", "shrunk", "tempered", "zero", "equilibrium"} {
			want := forecastRun(t, portfolio.Settings{Mean: word, RiskFree: 0.03}).Mean
			want[0] = 0.09
			run := forecastRun(t, portfolio.Settings{Mean: forecasts, MeanFallback: word, RiskFree: 0.03})
			stated, _ := run.AllWarnings().Find(warning.MeanFallback)
			if !slices.Equal(run.Mean, want) || !slices.Equal(stated.Assets, []string{"BBB", "CCC"}) {
				t.Errorf("%s gives the means %v and %+v, want %v", word, run.Mean, stated, want)
			}
		}
	}
	misspelt := `[{"asset": "AAA", "mean": 0.09}, {"asset": "BBBB", "mean": 0.01}]`
	_, err := tryForecast(t, portfolio.Settings{Mean: misspelt, MeanFallback: "zero"})
	if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), "BBBB") {
		t.Errorf("a misspelt asset gives %v", err)
	}
}
