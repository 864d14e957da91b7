package portfolio

import "time"

// Outcome is what became of the worst case that one level of a run promised.
type Outcome struct {
	RunID int64
	// Level is the index of the run's allocation.
	Level int
	Theta float64
	// Target is the breach rate that chose θ, or 0.
	Target float64
	// StartsOn is the date of the last return that the run used, and EndsOn is a horizon later.
	StartsOn time.Time
	EndsOn   time.Time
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
