package portfolio

import (
	"time"

	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/uncertainty"
)

// Model is a robust portfolio problem, short of its risk level θ.
type Model struct {
	// Assets names the entries of the estimate, and of every vector here.
	Assets   []string
	Estimate *uncertainty.Estimate
	Set      uncertainty.Set
	Mandate  Mandate
	Search   Search
}

// Search controls the effort of a sweep.
type Search struct {
	// Serial keeps each level after the one below it. That takes less work in all than
	// two lanes do, and suits a caller that keeps the cores busy with other sweeps.
	Serial bool
	// Trail, unless nil, makes the solves quick and rough.
	Trail *Trail
	// TimeLimit is for each level's search under MaxHoldings or MinPosition. The default is [DefaultTimeLimit].
	TimeLimit time.Duration
	// Progress, unless nil, is called as such a search goes on.
	Progress func(SearchState)
}

// DefaultTimeLimit is how long a search may take for each level.
const DefaultTimeLimit = 10 * time.Second

// SearchState is how far a search has come.
type SearchState struct {
	Theta float64
	Nodes int
	// Best is the objective of the best weights so far, or -Inf. None exceed Bound.
	Best, Bound float64
}

type (
	// Mandate is what a portfolio may hold and trade.
	Mandate = mandate.Mandate
	// Group is a named set of assets.
	Group = mandate.Group
	// Factor is a named exposure of each asset.
	Factor = mandate.Factor
	// Pin fixes the weight of an asset that cannot be traded.
	Pin = mandate.Pin
	// Limit bounds an asset, a group or a factor.
	Limit = mandate.Limit
)
