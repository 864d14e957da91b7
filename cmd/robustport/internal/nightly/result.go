package nightly

import results "github.com/robustport/robustport/cmd/robustport/internal/outcome"

type (
	// Result is the outcome for one portfolio and date.
	Result = results.Result
	// Status is what became of it.
	Status = results.Status
)

// The statuses.
const (
	Stored    = results.Stored
	Replaced  = results.Replaced
	Unchanged = results.Unchanged
	NotStored = results.NotStored
	Queued    = results.Queued
	Failed    = results.Failed
)

// Failure returns the result of a portfolio that failed.
var Failure = results.Failure
