package view

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio"
)

// levelOf has a volatility of 10%, and a worst case θ times that below its expected return.
func levelOf(theta, expected float64, weights ...float64) level {
	return level{Theta: theta, Status: portfolio.Optimal, Weights: weights, Valuation: portfolio.Valuation{
		Expected: expected, Risk: 0.1, Volatility: 0.1, Radius: theta, WorstCase: expected - 0.1*theta,
	}}
}

func runOf(id int64, levels ...level) *portfolio.Run {
	thetas := each(levels, func(a level) float64 { return a.Theta })
	return &portfolio.Run{
		ID: id, Assets: []string{"A", "B"}, Mean: []float64{0.1, 0.05}, Allocations: levels,
		Settings: portfolio.Settings{Set: "ellipsoid", Kappa: 1, Anchor: "equal", Theta: thetas},
		Input:    portfolio.Input{Kind: "prices", Frequency: "monthly", Horizon: 12},
	}
}

func wantText(t *testing.T, paragraphs []string, want, unwanted []string) {
	t.Helper()
	text := strings.Join(paragraphs, "\n")
	for _, phrase := range want {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in\n%s", phrase, text)
		}
	}
	for _, phrase := range unwanted {
		if strings.Contains(text, phrase) {
			t.Errorf("%q is in\n%s", phrase, text)
		}
	}
}

const weighedWorstCase = "poorer worst case"

func askByBreachRate(runs ...*portfolio.Run) {
	for _, run := range runs {
		run.Settings.Theta, run.Settings.BreachRate = nil, []float64{0.1}
		run.Allocations[0].Record = &portfolio.Record{Target: 0.1}
	}
}

var summaryCases = map[string]struct {
	change         func(first, second *portfolio.Run)
	want, unwanted []string
	// changed says that the table has a change in the worst case.
	changed bool
}{
	"a cap": {
		change: func(_, b *portfolio.Run) { b.Settings.MaxWeight = new(0.5) },
		want: []string{
			"Run 2 differs from run 1 in its cap on each weight (50% instead of none). " +
				"At θ = 1, run 2 has more diversification (2.0 against 1.0 effective holdings) " +
				"and a smaller top holding (50.00% against 100.00%), " +
				"at the price of a lower expected return (7.50% against 10.00%) " +
				"and a poorer worst case (-2.50% against 0.00%).",
			"Runs 1 and 2 have no record",
		},
		unwanted: []string{"κ", "comparable"},
		changed:  true,
	},
	"the position set": {
		change: func(_, b *portfolio.Run) { b.Settings.Set, b.Settings.Kappa = "position", 5 },
		want: []string{
			"in its set (position instead of ellipsoid).", "κ (here 5)", "(here equal weights)",
			"different sets are not comparable",
		},
		unwanted: []string{weighedWorstCase},
	},
	"Γ": {
		change: func(a, b *portfolio.Run) {
			a.Settings.Set, a.Settings.Gamma = "budget", new(1.0)
			b.Settings.Set, b.Settings.Gamma = "budget", new(2.0)
		},
		want:     []string{"in its Γ (2 instead of 1).", "Γ holdings (here 1 or 2)", "not comparable"},
		unwanted: []string{weighedWorstCase},
	},
	"one breach rate in two sets": {
		change: func(a, b *portfolio.Run) {
			askByBreachRate(a, b)
			b.Settings.Set, b.Settings.Tail, b.Allocations[0].Theta = "cvar", new(0.05), 0.6
		},
		want: []string{
			"At a target breach rate of 10%, run 2", "α (here 0.05)", weighedWorstCase, "are comparable across sets",
		},
		unwanted: []string{"no record"},
		changed:  true,
	},
	"another θ": {
		change:   func(_, b *portfolio.Run) { b.Settings.Theta[0], b.Allocations[0].Theta = 2, 2 },
		want:     []string{"Beside run 1 at θ = 1, run 2 at θ = 2 has", "at different θ are not comparable"},
		unwanted: []string{weighedWorstCase},
	},
	"another horizon": {
		change:   func(_, b *portfolio.Run) { b.Input.Horizon = 1 },
		want:     []string{"(1 month instead of 12 months)", "different horizons"},
		unwanted: []string{"expected return (", weighedWorstCase},
	},
	"another estimate": {
		change: func(_, b *portfolio.Run) { b.Settings.Mean, b.Mean = "shrunk", []float64{0.08, 0.07} },
		want: []string{
			"(shrunk instead of sample)", "By its own estimates it has a lower expected return", "different estimates",
		},
		unwanted: []string{"at the price"},
		changed:  true,
	},
	"a benchmark": {
		change:   func(_, b *portfolio.Run) { b.Settings.Relative, b.Settings.Benchmark = true, "data/index.csv" },
		want:     []string{"(index.csv instead of none)", "(yes instead of no)", "against the same benchmark"},
		unwanted: []string{weighedWorstCase},
	},
	"an edited file": {
		change:  func(_, b *portfolio.Run) { b.Input.Hash = "new" },
		want:    []string{"the contents of its files differ"},
		changed: true,
	},
}

func TestSummarySaysWhatDiffersAndWhatItBuys(t *testing.T) {
	for name, c := range summaryCases {
		t.Run(name, func(t *testing.T) {
			first, second := runOf(1, levelOf(1, 0.1, 1, 0)), runOf(2, levelOf(1, 0.075, 0.5, 0.5))
			c.change(first, second)
			comparison := Compare([]*portfolio.Run{first, second})
			wantText(t, comparison.Summary(), c.want, c.unwanted)
			if got := comparison.Levels[1].Change().WorstCase != nil; got != c.changed {
				t.Errorf("it has a change in the worst case: %t", got)
			}
		})
	}
}

func TestAMoreCautiousSetIsAlsoMatchedByExpectedReturn(t *testing.T) {
	first := runOf(1, levelOf(1, 0.1, 1, 0), levelOf(1.5, 0.09, 0.8, 0.2))
	second := runOf(2, levelOf(1, 0.085, 0.7, 0.3), levelOf(1.5, 0.05, 0, 1))
	const closer = "Run 2 comes closest to that expected return of run 1 at θ = 1, " +
		"where it has more diversification (1.7 against 1.5"
	both := []*portfolio.Run{first, second}
	wantText(t, Compare(both).Summary(), []string{"a larger top holding, B"}, []string{closer})
	second.Settings.Set = "position"
	wantText(t, Compare(both).Summary(), []string{closer}, nil)
}

func TestEveryChangeIsFromTheFirstRun(t *testing.T) {
	c := Compare([]*portfolio.Run{
		runOf(1, levelOf(0, 0.1, 1, 0), levelOf(2, 0.09, 0.8, 0.2)),
		runOf(2, levelOf(2, 0.08, 0.6, 0.4), levelOf(3, 0.05, 0, 1)),
		runOf(3, levelOf(2, 0.07, 0.4, 0.6)),
	})
	want := [][]string{
		{"Run 2 θ=2", "-1.00%", "-1.00%", "0.00%", "40.00%"},
		{"Run 3 θ=2", "-2.00%", "-2.00%", "0.00%", "80.00%"},
	}
	if got := c.Changes(c.SideBySide()...).Rows(); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRunsAreNamedByWhatTellsThemApart(t *testing.T) {
	runs := []*portfolio.Run{runOf(7), runOf(9)}
	names := func() string { return strings.Join(RunNames(runs), "|") }
	alike := names()
	runs[1].Settings.Set = "box"
	bySet := names()
	runs[0].Portfolio, runs[1].Portfolio = "pension", "family"
	got, want := []string{alike, bySet, names()}, []string{"Run 7|Run 9", "ellipsoid|box", "pension|family"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestConcentrationCountsShortsByTheirSize(t *testing.T) {
	got := ConcentrationOf([]float64{0.5, 0, -0.75, 0.25, 0.25, 0.25, 0.25, 0.25})
	if got.Holdings != 7 || got.Largest != 0.75 || got.TopFive != 2 || math.Abs(got.Effective-50.0/9) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}
