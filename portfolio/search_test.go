package portfolio_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// scattered is a market whose risk is mostly each asset's own, so that the best
// portfolio wants to hold everything.
func scattered(t *testing.T, n int, options uncertainty.Options) portfolio.Model {
	rng := rand.New(rand.NewPCG(1, 1))
	returns := dailyReturns(rng, 1000, n)
	returns.Apply(func(_, _ int, v float64) float64 { return v/4 + 0.015*rng.NormFloat64() }, returns)
	return historyModel(t, mat.DenseCopyOf(returns), options)
}

// Without the perspective, none of these is proven in ten times as many solves.
func TestThePerspectiveProvesTenOfAHundred(t *testing.T) {
	for _, estimator := range []uncertainty.Estimator{"", uncertainty.Diagonal, uncertainty.Factor} {
		m := scattered(t, 100, uncertainty.Options{Estimator: estimator, Factors: 2})
		m.Mandate.MaxHoldings, m.Search.TimeLimit = 10, time.Minute
		if a := provenSweep(t, m, 5)[0]; a.Diagnostics.Solves > 1000 {
			t.Errorf("%q: %d solves", estimator, a.Diagnostics.Solves)
		}
	}
}

// Without the perspective, each takes tens of thousands of solves.
func TestThePerspectiveProvesFewHoldingsThatTrackABenchmark(t *testing.T) {
	m := scattered(t, 22, uncertainty.Options{})
	m.Mandate = terms{MaxHoldings: 8, Benchmark: equalWeights(22), Relative: true}
	m.Search.TimeLimit = time.Minute
	if a := provenSweep(t, m, 8)[0]; a.Diagnostics.Solves > 500 {
		t.Errorf("%d solves", a.Diagnostics.Solves)
	}
	nodes := 0
	m.Mandate.Relative, m.Mandate.MaxTrackingError = false, new(0.065)
	m.Search.Progress = func(s portfolio.SearchState) { nodes = s.Nodes }
	_, err := m.Sweep(t.Context(), []float64{8}, nil)
	if _, ok := errors.AsType[*portfolio.InfeasibleError](err); !ok || nodes > 500 {
		t.Errorf("got %v after %d nodes, want a cap that is too low", err, nodes)
	}
}

func TestALevelCutShortIsNoWorseThanTheWeightsOfTheLevelBefore(t *testing.T) {
	m := historyModel(t, dailyReturns(rand.New(rand.NewPCG(3, 2)), 500, 24), uncertainty.Options{})
	m.Mandate = terms{MaxHoldings: 4, Benchmark: equalWeights(24), Relative: true}
	m.Search.TimeLimit = time.Nanosecond
	levels, err := m.Sweep(t.Context(), floats.Span(make([]float64, 12), 1, 12), nil)
	if err != nil {
		t.Fatal(err)
	}
	for k, a := range levels[1:] {
		if before := worstCase(m, levels[k].Weights, a.Theta); a.WorstCase < before-1e-8 {
			t.Errorf("θ = %v: %v, where the weights before give %v", a.Theta, a.WorstCase, before)
		}
	}
}

func TestMaxSharpeProvesOnlyItsLastSearch(t *testing.T) {
	m := scattered(t, 22, uncertainty.Options{})
	m.Mandate, m.Search.TimeLimit = terms{MaxHoldings: 4, MinWeight: -0.1}, time.Minute
	const rate = -0.5
	var astray []portfolio.SearchState
	m.Search.Progress = func(s portfolio.SearchState) {
		if s.Best > rate+1e-3 && s.Nodes > 3 {
			astray = append(astray, s)
		}
	}
	if a, err := m.MaxSharpe(t.Context(), rate); err != nil || a.Status != portfolio.Optimal || len(astray) > 2 {
		t.Errorf("got %s, %v, after %d rounds that had already beaten the rate", a.Status, err, len(astray))
	}
}

// On the test's own clock, only a round of the search takes time.
func TestTheStepsOfMaxSharpeShareTheTimeLimitAndTheirBounds(t *testing.T) {
	m := historyModel(t, dailyReturns(rand.New(rand.NewPCG(4, 2)), 500, 24), uncertainty.Options{})
	m.Mandate = terms{MaxHoldings: 5, Benchmark: slices.Repeat([]float64{1.0 / 24}, 24), Relative: true}
	for rounds := time.Duration(10); rounds < 20; rounds++ {
		synctest.Test(t, func(t *testing.T) {
			start, lowest := time.Now(), math.Inf(1)
			m.Search.TimeLimit = rounds*time.Second - time.Millisecond
			m.Search.Progress = func(s portfolio.SearchState) {
				lowest = min(lowest, s.Bound)
				time.Sleep(time.Second)
			}
			a, err := m.MaxSharpe(t.Context(), -0.3)
			if err != nil || *a.UpperBound > max(lowest, a.WorstCase) || time.Since(start) > (rounds+1)*time.Second {
				t.Errorf("%d rounds: got %+v, %v after %v; the lowest bound was %v",
					rounds, a, err, time.Since(start), lowest)
			}
		})
	}
}

func TestALimitOnHoldingsIsPricedByOneMore(t *testing.T) {
	m := thesisModel(t, 4)
	m.Mandate.MaxHoldings = 2
	two := provenSweep(t, m, 3)[0]
	m.Mandate.MaxHoldings = 3
	gain := provenSweep(t, m, 3)[0].WorstCase - two.WorstCase
	if len(two.Binding) != 1 || two.Binding[0].Name != "max-holdings" || math.Abs(two.Binding[0].Price-gain) > 1e-8 {
		t.Errorf("binding %+v, want max-holdings at %v", two.Binding, gain)
	}
	m.Mandate.MaxHoldings = 1
	if provenSweep(t, m, 0)[0].Binding != nil {
		t.Error("the limit binds where one holding is best anyway")
	}
}

// bestSubset returns the best worst case over every choice of so many assets.
func bestSubset(t *testing.T, m portfolio.Model, size int, theta float64) float64 {
	n, best := len(m.Assets), math.Inf(-1)
	for _, omitted := range combin.Combinations(n, n-size) {
		one := m
		for _, i := range omitted {
			one.Mandate.Pins = append(one.Mandate.Pins, portfolio.Pin{Asset: m.Assets[i]})
		}
		if levels, err := one.Sweep(t.Context(), []float64{theta}, nil); err == nil {
			best = max(best, levels[0].WorstCase)
		}
	}
	return best
}

func TestTheSearchMatchesEverySubset(t *testing.T) {
	forSeeds(t, 0.06, func(t *testing.T, rng *rand.Rand) {
		const n, most = 9, 3
		estimator := pick(rng, uncertainty.Sample, uncertainty.Diagonal, uncertainty.Factor)
		m := scattered(t, n, uncertainty.Options{Estimator: estimator, Factors: 1})
		m.Mandate.MaxWeight, m.Mandate.MinWeight = new(pick(rng, 0.35, 1)), pick(rng, 0, 0, -0.2)
		if rng.IntN(2) == 0 {
			m.Mandate.MaxVolatility = new(0.145)
		}
		m.Mandate.Benchmark, m.Mandate.Relative = floats.Span(make([]float64, n), 0, 2.0/n), rng.IntN(2) == 0
		if rng.IntN(2) == 0 {
			m.Mandate.MaxTrackingError = new(0.112)
		}
		theta := pick(rng, 0.5, 2, 6)
		best := bestSubset(t, m, most, theta)
		m.Mandate.MaxHoldings = most
		if a := provenSweep(t, m, theta)[0]; math.Abs(a.WorstCase-best) > 1e-8 {
			t.Errorf("the search gives %v, and the best subset %v", a.WorstCase, best)
		}
	})
}

// Swaps find the best weights long before the search can prove them, and however
// short the time, a dive finds some.
func TestAtTheTimeLimitTheBestWeightsComeWithATrueBound(t *testing.T) {
	m := historyModel(t, dailyReturns(rand.New(rand.NewPCG(3, 2)), 500, 24), uncertainty.Options{})
	m.Mandate = terms{MaxHoldings: 4, MinWeight: -0.01, Benchmark: equalWeights(24), Relative: true}
	m.Search.TimeLimit = time.Minute
	var states []portfolio.SearchState
	m.Search.Progress = func(s portfolio.SearchState) { states = append(states, s) }
	best := provenSweep(t, m, 8)[0]
	first, last := states[0], states[len(states)-1]
	if first.Best < best.WorstCase-1e-8 || last.Nodes < 100 || last.Theta != 8 || last.Bound < last.Best {
		t.Errorf("the progress went from %+v to %+v", first, last)
	}
	m.Search.TimeLimit = time.Nanosecond
	levels, err := m.Sweep(t.Context(), []float64{8}, nil)
	if err != nil {
		t.Fatal(err)
	}
	a := levels[0]
	bracketsBest := *a.UpperBound >= best.WorstCase+0.01 && a.WorstCase <= best.WorstCase-1e-3
	if a.Status != portfolio.Local || breach(m, a.Weights, 1e-10) != "" || !bracketsBest {
		t.Errorf("got %s %v within %v; the best is %v", a.Status, a.WorstCase, *a.UpperBound, best.WorstCase)
	}
}

func TestTheSearchGivesOneAnswerOnAnyNumberOfCores(t *testing.T) {
	m := scattered(t, 50, uncertainty.Options{})
	m.Mandate, m.Search.TimeLimit = terms{MaxHoldings: 12, MinPosition: 0.07}, time.Minute
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := provenSweep(t, m, 3)[0]
	runtime.GOMAXPROCS(4)
	if got := provenSweep(t, m, 3)[0]; !slices.Equal(got.Weights, want.Weights) || got.Diagnostics != want.Diagnostics {
		t.Errorf("one core gives %+v, and four %+v", want.Diagnostics, got.Diagnostics)
	}
}

func TestAHoldingTooSmallToSeeStillCounts(t *testing.T) {
	m := momentsModel(t, []float64{0.01, 0.02, 0.1, 0.11}, []float64{0.2, 0.2, 0.2, 0.2})
	dull := []portfolio.Group{{Name: "Dull", Assets: m.Assets[:2]}}
	m.Mandate = terms{MaxHoldings: 2, Groups: dull, Limits: limits{atLeast("Dull", 5e-8)}}
	if a := provenSweep(t, m, 0.2)[0]; a.Weights[2] != 0 || a.Weights[0]+a.Weights[1] == 0 {
		t.Errorf("weights %v, want the last and one of the first two", a.Weights)
	}
}

func TestDiscreteLimitsThatClashAreNamed(t *testing.T) {
	var sectors portfolio.Mandate
	for k := range 11 { // far too many ways to try
		name := fmt.Sprint("G", k)
		sectors.Groups = append(sectors.Groups, portfolio.Group{Name: name, Assets: names(60)[5*k : 5*k+5]})
		sectors.Limits = append(sectors.Limits, atLeast(name, 0.01))
	}
	sectors.MaxHoldings = 10
	for want, mandate := range map[string]terms{
		"meet max-weight 0.2 and max-holdings 4":                      {MaxWeight: new(0.2), MaxHoldings: 4},
		"meet max-weight 0.2 and min-position 0.3":                    {MaxWeight: new(0.2), MinPosition: 0.3},
		"meet min-weight 0.001 and max-holdings 5":                    {MinWeight: 0.001, MaxHoldings: 5},
		"meet min-weight 0 and max-weight 0.24 and min-position 0.22": {MaxWeight: new(0.24), MinPosition: 0.22},
		"G10 min 0.01 and max-holdings 10":                            sectors,
	} {
		m := thesisModel(t, 60)
		m.Mandate = mandate
		_, err := m.Sweep(t.Context(), []float64{1}, nil)
		if _, ok := errors.AsType[*portfolio.InfeasibleError](err); !ok || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
