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
	// Seen is nil in a record from before it was kept.
	Seen *Seen
	// Fills is a hash of the fills that were applied to the holdings, if any.
	Fills string
	// OpenID is the run whose orders still await their fills, if that is not this
	// one, which then had no new prices and made no orders.
	OpenID int64
	// Unprinted is set from when the record is stored until its orders are printed.
	Unprinted bool
	// Unclaimed says that no process has taken on printing the orders, or that the
	// one that had could not write them. The next to claim them reports them as new.
	Unclaimed bool
}

// Quote is an asset's price on a date. Where the data are returns, it is the return.
type Quote struct {
	Asset string    `json:"asset"`
	Date  time.Time `json:"date"`
	Price float64   `json:"price"`
}

// Seen is what a night found in its files, so that the next asks only about what is new.
type Seen struct {
	// Jumps has the moves of the window that are out of line, or nearly so.
	Jumps []Jump `json:"jumps,omitempty"`
	// OpenEnded says that a file of data had no line break at its end.
	OpenEnded bool `json:"open_ended,omitempty"`
	// KeptUp says that the holdings file has been following the orders, and Awaited
	// is the run whose orders it should show next, or 0.
	KeptUp  bool  `json:"kept_up,omitempty"`
	Awaited int64 `json:"awaited,omitempty"`
	// Counted says that the shares stem from a holdings file in shares or from cash, and were not
	// worked out from weights.
	Counted bool `json:"counted,omitempty"`
	// IdleCash is the share of the portfolio in cash when that was last warned of, or 0.
	IdleCash float64 `json:"idle_cash,omitempty"`
	// Replaced is the run of the same date that this one superseded, or 0.
	Replaced int64 `json:"replaced,omitempty"`
}

// Jump is the ratio of an asset's value on a date to the one before.
type Jump struct {
	Asset string    `json:"asset"`
	Date  time.Time `json:"date"`
	Gross float64   `json:"gross"`
}
