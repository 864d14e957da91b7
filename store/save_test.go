package store

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio"
)

func TestRunComesBackBitForBit(t *testing.T) {
	awkward := sweepOf("Robert'); DROP TABLE runs;-- $1 ?", "2025-12-31", 2, 6, 6)
	awkward.Assets = []string{"007203", `a "b", {c}\`, "NULL", "トヨタ", " ", "tab\tline\n"}
	awkward.Warnings = []string{"<b>&\x00"}
	minusZero := math.Copysign(0, -1)
	awkward.Mean = []float64{minusZero, math.MaxFloat64, math.SmallestNonzeroFloat64, 0.1, 1, -1e-300}
	a := &awkward.Allocations[0]
	a.Weights, a.UpperBound, a.Status, a.Binding = awkward.Mean, nil, portfolio.Local, nil
	a.WorstCase, a.Risk, a.Expected, a.Cost = minusZero, math.SmallestNonzeroFloat64, 1e300, 3

	eachStore(t, func(t *testing.T, s *Store) {
		for _, run := range []*portfolio.Run{
			sweepOf("plain", "2025-12-31", 3, 5, 2),
			awkward,
			sweepOf("several batches", "1926-07-31", 130, 300, 300),
			sweepOf("no levels", "2025-12-31", 0, 3, 0),
		} {
			mustSave(t, s, run)
			if age := time.Since(run.CreatedAt); run.ID == 0 || age < 0 || age > time.Hour {
				t.Fatalf("saved as run %d at %v", run.ID, run.CreatedAt)
			}
			got, err := s.Load(t.Context(), run.ID)
			check(t, err)
			same(t, got, run)
		}
		wantRows(t, s, "SELECT count(*) FROM positions WHERE run_id = 3", "39000")
		wantRows(t, s, "SELECT count(*) FROM positions WHERE asset IN ('007203', 'NULL', 'トヨタ')", "5")
	})
}

func TestLoadUnknownRun(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		if _, err := s.Load(t.Context(), math.MaxInt64); !errors.Is(err, ErrNotFound) {
			t.Fatalf("got %v", err)
		}
	})
}

func TestFailedSaveLeavesNothing(t *testing.T) {
	faults := map[string]func(*portfolio.Run){
		"NaN weight":       func(r *portfolio.Run) { r.Allocations[1].Weights[0] = math.NaN() },
		"NaN bound":        func(r *portfolio.Run) { r.Allocations[1].UpperBound = new(math.NaN()) },
		"NaN price":        func(r *portfolio.Run) { r.Allocations[1].Binding[0].Price = math.NaN() },
		"too few weights":  func(r *portfolio.Run) { r.Allocations[1].Weights = nil },
		"NUL in a name":    func(r *portfolio.Run) { r.Assets[0] = "a\x00b" },
		"name not Unicode": func(r *portfolio.Run) { r.Portfolio = "caf\xe9" },
	}
	eachStore(t, func(t *testing.T, s *Store) {
		for name, spoil := range faults {
			run := sweepOf("p", "2025-12-31", 2, 3, 3)
			spoil(run)
			if err := s.Save(t.Context(), run); err == nil || IsOutage(err) || run.ID != 0 {
				t.Errorf("%s: run %d, error %v", name, run.ID, err)
			}
		}
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		err := s.saveRun(ctx, sweepOf("p", "2025-12-31", 2, 3, 3), 0, func(context.Context, *transaction, int64) error {
			interrupt()
			return nil
		})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("interrupted before the commit: %v", err)
		}
		wantRows(t, s, "SELECT count(*) FROM runs UNION ALL SELECT count(*) FROM levels", "0", "0")
	})
}

func TestRuns(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		first := mustSave(t, s, sweepOf("a", "2025-12-31", 3, 5, 2))
		mustSave(t, s, sweepOf("b", "2025-12-30", 1, 5, 2))
		backtest := sweepOf("a", "2025-12-29", 0, 5, 0)
		backtest.Command = "backtest"
		mustSave(t, s, backtest)

		for filter, want := range map[Filter][]int64{
			{}:                                 {3, 2, 1},
			{Limit: 1}:                         {3},
			{Portfolio: "a"}:                   {3, 1},
			{Portfolio: "a", Command: "sweep"}: {1},
			{Portfolio: "%"}:                   nil,
		} {
			runs, err := s.Runs(t.Context(), filter)
			check(t, err)
			var ids []int64
			for _, run := range runs {
				ids = append(ids, run.ID)
			}
			same(t, ids, want)
		}
		runs, err := s.Runs(t.Context(), Filter{})
		check(t, err)
		same(t, runs[2], Summary{ID: 1, CreatedAt: first.CreatedAt, Command: "sweep", Portfolio: "a", AsOf: first.AsOf,
			Set: "ellipsoid", Assets: 5, Levels: 3, MaxTheta: 1})
	})
}

// A long-only sweep holds a few dozen of its assets, and a long-short one holds all.
func BenchmarkSaveSweep(b *testing.B) {
	for _, db := range databases {
		for _, held := range []int{50, 432} {
			b.Run(fmt.Sprintf("%s/50x432/held=%d", db.name, held), func(b *testing.B) {
				s, run := mustOpen(b, db.address(b)), sweepOf("p", "2025-12-31", 50, 432, held)
				for b.Loop() {
					mustSave(b, s, run)
				}
			})
		}
	}
}
