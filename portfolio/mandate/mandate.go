// Package mandate states what a portfolio may hold and trade. It is plain data,
// which package history reads from files and package portfolio solves under.
package mandate

import "slices"

// Mandate is what a portfolio may hold and trade. The zero value is long-only
// and fully invested. Every vector is in the order of the model's assets.
type Mandate struct {
	// MinWeight and MaxWeight bound every asset that has no limit of its own.
	MinWeight float64
	MaxWeight *float64
	// MaxLeverage bounds Σ|w|.
	MaxLeverage *float64
	Groups      []Group
	Factors     []Factor
	Limits      []Limit
	Pins        []Pin
	// Holdings are the weights held now. What they lack of 1 is cash to invest;
	// nil means all cash.
	Holdings []float64
	// MaxTurnover bounds Σ|w - Holdings|.
	MaxTurnover *float64
	// CostBps is the cost of trading, in basis points of Σ|w - Holdings|. Costs, if
	// not nil, replaces it with a figure for each asset.
	CostBps float64
	Costs   []float64

	// Benchmark is the weights b, or nil. The next three need it.
	Benchmark []float64
	// Relative makes the worst case that of y·(w - b), less costs.
	Relative bool
	// MaxActive bounds each |w_i - b_i|.
	MaxActive *float64
	// MaxTrackingError bounds sqrt((w - b)'V(w - b)), and MaxVolatility bounds
	// sqrt(w'Vw), for the covariance V of the returns over the horizon.
	MaxTrackingError, MaxVolatility *float64

	// Floor, if not nil, is the least worst case allowed. The expected return less
	// costs is then maximised in its place.
	Floor *float64

	// MaxHoldings, unless 0, is the most weights that may differ from 0.
	MaxHoldings int
	// MinPosition is the least size of a weight that is not 0.
	MinPosition float64
}

// Group is a named set of assets. It may be empty.
type Group struct {
	Name   string
	Assets []string
}

// Factor is a named exposure of each asset. A portfolio's is Σ w_i Exposures_i.
type Factor struct {
	Name      string
	Exposures []float64
}

// Limit bounds the weight of an asset or of a group, or the exposure to a factor.
// A nil side keeps the default.
type Limit struct {
	Name     string
	Min, Max *float64
}

// Pin fixes the weight of an asset that cannot be traded, and exempts it from the
// limits on single weights. It still counts toward all others.
type Pin struct {
	Asset  string
	Weight float64
}

// CostRate is the cost of one unit of turnover in asset i.
func (m *Mandate) CostRate(i int) float64 {
	if m.Costs != nil {
		return m.Costs[i] / 10_000
	}
	return m.CostBps / 10_000
}

// HasCosts reports whether any trade has a cost.
func (m *Mandate) HasCosts() bool {
	return m.Costs == nil && m.CostBps > 0 || slices.ContainsFunc(m.Costs, func(bps float64) bool { return bps > 0 })
}
