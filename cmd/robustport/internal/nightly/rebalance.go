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
		if err := checkPin(ctx, in, pin); err != nil {
			return err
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

func checkPin(ctx context.Context, in *inputs, pin string) error {
	if pin == "" {
		return nil
	}
	here, err := in.pin(ctx)
	if changed := here.changes(pin); err == nil && changed != "" {
		host, _ := os.Hostname()
		return fault.Inputf("the worker on %s sees other %s than the job was queued with (the input's hash differs); "+
			"give it the same files, and queue the job again", host, changed)
	}
	return err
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
	p, err := r.recall(ctx, in)
	if err != nil {
		return Result{}, err
	}
	if p.current != nil && in.reruns(ctx, p.current, p.line.Previous) {
		return Result{Status: Unchanged, Rebalance: p.current}, nil
	}
	n, err := r.begin(ctx, in, p)
	if err != nil {
		return Result{}, err
	}
	result := Result{Status: Stored}
	if current := p.current; current != nil {
		if current.Fingerprint == n.fingerprint.String() {
			return r.unchanged(ctx, p)
		}
		clash := fmt.Sprintf("run %d already rebalanced it on %s, with other %s; --force supersedes that run and its orders",
			current.Run.ID, day(in.asOf), n.fingerprint.changes(current.Fingerprint))
		switch {
		case r.DryRun:
			result.Notes = []string{clash}
		case !r.Force:
			return Result{}, fault.Inputf("%s", clash)
		}
		result.Status = Replaced
	}
	if result.Rebalance, err = n.solve(ctx); err != nil {
		return Result{}, err
	}
	result.Notes = append(result.Notes, p.notes(in)...)
	if r.DryRun || r.NoStore {
		result.Status = NotStored
		return result, nil
	}
	return result, r.store.SaveRebalance(ctx, result.Rebalance, p.line)
}

// unchanged returns the current run. If the night before it was corrected to the
// same holdings, the chain is whole again.
func (r *runner) unchanged(ctx context.Context, p past) (Result, error) {
	if from := p.current.PreviousID; from != 0 && p.line.Previous != 0 && from != p.line.Previous && !r.DryRun {
		if err := r.store.Relink(ctx, p.current.Run.ID, p.line.Previous); err != nil {
			return Result{}, err
		}
		p.current.PreviousID = p.line.Previous
	}
	return Result{Status: Unchanged, Rebalance: p.current}, nil
}
