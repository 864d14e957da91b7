package gather

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/cmd/robustport/internal/score"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// LastNight returns the last rebalance that stands for each portfolio, and the live records of their rebalances.
func LastNight(ctx context.Context, db *store.Store) ([]outcome.Result, []portfolio.LiveRecord, error) {
	names, err := db.Rebalanced(ctx)
	if err != nil {
		return nil, nil, err
	}
	results, err := lastResults(ctx, db, names)
	if err != nil {
		return nil, nil, err
	}
	records, err := score.Records(ctx, db, names)
	return results, slices.DeleteFunc(records, func(r portfolio.LiveRecord) bool { return !r.OfRebalances }), err
}

// lastResults gives an error to a portfolio that is behind the newest date, as a night that failed stores nothing.
func lastResults(ctx context.Context, db *store.Store, names []string) ([]outcome.Result, error) {
	var results []outcome.Result
	var newest time.Time
	for _, name := range names {
		record, err := lastRebalance(ctx, db, name)
		if err != nil {
			return nil, err
		}
		if record == nil {
			continue
		}
		asOf := record.Run.AsOf
		result := outcome.Result{Portfolio: name, AsOf: asOf, Status: outcome.Stored, Rebalance: record}
		results = append(results, result)
		if asOf.After(newest) {
			newest = asOf
		}
	}
	for i, result := range results {
		if result.AsOf.Before(newest) {
			const text = "nothing is stored for %s, so that night failed or was not run; these are the orders of %s"
			results[i].Err = fmt.Errorf(text, newest.Format(time.DateOnly), result.AsOf.Format(time.DateOnly))
		}
	}
	return results, nil
}

// lastRebalance returns a portfolio's rebalance of the latest date, or nil if none stands.
func lastRebalance(ctx context.Context, db *store.Store, name string) (last *rebalance.Record, err error) {
	stored, err := db.Runs(ctx, store.Filter{Portfolio: name, Command: rebalance.Command})
	stored = slices.DeleteFunc(stored, func(s store.Summary) bool { return s.SupersededBy != 0 })
	if err != nil || len(stored) == 0 {
		return nil, err
	}
	latest := slices.MaxFunc(stored, func(a, b store.Summary) int { return a.AsOf.Compare(b.AsOf) })
	return db.LoadRebalance(ctx, latest.ID)
}
