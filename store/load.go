package store

import (
	"context"
	"fmt"

	"github.com/robustport/robustport/portfolio"
)

// Load returns a run as it was saved, or [ErrNotFound].
func (s *Store) Load(ctx context.Context, id int64) (*portfolio.Run, error) {
	return loadByID(ctx, s, "run", id, (*transaction).loadRun)
}

// loadByID runs a loader in a transaction of its own, and names what it sought in any error.
func loadByID[T any](
	ctx context.Context, s *Store, noun string, id int64, load func(*transaction, context.Context, int64) (*T, error),
) (*T, error) {
	var loaded *T
	err := s.read(ctx, func(ctx context.Context, t *transaction) (err error) {
		loaded, err = load(t, ctx, id)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("%s %d in %s: %w", noun, id, s, err)
	}
	return loaded, nil
}

// supersededBy is the run that replaced the run r, or null.
const supersededBy = "(SELECT superseded_by FROM rebalances WHERE run_id = r.id)"

func (t *transaction) loadRun(ctx context.Context, id int64) (*portfolio.Run, error) {
	runs, err := t.loadRuns(ctx, []int64{id})
	if err == nil && runs[id] == nil {
		err = ErrNotFound
	}
	return runs[id], err
}

// loadRuns returns those of some runs that exist, by their IDs.
func (t *transaction) loadRuns(ctx context.Context, ids []int64) (map[int64]*portfolio.Run, error) {
	recordOf := func(run *portfolio.Run) record {
		return append(runRecord(run),
			column{"id", &run.ID},
			column{"created_at", timeColumn{&run.CreatedAt}},
			column{supersededBy, zeroAsNull(&run.SupersededBy)})
	}
	runs, err := selectAll(ctx, t, recordOf, "runs r WHERE id IN "+idList(ids))
	if err != nil {
		return nil, err
	}
	levels, err := selectByRun(ctx, t, levelRecord, "levels", "level", ids)
	if err != nil {
		return nil, err
	}
	benchmarks, err := selectByRun(ctx, t, benchmarkRecord, "benchmark_weights", "asset", ids)
	if err != nil {
		return nil, err
	}
	byID := make(map[int64]*portfolio.Run, len(runs))
	for _, run := range runs {
		run.Allocations = levels[run.ID]
		run.Benchmark = benchmarkOn(run.Assets, benchmarks[run.ID])
		byID[run.ID] = &run
	}
	return byID, nil
}

// Summary is a run's line in a list.
type Summary = portfolio.Summary

// Filter chooses runs. The zero value chooses all.
type Filter struct {
	Portfolio string
	Command   string
	// Limit keeps only that many of the newest.
	Limit int
}

// Runs lists the runs that match a filter, the last stored first.
func (s *Store) Runs(ctx context.Context, filter Filter) ([]Summary, error) {
	if err := checkNames(filter.Portfolio, filter.Command); err != nil {
		return nil, err
	}
	limit := ""
	if filter.Limit > 0 {
		limit = fmt.Sprint("LIMIT ", filter.Limit)
	}
	source := `(
		WITH chosen AS (
			SELECT id, created_at, command, portfolio, as_of, set_kind, asset_count FROM runs
			WHERE ($1 = '' OR portfolio = $1) AND ($2 = '' OR command = $2)
			ORDER BY id DESC ` + limit + `
		), thetas AS (
			SELECT run_id, count(*) AS levels, min(theta) AS least_theta, max(theta) AS most_theta
			FROM levels WHERE run_id IN (SELECT id FROM chosen) GROUP BY run_id
			UNION ALL
			SELECT run_id, count(*), min(theta), max(theta)
			FROM strategies WHERE run_id IN (SELECT id FROM chosen) AND strategy > 0 GROUP BY run_id
		)
		SELECT * FROM chosen LEFT JOIN thetas ON run_id = id
	) AS r ORDER BY id DESC`
	return readAll(ctx, s, summaryRecord, source, filter.Portfolio, filter.Command)
}

func summaryRecord(r *Summary) record {
	return record{
		{"id", &r.ID},
		{"created_at", timeColumn{&r.CreatedAt}},
		{"command", &r.Command},
		{"portfolio", &r.Portfolio},
		{"as_of", dayColumn{&r.AsOf}},
		{"set_kind", &r.Set},
		{"asset_count", &r.Assets},
		{"levels", zeroAsNull(&r.Levels)},
		{"least_theta", zeroAsNull(&r.MinTheta)},
		{"most_theta", zeroAsNull(&r.MaxTheta)},
		{supersededBy, zeroAsNull(&r.SupersededBy)},
	}
}
