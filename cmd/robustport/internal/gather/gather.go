// Package gather chooses the stored runs that a report or a comparison shows.
package gather

import (
	"context"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// mostEarlierDates is how far back a portfolio's stored dates are charted: about
// a year of nightly runs.
const mostEarlierDates = 260

// Report returns the content of a page about some stored runs: each of them
// once, a backtest with its curves, a rebalance with its orders, and the earlier
// dates of their portfolios.
func Report(ctx context.Context, db *store.Store, runs []*portfolio.Run) (content report.Content, err error) {
	seen := map[int64]bool{}
	runs = slices.DeleteFunc(slices.Clone(runs), func(run *portfolio.Run) bool {
		again := seen[run.ID]
		seen[run.ID] = true
		return again
	})
	if content.Runs, content.Backtests, err = Split(ctx, db, runs); err != nil {
		return content, err
	}
	if content.Plans, err = loadPlans(ctx, db, content.Runs); err != nil {
		return content, err
	}
	content.Causes, err = Causes(ctx, db, content.Runs)
	if err != nil {
		return content, err
	}
	content.Earlier, err = loadEarlier(ctx, db, content.Runs)
	return content, err
}

// loadPlans loads the orders of the rebalances among some runs.
func loadPlans(ctx context.Context, db *store.Store, runs []*portfolio.Run) (map[int64]rebalance.Plan, error) {
	plans := map[int64]rebalance.Plan{}
	for _, run := range runs {
		if run.Command != rebalance.Command {
			continue
		}
		record, err := db.LoadRebalance(ctx, run.ID)
		if err != nil {
			return nil, err
		}
		plans[run.ID] = record.Plan
	}
	return plans, nil
}

// Split sets the backtests among some stored runs apart, and loads their curves.
func Split(ctx context.Context, db *store.Store, runs []*portfolio.Run) ([]*portfolio.Run, []*backtest.Result, error) {
	var others []*portfolio.Run
	var backtests []*backtest.Result
	for _, run := range runs {
		if run.Command != backtest.Command {
			others = append(others, run)
			continue
		}
		result, err := db.LoadBacktest(ctx, run.ID)
		if err != nil {
			return nil, nil, err
		}
		backtests = append(backtests, result)
	}
	return others, backtests, nil
}

// loadEarlier loads the other dates of the runs' portfolios. The default
// portfolio has none: its runs are unrelated, and do not belong on a page that
// may be sent on.
func loadEarlier(ctx context.Context, db *store.Store, runs []*portfolio.Run) ([]*portfolio.Run, error) {
	named := map[string][]*portfolio.Run{}
	for _, run := range runs {
		named[run.Portfolio] = append(named[run.Portfolio], run)
	}
	delete(named, option.DefaultPortfolio)

	var earlier []*portfolio.Run
	for name, runs := range named {
		stored, err := db.Runs(ctx, store.Filter{Portfolio: name})
		if err != nil {
			return nil, err
		}
		for _, summary := range earlierDates(stored, runs) {
			run, err := db.Load(ctx, summary.ID)
			if err != nil {
				return nil, err
			}
			earlier = append(earlier, run)
		}
	}
	return earlier, nil
}

// earlierDates picks, from a portfolio's stored runs, the last for each date that
// the named runs lack, up to the newest of those. Trial solves under its name
// are no part of a rebalanced portfolio's past.
func earlierDates(stored []store.Summary, named []*portfolio.Run) []store.Summary {
	newest := slices.MaxFunc(named, func(a, b *portfolio.Run) int { return a.AsOf.Compare(b.AsOf) })
	stored = slices.DeleteFunc(stored, func(s store.Summary) bool {
		isTrial := newest.Command == rebalance.Command && s.Command != rebalance.Command
		isNamed := slices.ContainsFunc(named, func(run *portfolio.Run) bool { return run.AsOf.Equal(s.AsOf) })
		return s.Command == backtest.Command || s.SupersededBy != 0 || s.AsOf.After(newest.AsOf) || isTrial || isNamed
	})
	slices.SortStableFunc(stored, func(a, b store.Summary) int { return b.AsOf.Compare(a.AsOf) })
	stored = slices.CompactFunc(stored, func(a, b store.Summary) bool { return a.AsOf.Equal(b.AsOf) })
	return stored[:min(len(stored), mostEarlierDates)]
}
