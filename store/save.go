package store

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
)

// Save stores a run, whole or not at all, and sets its ID and CreatedAt.
func (s *Store) Save(ctx context.Context, run *portfolio.Run) error {
	return s.saveRun(ctx, run, 0, nil)
}

// saveRun stores a run and, if more is not nil, about size other figures in the
// same transaction. The run gets its ID only if all is committed.
func (s *Store) saveRun(ctx context.Context, run *portfolio.Run, size int, more func(ctx context.Context, t *transaction, id int64) error) error {
	var id int64
	now := time.Now().UTC().Truncate(time.Microsecond)
	err := s.write(ctx, size+2*len(run.Assets)*len(run.Allocations), func(ctx context.Context, t *transaction) (err error) {
		if id, err = t.insertRun(ctx, run, now); err != nil || more == nil {
			return err
		}
		return more(ctx, t, id)
	})
	if err != nil {
		return fmt.Errorf("saving to %s: %w", s, err)
	}
	run.ID, run.CreatedAt = id, now
	return nil
}

func (t *transaction) insertRun(ctx context.Context, run *portfolio.Run, now time.Time) (id int64, err error) {
	if err := checkRun(run); err != nil {
		return 0, err
	}
	err = t.QueryRowContext(ctx, `
		INSERT INTO runs (created_at, command, portfolio, as_of, version, set_kind, asset_count,
			settings, input, warnings, timing, assets, mean, luck)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14) RETURNING id`,
		instant(now), run.Command, run.Portfolio, day(run.AsOf), run.Version, run.Settings.Set, len(run.Assets),
		asJSON(&run.Settings), asJSON(&run.Input), asJSON(&run.Warnings), asJSON(&run.Timing), asJSON(&run.Assets), pack(run.Mean), run.Luck,
	).Scan(&id)
	if err != nil {
		return 0, err
	}
	if err := t.insertLevels(ctx, id, run.Allocations); err != nil {
		return 0, err
	}
	if err := t.insertBenchmark(ctx, id, run); err != nil {
		return 0, err
	}
	out := t.positions()
	for level, a := range run.Allocations {
		if err := out.add(ctx, t.dialect.positionRows(positions{id, int64(level), run.Assets, a.Weights, a.WorstCaseReturns})...); err != nil {
			return 0, err
		}
	}
	return id, out.flush(ctx)
}

// positionsTable restates the held assets of each level, in a form that SQL can read.
const positionsTable = "level_positions"

// positions is what positionsTable needs of a level, with a figure for every asset of the run.
type positions struct {
	run, level       int64
	assets           []string
	weights, returns []float64
}

func (t *transaction) positions() batch {
	return batch{to: t, table: positionsTable, columns: t.dialect.positionColumns()}
}

func (t *transaction) insertLevels(ctx context.Context, id int64, allocations []portfolio.Allocation) error {
	rows := make([][]any, len(allocations))
	for level, a := range allocations {
		binding, err := asJSON(&a.Binding).Value()
		if err != nil {
			return err
		}
		diagnostics, err := asJSON(&a.Diagnostics).Value()
		if err != nil {
			return err
		}
		record, err := orNull(&a.Record).Value()
		if err != nil {
			return err
		}
		totals, err := asList(&a.Totals).Value()
		if err != nil {
			return err
		}
		rows[level] = []any{id, level, a.Theta, string(a.Status), a.WorstCase, a.UpperBound, a.Expected, a.Risk, a.Radius, a.Cost,
			binding, diagnostics, pack(a.Weights), pack(a.WorstCaseReturns), a.Volatility, record, a.TrackingError, a.ActiveExpected, a.ActiveRisk, totals}
	}
	return t.copyRows(ctx, "levels", []string{"run_id", "level", "theta", "status", "worst_case", "upper_bound", "expected", "risk", "radius", "cost",
		"binding", "diagnostics", "weights", "worst_case_returns", "volatility", "record", "tracking_error", "active_expected", "active_risk", "totals"}, rows)
}

// checkRun refuses what the two databases would not both give back unchanged.
func checkRun(run *portfolio.Run) error {
	if err := checkNames(run.Portfolio); err != nil {
		return err
	}
	if err := checkNames(run.Assets...); err != nil {
		return err
	}
	if run.Benchmark != nil && len(run.Benchmark) != len(run.Assets) {
		return fmt.Errorf("the benchmark has %d weights for %d assets", len(run.Benchmark), len(run.Assets))
	}
	for _, a := range run.Allocations {
		if len(a.Weights) != len(run.Assets) || len(a.WorstCaseReturns) != len(run.Assets) {
			return fmt.Errorf("θ = %g has %d weights and %d returns for %d assets", a.Theta, len(a.Weights), len(a.WorstCaseReturns), len(run.Assets))
		}
		figures := []float64{a.Theta, a.WorstCase, a.Expected, a.Risk, a.Volatility, a.Radius, a.Cost}
		for _, figure := range []*float64{a.UpperBound, a.TrackingError, a.ActiveExpected, a.ActiveRisk} {
			if figure != nil {
				figures = append(figures, *figure)
			}
		}
		if slices.ContainsFunc(slices.Concat(figures, a.Weights, a.WorstCaseReturns, run.Benchmark), math.IsNaN) {
			return errors.New("the run has a figure that is not a number")
		}
	}
	return nil
}

func checkNames(names ...string) error {
	for _, name := range names {
		if !utf8.ValidString(name) || strings.ContainsRune(name, 0) {
			return fault.Inputf("the name %q is not UTF-8 text", name)
		}
	}
	return nil
}
