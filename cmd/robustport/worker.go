package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/cmd/robustport/internal/queue"
	"github.com/robustport/robustport/portfolio"
)

const workerHelp = `Run the jobs that "robustport rebalance --queue" puts in Postgres, on all cores,
until stopped. Start as many workers as you like, on any machines.

A job brings its settings, the paths of its files and a hash of what they held.
Where a path does not exist on this machine, the worker takes the one that its own
config file has for that portfolio. If the hash differs, the job fails.

On SIGTERM or Ctrl-C a worker finishes its jobs and exits with 0. The jobs of a
worker that was killed pass to another within about 20 seconds.`

func newWorkerCommand(a *app) *cobra.Command {
	var flags unattendedFlags
	cmd := &cobra.Command{
		Use:     "worker",
		Short:   "Run queued rebalances",
		Long:    workerHelp,
		Example: "  robustport worker --db postgres://db.example/robustport --log-format json",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.work(cmd.Context(), flags) },
	}
	flags.declare(cmd.Flags())
	return cmd
}

func (a *app) work(ctx context.Context, flags unattendedFlags) error {
	worker := queue.Worker{Options: a.unattended(flags), Lease: queue.DefaultLease}
	worker.Local = map[string]portfolio.Settings{}
	worker.Done = func(result outcome.Result) { result.Log(worker.Log) }
	for _, e := range a.config.portfolios {
		f, err := a.entryFlags(e)
		if err != nil {
			worker.Log.Warn("this entry of the config file is not used", "portfolio", e.name, "error", err.Error())
			continue
		}
		worker.Local[e.name] = f.Settings
	}
	err := worker.Work(ctx)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil // stopped while still starting
	}
	return err
}
