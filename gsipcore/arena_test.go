package gsipcore

import (
	"slices"
	"testing"
)

func TestAResultOutlivesTheMemoryOfItsSolve(t *testing.T) {
	solve := func(cost ...float64) *Result {
		p := Problem{
			Cost:   cost,
			Lower:  []float64{0, 0},
			Linear: []Linear{{Coefficients: []float64{1, 1}, Min: 1, Max: 1}},
		}
		r, err := Solve(t.Context(), p, []float64{0.5, 0.5}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	figures := func(r *Result) []float64 { return slices.Concat(r.X, r.Stages[0].X, r.Multipliers.Linear) }
	first := solve(1, 2)
	want := figures(first)
	solve(5, 3)
	if got := figures(first); !slices.Equal(got, want) {
		t.Errorf("another solve changed %v to %v", want, got)
	}
	if got := figures(solve(1, 2)); !slices.Equal(got, want) {
		t.Errorf("in used memory the solve gives %v, not %v", got, want)
	}
}
