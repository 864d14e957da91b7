package nightly

import results "github.com/robustport/robustport/cmd/robustport/internal/outcome"

// The outcome for one portfolio and date, and what became of it.
type (
	Result = results.Result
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
