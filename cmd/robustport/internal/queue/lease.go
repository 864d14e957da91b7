package queue

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

// leases passes the jobs of a dead worker to another within 20 seconds, which
// River's supported means cannot. Its rescuer cannot tell a dead worker from a
// slow one, so it must wait longer than any job may take, here an hour; and
// JobRetry and JobCancel leave a running job as it is. So this writes to River's
// table. TestRiverAloneCannotRescueInTime fails when that is no longer needed.
//
// A live worker keeps renewing attempted_at on the jobs that it is running, and
// frees any running job on which that has lapsed. This also frees a job whose
// end could not be recorded during an outage.
type leases struct {
	pool *pgxpool.Pool
	term time.Duration
	log  *slog.Logger

	mu   sync.Mutex
	held []int64
}

// hold renews a job's lease until release is called.
func (l *leases) hold(id int64) (release func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.held = append(l.held, id)
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		i := slices.Index(l.held, id)
		l.held = slices.Delete(l.held, i, i+1)
	}
}

// keep renews and rescues until stop is closed.
func (l *leases) keep(ctx context.Context, stop <-chan struct{}) {
	ticker := time.NewTicker(l.term / 5)
	defer ticker.Stop()
	for {
		select {
		case <-stop:
			return
		case <-ticker.C:
			if err := l.renewAndRescue(ctx); err != nil {
				l.log.Warn("could not renew the leases of running jobs", "error", err.Error())
			}
		}
	}
}

func (l *leases) renewAndRescue(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, l.term)
	defer cancel()
	l.mu.Lock()
	held := slices.Clone(l.held)
	l.mu.Unlock()
	// Locked rows are skipped, so that this never deadlocks with River's own updates.
	const renew = `
		UPDATE river_job SET attempted_at = now()
		WHERE id IN (SELECT id FROM river_job WHERE id = ANY($1) AND state = 'running' FOR UPDATE SKIP LOCKED)`
	_, err := l.pool.Exec(ctx, renew, held)
	if err != nil {
		return err
	}
	rescued, err := l.pool.Exec(ctx, `
		UPDATE river_job SET
			state = (CASE WHEN attempt < max_attempts THEN 'available' ELSE 'discarded' END)::river_job_state,
			finalized_at = CASE WHEN attempt >= max_attempts THEN now() END,
			errors = errors || jsonb_build_object('at', now(), 'attempt', attempt, 'error', 'its worker went silent')
		WHERE id IN (
			SELECT id FROM river_job
			WHERE state = 'running' AND queue = $1 AND attempted_at < now() - $2::interval
			FOR UPDATE SKIP LOCKED)`, queueName, l.term)
	if n := rescued.RowsAffected(); n > 0 {
		l.log.Warn("took back the jobs of a silent worker", "jobs", n)
	}
	return err
}
