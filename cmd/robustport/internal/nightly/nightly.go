// Package nightly rebalances many portfolios unattended, in this process or
// through a queue in Postgres.
//
// Rebalancing is idempotent, and everything else leans on that: a save that may
// or may not have been committed is tried again, and a job whose worker may or
// may not be alive is given to another.
package nightly

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

// Options says how a night's work is done.
type Options struct {
	// Database is an address for [store.Open]. With NoStore it is not touched.
	Database string
	NoStore  bool
	// DryRun reads the database, but neither creates nor changes it.
	DryRun bool
	// Force lets a rebalance supersede one that had other inputs.
	Force bool
	// Patience is how long a database outage is waited out.
	Patience time.Duration
	// Log takes what happens along the way. It must not be nil.
	Log *slog.Logger
	// Done, if not nil, is called with each final result as it comes, perhaps
	// from several goroutines at once.
	Done func(Result)
}

func (o Options) done(result Result) Result {
	if o.Done != nil {
		o.Done(result)
	}
	return result
}

// Run rebalances portfolios on all cores, and returns their results in the same
// order. Each job needs its AsOf. The error is for failing to begin at all.
func Run(ctx context.Context, jobs []job.Spec, options Options) ([]Result, error) {
	r := runner{Options: options, retrier: newRetrier(options)}
	if err := r.open(ctx); err != nil {
		return nil, err
	}
	if r.store != nil {
		defer r.store.Close()
	}
	results := make([]Result, len(jobs))
	each(jobs, func(i int, cache *shared) {
		results[i] = options.done(r.rebalance(ctx, jobs[i], cache, ""))
	})
	return results, nil
}

// runner rebalances one portfolio at a time, for each goroutine that calls it.
type runner struct {
	Options
	// store is nil if there is no database.
	store *store.Store
	*retrier
}

func (r *runner) open(ctx context.Context) error {
	if r.NoStore {
		return nil
	}
	open := store.Open
	if r.DryRun {
		open = store.OpenReadOnly
	}
	err := r.retry(ctx, func() (err error) {
		r.store, err = open(ctx, r.Database)
		return err
	})
	if errors.Is(err, store.ErrNoDatabase) {
		return nil
	} else if err != nil {
		return err
	}
	for _, warning := range r.store.Warnings() {
		r.Log.Warn("warning", "warning", warning)
	}
	return nil
}

// contain turns a panic into an error, so that one portfolio cannot stop the others.
func contain(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return work()
}

func day(t time.Time) string { return t.Format(time.DateOnly) }
