package portfolio

import (
	"errors"
	"math"
	"testing"
)

// lying returns a solver whose worst case lies so many deviations below the expected return.
func lying(deviations func(theta float64) float64, infeasibleFrom float64, solves *int) thetaSolver {
	return func(theta float64) (Allocation, error) {
		*solves++
		if theta >= infeasibleFrom {
			return Allocation{}, &InfeasibleError{}
		}
		v := Valuation{Expected: 0.1, Risk: 0.2, Volatility: 0.2, Radius: theta, WorstCase: 0.1 - 0.2*deviations(theta)}
		return Allocation{Theta: theta, Weights: []float64{1}, Valuation: v}, nil
	}
}

// steadySearch is for two deviations, whatever the weights.
func steadySearch(verdict Verdict, solve thetaSolver) *thetaSearch {
	goal := func(Allocation) float64 { return 2 }
	return &thetaSearch{solve: solve, goal: goal, slack: deviationsSlack, unvouched: verdict == NoRecord}
}

func TestSearchFindsTheThetaOfADeviation(t *testing.T) {
	never := math.Inf(1)
	times := func(ratio float64) func(float64) float64 {
		return func(theta float64) float64 { return ratio * theta }
	}
	jumping := func(theta float64) float64 { return theta * (0.5 + 3*float64(min(int(theta), 1))) }
	for name, c := range map[string]struct {
		deviations     func(float64) float64
		infeasibleFrom float64
		verdict        Verdict
		theta          float64 // 0 if there is none
		mostSolves     int
	}{
		"an ellipsoid":              {times(1), never, Met, 2, 1},
		"a wider set":               {times(4), never, Met, 0.5, 2},
		"the same without a record": {times(4), never, NoRecord, 2, 1},
		"a narrower one":            {times(0.01), never, NoRecord, 200, 2},
		"one that diversifies":      {math.Sqrt, never, Met, 4, 10},
		"a jump past the goal":      {jumping, never, Met, 1, 20},
		"a floor beyond the goal":   {times(4), 1, Met, 0.5, 4},
		"a floor before the goal":   {times(1), 1, Met, 0, 4},
		"an infeasible mandate":     {times(1), 0, Met, 0, 4},
	} {
		solves := 0
		a, err := steadySearch(c.verdict, lying(c.deviations, c.infeasibleFrom, &solves)).run(2)
		_, infeasible := errors.AsType[*InfeasibleError](err)
		if infeasible != (c.theta == 0) || solves > c.mostSolves {
			t.Errorf("%s: got %v after %d solves", name, err, solves)
		} else if c.theta > 0 && (a.Theta < c.theta || a.Theta > 1.021*c.theta) {
			t.Errorf("%s: θ = %g, want %g or a little more", name, a.Theta, c.theta)
		}
	}
	if _, err := steadySearch(Met, lying(times(0), never, new(int))).run(2); err == nil {
		t.Error("a set without a loss met a breach rate")
	}
}

// A higher θ moves these weights into assets that are calmer today, which lowers the goal.
func TestSearchFollowsAGoalThatMovesWithTheWeights(t *testing.T) {
	for _, verdict := range []Verdict{Met, NoRecord} {
		search := steadySearch(verdict, lying(func(theta float64) float64 { return theta }, math.Inf(1), new(int)))
		search.goal = func(a Allocation) float64 { return 3 - a.Theta/2 }
		a, err := search.run(2.5)
		if err != nil || a.Theta < 2 || a.Theta > 2.021 {
			t.Errorf("%s: θ = %g and %v, want 2 or a little more", verdict, a.Theta, err)
		}
	}
}
