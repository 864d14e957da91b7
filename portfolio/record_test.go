package portfolio

import (
	"errors"
	"math"
	"testing"
)

// lying returns a solver whose worst case lies so many deviations below the expected return.
func lying(deviations func(theta float64) float64, infeasibleFrom float64, solves *int) func(float64) (Allocation, error) {
	return func(theta float64) (Allocation, error) {
		if *solves++; theta >= infeasibleFrom {
			return Allocation{}, &InfeasibleError{}
		}
		v := Valuation{Expected: 0.1, Risk: 0.2, Volatility: 0.2, Radius: theta, WorstCase: 0.1 - 0.2*deviations(theta)}
		return Allocation{Theta: theta, Weights: []float64{1}, Valuation: v}, nil
	}
}

func TestSearchFindsTheThetaOfADeviation(t *testing.T) {
	never := math.Inf(1)
	times := func(ratio float64) func(float64) float64 { return func(theta float64) float64 { return ratio * theta } }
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
		"a jump past the goal":      {func(theta float64) float64 { return theta * (0.5 + 3*float64(min(int(theta), 1))) }, never, Met, 1, 20},
		"a floor beyond the goal":   {times(4), 1, Met, 0.5, 4},
		"a floor before the goal":   {times(1), 1, Met, 0, 4},
		"an infeasible mandate":     {times(1), 0, Met, 0, 4},
	} {
		solves := 0
		a, err := searchTheta(Record{Deviations: 2, Verdict: c.verdict}, lying(c.deviations, c.infeasibleFrom, &solves))
		if _, infeasible := errors.AsType[*InfeasibleError](err); infeasible != (c.theta == 0) || solves > c.mostSolves {
			t.Errorf("%s: got %v after %d solves", name, err, solves)
		} else if c.theta > 0 && (a.Theta < c.theta || a.Theta > 1.021*c.theta) {
			t.Errorf("%s: θ = %g, want %g or a little more", name, a.Theta, c.theta)
		}
	}
	if _, err := searchTheta(Record{Deviations: 2}, lying(times(0), never, new(int))); err == nil {
		t.Error("a set without a loss met a breach rate")
	}
}
