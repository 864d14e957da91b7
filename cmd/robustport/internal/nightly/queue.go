package nightly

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
	runner
	pool *pgxpool.Pool
}

func openQueue(ctx context.Context, options Options) (*queue, error) {
	if !postgres.IsURL(options.Database) || options.NoStore {
		return nil, fault.Inputf("the queue needs Postgres: give --db postgres://..., without --no-store")
	}
	q := &queue{runner: runner{Options: options, retrier: newRetrier(options)}}
	if err := q.open(ctx); err != nil {
		return nil, err
	}
	err := q.retry(ctx, func() (err error) {
		q.pool, err = postgres.Connect(ctx, options.Database)
		return err
	})
	if err == nil {
		err = q.retry(ctx, func() error { return migrateQueue(ctx, q.pool, q.Log) })
	}
	if err != nil {
		q.close()
		return nil, fmt.Errorf("opening the queue: %w", err)
	}
	return q, nil
}

func (q *queue) close() {
	_ = q.store.Close()
	if q.pool != nil {
		q.pool.Close()
	}
}

// Enqueue reads each portfolio's files, and puts a job pinned to them on the
// queue. With wait it returns what the workers made of the jobs, and without it
// results of status Queued. A portfolio whose files are bad fails at once.
func Enqueue(ctx context.Context, jobs []job.Spec, options Options, wait bool) ([]Result, error) {
	q, err := openQueue(ctx, options)
	if err != nil {
		return nil, err
	}
	defer q.close()
	results, tasks := make([]Result, len(jobs)), make([]task, len(jobs))
	batch := rand.Text()
	each(jobs, func(i int, cache *shared) {
		j := jobs[i]
		results[i] = Result{Portfolio: j.Portfolio, AsOf: j.AsOf, Status: Queued}
		err := contain(func() (err error) {
			tasks[i], err = q.newTask(ctx, j, cache, batch)
			return err
		})
		if err != nil {
			results[i] = q.done(Failure(j.Portfolio, j.AsOf, err))
		}
	})
	order := slices.DeleteFunc(sharingOrder(jobs), func(i int) bool { return results[i].Status == Failed })
	if err := q.insert(ctx, order, tasks, results); err != nil {
		return nil, fmt.Errorf("queueing the jobs: %w", postgres.Advise(err))
	}
	if wait {
		q.wait(ctx, results)
		return results, nil
	}
	for _, i := range order {
		q.done(results[i])
	}
	return results, nil
}

func (q *queue) newTask(ctx context.Context, j job.Spec, cache *shared, batch string) (t task, err error) {
	t = task{Portfolio: j.Portfolio, AsOf: day(j.AsOf), Force: q.Force, Batch: batch, Settings: j.Settings}
	if slices.Contains(setting.Files(j.Settings, setting.Trading), setting.Stdin) {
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
	in, err := readInputs(ctx, cache, j)
	if err != nil {
		return t, err
	}
	pin, err := in.pin(ctx)
	t.Pin = pin.String()
	return t, err
}

// insert queues the tasks at some indices, all or none, and notes their IDs in the results.
func (q *queue) insert(ctx context.Context, indices []int, tasks []task, results []Result) error {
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
	return q.retry(ctx, func() error {
		ctx, cancel := context.WithTimeout(ctx, queryTimeout)
		defer cancel()
		inserted, err := client.InsertMany(ctx, params)
		for k, row := range inserted {
			results[indices[k]].JobID = row.Job.ID
		}
		return err
	})
}
