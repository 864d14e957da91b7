// Package limit compiles a mandate into one list of limits, and its objective into one
// measure. Solving, proving, finding clashes, pricing and rounding to shares all work from those.
package limit

import (
	"fmt"
	"math"
	"slices"
)

// Form says what a limit bounds.
type Form int

// The forms.
const (
	// OnWeights bounds the weight of each of Assets, on one side.
	OnWeights Form = iota
	// OnMeasure bounds a Measure, on one side.
	OnMeasure
	// OnCash bounds 1 less its Measure, which is the sum of the weights, on one side.
	OnCash
	// Band keeps each of Assets within Bound of its Centre.
	Band
	// OneWay keeps each of Assets on one side of its Centre, which is its holding.
	OneWay
	// Pin fixes the weight of an asset at Bound.
	Pin
	// Count is the most weights that may differ from 0.
	Count
	// LeastSize is the least size of each of Assets that is held at all.
	LeastSize
)

// Limit is one limit of a mandate, or one side of it.
type Limit struct {
	Name string
	// Flag is set if the name is a flag's, not an asset's or a group's.
	Flag  bool
	Form  Form
	IsMax bool
	Bound float64
	// The two sides of a limit are adjacent, and share their Measure.
	Measure *Measure
	Assets  []int
	Centre  Point
	// Yielded is set on an asset's limit that stands at its holding, in place of one that the holding breaks.
	Yielded bool
}

// Single reports whether the limit is a bound of one asset's own.
func (l Limit) Single() bool { return l.Form == OnWeights && !l.Flag }

// BoundsWeights reports whether the limit is a range for single weights that can give way to their holdings.
func (l Limit) BoundsWeights() bool { return l.Form == OnWeights || l.Form == Band }

// Discrete reports whether the limit needs branching.
func (l Limit) Discrete() bool { return l.Form == Count || l.Form == LeastSize }

// On reports whether the limit is on a measure of some kind.
func (l Limit) On(kind Kind) bool { return l.Measure != nil && l.Measure.Kind == kind }

// IsCap reports whether the limit is on a volatility or a tracking error.
func (l Limit) IsCap() bool { return l.On(Risk) }

// IsFloor reports whether the limit is on the worst case.
func (l Limit) IsFloor() bool { return l.On(WorstReturn) }

// Edges returns the weights at which the limit stops asset i, one of its Assets, from
// falling and from rising. For a limit with a Measure they are values of that, whatever i is.
func (l Limit) Edges(i int) (low, high float64) {
	bound, isMax := l.Bound, l.IsMax
	switch l.Form {
	case Band:
		return l.Centre.Of(i) - bound, l.Centre.Of(i) + bound
	case LeastSize:
		return bound, -bound
	case Pin:
		return bound, bound
	case OneWay:
		bound = l.Centre.Of(i)
	case OnCash:
		bound, isMax = 1-bound, !isMax
	}
	if isMax {
		return math.Inf(-1), bound
	}
	return bound, math.Inf(1)
}

// BoundsAbove reports whether a limit with a Measure keeps that down, rather than up.
func (l Limit) BoundsAbove() bool { return l.IsMax != (l.Form == OnCash) }

// Value returns what a limit with a Measure compares with its Bound.
func (l Limit) Value(w []float64) float64 {
	if l.Form == OnCash {
		return 1 - l.Measure.Value(w)
	}
	return l.Measure.Value(w)
}

// Excess returns by how much a Value is beyond the Bound. It is negative within it.
func (l Limit) Excess(value float64) float64 {
	if l.IsMax {
		return value - l.Bound
	}
	return l.Bound - value
}

// Side is "min" or "max".
func (l Limit) Side() string {
	if l.IsMax {
		return "max"
	}
	return "min"
}

func (l Limit) String() string {
	switch {
	case l.Form == OneWay:
		return l.Name
	case l.Form == Pin:
		return fmt.Sprintf("%s fixed at %.6g (it cannot be traded)", l.Name, l.Bound)
	case l.Yielded:
		return fmt.Sprintf("%s held at %.6g", l.Name, l.Bound)
	case l.Flag && l.Form != OnCash:
		return fmt.Sprintf("%s %g", l.Name, l.Bound)
	case l.Form == LeastSize:
		return fmt.Sprintf("%s min-position %g", l.Name, l.Bound)
	}
	return fmt.Sprintf("%s %s %g", l.Name, l.Side(), l.Bound)
}

// Without returns a copy of some limits, less those that match.
func Without(limits []Limit, matches func(Limit) bool) []Limit {
	return slices.DeleteFunc(slices.Clone(limits), matches)
}

// Only returns a copy of the limits that match.
func Only(limits []Limit, matches func(Limit) bool) []Limit {
	return Without(limits, func(l Limit) bool { return !matches(l) })
}

// Row is a measure with the range that its limits allow.
type Row struct {
	*Measure
	Range
	Limits []Limit
}

func (r *Row) narrow(l Limit) {
	low, high := l.Edges(0)
	r.Min = max(r.Min, low)
	r.Max = min(r.Max, high)
	r.Limits = append(r.Limits, l)
}

// Gather turns the limits that are not discrete into the range of each of n weights,
// and a row for each measure but the [Budget].
func Gather(limits []Limit, n int) (lower, upper []float64, rows []Row) {
	lower = slices.Repeat([]float64{math.Inf(-1)}, n)
	upper = slices.Repeat([]float64{math.Inf(1)}, n)
	for _, l := range limits {
		switch l.Form {
		case Count, LeastSize, OnCash:
		case OnMeasure:
			if len(rows) == 0 || rows[len(rows)-1].Measure != l.Measure {
				rows = append(rows, Row{Measure: l.Measure, Range: Unbounded()})
			}
			rows[len(rows)-1].narrow(l)
		default:
			for _, i := range l.Assets {
				low, high := l.Edges(i)
				lower[i] = max(lower[i], low)
				upper[i] = min(upper[i], high)
			}
		}
	}
	return lower, upper, rows
}
