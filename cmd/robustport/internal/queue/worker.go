package queue

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/memo"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/internal/version"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

const (
	// DefaultLease is how long a job stays with a worker that shows no sign of life.
	DefaultLease = 15 * time.Second
	// gracePeriod is how long a stopping worker lets its jobs run on.
	gracePeriod = 20 * time.Second
	jobTimeout  = time.Hour
)

// Worker takes jobs from the queue.
type Worker struct {
	// Options has the database, the patience and the log. Force comes with each job.
	nightly.Options
	Lease time.Duration
	// Local has the settings of the portfolios that this machine knows, by name.
	// Their paths stand in for those of a job that do not exist here.
	Local map[string]portfolio.Settings
}

// Work runs jobs until ctx is done. It then takes no more, and returns nil once
// those under way have finished or have been handed back.
func (w Worker) Work(ctx context.Context) error {
	q, err := open(ctx, w.Options)
	if err != nil {
		return err
	}
	defer q.close()
	leases := &leases{pool: q.pool, term: w.Lease, log: w.Log}
	workers := river.NewWorkers()
	river.AddWorker(workers, &taskWorker{queue: q, leases: leases, local: w.Local})
	client, err := river.NewClient(riverpgxv5.New(q.pool), &river.Config{
		Queues: map[string]river.QueueConfig{queueName: {MaxWorkers: nightly.Concurrency()}}, Workers: workers,
		// The default would leave a worker idle between batches of short jobs.
		FetchCooldown: 5 * time.Millisecond,
		// A pooler in transaction mode cannot carry LISTEN.
		PollOnly: true, FetchPollInterval: 250 * time.Millisecond,
		// Only the tables' owner may rebuild their indexes, and a few jobs a night do not need it.
		ReindexerSchedule: river.NeverSchedule(),
		JobTimeout:        jobTimeout, SoftStopTimeout: gracePeriod, Logger: riverLog(w.Log),
	})
	if err != nil {
		return err
	}
	// River would start without the right to take jobs, and only log that it cannot.
	if err := q.Retry(ctx, func() error { return leases.renewAndRescue(ctx) }); err != nil {
		return fmt.Errorf("opening the queue: %w", postgres.Advise(err))
	}
	if err := q.Retry(ctx, func() error { return client.Start(ctx) }); err != nil {
		return err
	}
	w.Log.Info("worker started", "database", q.Store.String(), "version", version.String())
	leases.keep(context.WithoutCancel(ctx), client.Stopped())
	w.Log.Info("worker stopped")
	return nil
}

type taskWorker struct {
	river.WorkerDefaults[task]
	queue  *queue
	leases *leases
	// Nothing is shared between batches, so that each night's files are read afresh.
	batches memo.Recent[string, *nightly.Cache]
	local   map[string]portfolio.Settings
}

// NextRetry is soon, as the attempt has already waited out what it could.
func (*taskWorker) NextRetry(*river.Job[task]) time.Time { return time.Now().Add(2 * time.Second) }

func (w *taskWorker) Work(ctx context.Context, row *river.Job[task]) error {
	release := w.leases.hold(row.ID)
	defer release()
	t, q := row.Args, w.queue
	// Each job has a runner of its own, as one that has given up on the database stays so.
	r := &nightly.Runner{Options: q.Options, Store: q.Store}
	r.Force, r.Portfolios = t.Force, t.Namesakes

	var mustWait bool
	err := r.Retry(ctx, func() (err error) {
		mustWait, err = q.hasEarlier(ctx, row)
		return err
	})
	if err != nil {
		return err
	}
	if mustWait {
		return river.JobSnooze(time.Second)
	}

	result := w.run(ctx, r, t)
	result.JobID = row.ID
	// Another attempt, perhaps by another worker, may do better after these.
	mayPass := ctx.Err() != nil || store.IsOutage(result.Err) || errors.Is(result.Err, store.ErrNewerSchema)
	if result.Err != nil && mayPass {
		r.Log.Warn("job handed back", "portfolio", t.Portfolio, "job_id", row.ID, "error", result.Err.Error())
		return result.Err
	}
	r.Report(result)
	if err := r.Retry(ctx, func() error { return q.record(ctx, row.ID, newOutput(result)) }); err != nil {
		return err
	}
	if result.Err != nil {
		return river.JobCancel(result.Err)
	}
	return nil
}

func (w *taskWorker) run(ctx context.Context, r *nightly.Runner, t task) outcome.Result {
	asOf, err := option.ParseDate(t.AsOf)
	if err != nil {
		return outcome.Failure(t.Portfolio, asOf, err)
	}
	if local, ok := w.local[t.Portfolio]; ok {
		relocate(&t.Settings, local)
	}
	cache, err := w.batches.Get(ctx, t.Batch, func() (*nightly.Cache, error) { return new(nightly.Cache), nil })
	if err != nil {
		return outcome.Failure(t.Portfolio, asOf, err)
	}
	return r.Rebalance(ctx, job.Spec{Settings: t.Settings, Portfolio: t.Portfolio, AsOf: asOf}, cache, t.Pin)
}

// relocate replaces the paths that do not exist here with their local counterparts.
func relocate(s *portfolio.Settings, local portfolio.Settings) {
	missing := func(path string) bool {
		_, err := os.Stat(path)
		return errors.Is(err, fs.ErrNotExist)
	}
	for _, row := range setting.All() {
		if slices.ContainsFunc(row.Paths(s), missing) && len(row.Paths(&local)) > 0 {
			row.Copy(s, &local)
		}
	}
}

// hasEarlier reports whether the portfolio has an unfinished job that must go
// first, as this one may start from its holdings or supersede it.
func (q *queue) hasEarlier(ctx context.Context, row *river.Job[task]) (exists bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	err = q.pool.QueryRow(ctx, `
		SELECT EXISTS (
			SELECT 1 FROM river_job
			WHERE kind = $1 AND finalized_at IS NULL AND args @> jsonb_build_object('portfolio', $2::text)
				AND (args ->> 'as_of', id) < ($3, $4))`,
		row.Kind, row.Args.Portfolio, row.Args.AsOf, row.ID).Scan(&exists)
	return exists, err
}

// riverLog passes on only River's warnings and errors.
func riverLog(log *slog.Logger) *slog.Logger { return slog.New(warningsOnly{log.Handler()}) }

type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
