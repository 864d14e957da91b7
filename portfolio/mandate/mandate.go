// Package mandate states what a portfolio may hold and trade. It is plain data,
// which package history reads from files and package portfolio solves under.
package mandate

// Mandate is what a portfolio may hold and trade. The zero value is long-only
// and fully invested.
type Mandate struct {
	// MinWeight and MaxWeight bound every asset that has no limit of its own.
	MinWeight float64
	MaxWeight *float64
	// MaxLeverage bounds Σ|w|.
	MaxLeverage *float64
	Groups      []Group
	Limits      []Limit
	// Holdings are the weights held now. What they lack of 1 is cash to invest;
	// nil means all cash.
	Holdings []float64
	// MaxTurnover bounds Σ|w - Holdings|.
	MaxTurnover *float64
	// CostBps is the cost of trading, in basis points of Σ|w - Holdings|.
	CostBps float64
}

// Group is a named set of assets. It may be empty.
type Group struct {
	Name   string
	Assets []string
}

// Limit bounds the weight of an asset or of a group. A nil side keeps the default.
type Limit struct {
	Name     string
	Min, Max *float64
}

// CostRate is the cost of one unit of turnover.
func (m Mandate) CostRate() float64 { return m.CostBps / 10_000 }
