package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/gather"
	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/cmd/robustport/internal/score"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

func newRunsCommand(a *app) *cobra.Command {
	var filter store.Filter
	cmd := &cobra.Command{
		Use:   "runs",
		Short: "List the stored runs, newest first",
		Example: `  robustport runs --last 10
  robustport runs --portfolio pension --format csv`,
		Args: cobra.NoArgs,
	}
	cmd.Flags().StringVar(&filter.Portfolio, "portfolio", "", "list only the runs stored under this `NAME`")
	countFlag(cmd.Flags(), &filter.Limit, "last", 0, "list only the newest `N` (default all)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		// In the config file or the environment it labels new runs, and must not hide old ones.
		if !slices.Contains(a.config.typedFlags(), "portfolio") {
			filter.Portfolio = ""
		}
		var runs []store.Summary
		var records []portfolio.LiveRecord
		err := a.withExistingStore(cmd.Context(), func(db *store.Store) (err error) {
			runs, records, err = listRuns(cmd.Context(), db, filter)
			return err
		})
		switch {
		case errors.Is(err, store.ErrNoDatabase):
			a.notef("%v", err)
		case err != nil:
			return err
		case len(runs) == 0:
			a.notef("no runs found")
		}
		return a.printer().Runs(runs, records...)
	}
	return cmd
}

// listRuns returns some stored runs, and the live records of their portfolios.
func listRuns(
	ctx context.Context, db *store.Store, filter store.Filter,
) ([]store.Summary, []portfolio.LiveRecord, error) {
	runs, err := db.Runs(ctx, filter)
	if err != nil {
		return nil, nil, err
	}
	var names []string
	for _, run := range runs {
		names = append(names, run.Portfolio)
	}
	records, err := score.Records(ctx, db, names)
	return runs, records, err
}

func newShowCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "show RUN",
		Short: "Print a stored run again",
		Long: `Print a stored run as it was first printed, in any format.
RUN is a number from "robustport runs", or latest.`,
		Example: `  robustport show latest
  robustport show 7 --format csv > weights.csv`,
		Args: needRuns(cobra.MaximumNArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.withRuns(cmd.Context(), args, func(db *store.Store, runs []*portfolio.Run) error {
				switch run := runs[0]; run.Command {
				case backtest.Command:
					return a.showBacktest(cmd.Context(), db, run.ID)
				case rebalance.Command:
					return a.showRebalance(cmd.Context(), db, run)
				default:
					return a.printRun(run)
				}
			})
		},
	}
}

func (a *app) printRun(run *portfolio.Run) error {
	return a.printWarned(run.Warnings, func(p render.Printer) error { return p.Run(run) })
}

func newCompareCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "compare RUN [RUN...]",
		Short: "Say what differs between stored runs, and what it buys",
		Long: `Set stored runs side by side: what differs between them, their returns, concentration,
records and weights, and how much of the change is due to forecasts, risk, limits and
holdings. Backtests are compared by their breach rates and performance.

Each run is measured against the first, at the same risk level. The levels of a single
run are each measured against the one before. "robustport report" draws the same as a page.`,
		Example: `  robustport compare latest     the levels of one sweep
  robustport compare 7 9        run 9 against run 7, level by level`,
		Args: needRuns(cobra.ArbitraryArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.withRuns(cmd.Context(), args, func(db *store.Store, all []*portfolio.Run) error {
				return a.compare(cmd.Context(), db, all)
			})
		},
	}
}

func (a *app) compare(ctx context.Context, db *store.Store, all []*portfolio.Run) error {
	runs, backtests, err := gather.Split(ctx, db, all)
	if err != nil {
		return err
	}
	for _, run := range runs {
		if len(run.Allocations) == 0 {
			return fault.Inputf("run %d has no weights to compare", run.ID)
		}
	}
	causes, err := gather.Causes(ctx, db, runs)
	if err != nil {
		return err
	}
	a.warn(view.Unlike(all))
	return a.printer().Compare(runs, causes, backtests...)
}

// withRuns calls use with the database, and the runs that the RUN arguments stand for.
func (a *app) withRuns(ctx context.Context, args []string, use func(*store.Store, []*portfolio.Run) error) error {
	return a.withExistingStore(ctx, func(db *store.Store) (err error) {
		runs := make([]*portfolio.Run, len(args))
		for i, arg := range args {
			if runs[i], err = loadRun(ctx, db, arg); err != nil {
				return err
			}
		}
		if err := score.FollowUp(ctx, db, runs...); err != nil {
			return err
		}
		return use(db, runs)
	})
}

// needRuns is the argument rule of a command that takes at least one RUN.
func needRuns(more cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return fmt.Errorf(`%s needs a RUN: a number from "robustport runs", or %s`, cmd.Name(), latestRun)
		}
		return more(cmd, args)
	}
}
