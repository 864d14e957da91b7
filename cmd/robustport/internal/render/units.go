package render

import (
	"math"
	"strconv"

	"github.com/robustport/robustport/portfolio"
)

// momentsKind is the Input.Kind of a moments table.
const momentsKind = "moments"

// units says how a table writes returns. Those of a history are net, and read
// best as percentages. A moments table keeps its own units, which may be gross.
type units struct {
	percent  bool
	decimals int
}

// newUnits gives returns as large as scale at least three significant digits.
func newUnits(percent bool, scale float64) units {
	u := units{percent: percent, decimals: 4}
	for limit := 0.01; scale > 0 && scale < limit && u.decimals < 10; limit /= 10 {
		u.decimals++
	}
	return u
}

func unitsOf(runs ...*portfolio.Run) units {
	percent, scale := true, 0.0
	for _, run := range runs {
		percent = percent && run.Input.Kind != momentsKind
		for _, a := range run.Allocations {
			scale = max(scale, math.Abs(a.Expected))
		}
	}
	return newUnits(percent, scale)
}

func (u units) format(v float64) string {
	if u.percent {
		return fixed(100*v, u.decimals-2) + "%"
	}
	return fixed(v, u.decimals)
}

// finer adds decimals, for small amounts such as costs.
func (u units) finer() units { return units{u.percent, u.decimals + 2} }

// signed puts a plus before a change that is visibly upward.
func signed(v float64, format func(float64) string) string {
	text := format(v)
	if v > 0 && text != format(0) {
		return "+" + text
	}
	return text
}

// weight writes a weight so that one not held differs from one too small to show.
func weight(w float64) string {
	switch {
	case w == 0:
		return "-"
	case math.Abs(w) < 0.00005:
		return "~0%"
	default:
		return percent(w)
	}
}

// short writes a θ or another setting, which may have come from a formula.
func short(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }
