// Package mandate states what a portfolio may hold and trade. It is plain data,
// which package history reads from files and package portfolio solves under.
package mandate

import (
	"math"
	"slices"
)

// All stands for every asset in NoSell and NoBuy, unless an asset or a group has that name.
const All = "all"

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
	// Impact, if not nil, adds Σ Impact_i |w_i - Holdings_i|^1.5 to the cost.
	Impact []float64
	// BorrowBps, if not nil, is each asset's fee over the horizon, in basis points of the short that is held.
	BorrowBps []float64

	// MinCash and MaxCash bound the cash, which is 1 - Σw. Below 0 it is a loan.
	MinCash, MaxCash float64
	// RiskFree is what cash earns over the horizon.
	RiskFree float64

	// NoSell and NoBuy name the assets, or the groups of assets, whose weights may not fall below, or rise
	// above, their Holdings. The limits on such an asset's own weight give way to its holding.
	NoSell, NoBuy []string
	// Approach is for when no weights meet the mandate. It then keeps MaxTurnover, NoSell and NoBuy, and
	// comes as close to the other limits as those allow.
	Approach bool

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
	// Scenario says that the exposures are the returns in a stress scenario. A limit bounds
	// it as it does any factor, but it has no place among the totals.
	Scenario bool
}

// Limit bounds the weight of an asset or of a group, or the exposure to a factor.
// A nil side keeps the default.
type Limit struct {
	Name     string
	Min, Max *float64
	// MinPosition, unless nil, replaces the mandate's for one asset.
	MinPosition *float64
}

// Pin fixes the weight of an asset that cannot be traded, and exempts it from the
// limits on single weights. It still counts toward all others.
type Pin struct {
	Asset  string
	Weight float64
}

// basisPoints is the number of basis points in 1.
const basisPoints = 10_000

// CostRate is the cost of one unit of turnover in asset i, before any market impact.
func (m *Mandate) CostRate(i int) float64 {
	if m.Costs != nil {
		return m.Costs[i] / basisPoints
	}
	return m.CostBps / basisPoints
}

// TradeCost is the cost of a change in the weight of asset i: the spread and the market impact.
func (m *Mandate) TradeCost(i int, change float64) float64 {
	size := math.Abs(change)
	cost := m.CostRate(i) * size
	if m.Impact != nil {
		cost += m.Impact[i] * size * math.Sqrt(size)
	}
	return cost
}

// BorrowRate is the fee over the horizon on one unit of a short in asset i.
func (m *Mandate) BorrowRate(i int) float64 {
	if m.BorrowBps == nil {
		return 0
	}
	return m.BorrowBps[i] / basisPoints
}

// HasCosts reports whether any trade has a cost.
func (m *Mandate) HasCosts() bool {
	if m.Costs == nil && m.CostBps > 0 {
		return true
	}
	positive := func(v float64) bool { return v > 0 }
	return slices.ContainsFunc(m.Costs, positive) || slices.ContainsFunc(m.Impact, positive)
}

// HasCash reports whether the weights may sum to anything but 1.
func (m *Mandate) HasCash() bool { return m.MinCash != 0 || m.MaxCash != 0 }

// DependsOnHoldings reports whether the best weights can depend on those that are held.
func (m *Mandate) DependsOnHoldings() bool {
	return m.HasCosts() || m.MaxTurnover != nil || len(m.NoSell) > 0 || len(m.NoBuy) > 0 || m.Approach
}
