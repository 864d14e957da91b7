package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

const backtestHelp = `Walk forward through a history, and see whether each risk level kept its promise.

The first trade follows the first --window returns, and another comes every --every
rows. Each is solved as "robustport solve" would, from the window before it and
nothing later. Weights drift between trades, and costs and turnover apply to the
drifted holdings. The --benchmark, or else equal weights, is run beside the levels,
and so is each rival of --weights.
Where a floor or a cap on risk cannot be met, a trade comes as close as it can.

The breach rate is how often the weights went on to earn less, over the horizon,
than the worst case that they promised. With --breach-rate, each trade takes its θ
from the promises that had ended by its date, and the target is shown beside the rate.

An asset enters once it has a whole window of data. It leaves after five rows
without a value, and is sold at its last one.`

func newBacktestCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backtest FILE...",
		Short: "Test risk levels by walking forward through history",
		Long:  backtestHelp,
		Example: `  robustport backtest prices.csv
  robustport backtest prices.csv --breach-rate 0.2,0.1
  robustport backtest prices.csv --theta 0.5,1,2 --window 252 --every 21 --horizon 21
  robustport backtest prices.csv --cost-bps 10 --weights risk-parity --weights mine.csv
  robustport backtest prices.csv --cost-bps 10 --max-turnover 0.2 --report backtest.html`,
		PreRunE: a.needFiles,
	}
	var flags jobFlags
	flags.declare(cmd.Flags(), option.DefaultThetas, setting.Backtesting, setting.Maintaining)
	flags.declareLabels(cmd.Flags())
	cmd.Flags().Lookup("window").Usage = "estimate each trade from the `N` returns before it " +
		"(default two years, and at least 36)"
	sources := declareWeights(cmd, "a rival that pays the same costs")
	page := declareReport(cmd)
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		spec := a.spec(flags, files)
		rivals, err := a.allCandidates(cmd.Context(), *sources)
		if err != nil {
			return err
		}
		spec.Rivals = rivals
		return a.backtest(cmd.Context(), spec, *page)
	}
	return cmd
}

// backtest runs a job, stores it, and prints it whether or not it could be stored.
func (a *app) backtest(ctx context.Context, spec job.Spec, page string) error {
	if err := checkReportPath("report", page); err != nil {
		return err
	}
	result, err := runJob(ctx, a, "trading", spec, a.session.Backtest)
	if err != nil {
		return err
	}
	saveErr := a.save(ctx, func(db *store.Store) error { return db.SaveBacktest(ctx, result) })
	if errors.Is(saveErr, context.Canceled) {
		return saveErr
	}
	content := report.Content{Backtests: []*backtest.Result{result}}
	return errors.Join(a.printBacktest(result), a.writeReport(page, content), saveErr)
}

func (a *app) printBacktest(result *backtest.Result) error {
	return a.printWarned(result.Warnings, func(p render.Printer) error { return p.Backtest(result) })
}

// showBacktest prints a stored backtest.
func (a *app) showBacktest(ctx context.Context, db *store.Store, id int64) error {
	result, err := db.LoadBacktest(ctx, id)
	if err != nil {
		return err
	}
	return a.printBacktest(result)
}
