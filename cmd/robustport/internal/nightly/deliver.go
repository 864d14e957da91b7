package nightly

import (
	"context"
	"fmt"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio/warning"
)

// Deliver calls write to print some results, so that each run's orders are reported as new exactly once.
//
// A run is stored unclaimed. Whoever is about to print it claims it first, and only the
// process that gets the claim gives it the status stored or replaced, whichever process made
// it. If printing fails, the claim is released for the rerun. Deliver changes the results
// to match, and returns the error of write.
func Deliver(ctx context.Context, results []outcome.Result, options Options, write func() error) error {
	if !options.stores() || !slices.ContainsFunc(results, isUndelivered) {
		return write()
	}
	// Even after an interruption, what was stored must reach the trader.
	ctx = context.WithoutCancel(ctx)
	r, err := Open(ctx, options)
	if err != nil {
		withhold(results, err)
		return write()
	}
	defer r.Close()
	claimed := r.claim(ctx, results)
	if err := write(); err != nil {
		r.record(ctx, r.Store.Release, claimed, "a rerun will call these orders unchanged, though they were lost")
		return err
	}
	var printed []int64
	for _, result := range results {
		if isUndelivered(result) {
			printed = append(printed, result.Rebalance.Run.ID)
		}
	}
	r.record(ctx, r.Store.MarkPrinted, printed, "the next night will take these orders as never printed")
	return nil
}

func isUndelivered(result outcome.Result) bool {
	return result.Rebalance != nil && (result.Rebalance.Unprinted || isUnclaimed(result))
}

// isUnclaimed reports whether a result's run may still be claimed, as far as this process knows.
func isUnclaimed(result outcome.Result) bool {
	return result.Rebalance != nil && (result.Rebalance.Unclaimed || result.IsNew())
}

// claim gives each result the status that its claim earns, and returns the runs that it got.
func (r *Runner) claim(ctx context.Context, results []outcome.Result) (claimed []int64) {
	var ids []int64
	for _, result := range results {
		if isUnclaimed(result) {
			ids = append(ids, result.Rebalance.Run.ID)
		}
	}
	interrupted := false
	err := r.Retry(ctx, func() (err error) {
		claimed, err = r.Store.Claim(ctx, ids...)
		interrupted = interrupted || err != nil
		return err
	})
	if err != nil {
		withhold(results, err)
		return nil
	}
	slices.Sort(claimed)
	for i := range results {
		result := &results[i]
		if !isUndelivered(*result) {
			continue
		}
		if _, won := slices.BinarySearch(claimed, result.Rebalance.Run.ID); won {
			asNew(result)
		} else {
			// If the answer to a claim was lost, its winner may have been this process.
			asPrintedBefore(result, interrupted || !isUnclaimed(*result))
		}
	}
	return claimed
}

// asNew gives a result whose claim was won the status of a new one.
func asNew(result *outcome.Result) {
	if result.IsNew() {
		return
	}
	result.Status = outcome.Stored
	if seen := result.Rebalance.Seen; seen != nil && seen.Replaced != 0 {
		result.Status = outcome.Replaced
	}
	result.Notes = append(result.Notes, warning.New(warning.DeliveredLate,
		"run %d was stored earlier, but never printed whole, so its orders count as new; "+
			"if any were sent from a part of the output or from the database, do not send them again",
		result.Rebalance.Run.ID))
}

// asPrintedBefore gives a result that another process has claimed the status of a rerun.
func asPrintedBefore(result *outcome.Result, inDoubt bool) {
	result.Status = outcome.Unchanged
	if r := result.Rebalance; inDoubt && len(r.Plan.Orders) > 0 {
		result.Notes = append(result.Notes, warning.New(warning.NeverPrinted,
			"run %d is not known to have been printed before, so its orders may not have been sent", r.Run.ID))
	}
}

// withhold fails the results that could not be claimed. To print them as new would risk
// that another process does so too.
func withhold(results []outcome.Result, cause error) {
	for i, result := range results {
		if isUnclaimed(result) {
			const format = "run %d is stored, but its orders could not be claimed for printing; run the night again: %w"
			err := fmt.Errorf(format, result.Rebalance.Run.ID, cause)
			results[i] = outcome.Failure(result.Portfolio, result.AsOf, err)
		}
	}
}

// record makes a change to the delivery of some runs, and warns of what follows if it cannot.
func (r *Runner) record(ctx context.Context, change func(context.Context, ...int64) error, ids []int64, risk string) {
	if len(ids) == 0 {
		return
	}
	if err := r.Retry(ctx, func() error { return change(ctx, ids...) }); err != nil {
		r.Log.Warn(risk, "error", err.Error())
	}
}
