// Package outcome says what became of each portfolio of a night. It stands apart
// from the job, so that printing a result needs neither a queue nor a database.
package outcome

import (
	"log/slog"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
)

// Status is what became of one portfolio.
type Status string

// The statuses.
const (
	// Stored is a new result, and Replaced one that superseded another.
	Stored   Status = "stored"
	Replaced Status = "replaced"
	// Unchanged is the stored result for the same inputs.
	Unchanged Status = "unchanged"
	// NotStored is a new result of a dry run, or of one without a database.
	NotStored Status = "not-stored"
	Queued    Status = "queued"
	Failed    Status = "failed"
)

// Result is the outcome for one portfolio and date.
type Result struct {
	Portfolio string
	AsOf      time.Time
	Status    Status
	// Rebalance is nil if the status is Queued or Failed.
	Rebalance *rebalance.Record
	// JobID is the job on the queue, or 0.
	JobID int64
	// Notes are warnings about this attempt, which are not stored with the run.
	Notes warning.List
	// Err is set if the status is Failed, or if a wait for a Queued job was cut short.
	Err error
}

// Failure returns the result of a portfolio that failed.
func Failure(portfolio string, asOf time.Time, err error) Result {
	return Result{Portfolio: portfolio, AsOf: asOf, Status: Failed, Err: err}
}

// Warnings returns the texts of [Result.AllWarnings].
func (r Result) Warnings() []string { return r.AllWarnings().Texts() }

// AllWarnings returns the run's warnings and then the notes.
func (r Result) AllWarnings() warning.List {
	if r.Rebalance == nil {
		return r.Notes
	}
	return slices.Concat(r.Rebalance.Run.AllWarnings(), r.Notes)
}

// Log writes a record for each warning, and one for the outcome.
func (r Result) Log(log *slog.Logger) {
	log = log.With("portfolio", r.Portfolio, "as_of", r.AsOf.Format(time.DateOnly))
	if r.JobID != 0 {
		log = log.With("job_id", r.JobID)
	}
	for _, w := range r.AllWarnings() {
		log.Warn("warning", "warning", w.Text, "code", string(w.Code))
	}
	switch {
	case r.Err != nil:
		log.Error("failed", "status", r.Status, "error", r.Err.Error())
	case r.Rebalance == nil:
		log.Info("queued", "status", r.Status)
	default:
		log.Info("rebalanced", "status", r.Status, "run_id", r.Rebalance.Run.ID,
			"orders", len(r.Rebalance.Plan.Orders), "worst_case", r.Rebalance.Plan.WorstCase)
	}
}

// IsNew reports whether the result has orders that were stored just now, and so are to be sent.
func (r Result) IsNew() bool { return r.Status == Stored || r.Status == Replaced }
