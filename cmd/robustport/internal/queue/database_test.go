package queue

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/cmd/robustport/internal/nighttest"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/internal/postgres"
)

func TestManyMigrateTheQueueThroughOnePooledConnection(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.NewDatabase(t).Pooled(t, pgtest.Owner, 1))
	var group errgroup.Group
	for range 4 {
		group.Go(func() error { return Migrate(t.Context(), o.Database) })
	}
	o.Check(group.Wait())
	o.ExpectCount("SELECT count(*) FROM river_job", 0)
}

func TestAMigratorThatWaitedSeesWhatTheFirstOneMade(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.NewDatabase(t).URL(pgtest.Owner))
	blocker, err := pgx.Connect(t.Context(), o.Database)
	o.Check(err)
	_, err = blocker.Exec(t.Context(), "SELECT pg_advisory_lock(hashtextextended('robustport queue', 0))")
	o.Check(err)
	var group errgroup.Group
	for range 2 {
		group.Go(func() error { return Migrate(t.Context(), o.Database) })
	}
	waitUntil(o, `SELECT count(*) = 2 FROM pg_locks JOIN pg_database d ON d.oid = database
		WHERE datname = current_database() AND locktype = 'advisory' AND NOT granted`)
	o.Check(errors.Join(blocker.Close(t.Context()), group.Wait()))
}

func TestAnInterruptedWaitSaysThatItsJobsRemainQueued(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	results := enqueue(o, false, o.Job("p", 90, settings{}))
	var log strings.Builder
	options := o.Options
	options.Log = slog.New(slog.NewTextHandler(&log, nil))
	q, err := open(t.Context(), options)
	o.Check(err)
	defer q.close()
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	q.wait(ctx, results)
	err = o.Expect(results[0], outcome.Queued).Err
	if !errors.Is(err, context.Canceled) || !strings.Contains(err.Error(), "remains queued") ||
		!strings.Contains(log.String(), "remain queued") {
		t.Errorf("got %v, and logged %q", err, &log)
	}
	o.ExpectCount("SELECT count(*) FROM river_job WHERE state = 'available'", 1)
}

// When this fails, River may have gained a way to replace leases.
func TestRiverAloneCannotRescueInTime(t *testing.T) {
	o := nighttest.NewOffice(t, pgtest.URL(t))
	id := enqueue(o, false, o.Job("p", 90, settings{}))[0].JobID
	pgtest.Exec(t, o.Database,
		"UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now() - interval '1 minute'")
	pool, err := postgres.Connect(t.Context(), o.Database)
	o.Check(err)
	defer pool.Close()

	quickRescue := &river.Config{JobTimeout: jobTimeout, RescueStuckJobsAfter: DefaultLease}
	_, err = river.NewClient(riverpgxv5.New(pool), quickRescue)
	if err == nil || !strings.Contains(err.Error(), "RescueStuckJobsAfter") {
		t.Errorf("a rescue sooner than the job's time limit: %v", err)
	}
	client, err := river.NewClient(riverpgxv5.New(pool), &river.Config{})
	o.Check(err)
	_, err = client.JobCancel(t.Context(), id)
	o.Check(err)
	_, err = client.JobRetry(t.Context(), id)
	o.Check(err)
	o.ExpectCount("SELECT count(*) FROM river_job WHERE state = 'running'", 1)
}
