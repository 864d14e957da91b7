// Package limit compiles a mandate into one list of limits. Solving, proving,
// finding clashes, pricing and rounding to shares all work from that list.
package limit

import (
	"fmt"
	"math"
	"slices"
)

// Limit is one side of one limit of a mandate. It bounds either a Measure of the
// whole portfolio, or the weight of each of some Assets.
type Limit struct {
	Name string
	// Flag is set if the name is a flag's, not an asset's or a group's.
	Flag  bool
	IsMax bool
	Bound float64
	// The two sides of a limit are adjacent, and share their Measure.
	Measure *Measure
	Assets  []int
}

// Single reports whether the limit is one asset's own.
func (l Limit) Single() bool { return l.Measure == nil && !l.Flag }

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
	return fmt.Sprintf("%s %s %g", l.Name, l.Side(), l.Bound)
}

// Row is a measure with the range that its limits allow.
type Row struct {
	*Measure
	Min, Max float64
	Limits   []Limit
}

// Gather turns limits into the range of each of n weights, and a row for each measure.
func Gather(limits []Limit, n int) (lower, upper []float64, rows []Row) {
	lower, upper = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	for _, l := range limits {
		for _, i := range l.Assets {
			l.narrow(&lower[i], &upper[i])
		}
		if l.Measure == nil {
			continue
		}
		if len(rows) == 0 || rows[len(rows)-1].Measure != l.Measure {
			rows = append(rows, Row{Measure: l.Measure, Min: math.Inf(-1), Max: math.Inf(1)})
		}
		row := &rows[len(rows)-1]
		l.narrow(&row.Min, &row.Max)
		row.Limits = append(row.Limits, l)
	}
	return lower, upper, rows
}

func (l Limit) narrow(low, high *float64) {
	if l.IsMax {
		*high = min(*high, l.Bound)
	} else {
		*low = max(*low, l.Bound)
	}
}
