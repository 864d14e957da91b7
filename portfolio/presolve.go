package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// decimalRounding is how far limits that meet in decimals can miss in binary.
const decimalRounding = 4e-15

// presolve tests each row against the bounds and Σw = 1 alone, and reports false if
// one cannot hold. It drops the limits that they imply, which would otherwise take
// a share of the prices.
func (r *region) presolve() bool {
	deepest := math.Inf(-1)
	for _, row := range r.rows {
		if row.Size != 0 { // no short can be larger than the leverage
			deepest = -1 - row.Max
		}
	}
	for i, lower := range r.lower {
		if math.IsInf(lower, -1) {
			lower = -wideWeight
		}
		if r.lower[i] = max(lower, deepest); r.lower[i] > r.upper[i] {
			return false
		}
	}
	least := limit.Sum(r.lower)
	if least > 1+decimalRounding || limit.Sum(r.upper) < 1-decimalRounding {
		return false
	}
	for k := 1; k < len(r.rows); k++ {
		row := &r.rows[k]
		low, high := math.Inf(-1), math.Inf(1)
		if row.Span != nil {
			low, high = row.Span(r.lower, r.upper)
		}
		if max(row.Min, low) > min(row.Max, high)+decimalRounding || row.Min > row.Max {
			return false
		}
		if row.Min <= low {
			row.Min = math.Inf(-1)
		}
		if row.Max >= high {
			row.Max = math.Inf(1)
		}
	}
	r.rows = slices.DeleteFunc(r.rows, func(row limit.Row) bool { return math.IsInf(row.Min, -1) && math.IsInf(row.Max, 1) })
	for i, upper := range r.upper {
		if upper > 2-(least-r.lower[i]) {
			r.upper[i] = math.Inf(1)
		}
	}
	return true
}
