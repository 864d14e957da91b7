package rebalance

import (
	"time"

	"github.com/robustport/robustport/portfolio"
)

// Record is one rebalance of a portfolio: its target, its orders and where it started from.
type Record struct {
	// Run has one level, the target.
	Run  *portfolio.Run
	Plan Plan
	// PricedOn is the date of the last data that the holdings were valued with.
	PricedOn time.Time
	// PreviousID is the rebalance that the holdings were carried from, or 0.
	PreviousID int64
	// Fingerprint is equal between rebalances that had the same inputs.
	Fingerprint string
}
