package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// showRebalance prints a stored rebalance with its orders.
func (a *app) showRebalance(ctx context.Context, db *store.Store, run *portfolio.Run) error {
	r, err := db.LoadRebalance(ctx, run.ID)
	if err != nil {
		return err
	}
	r.Run = run // which has been followed up
	warnings := slices.Clip(r.Run.Warnings)
	if newer := r.Run.SupersededBy; newer == run.ID {
		warnings = append(warnings, "do not trade these orders: the run is void")
	} else if newer != 0 {
		warnings = append(warnings, fmt.Sprintf("do not trade these orders: run %d has superseded them", newer))
	}
	return a.printWarned(warnings, func(p render.Printer) error { return p.Rebalance(r) })
}

func newVoidCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "void RUN",
		Short: "Withdraw a rebalance whose orders were never sent",
		Long: `Withdraw a rebalance whose orders were never sent. The run is kept and marked void,
its orders leave the orders view, and the next night starts from the run before it.`,
		Example: "  robustport void 7",
		Args:    needRuns(cobra.MaximumNArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			var run *portfolio.Run
			// Look first, so that a mistyped --db creates nothing.
			err := a.withExistingStore(ctx, func(db *store.Store) (err error) {
				run, err = loadRun(ctx, db, args[0])
				return err
			})
			if err != nil {
				return err
			}
			if run.Command != rebalance.Command {
				return fault.Inputf("run %d is a %s, and has no orders to void", run.ID, run.Command)
			}
			return a.withStore(ctx, func(db *store.Store) error { return a.void(ctx, db, run) })
		},
	}
}

func (a *app) void(ctx context.Context, db *store.Store, run *portfolio.Run) error {
	next, err := db.Void(ctx, run.ID)
	if err != nil {
		return err
	}
	a.notef("run %d (%s, %s) is void", run.ID, run.Portfolio, run.AsOf.Format(time.DateOnly))
	if next != 0 {
		a.notef("warning: run %d started from its holdings; "+
			"void that too, or run it and each later date again with --force", next)
	}
	return nil
}
