package warning

// Codes of warnings about rounding a target to orders in shares.
const (
	RoundedPastLimit Code = "rounded-past-limit" // whole lots leave a limit unmet
	SharesRemain     Code = "shares-remain"      // a position that the target closes cannot be sold whole
	IdleCash         Code = "idle-cash"          // much more stays in cash than the target has
)

// Codes of warnings about where a night starts from.
const (
	StartsFromCash   Code = "starts-from-cash"   // no holdings file and no earlier rebalance
	StaleHoldings    Code = "stale-holdings"     // the holdings file does not show the last orders
	PositionGone     Code = "position-gone"      // the holdings file lacks a position that no order sold
	FillsIgnored     Code = "fills-ignored"      // a holdings file wins over the fills
	FillsAssumed     Code = "fills-assumed"      // the fills list no order, so all count as filled
	TradesNotOrdered Code = "trades-not-ordered" // the fills have trades that no order asked for
	SplitApplied     Code = "split-applied"      // the shares carried were multiplied
	PricesRestated   Code = "prices-restated"    // earlier prices changed, as for a dividend
	CarriedAsWeights Code = "carried-as-weights" // the data have no prices for the shares held
	CapitalIgnored   Code = "capital-ignored"    // the shares held say what the portfolio is worth
)

// Codes of warnings about a night's data and orders.
const (
	AcceptedDoubt   Code = "accepted-doubt"    // --accept-data let through what would have stopped the night
	UndatedData     Code = "undated-data"      // neither the age of the data nor drift can be told
	NotTradable     Code = "not-tradable"      // assets that are not held are left out tonight
	Frozen          Code = "frozen"            // assets that are held cannot be traded tonight
	FrozenPastLimit Code = "frozen-past-limit" // frozen assets keep a limit from being met
	BenchmarkLate   Code = "benchmark-late"    // the benchmark's missing returns are made up
	NoNewPrices     Code = "no-new-prices"     // there are no orders, as these prices were traded on
	OrdersInWeights Code = "orders-in-weights" // the settings for orders in shares are of no use
	BandHidesDrift  Code = "band-hides-drift"  // the turnover cap keeps the target within the drift band
)

// Codes of warnings about the runs around a night. They are not stored with it.
const (
	OtherInputs   Code = "other-inputs"   // a dry run differs from the run that is stored for its date
	NeverPrinted  Code = "never-printed"  // a run's orders may not have been sent
	DeliveredLate Code = "delivered-late" // a run that was stored earlier is reported as new
	SecondOfDate  Code = "second-of-date" // an earlier run of the same date had older prices
	LaterRun      Code = "later-run"      // a later night did not start from this one
)
