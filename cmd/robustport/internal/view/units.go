package view

import (
	"math"

	"github.com/robustport/robustport/portfolio"
)

// Units says how returns are written. Those of a history are net, and read best
// as percentages. A moments table keeps its own units: 15%, 0.15, or 1.15 for a gain of 15%.
type Units struct {
	Percent bool
	// Span completes "Returns ...".
	Span     string
	decimals int
}

// NewUnits gives returns as large as scale at least three significant digits.
func NewUnits(in portfolio.Input, scale float64) Units {
	u := Units{Percent: true, Span: "over " + Period(in.Horizon, in), decimals: 4}
	if in.Percent {
		u.Span = "over the table's period"
	} else if IsMoments(in) {
		u.Percent, u.Span = false, "in the table's units"
	}
	for limit := 0.01; scale > 0 && scale < limit && u.decimals < 10; limit /= 10 {
		u.decimals++
	}
	return u
}

// unitsOf suits the largest expected return of any level.
func unitsOf(runs ...*portfolio.Run) Units {
	scale := 0.0
	for _, run := range runs {
		for _, a := range run.Allocations {
			scale = max(scale, math.Abs(a.Expected))
		}
	}
	u := NewUnits(runs[0].Input, scale)
	for _, run := range runs {
		if own := NewUnits(run.Input, scale); own != u {
			u.Percent = u.Percent && own.Percent
			u.Span = "in each run's own units"
		}
	}
	return u
}

// Format writes a return.
func (u Units) Format(v float64) string { return u.returns().text(v) }

// returns is the format of a return.
func (u Units) returns() Format {
	if u.Percent {
		return percentages(u.decimals - 2)
	}
	return decimals(u.decimals)
}

// fine is the format of a small amount, such as a limit's price. It has two more decimals.
func (u Units) fine() Format {
	u.decimals += 2
	return u.returns()
}

// asked is the format of a return that was given as a setting, such as a floor.
func (u Units) asked() Format {
	if u.Percent {
		return asShortPercent
	}
	return asShort
}
