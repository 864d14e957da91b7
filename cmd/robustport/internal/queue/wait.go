package queue

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
)

// wait replaces each queued result with the worker's. If it has to stop first,
// the rest stay queued, with the reason as their error.
func (q *queue) wait(ctx context.Context, results []outcome.Result) {
	pending := map[int64]*outcome.Result{}
	for i := range results {
		if results[i].Status == outcome.Queued {
			pending[results[i].JobID] = &results[i]
		}
	}
	err := q.poll(ctx, pending)
	if err == nil {
		return
	}
	q.Log.Warn("stopped waiting, but the unfinished jobs remain queued: workers will still store their orders; "+
		"run the same command again to get them", "jobs", len(pending))
	for id, result := range pending {
		result.Err = fmt.Errorf("stopped waiting for job %d, which remains queued: %w", id, err)
		q.Report(*result)
	}
}

// poll collects finished jobs until none is pending.
func (q *queue) poll(ctx context.Context, pending map[int64]*outcome.Result) error {
	const pollEvery, remindAfter = 200 * time.Millisecond, 30 * time.Second
	lastNews := time.Now()
	for len(pending) > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollEvery):
		}
		before := len(pending)
		if err := q.Retry(ctx, func() error { return q.collect(ctx, pending) }); err != nil {
			return err
		}
		if len(pending) < before {
			lastNews = time.Now()
		} else if time.Since(lastNews) > remindAfter {
			q.Log.Warn("no job has finished lately; is a worker running?", "waiting_for", len(pending))
			lastNews = time.Now()
		}
	}
	return nil
}

// finishedJob is a job that is finished, or that is no longer on the queue.
type finishedJob struct {
	ID        int64
	State     string
	Output    *output
	LastError string
}

// collect fills in the results of finished jobs, and removes them from pending.
func (q *queue) collect(ctx context.Context, pending map[int64]*outcome.Result) error {
	jobs, err := q.finished(ctx, slices.Collect(maps.Keys(pending)))
	if err != nil {
		return err
	}
	for _, job := range jobs {
		result := pending[job.ID]
		if err := q.fillIn(ctx, result, job); err != nil {
			return err
		}
		delete(pending, job.ID)
		q.Report(*result)
	}
	return nil
}

// fillIn gives a queued result what became of its job. The error is the database's.
func (q *queue) fillIn(ctx context.Context, result *outcome.Result, job finishedJob) error {
	out := job.Output
	if out == nil {
		result.Status, result.Err = outcome.Failed, fmt.Errorf("job %d was %s: %s", job.ID, job.State, job.LastError)
		return nil
	}
	if out.Status == outcome.Failed {
		result.Status, result.Err = outcome.Failed, remoteError{*out}
		return nil
	}
	stored, err := q.Store.LoadRebalance(ctx, out.RunID)
	if err != nil {
		return err
	}
	if newer := stored.Run.SupersededBy; newer != 0 {
		result.Status = outcome.Failed
		result.Err = fmt.Errorf("run %d was stored, but run %d has already superseded it", out.RunID, newer)
		return nil
	}
	result.Status, result.Rebalance, result.Notes = out.Status, stored, out.notes()
	return nil
}

func (q *queue) finished(ctx context.Context, ids []int64) ([]finishedJob, error) {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	rows, err := q.pool.Query(ctx, `
		SELECT id, coalesce(j.state::text, 'deleted'), j.metadata -> 'output',
			coalesce(j.errors[cardinality(j.errors)] ->> 'error', 'it has no result')
		FROM unnest($1::bigint[]) AS id LEFT JOIN river_job j USING (id)
		WHERE j.state IS NULL OR j.finalized_at IS NOT NULL`, ids)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[finishedJob])
}
