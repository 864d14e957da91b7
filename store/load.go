package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/robustport/robustport/portfolio"
)

// Load returns a run as it was saved, or [ErrNotFound].
func (s *Store) Load(ctx context.Context, id int64) (*portfolio.Run, error) {
	return loadByID(ctx, s, "run", id, (*transaction).loadRun)
}

// loadByID runs a loader in a transaction of its own, and names what it sought in any error.
func loadByID[T any](ctx context.Context, s *Store, noun string, id int64, load func(*transaction, context.Context, int64) (*T, error)) (*T, error) {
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

func (t *transaction) loadRun(ctx context.Context, id int64) (*portfolio.Run, error) {
	run := &portfolio.Run{ID: id}
	err := t.QueryRowContext(ctx, `
		SELECT r.created_at, r.command, r.portfolio, r.as_of, r.version, coalesce(b.superseded_by, 0),
			r.settings, r.input, r.warnings, r.timing, r.assets, r.mean, r.luck
		FROM runs r LEFT JOIN rebalances b ON b.run_id = r.id
		WHERE r.id = $1`, id,
	).Scan(timeColumn{&run.CreatedAt}, &run.Command, &run.Portfolio, timeColumn{&run.AsOf}, &run.Version, &run.SupersededBy,
		asJSON(&run.Settings), asJSON(&run.Input), asJSON(&run.Warnings), asJSON(&run.Timing), asJSON(&run.Assets), vectorColumn{&run.Mean}, &run.Luck)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	run.Allocations, err = collect(ctx, t, func(a *portfolio.Allocation) []any {
		return []any{&a.Theta, &a.Status, &a.WorstCase, &a.UpperBound, &a.Expected, &a.Risk, &a.Radius, &a.Cost,
			asJSON(&a.Binding), asJSON(&a.Diagnostics), vectorColumn{&a.Weights}, vectorColumn{&a.WorstCaseReturns}, &a.Volatility, orNull(&a.Record),
			&a.TrackingError, &a.ActiveExpected, &a.ActiveRisk, asList(&a.Totals)}
	}, `SELECT theta, status, worst_case, upper_bound, expected, risk, radius, cost,
			binding, diagnostics, weights, worst_case_returns, volatility, record, tracking_error, active_expected, active_risk, totals
		FROM levels WHERE run_id = $1 ORDER BY level`, id)
	if err != nil {
		return nil, err
	}
	return run, t.loadBenchmark(ctx, run)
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
func (s *Store) Runs(ctx context.Context, filter Filter) (runs []Summary, err error) {
	if err := checkNames(filter.Portfolio, filter.Command); err != nil {
		return nil, err
	}
	limit := ""
	if filter.Limit > 0 {
		limit = fmt.Sprint("LIMIT ", filter.Limit)
	}
	err = s.read(ctx, func(ctx context.Context, t *transaction) error {
		runs, err = collect(ctx, t, func(r *Summary) []any {
			return []any{&r.ID, timeColumn{&r.CreatedAt}, &r.Command, &r.Portfolio, timeColumn{&r.AsOf}, &r.Set, &r.Assets,
				&r.Levels, &r.MinTheta, &r.MaxTheta, &r.SupersededBy}
		}, `WITH chosen AS (
				SELECT id, created_at, command, portfolio, as_of, set_kind, asset_count FROM runs
				WHERE ($1 = '' OR portfolio = $1) AND ($2 = '' OR command = $2)
				ORDER BY id DESC `+limit+`
			), thetas AS (
				SELECT run_id, count(*) AS levels, min(theta) AS least, max(theta) AS most
				FROM levels WHERE run_id IN (SELECT id FROM chosen) GROUP BY run_id
				UNION ALL
				SELECT run_id, count(*), min(theta), max(theta)
				FROM strategies WHERE run_id IN (SELECT id FROM chosen) AND strategy > 0 GROUP BY run_id
			)
			SELECT r.id, r.created_at, r.command, r.portfolio, r.as_of, r.set_kind, r.asset_count,
				coalesce(t.levels, 0), coalesce(t.least, 0), coalesce(t.most, 0), coalesce(b.superseded_by, 0)
			FROM chosen r LEFT JOIN thetas t ON t.run_id = r.id LEFT JOIN rebalances b ON b.run_id = r.id
			ORDER BY r.id DESC`, filter.Portfolio, filter.Command)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("listing the runs in %s: %w", s, err)
	}
	return runs, nil
}
