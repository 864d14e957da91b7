package nightly

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

// rebalance does one portfolio's job, provided that its files have the
// fingerprint pin, if that is not empty.
func (r *runner) rebalance(ctx context.Context, j job.Spec, cache *shared, pin string) (result Result) {
	err := contain(func() error {
		if err := ctx.Err(); err != nil {
			return err
		}
		in, err := readInputs(ctx, cache, j)
		if err != nil {
			return err
		}
		if changed := in.fingerprint.changes(pin); pin != "" && changed != "" {
			host, _ := os.Hostname()
			return fault.Inputf("the worker on %s sees other %s than the job was queued with (the input's hash differs); "+
				"give it the same files, and queue the job again", host, changed)
		}
		result, err = r.settle(ctx, in)
		return err
	})
	if err != nil {
		return Failure(j.Portfolio, j.AsOf, err)
	}
	result.Portfolio, result.AsOf = j.Portfolio, j.AsOf
	return result
}

// settle makes attempts until one meets neither an outage nor a conflict. A
// conflict means that someone else stored a result, so there is an end to them.
func (r *runner) settle(ctx context.Context, in *inputs) (result Result, err error) {
	var unconfirmed Result
	for {
		err = r.retry(ctx, func() (err error) {
			if result, err = r.attempt(ctx, in); store.IsOutage(err) && result.Rebalance != nil {
				unconfirmed = result
			}
			return err
		})
		if !errors.Is(err, store.ErrConflict) {
			break
		}
	}
	// A save whose answer was lost has gone through after all: the orders are new.
	if result.Status == Unchanged && unconfirmed.Rebalance != nil {
		result.Status, result.Notes = unconfirmed.Status, unconfirmed.Notes
	}
	return result, err
}

// attempt returns the stored result for these inputs, or makes and stores one.
func (r *runner) attempt(ctx context.Context, in *inputs) (Result, error) {
	line, in, err := r.recall(ctx, in)
	if err != nil {
		return Result{}, err
	}
	result := Result{Status: Stored}
	if line.Current != 0 {
		current, err := r.store.LoadRebalance(ctx, line.Current)
		if err != nil {
			return Result{}, err
		}
		if current.Fingerprint == in.fingerprint.String() {
			return Result{Status: Unchanged, Rebalance: current}, nil
		}
		clash := fmt.Sprintf("run %d already rebalanced it on %s, with other %s; --force supersedes that run and its orders",
			line.Current, day(in.asOf), in.fingerprint.changes(current.Fingerprint))
		switch {
		case r.DryRun:
			result.Notes = []string{clash}
		case !r.Force:
			return Result{}, fault.Inputf("%s", clash)
		}
		result.Status = Replaced
	}
	if result.Rebalance, err = in.solve(ctx); err != nil {
		return Result{}, err
	}
	result.Notes = append(result.Notes, laterRunNotes(in, line)...)
	if r.DryRun || r.NoStore {
		result.Status = NotStored
		return result, nil
	}
	return result, r.store.SaveRebalance(ctx, result.Rebalance, line)
}

// recall finds the portfolio's other rebalances, and takes the holdings from
// the previous one if there is no file of them.
func (r *runner) recall(ctx context.Context, in *inputs) (line store.Timeline, recalled *inputs, err error) {
	if r.store != nil {
		if line, err = r.store.Timeline(ctx, in.portfolio, in.asOf); err != nil {
			return line, nil, err
		}
	}
	hasFile := in.settings.Holdings != ""
	switch {
	case line.Previous != 0:
	case hasFile:
		return line, in, nil
	case r.NoStore:
		return line, in.warned("with no holdings file and no database, the portfolio starts from cash"), nil
	default:
		return line, in.warned("with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"), nil
	}
	previous, err := r.store.LoadRebalance(ctx, line.Previous)
	switch {
	case err != nil:
		return line, nil, err
	case !hasFile:
		in, err = in.carry(previous)
	case len(previous.Plan.Orders) > 0 && in.fingerprint.sameHoldings(previous.Fingerprint):
		in = in.warned("the holdings are the same as for run %d of %s, which had orders; if those were filled, "+
			"the holdings file is out of date and these orders repeat them", previous.Run.ID, day(previous.Run.AsOf))
	}
	return line, in, err
}

// laterRunNotes warns where the chain of holdings from night to night is broken.
func laterRunNotes(in *inputs, line store.Timeline) []string {
	if in.settings.Holdings != "" || line.Next == 0 {
		return nil
	}
	return []string{fmt.Sprintf("run %d is a later rebalance, which did not start from these holdings; "+
		"to carry them forward, run each later date again with --force", line.Next)}
}
