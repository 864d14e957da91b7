package limit

import (
	"math"
	"slices"
)

// Measure is a quantity that can be limited. Its Piecewise gives its value, its
// coefficients for the engine and its part of a dual bound.
type Measure struct {
	Name string
	Piecewise
	// Assets are those that it depends on.
	Assets []int
	// Span bounds its value over the weights within [lower, upper] that sum to 1.
	Span func(lower, upper []float64) (low, high float64)
}

// Value measures the weights w.
func (m *Measure) Value(w []float64) float64 {
	var a adder
	for _, i := range m.Assets {
		a.add(m.Term(i, w[i]))
	}
	return a.sum()
}

// Every lists all of n assets.
func Every(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// Total measures the weight of some of n assets.
func Total(name string, members []int, n int) *Measure {
	m := &Measure{Name: name, Piecewise: Piecewise{Weight: make([]float64, n)}, Assets: members}
	for _, i := range members {
		m.Weight[i] = 1
	}
	m.Span = func(lower, upper []float64) (low, high float64) {
		var least, most [2]adder // of the other assets, and of the members
		for i, member := range m.Weight {
			least[int(member)].add(lower[i])
			most[int(member)].add(upper[i])
		}
		return max(least[1].sum(), 1-most[0].sum()), min(most[1].sum(), 1-least[0].sum())
	}
	return m
}

// leverage measures Σ|w|.
func leverage(n int) *Measure {
	return &Measure{Name: "leverage", Piecewise: Piecewise{Size: 1}, Assets: Every(n), Span: func(lower, upper []float64) (low, high float64) {
		if slices.Min(lower) >= 0 {
			return 1, 1
		}
		return leastDistance(make([]float64, n), lower, upper), math.Inf(1)
	}}
}

// turnover measures Σ|w - held|.
func turnover(held []float64) *Measure {
	trades := Piecewise{Trade: slices.Repeat([]float64{1}, len(held)), Held: held}
	return &Measure{Name: "turnover", Piecewise: trades, Assets: Every(len(held)), Span: func(lower, upper []float64) (low, high float64) {
		return leastDistance(held, lower, upper), math.Inf(1)
	}}
}

// leastDistance reaches each range first, and then moves as much again as the sum is off.
func leastDistance(from, lower, upper []float64) float64 {
	var moves, total adder
	for i, w := range from {
		nearest := min(max(w, lower[i]), upper[i])
		moves.add(math.Abs(nearest - w))
		total.add(nearest)
	}
	return moves.sum() + math.Abs(1-total.sum())
}
