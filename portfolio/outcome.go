package portfolio

import "time"

// Outcome is what became of the worst case that one level of a stored run promised.
type Outcome struct {
	RunID     int64
	Portfolio string
	// OfRebalance says that the run is a night's, and not a solve or a sweep.
	OfRebalance bool
	// Level is the index of the run's allocation.
	Level int
	Theta float64
	// Target is the breach rate that chose θ, or 0.
	Target float64
	// StartsOn is the date of the last return that the run used, and EndsOn is a horizon later.
	StartsOn, EndsOn time.Time
	// Promised is the worst case.
	Promised float64
	// PromisedRate is how often such a promise was to be broken: the Target, or
	// else the chance of such a fall if returns were normal and the estimates right.
	PromisedRate float64
	// Realised is what the weights and cash earned, bought and held, less their
	// cost, and less the benchmark's return under a relative mandate.
	Realised float64
	Broken   bool
}

// LiveRecord sums up the outcomes of a portfolio's rebalances, or those of its other runs.
type LiveRecord struct {
	Portfolio    string `json:"portfolio"`
	OfRebalances bool   `json:"of_rebalances"`
	Promises     int    `json:"promises"`
	Breaches     int    `json:"breaches"`
	// PromisedRate is the mean of the outcomes' own.
	PromisedRate float64 `json:"promised_rate"`
	// Horizons counts those that do not overlap. RateLow and RateHigh are the 90%
	// interval for the true breach rate, which rests on them alone.
	Horizons int     `json:"independent_horizons"`
	RateLow  float64 `json:"rate_low"`
	RateHigh float64 `json:"rate_high"`
}

// FollowUp is what is known since a level was stored.
type FollowUp struct {
	// Outcome is nil until the level's own promise has been judged.
	Outcome *Outcome
	// Record is of the portfolio's promises that are like it: all its rebalances, or
	// else the levels of its other runs that have the same target or θ.
	Record LiveRecord
}
