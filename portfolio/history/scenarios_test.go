package history_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio/history"
)

func TestReadScenarios(t *testing.T) {
	read := func(text string) ([]history.Scenario, error) {
		options := history.Options{Stdin: strings.NewReader(text)}
		scenarios, _, err := history.ReadScenarios(t.Context(), "-", []string{"AAA", "BBB"}, options)
		return scenarios, err
	}
	from, to := time.Date(2020, 2, 3, 0, 0, 0, 0, time.UTC), time.Date(2020, 3, 23, 0, 0, 0, 0, time.UTC)
	for text, want := range map[string][]history.Scenario{
		"scenario,from,to\nCovid,2020-02-03,2020-03-23\n": {{Name: "Covid", From: from, To: to}},
		"Name;Start;End\n2020;03/02/2020;23/03/2020\n":    {{Name: "2020", From: from, To: to}},
		"scenario,asset,return\nSlump,aaa,-20%\n2008,AAA,0.1\nslump,BBB,-0.1\n": {
			{Name: "Slump", Shocks: map[string]float64{"AAA": -0.2, "BBB": -0.1}},
			{Name: "2008", Shocks: map[string]float64{"AAA": 0.1}},
		},
	} {
		if got, err := read(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v and %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"scenario,from,to\nA,2020-03-23,2020-02-20\n":                          "before the start",
		"scenario,from,to\nA,2020-02,2020-03\n":                                "is not a day",
		"scenario,from,to\nA,2020-02-20,\n":                                    "is not a day",
		"scenario,from,to\nA,2020-01-01,2020-02-20\nA,2021-01-01,2021-02-20\n": "already on line 2",
		"scenario,asset,return\nA,AAA,-20\n":                                   "more than everything",
		"scenario,asset,return\nA,AAA,-0.2\nA,AAA,-0.1\n":                      "two returns",
		"scenario,asset,return\nA,AAA,-0.2\n,BBB,-0.1\n":                       "in no scenario",
		"scenario,from,to,asset,return\nA,,,AAA,-0.2\n":                        "separate files",
		"asset,weight\nAAA,1\n":                                                "scenario,from,to",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}
