package portfolio

import (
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
}

type (
	// Mandate is what a portfolio may hold and trade.
	Mandate = mandate.Mandate
	// Group is a named set of assets.
	Group = mandate.Group
	// Limit bounds the weight of an asset or of a group.
	Limit = mandate.Limit
)
