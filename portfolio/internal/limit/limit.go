// Package limit compiles a mandate into one list of limits. Solving, proving,
// finding clashes, pricing and rounding to shares all work from that list.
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
	// Band keeps each of Assets within Bound of its Centre.
	Band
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
	Centre  []float64
}

// Single reports whether the limit is one asset's own.
func (l Limit) Single() bool { return l.Form == OnWeights && !l.Flag }

// Discrete reports whether the limit needs branching.
func (l Limit) Discrete() bool { return l.Form == Count || l.Form == LeastSize }

// Edges returns the weights at which the limit stops asset i, one of its Assets,
// from falling and from rising.
func (l Limit) Edges(i int) (low, high float64) {
	switch {
	case l.Form == Band:
		return l.Centre[i] - l.Bound, l.Centre[i] + l.Bound
	case l.Form == LeastSize:
		return l.Bound, -l.Bound
	case l.Form == Pin:
		return l.Bound, l.Bound
	case l.IsMax:
		return math.Inf(-1), l.Bound
	}
	return l.Bound, math.Inf(1)
}

// Side is "min" or "max".
func (l Limit) Side() string {
	if l.IsMax {
		return "max"
	}
	return "min"
}

func (l Limit) String() string {
	if l.Flag {
		return fmt.Sprintf("%s %g", l.Name, l.Bound)
	}
	if l.Form == Pin {
		return fmt.Sprintf("%s fixed at %.6g (it cannot be traded)", l.Name, l.Bound)
	}
	return fmt.Sprintf("%s %s %g", l.Name, l.Side(), l.Bound)
}

// Row is a measure with the range that its limits allow.
type Row struct {
	*Measure
	Min, Max float64
	Limits   []Limit
}

// Gather turns the limits that are not discrete into the range of each of n weights,
// and a row for each measure.
func Gather(limits []Limit, n int) (lower, upper []float64, rows []Row) {
	lower, upper = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	for _, l := range limits {
		if l.Discrete() {
			continue
		}
		for _, i := range l.Assets {
			low, high := l.Edges(i)
			lower[i], upper[i] = max(lower[i], low), min(upper[i], high)
		}
		if l.Measure == nil {
			continue
		}
		if len(rows) == 0 || rows[len(rows)-1].Measure != l.Measure {
			rows = append(rows, Row{Measure: l.Measure, Min: math.Inf(-1), Max: math.Inf(1)})
		}
		row := &rows[len(rows)-1]
		low, high := l.Edges(0)
		row.Min, row.Max = max(row.Min, low), min(row.Max, high)
		row.Limits = append(row.Limits, l)
	}
	return lower, upper, rows
}
