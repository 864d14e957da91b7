package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

const (
	// decimalRounding is how far limits that meet in decimals can miss in binary.
	decimalRounding = 4e-15
	// wideWeight stands for a minimum weight that has been waived.
	wideWeight = 100
)

// presolve tests each row against the bounds and the budget alone, and reports false if
// one cannot hold. It drops the limits that they imply, which would otherwise take
// a share of the prices.
func (r *region) presolve() bool {
	r.boundBelow()
	for i, lower := range r.lower {
		if lower > r.upper[i] {
			return false
		}
	}
	least, most := limit.Sum(r.lower), limit.Sum(r.upper)
	if least > r.budget.Max+decimalRounding || most < r.budget.Min-decimalRounding {
		return false
	}
	for k := budgetRow + 1; k < len(r.rows); k++ {
		row := &r.rows[k]
		span := r.span(row)
		if max(row.Min, span.Min) > min(row.Max, span.Max)+decimalRounding || row.Min > row.Max {
			return false
		}
		row.Range = withoutImplied(row.Range, span)
	}
	r.rows = slices.DeleteFunc(r.rows, func(row limit.Row) bool { return row.Range == limit.Unbounded() })
	if r.budget.Min < r.budget.Max && r.budget.Min <= least {
		r.rows[budgetRow].Min = math.Inf(-1)
	}
	// The budget leaves a weight at most what the others' lower bounds do. A cap well above that is idle.
	for i, upper := range r.upper {
		if upper > 1+r.budget.Max-(least-r.lower[i]) {
			r.upper[i] = math.Inf(1)
		}
	}
	return true
}

// span returns the values that a row's measure can take within the bounds and the budget, or more.
func (r *region) span(row *limit.Row) limit.Range {
	if row.Span == nil {
		return limit.Unbounded()
	}
	return row.Span(r.lower, r.upper, r.budget)
}

// boundBelow gives every weight a finite lower bound, which a proof needs.
func (r *region) boundBelow() {
	deepest := math.Inf(-1)
	for _, row := range r.rows {
		if row.Kind == limit.Leverage { // no short can be larger than that
			deepest = -1 - row.Max
		}
	}
	for i, lower := range r.lower {
		if math.IsInf(lower, -1) {
			lower = -wideWeight
		}
		r.lower[i] = max(lower, deepest)
	}
}

// withoutImplied opens each end of a range that a measure's span cannot pass.
func withoutImplied(allowed, span limit.Range) limit.Range {
	if allowed.Min <= span.Min {
		allowed.Min = math.Inf(-1)
	}
	if allowed.Max >= span.Max {
		allowed.Max = math.Inf(1)
	}
	return allowed
}
