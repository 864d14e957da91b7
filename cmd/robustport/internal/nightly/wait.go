package nightly

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
)

// outcome is a result as a worker leaves it on the job's row.
type outcome struct {
	Status Status   `json:"status"`
	RunID  int64    `json:"run_id,omitempty"`
	Notes  []string `json:"notes,omitempty"`
	Error  string   `json:"error,omitempty"`
	// BadInput and Infeasible keep the kind of the error.
	BadInput   bool `json:"bad_input,omitempty"`
	Infeasible bool `json:"infeasible,omitempty"`
}

func newOutcome(r Result) outcome {
	if r.Err == nil {
		return outcome{Status: r.Status, RunID: r.Rebalance.Run.ID, Notes: r.Notes}
	}
	_, infeasible := errors.AsType[*portfolio.InfeasibleError](r.Err)
	return outcome{Status: Failed, Error: r.Err.Error(), BadInput: fault.IsInput(r.Err), Infeasible: infeasible}
}

// remoteError has the text and the kind of an error in another process.
type remoteError struct{ outcome }

func (e remoteError) Error() string { return e.outcome.Error }

func (e remoteError) Unwrap() error {
	switch {
	case e.Infeasible:
		return &portfolio.InfeasibleError{}
	case e.BadInput:
		return fault.Inputf("%s", e.outcome.Error)
	}
	return nil
}

// wait replaces each queued result with the worker's. If it has to stop first,
// the rest stay queued, with the reason as their error.
func (q *queue) wait(ctx context.Context, results []Result) {
	const pollEvery, remindAfter = 200 * time.Millisecond, 30 * time.Second
	pending := map[int64]*Result{}
	for i := range results {
		if results[i].Status == Queued {
			pending[results[i].JobID] = &results[i]
		}
	}
	var err error
	for lastNews := time.Now(); len(pending) > 0 && err == nil; {
		before := len(pending)
		if err = sleep(ctx, pollEvery); err == nil {
			err = q.retry(ctx, func() error { return q.collect(ctx, pending) })
		}
		if len(pending) < before {
			lastNews = time.Now()
		} else if time.Since(lastNews) > remindAfter {
			q.Log.Warn("no job has finished lately; is a worker running?", "waiting_for", len(pending))
			lastNews = time.Now()
		}
	}
	if len(pending) > 0 {
		q.Log.Warn("stopped waiting, but the unfinished jobs remain queued: workers will still store their orders; "+
			"run the same command again to get them", "jobs", len(pending))
	}
	for id, result := range pending {
		result.Err = fmt.Errorf("stopped waiting for job %d, which remains queued: %w", id, err)
		q.done(*result)
	}
}

// finishedJob is a job that is finished, or that is no longer on the queue.
type finishedJob struct {
	ID        int64
	State     string
	Outcome   *outcome
	LastError string
}

// collect fills in the results of finished jobs, and removes them from pending.
func (q *queue) collect(ctx context.Context, pending map[int64]*Result) error {
	jobs, err := q.finished(ctx, slices.Collect(maps.Keys(pending)))
	if err != nil {
		return err
	}
	for _, finished := range jobs {
		result := pending[finished.ID]
		switch o := finished.Outcome; {
		case o == nil:
			result.Status, result.Err = Failed, fmt.Errorf("job %d was %s: %s", finished.ID, finished.State, finished.LastError)
		case o.Status == Failed:
			result.Status, result.Err = Failed, remoteError{*o}
		default:
			if result.Rebalance, err = q.store.LoadRebalance(ctx, o.RunID); err != nil {
				return err
			}
			result.Status, result.Notes = o.Status, o.Notes
			if newer := result.Rebalance.Run.SupersededBy; newer != 0 {
				result.Status, result.Rebalance = Failed, nil
				result.Err = fmt.Errorf("run %d was stored, but run %d has already superseded it", o.RunID, newer)
			}
		}
		delete(pending, finished.ID)
		q.done(*result)
	}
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
