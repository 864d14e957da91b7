// Package queue spreads the portfolios of a night over several machines, through a River
// queue in the Postgres database that stores the results. [Enqueue] adds a job for each
// portfolio, and a [Worker] does it with package nightly.
package queue

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivertype"
	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
)

const (
	queueName = "robustport"
	// maxAttempts bounds the tries of a job that meets outages or kills its workers.
	maxAttempts  = 10
	queryTimeout = time.Minute
)

// task is a job's row on the queue. Asking again for one that is not finished
// adds nothing.
type task struct {
	Portfolio string `json:"portfolio" river:"unique"`
	AsOf      string `json:"as_of" river:"unique"`
	Force     bool   `json:"force" river:"unique"`
	// Pin is the fingerprint of the files and settings, as they were when queued.
	Pin string `json:"pin" river:"unique"`
	// Batch is common to the tasks that were queued together.
	Batch string `json:"batch"`
	// Namesakes are the portfolios of the config file whose names differ from this one's only in case.
	Namesakes []string `json:"namesakes,omitempty"`
	// Settings has absolute paths.
	Settings portfolio.Settings `json:"settings"`
}

func (task) Kind() string { return "robustport_rebalance" }

func (task) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: queueName, MaxAttempts: maxAttempts, UniqueOpts: river.UniqueOpts{
		ByArgs: true,
		ByState: []rivertype.JobState{rivertype.JobStateAvailable, rivertype.JobStatePending,
			rivertype.JobStateRetryable, rivertype.JobStateRunning, rivertype.JobStateScheduled},
	}}
}

// queue is a runner with River's tables beside its store.
type queue struct {
	*nightly.Runner
	pool *pgxpool.Pool
}

func open(ctx context.Context, options nightly.Options) (*queue, error) {
	if !postgres.IsURL(options.Database) || options.NoStore {
		return nil, fault.Inputf("the queue needs Postgres: give --db postgres://..., without --no-store")
	}
	runner, err := nightly.Open(ctx, options)
	if err != nil {
		return nil, err
	}
	q := &queue{Runner: runner}
	err = q.Retry(ctx, func() (err error) {
		q.pool, err = postgres.ConnectVerbatim(ctx, options.Database)
		return err
	})
	if err == nil {
		err = q.Retry(ctx, func() error { return migrate(ctx, q.pool, q.Log) })
	}
	if err != nil {
		q.close()
		return nil, fmt.Errorf("opening the queue: %w", err)
	}
	return q, nil
}

func (q *queue) close() {
	q.Close()
	if q.pool != nil {
		q.pool.Close()
	}
}

// Enqueue reads each portfolio's files, and puts a job pinned to them on the
// queue. With wait it returns what the workers made of the jobs, and without it
// results of status Queued. A portfolio whose files are bad fails at once.
//
// A model that others follow is rebalanced here and now, as their jobs carry its target.
func Enqueue(ctx context.Context, jobs []job.Spec, options nightly.Options, wait bool) ([]outcome.Result, error) {
	q, err := open(ctx, options)
	if err != nil {
		return nil, err
	}
	defer q.close()
	cache := new(nightly.Cache)
	return q.RunModels(ctx, jobs, cache, func(rest []job.Spec) ([]outcome.Result, error) {
		return q.enqueue(ctx, rest, cache, wait)
	})
}

func (q *queue) enqueue(
	ctx context.Context, jobs []job.Spec, cache *nightly.Cache, wait bool,
) ([]outcome.Result, error) {
	order := nightly.SharingOrder(jobs)
	tasks, results := q.prepare(ctx, jobs, order, cache)
	order = slices.DeleteFunc(order, func(i int) bool { return results[i].Status == outcome.Failed })
	if err := q.insert(ctx, order, tasks, results); err != nil {
		return nil, fmt.Errorf("queueing the jobs: %w", postgres.Advise(err))
	}
	if wait {
		q.wait(ctx, results)
		return results, nil
	}
	for _, i := range order {
		q.Report(results[i])
	}
	return results, nil
}

// prepare makes a task for each job, side by side and in an order. Its result is Queued or Failed.
func (q *queue) prepare(
	ctx context.Context, jobs []job.Spec, order []int, cache *nightly.Cache,
) ([]task, []outcome.Result) {
	tasks, results := make([]task, len(jobs)), make([]outcome.Result, len(jobs))
	batch, namesakes := rand.Text(), nightly.Namesakes(q.Portfolios)
	var group errgroup.Group
	group.SetLimit(nightly.Concurrency())
	for _, i := range order {
		group.Go(func() error {
			spec := jobs[i]
			t, err := newTask(ctx, spec, cache)
			t.Force, t.Batch, t.Namesakes = q.Force, batch, namesakes[spec.Portfolio]
			tasks[i] = t
			results[i] = outcome.Result{Portfolio: spec.Portfolio, AsOf: spec.AsOf, Status: outcome.Queued}
			if err != nil {
				q.RememberFills(ctx, spec)
				results[i] = q.Report(outcome.Failure(spec.Portfolio, spec.AsOf, err))
			}
			return nil
		})
	}
	_ = group.Wait()
	return tasks, results
}

func newTask(ctx context.Context, spec job.Spec, cache *nightly.Cache) (task, error) {
	t := task{Portfolio: spec.Portfolio, AsOf: spec.AsOf.Format(time.DateOnly), Settings: spec.Settings}
	if slices.Contains(setting.Files(spec.Settings, setting.Trading), setting.Stdin) {
		return t, fault.Inputf("a worker cannot read this standard input (-); name a file")
	}
	folder, err := os.Getwd()
	if err != nil {
		return t, err
	}
	setting.MapPaths(&t.Settings, func(path string) string {
		if filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(folder, path)
	})
	t.Pin, err = nightly.Pin(ctx, spec, cache)
	return t, err
}

// insert queues the tasks at some indices, all or none, and notes their IDs in the results.
func (q *queue) insert(ctx context.Context, indices []int, tasks []task, results []outcome.Result) error {
	if len(indices) == 0 {
		return nil
	}
	client, err := river.NewClient(riverpgxv5.New(q.pool), &river.Config{Logger: riverLog(q.Log)})
	if err != nil {
		return err
	}
	params := make([]river.InsertManyParams, len(indices))
	for k, i := range indices {
		params[k].Args = tasks[i]
	}
	return q.Retry(ctx, func() error {
		ctx, cancel := context.WithTimeout(ctx, queryTimeout)
		defer cancel()
		inserted, err := client.InsertMany(ctx, params)
		for k, row := range inserted {
			results[indices[k]].JobID = row.Job.ID
		}
		return err
	})
}
