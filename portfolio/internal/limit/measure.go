package limit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty"
)

// Measure is a quantity that can be limited or maximised: a constant, plus a Piecewise,
// plus or minus some curved terms. Those give its value, its statement for the engine
// and its part of a dual bound.
type Measure struct {
	// Name is in words, such as "tracking error".
	Name     string
	Kind     Kind
	Constant float64
	Piecewise
	// Assets are those that the Piecewise depends on.
	Assets []int
	// Curved terms are subtracted if the measure is Concave, and only a minimum may then be
	// set. Otherwise they are added, and only a maximum may.
	Curved  []CurvedTerm
	Concave bool
	// Unit is the size of its slopes.
	Unit float64
	// Span, unless nil, bounds its value over the weights within [lower, upper] whose sum is within total.
	Span func(lower, upper []float64, total Range) Range
}

// Kind marks the measures that some step of a solve must tell from the others.
type Kind int

// The kinds. Most measures need none.
const (
	Plain Kind = iota
	// GroupWeight is the total weight of some assets.
	GroupWeight
	Leverage
	Turnover
	// Risk is a volatility or a tracking error. A limit on it is a cap.
	Risk
	// WorstReturn is the worst case. A limit on it is a floor.
	WorstReturn
)

// Range is an interval. An infinite end is open.
type Range struct{ Min, Max float64 }

// Unbounded is the range of all numbers.
func Unbounded() Range { return Range{Min: math.Inf(-1), Max: math.Inf(1)} }

// CurvedTerm is a function of the weights that is not piecewise linear. Proofs need it to be
// convex; a search puts convex underestimates in the place of one that is not.
type CurvedTerm interface {
	// Value is exact, and so is the slope that Gradient returns with it.
	Value(w []float64) float64
	Gradient(w []float64) (value float64, slope []float64)
	// Origin is the point that the term measures the weights from.
	Origin() Point
	// Smoothed states the term, divided by a unit, to the engine. The subspace is that of w - Origin.
	Smoothed(unit float64, on uncertainty.Subspace) uncertainty.Loss
	// KinkedAtOrigin reports whether the term has a kink wherever one weight is at its origin.
	// Its smoothed form is then an [uncertainty.Kinked].
	KinkedAtOrigin() bool
}

// Sign is the factor on the curved terms.
func (m *Measure) Sign() float64 {
	if m.Concave {
		return -1
	}
	return 1
}

// Add adds a multiple of another measure. Its curved terms are shared and not scaled, so if
// it has any, times must be the ratio of the two signs.
func (m *Measure) Add(times float64, other *Measure) {
	m.Constant += times * other.Constant
	m.Piecewise.Add(times, &other.Piecewise)
	m.Curved = append(m.Curved, other.Curved...)
}

// Negated returns minus the measure.
func (m *Measure) Negated() *Measure {
	negated := &Measure{Name: m.Name, Assets: m.Assets, Concave: !m.Concave, Unit: m.Unit}
	negated.Add(-1, m)
	return negated
}

// Curve returns the loss of an uncertainty set among the curved terms, or nil.
func (m *Measure) Curve() *Curve {
	for _, term := range m.Curved {
		if curve, ok := term.(*Curve); ok {
			return curve
		}
	}
	return nil
}

// Flat is the measure at w, without its curved terms.
func (m *Measure) Flat(w []float64) float64 {
	a := adder{total: m.Constant}
	for _, i := range m.Assets {
		if w[i] != 0 || m.Kinks != nil { // most weights are 0, and then only a kink can add anything
			a.add(m.Term(i, w[i]))
		}
	}
	return a.sum()
}

// Value measures the weights w.
func (m *Measure) Value(w []float64) float64 {
	value := m.Flat(w)
	for _, term := range m.Curved {
		value += m.Sign() * term.Value(w)
	}
	return value
}

// Tangent returns the measure with each curved term replaced by a plane that touches it at w.
func (m *Measure) Tangent(w []float64) *Measure {
	if m.Curved == nil {
		return m
	}
	flat := &Measure{Name: m.Name, Constant: m.Constant, Assets: Every(len(w)), Unit: m.Unit}
	flat.Piecewise.Add(1, &m.Piecewise)
	for _, term := range m.Curved {
		value, slope := term.Gradient(w)
		flat.Constant += m.Sign() * (value - floats.Dot(slope, w))
		flat.Piecewise.Add(m.Sign(), &Piecewise{Weight: slope})
	}
	return flat
}

// KinkPoints returns where the measure has kinks, those of its curved terms included.
func (m *Measure) KinkPoints() []Point {
	points := m.Piecewise.KinkPoints()
	for _, term := range m.Curved {
		if term.KinkedAtOrigin() {
			points = append(points, term.Origin())
		}
	}
	return points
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
	m := &Measure{Name: name, Kind: GroupWeight, Assets: members, Unit: 1}
	m.Weight = make([]float64, n)
	for _, i := range members {
		m.Weight[i] = 1
	}
	m.Span = func(lower, upper []float64, total Range) Range {
		var leastInside, mostInside, leastOutside, mostOutside adder
		for i, member := range m.Weight {
			if member != 0 {
				leastInside.add(lower[i])
				mostInside.add(upper[i])
			} else {
				leastOutside.add(lower[i])
				mostOutside.add(upper[i])
			}
		}
		return Range{
			Min: max(leastInside.sum(), total.Min-mostOutside.sum()),
			Max: min(mostInside.sum(), total.Max-leastOutside.sum()),
		}
	}
	return m
}

// Exposure measures Σ w_i exposures_i.
func Exposure(name string, exposures []float64) *Measure {
	return &Measure{
		Name:      name,
		Piecewise: Piecewise{Weight: exposures},
		Assets:    Every(len(exposures)),
		Unit:      cmp.Or(kernel.MaxAbs(exposures), 1),
	}
}

// distance measures Σ|w - from| over n assets.
func distance(name string, kind Kind, from Point, n int) *Measure {
	m := &Measure{Name: name, Kind: kind, Assets: Every(n), Unit: 1}
	m.Kinks = []Kink{{At: from, Rate: slices.Repeat([]float64{1}, n)}}
	m.Span = func(lower, upper []float64, total Range) Range {
		return Range{Min: leastDistance(from, lower, upper, total), Max: math.Inf(1)}
	}
	return m
}

// leverage measures Σ|w|, which without shorts is the sum of the weights.
func leverage(n int) *Measure {
	m := distance("leverage", Leverage, nil, n)
	withShorts := m.Span
	m.Span = func(lower, upper []float64, total Range) Range {
		if slices.Min(lower) >= 0 {
			return total
		}
		return withShorts(lower, upper, total)
	}
	return m
}

// leastDistance moves each weight into its range, and then adds what their sum is still off by.
func leastDistance(from Point, lower, upper []float64, total Range) float64 {
	var moves, sum adder
	for i := range lower {
		nearest := min(max(from.Of(i), lower[i]), upper[i])
		moves.add(math.Abs(nearest - from.Of(i)))
		sum.add(nearest)
	}
	return moves.sum() + max(total.Min-sum.sum(), sum.sum()-total.Max, 0)
}
