package limit

import (
	"slices"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/mandate"
)

// costTerms are the parts of cost(w). Each measures its part over n assets, or returns nil
// if the mandate has none. A term must be convex.
var costTerms = []func(m *mandate.Mandate, n int) *Measure{spread, impact, borrowFee}

// Cost measures cost(w) over n assets.
func Cost(m *mandate.Mandate, n int) *Measure {
	cost := &Measure{Name: "cost", Unit: 1}
	for _, measure := range costTerms {
		if term := measure(m, n); term != nil {
			cost.Add(1, term)
		}
	}
	if cost.Kinks != nil || cost.Weight != nil {
		cost.Assets = Every(n)
	}
	return cost
}

// WorstCase measures the worst case: the expected return, plus what the cash earns, less
// the costs and the loss of the market's set.
func WorstCase(m *mandate.Mandate, market Curve) *Measure {
	mean := market.Estimate.Mean
	loss := Judged(m, market)
	worst := &Measure{
		Name:      "worst case",
		Kind:      WorstReturn,
		Constant:  -kernel.Dot(loss.Centre, mean),
		Piecewise: Piecewise{Weight: slices.Clone(mean)},
		Assets:    Every(len(mean)),
		Curved:    []CurvedTerm{loss},
		Concave:   true,
		Unit:      1,
	}
	worst.Add(1, cashIncome(m, len(mean)))
	worst.Add(-1, Cost(m, len(mean)))
	return worst
}

// spread is Σ rate_i |w_i - held_i|.
func spread(m *mandate.Mandate, n int) *Measure {
	if m.Costs == nil && m.CostBps == 0 {
		return nil
	}
	rates := byAsset(m.CostRate, n)
	if rates == nil {
		return nil
	}
	return &Measure{Piecewise: Piecewise{Kinks: []Kink{{At: m.Holdings, Rate: rates}}}}
}

// borrowFee is Σ rate_i max(0, -w_i), which is Σ rate_i (|w_i| - w_i) / 2.
func borrowFee(m *mandate.Mandate, n int) *Measure {
	if m.BorrowBps == nil {
		return nil
	}
	halves := byAsset(m.BorrowRate, n)
	if halves == nil {
		return nil
	}
	kernel.Scale(halves, 0.5)
	negated := slices.Clone(halves)
	kernel.Scale(negated, -1)
	return &Measure{Piecewise: Piecewise{Weight: negated, Kinks: []Kink{{Rate: halves}}}}
}

// byAsset lists a rate for each of n assets, or returns nil if all are 0.
func byAsset(rate func(i int) float64, n int) []float64 {
	rates := make([]float64, n)
	for i := range n {
		rates[i] = rate(i)
	}
	if kernel.MaxAbs(rates) == 0 {
		return nil
	}
	return rates
}
