package cause

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

// folder writes files, and solves on them.
type folder struct {
	*testing.T
	dir string
}

func (f folder) write(name, text string) string {
	path := filepath.Join(f.dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		f.Fatal(err)
	}
	return path
}

func (f folder) solve(settings portfolio.Settings) Level {
	f.Helper()
	run, err := job.Solve(f.Context(), job.Spec{Settings: settings})
	if err != nil {
		f.Fatal(err)
	}
	return Level{Run: run, Allocation: run.Allocations[0]}
}

// between also checks that the steps add up.
func (f folder) between(from, to Level) Attribution {
	f.Helper()
	a, err := Between(f.Context(), new(job.Session), from, to)
	if err != nil {
		f.Fatal(err)
	}
	reached := answerOf(from.Run.Assets, from.Allocation)
	for _, step := range a.Steps {
		reached.worstCase += step.WorstCase
		for _, change := range step.Weights {
			reached.weights[change.Asset] += change.By
		}
	}
	gap := stepBetween(reached, answerOf(to.Run.Assets, to.Allocation))
	if math.Abs(gap.WorstCase) > 1e-6 || a.Lacks == "" && gap.Turnover() > 1e-4 {
		f.Errorf("the steps %+v miss by %+v", a.Steps, gap)
	}
	return a
}

func causesOf(a Attribution) string {
	var causes [][]Cause
	for _, step := range a.Steps {
		causes = append(causes, step.Causes)
	}
	return fmt.Sprint(causes) + a.Lacks
}

// Under a box, each asset earns mean - θ σ, so the best weights fill the best assets in turn.
func TestEachCauseHasItsExactShare(t *testing.T) {
	f := folder{t, t.TempDir()}
	settings := func(moments, limit string) portfolio.Settings {
		return portfolio.Settings{
			Data: []string{f.write("moments.csv", "asset,mean,sigma\n"+moments)}, Set: "box", Theta: []float64{1},
			MaxWeight: new(0.6), Limits: f.write("limits.csv", "name,min,max\n"+limit),
		}
	}
	from := f.solve(settings("A,0.10,0.02\nB,0.08,0.02\nC,0.05,0.02\n", "C,0,0.6\n"))
	to := f.solve(settings("A,0.10,0.07\nB,0.08,0.02\nC,0.09,0.02\n", "C,0,0.5\n"))
	a := f.between(from, to)
	var got []string
	for _, step := range a.Steps {
		got = append(got, fmt.Sprintf("%s %.4f %.2f", step.Causes, step.WorstCase, step.Turnover()))
	}
	// A and B earn 0.072. Then A and C earn 0.076, C and B 0.066, and with less of C 0.065.
	const want = "[forecasts] 0.0040 0.80|[risk] -0.0100 1.20|[limits] -0.0010 0.20"
	if strings.Join(got, "|") != want {
		t.Fatalf("got %q (%s), want %s", got, a.Lacks, want)
	}
	if behind := a.Steps[0].Forecasts; len(behind) != 1 || behind[0].Asset != "C" ||
		math.Abs(behind[0].By-0.04) > 1e-12 {
		t.Errorf("the forecasts behind it are %v", behind)
	}
}

// prices writes 200 days of some assets, each of which moves the same in every file of one seed.
func prices(seed uint64, assets ...string) string {
	text := "date," + strings.Join(assets, ",")
	price := map[string]float64{}
	for row := range 200 {
		text += "\n" + time.Date(2025, 1, 1+row, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		for _, asset := range assets {
			random := rand.New(rand.NewPCG(seed+uint64(asset[0])<<8, uint64(row)))
			price[asset] += 0.01 * random.NormFloat64()
			text += fmt.Sprintf(",%.4f", 100*math.Exp(price[asset]))
		}
	}
	return text + "\n"
}

func TestOnlyWhatChangedIsACause(t *testing.T) {
	f := folder{t, t.TempDir()}
	type settings = portfolio.Settings
	held := func(text string) string { return f.write("held.csv", "asset,weight\n"+text) }
	for want, change := range map[string]func(*settings){
		"[]":                   func(*settings) {},
		"[[forecasts]]":        func(s *settings) { s.Mean = f.write("m.csv", "asset,mean\nA,0.1\nB,0\nC,0\n") },
		"[[risk]]":             func(s *settings) { s.Theta = []float64{4} },
		"[[forecasts] [risk]]": func(s *settings) { s.To = "2025-06-01" },
		"[[holdings]]":         func(s *settings) { s.Holdings = held("A,0.3\nB,0.3\nC,0.4\n") },
		"[[limits holdings]]": func(s *settings) { // The first holdings cannot reach the new limit.
			s.MaxWeight, s.Holdings = new(0.34), held("A,0.3\nB,0.3\nC,0.4\n")
		},
		"[[departures] [holdings] [arrivals]]": func(s *settings) {
			s.Data, s.Holdings = []string{f.write("q.csv", prices(1, "D", "B", "A"))}, held("A,0.5\nB,0.5\n")
		},
	} {
		s := settings{
			Data: []string{f.write("p.csv", prices(1, "A", "B", "C"))}, Horizon: 10, Theta: []float64{3},
			Covariance: "sample", Holdings: held("A,0.9\nB,0.1\n"), MaxTurnover: new(0.4),
		}
		from := f.solve(s)
		change(&s)
		if got := causesOf(f.between(from, f.solve(s))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestARunWhoseDataHaveChangedSaysSo(t *testing.T) {
	f := folder{t, t.TempDir()}
	s := portfolio.Settings{Data: []string{f.write("p.csv", prices(1, "A", "B", "C"))}}
	from := f.solve(s)
	f.write("p.csv", prices(2, "A", "B", "C"))
	to := f.solve(s)
	a := f.between(from, to)
	if got := causesOf(a); !strings.HasPrefix(got, "[[forecasts] [rest]]") || !strings.Contains(got, "another answer") {
		t.Fatalf("got %s", got)
	}
	want := -from.Expected
	for i, weight := range from.Weights {
		want += weight * to.Run.Mean[i]
	}
	if got := a.Steps[0].WorstCase; math.Abs(got-want) > 1e-12 {
		t.Errorf("the forecasts move the first weights' worst case by %v, want %v", got, want)
	}
}
