package limit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

// Measure is a quantity that can be limited: a constant, plus a Piecewise, plus or
// minus a Curve. Those give its value, its terms for the engine and its part of a
// dual bound.
type Measure struct {
	Name     string
	Constant float64
	Piecewise
	// Assets are those that the Piecewise depends on.
	Assets []int
	// Curve may be nil. If the measure is Concave it is subtracted, and only a
	// minimum may be set; otherwise only a maximum.
	Curve   *Curve
	Concave bool
	// IsTotal is set for the weight of a group.
	IsTotal bool
	// Unit is the size of its slopes.
	Unit float64
	// Span, unless nil, bounds its value over the weights within [lower, upper] that sum to 1.
	Span func(lower, upper []float64) (low, high float64)
}

// Sign is the factor on the curve.
func (m *Measure) Sign() float64 {
	if m.Concave {
		return -1
	}
	return 1
}

// Flat is the measure at w, without its curve.
func (m *Measure) Flat(w []float64) float64 {
	a := adder{total: m.Constant}
	for _, i := range m.Assets {
		a.add(m.Term(i, w[i]))
	}
	return a.sum()
}

// Value measures the weights w.
func (m *Measure) Value(w []float64) float64 {
	if m.Curve == nil {
		return m.Flat(w)
	}
	return m.Flat(w) + m.Sign()*m.Curve.Worst(w).Loss
}

// Tangent returns the measure with its curve replaced by a plane that touches it
// at w, where the worst returns there stay as they are.
func (m *Measure) Tangent(w []float64) *Measure {
	if m.Curve == nil {
		return m
	}
	worst := m.Curve.Worst(w)
	slope := floats.SubTo(worst.Returns, m.Curve.Estimate.Mean, worst.Returns)
	t := &Measure{Name: m.Name, Constant: m.Constant + m.Sign()*(worst.Loss-floats.Dot(slope, w)), Assets: Every(len(w)), Unit: m.Unit}
	t.Add(1, &m.Piecewise)
	t.Add(m.Sign(), &Piecewise{Weight: slope})
	return t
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
	m := &Measure{Name: name, Piecewise: Piecewise{Weight: make([]float64, n)}, Assets: members, IsTotal: true, Unit: 1}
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

// Exposure measures Σ w_i exposures_i.
func Exposure(name string, exposures []float64) *Measure {
	return &Measure{Name: name, Piecewise: Piecewise{Weight: exposures}, Assets: Every(len(exposures)), Unit: cmp.Or(kernel.MaxAbs(exposures), 1)}
}

// leverage measures Σ|w|.
func leverage(n int) *Measure {
	return &Measure{Name: "leverage", Piecewise: Piecewise{Size: 1}, Assets: Every(n), Unit: 1, Span: func(lower, upper []float64) (low, high float64) {
		if slices.Min(lower) >= 0 {
			return 1, 1
		}
		return leastDistance(make([]float64, n), lower, upper), math.Inf(1)
	}}
}

// turnover measures Σ|w - held|.
func turnover(held []float64) *Measure {
	trades := Piecewise{Trade: slices.Repeat([]float64{1}, len(held)), Held: held}
	return &Measure{Name: "turnover", Piecewise: trades, Assets: Every(len(held)), Unit: 1, Span: func(lower, upper []float64) (low, high float64) {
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
