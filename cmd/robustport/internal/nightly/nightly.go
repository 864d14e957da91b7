// Package nightly rebalances many portfolios unattended. Each portfolio's night reads
// its files, recalls its earlier nights, finds what it holds, checks the data, solves,
// rounds the target to orders and stores them.
//
// Rebalancing is idempotent, and everything else leans on that: a save that may
// or may not have been committed is tried again, and a job whose worker may or
// may not be alive is given to another. [Deliver] then sees to it that only one
// process reports a night's orders as new.
package nightly

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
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
	// Portfolios names all those of the config file, and OtherDatabase is a SQLite file beside it
	// that is not the Database. They tell a new portfolio from one that has been mislaid.
	Portfolios    []string
	OtherDatabase string
	// JobOf, unless nil, returns the job of one of Portfolios, which another may follow.
	JobOf func(name string) (job.Spec, error)
	// Patience is how long a database outage is waited out.
	Patience time.Duration
	// Log takes what happens along the way. It must not be nil.
	Log *slog.Logger
	// Done, if not nil, is called with each final result as it comes, perhaps
	// from several goroutines at once.
	Done func(outcome.Result)
}

// Report passes a final result to Done, and returns it.
func (o Options) Report(result outcome.Result) outcome.Result {
	if o.Done != nil {
		o.Done(result)
	}
	return result
}

// stores reports whether results are written to the database.
func (o Options) stores() bool { return !o.DryRun && !o.NoStore }

// Run rebalances portfolios on all cores, and returns their results in the same
// order. Each job needs its AsOf. The error is for failing to begin at all.
func Run(ctx context.Context, jobs []job.Spec, options Options) ([]outcome.Result, error) {
	r, err := Open(ctx, options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	cache := new(Cache)
	return r.RunModels(ctx, jobs, cache, func(rest []job.Spec) ([]outcome.Result, error) {
		return r.rebalanceAll(ctx, rest, cache), nil
	})
}

// Runner rebalances one portfolio at a time, for each goroutine that calls it.
type Runner struct {
	Options
	// Store is nil if there is no database.
	Store *store.Store
	// prefersStored gives the run that is stored for a date, whatever its inputs were.
	prefersStored bool
	outage
}

// Open returns a runner on the database of the options, once that is available.
func Open(ctx context.Context, options Options) (*Runner, error) {
	r := &Runner{Options: options}
	if r.NoStore {
		return r, nil
	}
	open := store.Open
	if r.DryRun {
		open = store.OpenReadOnly
	}
	err := r.Retry(ctx, func() (err error) {
		r.Store, err = open(ctx, r.Database)
		return err
	})
	if errors.Is(err, store.ErrNoDatabase) {
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	for _, text := range r.Store.Warnings() {
		r.Log.Warn("warning", "warning", text)
	}
	return r, nil
}

// Close releases the database. What was saved is committed by then.
func (r *Runner) Close() {
	if r.Store != nil {
		_ = r.Store.Close()
	}
}

// contain turns a panic into an error, so that one portfolio cannot stop the others.
func contain[T any](work func() (T, error)) (_ T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return work()
}

func day(t time.Time) string { return t.Format(time.DateOnly) }
