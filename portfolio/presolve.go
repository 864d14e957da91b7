package portfolio

import (
	"math"
	"slices"
)

// decimalRounding is how far limits that meet in decimals can miss in binary.
const decimalRounding = 4e-15

// presolve tests each row against the bounds and Σw = 1 alone, and reports false if
// one cannot hold. It drops the limits that they imply, which would otherwise take
// a share of the prices.
func (r *region) presolve() bool {
	for i, lower := range r.lower {
		if lower > r.upper[i] {
			return false
		}
	}
	least, most := sum(r.lower), sumOfCaps(r.upper)
	if least > 1+decimalRounding || most < 1-decimalRounding {
		return false
	}
	for k := 1; k < len(r.rows); k++ {
		row := &r.rows[k]
		low, high := r.span(row)
		if max(row.min, low) > min(row.max, high)+decimalRounding || row.min > row.max {
			return false
		}
		if row.min <= low {
			row.min = math.Inf(-1)
		}
		if row.max >= high {
			row.max = math.Inf(1)
		}
	}
	r.rows = slices.DeleteFunc(r.rows, func(row row) bool { return math.IsInf(row.min, -1) && math.IsInf(row.max, 1) })
	for i, upper := range r.upper {
		if upper > 2-(least-r.lower[i]) {
			r.upper[i] = math.Inf(1)
		}
	}
	return true
}

// span returns bounds on the row's value over the weights in range that sum to 1.
func (r *region) span(row *row) (low, high float64) {
	if row.measure == totalWeight {
		var lower, upper [2][]float64 // of the other assets, and of the members
		for i, member := range row.member {
			side := 0
			if member {
				side = 1
			}
			lower[side], upper[side] = append(lower[side], r.lower[i]), append(upper[side], r.upper[i])
		}
		return max(sum(lower[1]), 1-sumOfCaps(upper[0])), min(sumOfCaps(upper[1]), 1-sum(lower[0]))
	}
	if row.measure == leverage && slices.Min(r.lower) >= 0 {
		return 1, 1
	}
	// Reach the range first, and then trade as much again as the sum is off.
	nearest, moves := make([]float64, len(r.held)), make([]float64, len(r.held))
	for i, from := range r.held {
		if row.measure == leverage {
			from = 0
		}
		nearest[i] = clamp(from, r.lower[i], r.upper[i])
		moves[i] = math.Abs(nearest[i] - from)
	}
	return sum(moves) + math.Abs(1-sum(nearest)), math.Inf(1)
}

func sumOfCaps(caps []float64) float64 {
	if slices.Contains(caps, math.Inf(1)) {
		return math.Inf(1)
	}
	return sum(caps)
}
