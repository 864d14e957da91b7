package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

var thetaHelp = `θ (theta) is how much bad luck to guard against, in standard deviations. The
worst case is the expected return less θ times the portfolio's risk, over the
horizon (a year unless you say otherwise):

  θ = 0     trust the forecasts, and buy whatever they favour
  θ = 1     plan for a poor year
  θ = 3     safety first

θ alone does not say how often the worst case is broken: past mean returns are
mostly luck, and the optimiser buys the luckiest. For one that is to fail one time
in ten, give --breach-rate 0.1 instead. It takes the luck out of the means, chooses
θ from how such promises fared on earlier data, and shows that record.

` + setHelp() + `
For cvar, θ counts mean shortfalls and not standard deviations; 1 is the usual level.

FILE is a history of prices or returns (several files, or a folder, will do), or a
table of asset,mean,sigma. "robustport inspect" shows how it is read.`

func newSolveCommand(a *app) *cobra.Command {
	return a.solving(a.session.Solve, option.DefaultTheta, &cobra.Command{
		Use:   "solve FILE...",
		Short: "Find the best weights at one risk level",
		Long:  "Find the weights with the best worst case at one risk level, and store them.\n\n" + thetaHelp,
		Example: `  robustport solve prices.csv --theta 2 --max-weight 0.1
  robustport solve prices.csv --breach-rate 0.1
  robustport solve prices.csv --mean equilibrium --views views.csv
  robustport solve prices.csv --groups sectors.csv --limits limits.csv
  robustport solve prices.csv --benchmark index.csv --max-tracking-error 0.03 --max-holdings 30
  robustport solve prices.csv --breach-rate 0.05 --floor=-0.1
  robustport solve prices.csv --holdings now.csv --cost-bps 10 --max-turnover 0.2
  robustport solve moments.csv --correlation corr.csv --format json --no-store`,
	})
}

func newSweepCommand(a *app) *cobra.Command {
	return a.solving(a.session.Sweep, option.DefaultThetas, &cobra.Command{
		Use:   "sweep FILE...",
		Short: "Find the best weights at many risk levels",
		Long: "Find the best weights at each of several risk levels, and store them. Give the\n" +
			"levels as a list (0.5,1,2) or as a range FIRST:LAST:STEP.\n\n" + thetaHelp,
		Example: `  robustport sweep prices.csv
  robustport sweep prices.csv --breach-rate 0.4,0.2,0.1,0.05
  robustport sweep prices.csv --theta 0:2:0.1 --window 756 --format csv
  robustport sweep prices.csv --set position --kappa 2 --theta 0.5,1,2
  robustport sweep prices.csv --db postgres://localhost/research`,
	})
}

// solver is [job.Session.Solve] or [job.Session.Sweep].
type solver func(context.Context, job.Spec) (*portfolio.Run, error)

// solving gives cmd the flags and the work that solve and sweep share.
func (a *app) solving(do solver, defaultTheta string, cmd *cobra.Command) *cobra.Command {
	var flags jobFlags
	flags.declare(cmd.Flags(), defaultTheta)
	flags.declareLabels(cmd.Flags())
	page := declareReport(cmd)
	cmd.PreRunE = a.needFiles
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		return a.solve(cmd.Context(), do, a.spec(flags, files), *page)
	}
	return cmd
}

// solve runs a job, stores it, and prints it whether or not it could be stored.
func (a *app) solve(ctx context.Context, do solver, spec job.Spec, page string) error {
	if err := checkReportPath("report", page); err != nil {
		return err
	}
	run, err := runJob(ctx, a, "solving", spec, do)
	if err != nil {
		if run != nil && ctx.Err() == nil {
			a.warn(run.Warnings)
		}
		return err
	}
	saveErr := a.save(ctx, func(db *store.Store) error { return db.Save(ctx, run) })
	if errors.Is(saveErr, context.Canceled) {
		return saveErr
	}
	return errors.Join(a.printRun(run), a.writeReport(page, report.Content{Runs: []*portfolio.Run{run}}), saveErr)
}
