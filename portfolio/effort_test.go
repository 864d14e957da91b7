package portfolio_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// industries puts each asset into one of so many capped groups, and those into ten sectors.
func industries(assets []string, count int, most float64) (m portfolio.Mandate) {
	for level, count := range []int{count, 10} {
		for g := range count {
			group := portfolio.Group{Name: fmt.Sprint("G", level, "-", g)}
			for i := g; i < len(assets); i += count {
				group.Assets = append(group.Assets, assets[i])
			}
			m.Groups = append(m.Groups, group)
			m.Limits = append(m.Limits, atMost(group.Name, []float64{most, 0.15}[level]))
		}
	}
	return m
}

func scatteredMoments(t testing.TB, n int) portfolio.Model {
	rng, mean, sigma := rand.New(rand.NewPCG(1, 1)), make([]float64, n), make([]float64, n)
	for i := range mean {
		mean[i], sigma[i] = 0.1+0.1*rng.NormFloat64(), 0.15+0.3*rng.Float64()
	}
	return momentsModel(t, mean, sigma)
}

func effort(levels []portfolio.Allocation) (work portfolio.Diagnostics) {
	for _, a := range levels {
		work.Solves, work.Iterations = work.Solves+a.Diagnostics.Solves, work.Iterations+a.Diagnostics.Iterations
	}
	return work
}

func denseMarket(t *testing.T, n int) portfolio.Model {
	return historyModel(t, dailyReturns(rand.New(rand.NewPCG(1, 1)), 600, n), uncertainty.Options{})
}

// Effort is counted in solves and Newton steps, which do not depend on the machine's load.
// Without extrapolation these take 417 steps, and without the ladder of intervals 514.
func TestWarmStartsSaveSteps(t *testing.T) {
	m := denseMarket(t, 60)
	m.Search.Serial = true
	if work := effort(provenSweep(t, m, levels(100)...)); work.Iterations > 390 {
		t.Errorf("an ellipsoid took %+v", work)
	}
	m.Set = uncertainty.Set{Kind: uncertainty.Position, Kappa: 1}
	if work := effort(provenSweep(t, m, levels(10)...)); work.Iterations > 440 {
		t.Errorf("a position set took %+v", work)
	}
}

func TestABudgetSetMovesFewOfManyAssets(t *testing.T) {
	m := scatteredMoments(t, 3000)
	m.Set = uncertainty.Set{Kind: uncertainty.Budget, Gamma: 10.5}
	if work := provenSweep(t, m, 1.5)[0].Diagnostics; work.WorkingSet > 300 {
		t.Errorf("it took %+v", work)
	}
}

func TestACapGrowsTheWorkingSetOnlyAsFarAsItMust(t *testing.T) {
	m := denseMarket(t, 200)
	m.Mandate = terms{Benchmark: slices.Repeat([]float64{1.0 / 200}, 200), MaxTrackingError: new(0.06)}
	if work := provenSweep(t, m, 0)[0].Diagnostics; work.WorkingSet > 120 {
		t.Errorf("it took %+v", work)
	}
}

func TestLanesChangeNoAnswerAndNoneDependsOnTheCores(t *testing.T) {
	m := denseMarket(t, 100)
	m.Mandate = industries(m.Assets, 50, 0.03)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := provenSweep(t, m, levels(12)...)
	runtime.GOMAXPROCS(4)
	var done []int
	many, err := m.Sweep(t.Context(), levels(12), func(count int) { done = append(done, count) })
	if err != nil || len(done) != 12 || !slices.IsSorted(done) {
		t.Fatal(err, done)
	}
	m.Search.Serial = true
	serial := provenSweep(t, m, levels(12)...)
	for k, a := range one {
		if !slices.Equal(a.Weights, many[k].Weights) || math.Abs(a.WorstCase-serial[k].WorstCase) > 1e-9 {
			t.Errorf("θ = %v: %v on one core, %v on four, %v in one lane",
				a.Theta, a.WorstCase, many[k].WorstCase, serial[k].WorstCase)
		}
	}
	if effort(one) == effort(serial) {
		t.Error("the sweep did not fork")
	}
}

func TestAFloorFailsAtTheLowestLevelAndOffersWhatTheHighestCanMeet(t *testing.T) {
	m := denseMarket(t, 100)
	m.Mandate = industries(m.Assets, 50, 0.03)
	best := provenSweep(t, m, levels(12)...)
	for _, reached := range []int{6, 7} { // one in each lane
		m.Mandate.Floor = new((best[reached-1].WorstCase + best[reached].WorstCase) / 2)
		done := 0
		_, err := m.Sweep(t.Context(), levels(12), func(count int) { done = count })
		got, ok := errors.AsType[*portfolio.InfeasibleError](err)
		if !ok || done != reached || math.Abs(got.Nearest.Value-best[11].WorstCase) > 1e-8 {
			t.Errorf("got %v after %d levels, want %v after %d", err, done, best[11].WorstCase, reached)
		}
	}
}

// With the true curvature of market impact, small trades swing from side to side, and the proof fails.
func TestSmallTradesSettleUnderMarketImpact(t *testing.T) {
	m := scatteredMoments(t, 400)
	m.Mandate.Holdings = randomWeights(rand.New(rand.NewPCG(1, 1)), 400)
	m.Mandate.Impact = slices.Repeat([]float64{5}, 400)
	if work := effort(provenSweep(t, m, levels(12)...)); work.Iterations > 260 {
		t.Errorf("it took %+v", work)
	}
}
