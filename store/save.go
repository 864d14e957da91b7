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

// insertFunc adds what belongs to the run that has just been given an ID.
type insertFunc func(ctx context.Context, t *transaction, id int64) error

// saveRun stores a run and, if more is not nil, about size other figures in the
// same transaction. The run gets its ID only if all is committed.
func (s *Store) saveRun(ctx context.Context, run *portfolio.Run, size int, more insertFunc) error {
	var id int64
	now := time.Now().UTC().Truncate(time.Microsecond)
	err := s.write(ctx, size+sizeOf(run), func(ctx context.Context, t *transaction) error {
		ids, err := t.insertRuns(ctx, now, run)
		if err != nil {
			return err
		}
		id = ids[run.Portfolio]
		if err := t.insertParts(ctx, id, run); err != nil || more == nil {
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

// sizeOf is about the number of figures in a run.
func sizeOf(run *portfolio.Run) int { return 2 * len(run.Assets) * len(run.Allocations) }

// insertRuns adds runs of different portfolios to the table runs, with their forecasts,
// and returns their IDs by portfolio.
func (t *transaction) insertRuns(ctx context.Context, now time.Time, runs ...*portfolio.Run) (map[string]int64, error) {
	records := make([]record, len(runs))
	for i, run := range runs {
		if err := checkRun(run); err != nil {
			return nil, err
		}
		records[i] = append(runRecord(run),
			column{"created_at", instant(now)},
			column{"set_kind", run.Settings.Set},
			column{"asset_count", len(run.Assets)})
		if err := t.escapeWarnings(ctx, records[i]); err != nil {
			return nil, err
		}
	}
	statement, args, err := insertInto("runs", records)
	if err != nil {
		return nil, err
	}
	keyOf := func(run *Summary) record { return record{{"id", &run.ID}, {"portfolio", &run.Portfolio}} }
	inserted, err := queryAll(ctx, t, keyOf, statement+" RETURNING id, portfolio", args...)
	if err != nil {
		return nil, err
	}
	ids := make(map[string]int64, len(runs))
	for _, run := range inserted {
		ids[run.Portfolio] = run.ID
	}
	byID := make(map[int64]*portfolio.Run, len(runs))
	for _, run := range runs {
		byID[ids[run.Portfolio]] = run
	}
	return ids, t.insertForecasts(ctx, byID)
}

// insertParts adds what a run has in the other tables.
func (t *transaction) insertParts(ctx context.Context, id int64, run *portfolio.Run) error {
	parts := []func(context.Context, int64, *portfolio.Run) error{
		t.insertLevels, t.insertPositions, t.insertBenchmark, t.insertOpenPromise,
	}
	for _, insert := range parts {
		if err := insert(ctx, id, run); err != nil {
			return err
		}
	}
	return nil
}

func (t *transaction) insertLevels(ctx context.Context, id int64, run *portfolio.Run) error {
	return t.insertMany(ctx, "levels", len(run.Allocations), func(level int) record {
		return append(record{{"run_id", id}, {"level", level}}, levelRecord(&run.Allocations[level])...)
	})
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

func (t *transaction) insertPositions(ctx context.Context, id int64, run *portfolio.Run) error {
	out := t.positions()
	for level, a := range run.Allocations {
		rows := t.dialect.positionRows(positions{id, int64(level), run.Assets, a.Weights, a.WorstCaseReturns})
		if err := out.add(ctx, rows...); err != nil {
			return err
		}
	}
	return out.flush(ctx)
}

// checkRun refuses what the two databases would not both give back unchanged.
func checkRun(run *portfolio.Run) error {
	if err := checkNames(run.Portfolio); err != nil {
		return err
	}
	if err := checkNames(run.Assets...); err != nil {
		return err
	}
	assets := len(run.Assets)
	if run.Benchmark != nil && len(run.Benchmark) != assets {
		return fmt.Errorf("the benchmark has %d weights for %d assets", len(run.Benchmark), assets)
	}
	for _, a := range run.Allocations {
		if len(a.Weights) != assets || len(a.WorstCaseReturns) != assets {
			return fmt.Errorf("θ = %g has %d weights and %d returns for %d assets",
				a.Theta, len(a.Weights), len(a.WorstCaseReturns), assets)
		}
		if slices.ContainsFunc(slices.Concat(figuresOf(a), run.Benchmark), math.IsNaN) {
			return errors.New("the run has a figure that is not a number")
		}
	}
	return nil
}

func figuresOf(a portfolio.Allocation) []float64 {
	figures := []float64{a.Theta, a.WorstCase, a.Expected, a.Risk, a.Volatility, a.Radius, a.Cost, a.Cash}
	for _, figure := range []*float64{a.UpperBound, a.TrackingError, a.ActiveExpected, a.ActiveRisk} {
		if figure != nil {
			figures = append(figures, *figure)
		}
	}
	return slices.Concat(figures, a.Weights, a.WorstCaseReturns)
}

func checkNames(names ...string) error {
	for _, name := range names {
		if !utf8.ValidString(name) || strings.ContainsRune(name, 0) {
			return fault.Inputf("the name %q is not UTF-8 text", name)
		}
	}
	return nil
}
