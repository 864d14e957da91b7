package nightly

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"log/slog"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/migrations"
)

func TestDryRunLeavesAnOlderSchemaAsItIs(t *testing.T) {
	eachDatabase(t, func(o *office) {
		driver, folder, dialect := "sqlite", "sqlite", goose.DialectSQLite3
		if postgres.IsURL(o.Database) {
			driver, folder, dialect = "pgx", "postgres", goose.DialectPostgres
		}
		db, err := sql.Open(driver, o.Database)
		o.check(err)
		defer db.Close()
		files, err := fs.Sub(migrations.Files, folder)
		o.check(err)
		provider, err := goose.NewProvider(dialect, db, files, goose.WithTableName(postgres.VersionTable))
		o.check(err)
		_, err = provider.UpTo(o.Context(), 3)
		o.check(err)

		var log strings.Builder
		o.DryRun, o.Log = true, slog.New(slog.NewTextHandler(&log, nil))
		o.expect(o.run(90, settings{}), NotStored)
		o.expectCount("SELECT max(version_id) FROM robustport_schema", 3)
		if !strings.Contains(log.String(), "robustport migrate") {
			o.Errorf("logged %q", &log)
		}
	})
}

func TestManyMigrateTheQueueThroughOnePooledConnection(t *testing.T) {
	o := newOffice(t, pgtest.NewDatabase(t).Pooled(t, pgtest.Owner, 1))
	var group errgroup.Group
	for range 4 {
		group.Go(func() error { return MigrateQueue(t.Context(), o.Database) })
	}
	o.check(group.Wait())
	o.expectCount("SELECT count(*) FROM river_job", 0)
}

func TestAMigratorThatWaitedSeesWhatTheFirstOneMade(t *testing.T) {
	o := newOffice(t, pgtest.NewDatabase(t).URL(pgtest.Owner))
	blocker, err := pgx.Connect(t.Context(), o.Database)
	o.check(err)
	_, err = blocker.Exec(t.Context(), "SELECT pg_advisory_lock(hashtextextended('robustport queue', 0))")
	o.check(err)
	var group errgroup.Group
	for range 2 {
		group.Go(func() error { return MigrateQueue(t.Context(), o.Database) })
	}
	o.waitUntil(`SELECT count(*) = 2 FROM pg_locks JOIN pg_database d ON d.oid = database
		WHERE datname = current_database() AND locktype = 'advisory' AND NOT granted`)
	o.check(errors.Join(blocker.Close(t.Context()), group.Wait()))
}

func TestAnInterruptedWaitSaysThatItsJobsRemainQueued(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	results := o.enqueue(false, o.job("p", 90, settings{}))
	var log strings.Builder
	options := o.Options
	options.Log = slog.New(slog.NewTextHandler(&log, nil))
	q, err := openQueue(t.Context(), options)
	o.check(err)
	defer q.close()
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	q.wait(ctx, results)
	if err := o.expect(results[0], Queued).Err; !errors.Is(err, context.Canceled) || !strings.Contains(err.Error(), "remains queued") ||
		!strings.Contains(log.String(), "remain queued") {
		t.Errorf("got %v, and logged %q", err, &log)
	}
	o.expectCount("SELECT count(*) FROM river_job WHERE state = 'available'", 1)
}

// When this fails, River may have gained a way to replace leases.
func TestRiverAloneCannotRescueInTime(t *testing.T) {
	o := newOffice(t, pgtest.URL(t))
	id := o.enqueue(false, o.job("p", 90, settings{}))[0].JobID
	pgtest.Exec(t, o.Database, "UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now() - interval '1 minute'")
	pool, err := postgres.Connect(t.Context(), o.Database)
	o.check(err)
	defer pool.Close()

	_, err = river.NewClient(riverpgxv5.New(pool), &river.Config{JobTimeout: jobTimeout, RescueStuckJobsAfter: DefaultLease})
	if err == nil || !strings.Contains(err.Error(), "RescueStuckJobsAfter") {
		t.Errorf("a rescue sooner than the job's time limit: %v", err)
	}
	client, err := river.NewClient(riverpgxv5.New(pool), &river.Config{})
	o.check(err)
	_, err = client.JobCancel(t.Context(), id)
	o.check(err)
	_, err = client.JobRetry(t.Context(), id)
	o.check(err)
	o.expectCount("SELECT count(*) FROM river_job WHERE state = 'running'", 1)
}
