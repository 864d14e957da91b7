package nightly

import (
	"testing"

	"github.com/robustport/robustport/portfolio"
)

func TestANightMatchesWhatAnEarlierReleaseMadeOfItsConfig(t *testing.T) {
	tonight := func(s portfolio.Settings) fingerprint {
		settings, err := digestSettings(s, portfolio.Model{}, "")
		earlier, earlierErr := digestEarlierSettings(s, portfolio.Model{}, "")
		if err != nil || earlierErr != nil {
			t.Fatal(err, earlierErr)
		}
		return fingerprint{data: "d", settings: settings, holdings: "h", earlierSettings: earlier}
	}
	rate := []float64{0.1}
	for _, c := range []struct{ then, now portfolio.Settings }{
		{
			portfolio.Settings{BreachRate: rate, Mean: "shrunk"},
			portfolio.Settings{BreachRate: rate, Mean: "tempered", RiskFree: 0.03},
		},
		{
			portfolio.Settings{BreachRate: rate, Mean: "shrunk"},
			portfolio.Settings{BreachRate: rate, Mean: "shrunk", BreachRule: "steady"},
		},
		{portfolio.Settings{Mean: "equilibrium"}, portfolio.Settings{Mean: "equilibrium", RiskFree: 0.03}},
	} {
		stored, err := digestStated(c.then, portfolio.Model{}, "")
		if err != nil || !tonight(c.now).matches("d:"+stored+":h") {
			t.Errorf("a night stored as %+v is not recognised: %v", c.then, err)
		}
		if tonight(c.now).matches(tonight(c.then).String()) {
			t.Errorf("a change to %+v goes unnoticed", c.now)
		}
	}
}
