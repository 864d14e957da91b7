package job

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/memo"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

// randomReturns is a file of weekly returns of assets A0, A1 and so on, which share one factor.
func randomReturns(assets, rows int, seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 1))
	var text strings.Builder
	text.WriteString("date")
	for i := range assets {
		fmt.Fprintf(&text, ",A%d", i)
	}
	for row := range rows {
		text.WriteString(time.Date(1975, 1, 3+7*row, 0, 0, 0, 0, time.UTC).Format("\n" + time.DateOnly))
		market := 0.015 * random.NormFloat64()
		for i := range assets {
			fmt.Fprintf(&text, ",%.5f", 0.002+market+0.01*float64(1+i%4)*random.NormFloat64())
		}
	}
	return text.String() + "\n"
}

func writeFile(t testing.TB, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// smallSpec is a job on four assets, in a new working folder.
func smallSpec(t *testing.T) Spec {
	t.Helper()
	t.Chdir(t.TempDir())
	return Spec{Settings: portfolio.Settings{Data: []string{writeFile(t, "returns.csv", randomReturns(4, 300, 1))}}}
}

func overridden(t *testing.T, spec Spec, request string) Spec {
	t.Helper()
	spec, err := spec.Override([]byte(request))
	if err != nil {
		t.Fatalf("%s: %v", request, err)
	}
	return spec
}

// answer is the allocations of a solve, which must succeed.
func answer(t *testing.T, session *Session, spec Spec) []portfolio.Allocation {
	t.Helper()
	run, err := session.Solve(t.Context(), spec)
	if err != nil {
		t.Errorf("%+v: %v", spec.Settings, err)
		return nil
	}
	return run.Allocations
}

// A setting missing from a key would give one request the estimate or the record of another.
func TestSessionNeverAnswersFromAnotherRequest(t *testing.T) {
	base := overridden(t, smallSpec(t), `{"breach-rate": 0.2, "horizon": 4}`)
	session := new(Session)
	for _, request := range []string{
		`{"max-weight": 0.3}`, `{"limits": [{"name": "A0", "max": 0.1}]}`, `{"min-weight": 0.2}`,
		`{"set": "box"}`, `{"breach-rate": 0.3}`, `{"mean": "zero"}`, `{"mean": "sample"}`, `{"horizon": 8}`,
		`{"covariance": "diagonal"}`, `{"uncertainty": "returns"}`, `{"window": 150}`, `{"from": "1976-01-01"}`,
		`{"to": "1980-01-01"}`, `{"input": "log"}`, `{"benchmark": "A3"}`, `{"value-column": "2-4"}`,
		`{"views": [{"view": "A1", "return": 0.1}]}`,
	} {
		before := answer(t, session, base)
		spec := overridden(t, base, request)
		got, want := answer(t, session, spec), answer(t, new(Session), spec)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: after another request the session gives\n%+v, and a new one\n%+v", request, got, want)
		}
		if reflect.DeepEqual(want, before) {
			t.Errorf("%s does not change the answer, so it tests nothing", request)
		}
	}
}

// The settings of an account are left out of a record's key, so none of them may reach the record.
func TestAccountLeavesNoTraceInASharedRecord(t *testing.T) {
	base := overridden(t, smallSpec(t), `{"breach-rate": 0.2, "horizon": 4, "min-weight": -0.5, "mean": "sample",
		"holdings": [{"asset": "A0", "weight": 0.6}, {"asset": "A1", "weight": 0.4}]}`)
	want := answer(t, new(Session), base)
	for _, request := range []string{
		`{"cost-bps": 1}`, `{"max-turnover": 3}`, `{"impact": 0.0001}`, `{"borrow-bps": 50}`, `{"no-sell": "A1"}`,
		`{"no-buy": "A3"}`, `{"when-infeasible": "approach"}`, `{"costs": [{"asset": "A3", "borrow_bps": 50}]}`,
	} {
		session := new(Session)
		answer(t, session, overridden(t, base, request))
		if got := answer(t, session, base); !reflect.DeepEqual(got, want) {
			t.Errorf("after %s the session gives\n%+v, and a new one\n%+v", request, got, want)
		}
	}
}

func TestSessionKeepsWhatARequestLeavesAlone(t *testing.T) {
	base := overridden(t, smallSpec(t), `{"breach-rate": 0.2, "horizon": 4}`)
	session := new(Session)
	recordsOf := func(request string) (*basis, *records) {
		p, err := session.problem(t.Context(), forSolve, overridden(t, base, request))
		if err != nil {
			t.Fatal(err)
		}
		made, err := p.records(t.Context(), portfolio.Model{})
		if err != nil {
			t.Fatal(err)
		}
		return p.basis, made
	}
	firstBasis, firstRecords := recordsOf(`{}`)
	if _, made := recordsOf(`{"holdings": [{"asset": "A0", "weight": 1}], "cost-bps": 10}`); made != firstRecords {
		t.Error("an account's holdings and costs led to a new record")
	}
	if b, _ := recordsOf(`{"max-weight": 0.4, "set": "box"}`); b != firstBasis {
		t.Error("a mandate led to a new estimate")
	}
}

func TestSessionNoticesChangedFilesAndKeepsNoError(t *testing.T) {
	spec := overridden(t, smallSpec(t), `{"breach-rate": 0.2, "horizon": 4}`)
	spec.Settings.Limits, spec.Settings.Mean, spec.Settings.Covariance = "limits.csv", "mean.csv", "risk.csv"
	session := new(Session)
	if _, err := session.Solve(t.Context(), spec); !errors.Is(err, ErrInput) {
		t.Fatalf("without its files: got %v", err)
	}
	const mean, risk = "asset,mean\nA0,%g\nA1,0.01\nA2,0.01\nA3,0.01\n", "asset,A0,A1,A2,A3\nA0,%g,0,0,0\n" +
		"A1,0,0.002,0,0\nA2,0,0,0.003,0\nA3,0,0,0,0.004\n"
	writeFile(t, "limits.csv", "name,max\nA1,0.2\n")
	writeFile(t, "mean.csv", fmt.Sprintf(mean, 0.01))
	writeFile(t, "risk.csv", fmt.Sprintf(risk, 0.001))
	for path, text := range map[string]string{
		"returns.csv": randomReturns(4, 300, 2), "limits.csv": "name,max\nA1,0.1\n",
		"mean.csv": fmt.Sprintf(mean, 0.02), "risk.csv": fmt.Sprintf(risk, 0.002),
	} {
		before := answer(t, session, spec)
		writeFile(t, path, text)
		got := answer(t, session, spec)
		if reflect.DeepEqual(got, before) || !reflect.DeepEqual(got, answer(t, new(Session), spec)) {
			t.Errorf("a change to %s went unnoticed", path)
		}
	}
}

func TestSessionReadsEachReaderThatIsGivenAsStdin(t *testing.T) {
	session, stdin := new(Session), new(strings.Reader)
	spec := Spec{Settings: portfolio.Settings{Data: []string{"-"}}, Stdin: stdin}
	stdin.Reset(randomReturns(4, 100, 1))
	first := answer(t, session, spec)
	stdin.Reset(randomReturns(4, 100, 2))
	if reflect.DeepEqual(answer(t, session, spec), first) {
		t.Error("a refilled reader gave the earlier answer")
	}
}

func TestSessionServesGoroutinesThatChangeTheirRuns(t *testing.T) {
	base, session := smallSpec(t), new(Session)
	var group sync.WaitGroup
	for k := range 12 {
		spec := overridden(t, base, fmt.Sprintf(`{"theta": %d, "window": %d}`, 1+k%4, 100+50*(k%3)))
		want := answer(t, new(Session), spec)
		group.Go(func() {
			run, err := session.Solve(t.Context(), spec)
			if err != nil || !reflect.DeepEqual(run.Allocations, want) {
				t.Errorf("request %d: got %+v and %v", k, run, err)
				return
			}
			run.Mean[0], run.Assets[0], run.Allocations[0].WorstCaseReturns[0] = math.NaN(), "", math.NaN()
		})
	}
	group.Wait()
}

func TestSubsetsOfOneHistoryAreToldApart(t *testing.T) {
	data, err := history.Read(t.Context(), smallSpec(t).Settings.Data, history.Options{})
	if err != nil {
		t.Fatal(err)
	}
	session := new(Session)
	whole := answer(t, session, Spec{Inputs: Inputs{History: data}})
	changed := Spec{Inputs: Inputs{History: data.With("A0", 7, 0.3)}}
	got := answer(t, session, changed)
	if reflect.DeepEqual(got, whole) || !reflect.DeepEqual(got, answer(t, new(Session), changed)) {
		t.Error("a history with one other value was taken for the first")
	}
}

func TestValuesGiveWhatTheirFilesDo(t *testing.T) {
	base := smallSpec(t)
	assets, halves := []string{"A0", "A1", "A2", "A3"}, map[string]float64{"A1": 0.5, "A2": 0.5}
	january := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		request string
		inputs  Inputs
		files   map[string]string
	}{
		{`{"cost-bps": 50}`, Inputs{
			Holdings: &history.Holdings{Assets: assets[2:], Amounts: []float64{0.5, 0.25}, Cash: 0.25},
			Costs:    map[string]float64{"A3": 500},
			Groups:   []portfolio.Group{{Name: "low", Assets: assets[:2]}},
			Limits:   []portfolio.Limit{{Name: "low", Max: new(0.4)}, {Name: "A2", Min: new(1e-5)}},
		}, map[string]string{
			"holdings": "asset,weight\nA2,0.5\nA3,0.25\nCASH,0.25\n", "costs": "asset,bps\nA3,500\n",
			"groups": "asset,group\nA0,low\nA1,low\n", "limits": "name,min,max\nlow,,0.4\nA2,0.00001,\n",
		}},
		{`{"set": "position", "kappa": 1, "relative": true}`, Inputs{
			Benchmark: halves, Anchor: halves, Views: []history.View{{Long: "A0", Short: "A1", Return: 0.9}},
			Forecasts: []Forecast{{"A0", january, 0.1}, {"A1", january, 0.2}, {"A2", january, 0.1}, {"A3", january, 0}},
		}, map[string]string{
			"benchmark": "asset,weight\nA1,0.5\nA2,0.5\n", "anchor": "asset,weight\nA1,0.5\nA2,0.5\n",
			"views": "view,return\nA0 - A1,0.9\n", "mean": "date,A0,A1,A2,A3\n1980-01-01,0.1,0.2,0.1,0\n",
		}},
		{`{}`, Inputs{
			Exposures: &history.Exposures{
				Assets: assets, Factors: []string{"market"},
				Values: mat.NewDense(4, 1, []float64{1, 2, 1, 0}), Specific: []float64{0.1, 0.2, 0.3, 0.2},
			},
			FactorCovariance: &Matrix{[]string{"market"}, mat.NewSymDense(1, []float64{0.02})},
		}, map[string]string{
			"exposures":         "asset,market,specific\nA0,1,0.1\nA1,2,0.2\nA2,1,0.3\nA3,0,0.2\n",
			"factor-covariance": "factor,market\nmarket,0.02\n",
		}},
	} {
		fromValues := overridden(t, base, c.request)
		fromFiles := fromValues
		fromValues.Inputs = c.inputs
		for name, text := range c.files {
			if err := rowOf(name).Set(&fromFiles.Settings, writeFile(t, name+".csv", text)); err != nil {
				t.Fatal(err)
			}
		}
		got, want := answer(t, new(Session), fromValues), answer(t, new(Session), fromFiles)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("values give\n%+v, and files\n%+v", got, want)
		}
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	spec := smallSpec(t)
	for i, inputs := range []Inputs{
		{Limits: []portfolio.Limit{{Name: "A0", Min: new(0.1), Max: new(math.NaN())}}},
		{Limits: []portfolio.Limit{{Name: "A9", Max: new(0.1)}}},
		{Benchmark: map[string]float64{"A0": math.Inf(1)}},
		{Holdings: &history.Holdings{Assets: []string{"A0"}}},
		{Holdings: &history.Holdings{Assets: []string{"A0", "A1"}, Amounts: []float64{1, math.NaN()}}},
		{Covariance: &Matrix{Names: []string{"A0"}}},
		{Exposures: &history.Exposures{}},
		{Forecasts: []Forecast{{Asset: "A0", Mean: 0.1}}},
	} {
		spec.Inputs = inputs
		if _, err := new(Session).Solve(t.Context(), spec); !errors.Is(err, ErrInput) {
			t.Errorf("case %d: got %v, want bad input", i, err)
		}
	}
}

func TestRequestReachesNoFile(t *testing.T) {
	base := smallSpec(t)
	writeFile(t, "secret", "asset,weight,mean\nA0,1,1\n")
	for request, want := range map[string]string{
		`{"limits": "secret"}`:        "cannot name a file",
		`{"data": ["returns.csv"]}`:   "cannot name a file",
		`{"holdings": "-"}`:           "cannot name a file",
		`{"benchmark": "./secret"}`:   "cannot name a file",
		`{"mean": "secret"}`:          "is not one of sample",
		`{"db": "runs.db"}`:           "no such key",
		`{"max_weight": 0.1}`:         `did you mean "max-weight"`,
		`{"theta": 1, "theta": 2}`:    "appears twice",
		`{"window": [1, 2]}`:          "single value",
		`{"max-weight": {"A0": 0.1}}`: "single value",
		`{"max-weight": "a lot"}`:     "not a finite number",
		`[]`:                          "JSON object",
		`{} {}`:                       "JSON object",
	} {
		_, err := base.Override([]byte(request))
		if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want bad input with %q", request, err, want)
		}
	}
	_, err := new(Session).Solve(t.Context(), overridden(t, base, `{"benchmark": "secret"}`))
	if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), "nor a column") {
		t.Errorf("a name must be looked for among the columns alone, but got %v", err)
	}
}

func TestRequestReplacesLevelsAndLiftsLimits(t *testing.T) {
	base := smallSpec(t)
	base.Settings.BreachRate, base.Settings.MaxWeight, base.Settings.Limits = []float64{0.1}, new(0.1), "limits.csv"
	base.Settings.Set, base.Settings.Gamma, base.Strict = "budget", new(2.0), []string{"gamma"}
	spec := overridden(t, base, `{"theta": ["0:1:0.5", 2], "max-weight": null, "limits": [], "set": "box"}`)
	run, err := new(Session).Sweep(t.Context(), spec)
	if err != nil {
		t.Fatal(err)
	}
	_, warned := run.AllWarnings().Find(warning.SettingIgnored)
	if !reflect.DeepEqual(run.Settings.Theta, []float64{0, 0.5, 1, 2}) || !warned {
		t.Errorf("got %+v with the warnings %q", run.Settings, run.Warnings)
	}
}

// BenchmarkResolve is the wait after a slider moves: another cap, on data that the session has.
func BenchmarkResolve(b *testing.B) {
	path := writeFile(b, filepath.Join(b.TempDir(), "returns.csv"), randomReturns(432, 2500, 1))
	time.Sleep(memo.Settling) // until then the file is hashed on every request
	session, spec := new(Session), Spec{Settings: portfolio.Settings{Data: []string{path}}}
	solve := func(step int) {
		spec.Settings.MaxWeight = new(0.05 + 0.001*float64(step%50))
		if _, err := session.Solve(b.Context(), spec); err != nil {
			b.Fatal(err)
		}
	}
	solve(0)
	for step := 0; b.Loop(); step++ {
		solve(step)
	}
}
