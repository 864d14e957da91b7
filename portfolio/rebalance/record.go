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
	// Quotes has, for each asset held, the price that it was valued at and then
	// up to two earlier ones, by which a later night tells a split from a
	// correction. It is nil in a record from before they were kept.
	Quotes []Quote
	// Fills is a hash of the fills that were applied to the holdings, if any.
	Fills string
	// OpenID is the run whose orders still await their fills, if that is not this
	// one, which then had no new prices and made no orders.
	OpenID int64
	// Unprinted is set from when the record is stored until its orders are printed.
	Unprinted bool
}

// Quote is an asset's price on a date. Where the data are returns, it is the return.
type Quote struct {
	Asset string    `json:"asset"`
	Date  time.Time `json:"date"`
	Price float64   `json:"price"`
}
