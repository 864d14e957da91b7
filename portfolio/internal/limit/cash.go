package limit

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/mandate"
)

// cashRounding is how near to a limit, or to 0, the cash is taken to be on it. The weights' sum
// is only that exact.
const cashRounding = 1e-10

// cashLimits state the budget: the weights sum to 1, less the cash.
func cashLimits(m *mandate.Mandate, n int) []Limit {
	invested := Total("the sum of the weights", Every(n), n)
	return []Limit{
		{Name: "cash", Flag: true, Form: OnCash, Bound: m.MinCash, Measure: invested},
		{Name: "cash", Flag: true, Form: OnCash, Bound: m.MaxCash, Measure: invested, IsMax: true},
	}
}

// Budget returns the row of the weights' sum, which every list of limits must bound.
func Budget(limits []Limit) Row {
	budget := Row{Range: Unbounded()}
	for _, l := range limits {
		if l.Form == OnCash {
			budget.Measure = l.Measure
			budget.narrow(l)
		}
	}
	return budget
}

// Cash returns 1 - Σw, without the rounding of that sum.
func Cash(m *mandate.Mandate, w []float64) float64 {
	cash := 1 - Sum(w)
	for _, exact := range [...]float64{m.MinCash, m.MaxCash, 0, 1} {
		if math.Abs(cash-exact) <= cashRounding {
			return exact
		}
	}
	return cash
}

// cashIncome measures what the cash earns, R (1 - Σw).
func cashIncome(m *mandate.Mandate, n int) *Measure {
	if m.RiskFree == 0 {
		return &Measure{}
	}
	forgone := slices.Repeat([]float64{-m.RiskFree}, n)
	return &Measure{Constant: m.RiskFree, Piecewise: Piecewise{Weight: forgone}}
}
