package view

import (
	"math"
	"strconv"
	"strings"
	"time"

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
			u.Percent, u.Span = u.Percent && own.Percent, "in each run's own units"
		}
	}
	return u
}

// Format writes a return.
func (u Units) Format(v float64) string {
	if u.Percent {
		return Fixed(100*v, u.decimals-2) + "%"
	}
	return Fixed(v, u.decimals)
}

// fine writes a small amount, such as a limit's price, with two more decimals.
func (u Units) fine(v float64) string {
	u.decimals += 2
	return u.Format(v)
}

// Fixed writes v to so many decimals, without the sign of a zero.
func Fixed(v float64, decimals int) string {
	s := strconv.FormatFloat(v, 'f', decimals, 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// Percent writes a fraction as a percentage with two decimals.
func Percent(v float64) string { return Fixed(100*v, 2) + "%" }

func roughPercent(v float64) string { return Fixed(100*v, 1) + "%" }

// Weight writes a weight so that one not held differs from one too small to show.
func Weight(w float64) string {
	switch {
	case w == 0:
		return Absent
	case math.Abs(w) < 0.00005:
		return "~0%"
	default:
		return Percent(w)
	}
}

// Short writes a θ or another setting, without trailing zeros or rounding noise.
func Short(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }

// Signed puts a plus before a change that is visibly upward.
func Signed(v float64, format func(float64) string) string {
	text := format(v)
	if v > 0 && text != format(0) {
		return "+" + text
	}
	return text
}

// optional writes a value that may not exist.
func optional(v *float64, format func(float64) string) string {
	if v == nil {
		return Absent
	}
	return format(*v)
}

// Date writes a day, or nothing for the zero time.
func Date(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.DateOnly)
}
