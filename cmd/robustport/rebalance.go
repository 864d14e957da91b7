package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

const rebalanceHelp = `Turn the portfolios of the config file into orders, each at its one θ and on data
up to the as-of date. With no NAME, all of them are run.

A portfolio starts from its holdings file; without one, from its previous
rebalance, drifted by the returns since; and with neither, from cash. Orders are
in whole shares if the data are prices and the shares held, or --capital, are known.

An asset without a price tonight is not traded, prices that were already traded on
give no orders, and a price far out of line stops the portfolio.

It is safe to run again. The same inputs give back the stored result, and changed
inputs are refused without --force. One portfolio's failure does not stop the
others; the exit code is then the lowest of the failures' codes.`

// rebalanceFlags holds the flags that are the same for every portfolio.
type rebalanceFlags struct {
	unattendedFlags
	force, dryRun, queue, wait bool
}

func newRebalanceCommand(a *app) *cobra.Command {
	var flags rebalanceFlags
	cmd := &cobra.Command{
		Use:   "rebalance [NAME...]",
		Short: "Make tonight's orders for the portfolios in the config file",
		Long:  rebalanceHelp,
		Example: `  robustport rebalance --config samples/nightly/config.yaml --as-of 2025-12-31
  robustport rebalance pension --dry-run
  robustport rebalance --format csv --log-format json > orders.csv
  robustport rebalance --db postgres://db.example/robustport --queue --wait`,
		RunE: func(cmd *cobra.Command, names []string) error { return a.rebalance(cmd.Context(), flags, names) },
	}
	set := cmd.Flags()
	set.BoolVar(&flags.dryRun, "dry-run", false, "show the orders, and store nothing")
	set.BoolVar(&flags.force, "force", false, "supersede a stored rebalance of the same date if the inputs have changed")
	set.BoolVar(&flags.queue, "queue", false, "leave the work to \"robustport worker\" processes; needs Postgres")
	set.BoolVar(&flags.wait, "wait", false, "with --queue, wait for the workers and print their results")
	flags.declare(set)
	// Each portfolio reads these afresh, as its entry may set them.
	new(jobFlags).declareRebalance(set)
	return cmd
}

// declareRebalance adds the flags that may differ from one portfolio to the next.
func (j *jobFlags) declareRebalance(flags *pflag.FlagSet) {
	dateFlag(flags, &j.asOf, "as-of", "rebalance as of this `DATE`, with no later data (default today)")
	j.declare(flags, option.DefaultTheta, setting.Rebalancing)
}

func (a *app) rebalance(ctx context.Context, flags rebalanceFlags, names []string) error {
	options := a.unattended(flags.unattendedFlags)
	options.Force, options.DryRun = flags.force, flags.dryRun
	switch {
	case flags.wait && !flags.queue:
		return fault.Input(errors.New("--wait needs --queue"))
	case flags.queue && flags.dryRun:
		return fault.Input(errors.New("--dry-run stores nothing, so it cannot use --queue"))
	}
	entries, err := a.chooseEntries(names)
	if err != nil {
		return fault.Input(err)
	}
	bar := a.startProgress("rebalancing", len(entries))
	var finished atomic.Int64
	options.Done = func(result nightly.Result) {
		bar.set(int(finished.Add(1)))
		if flags.logsJSON() {
			result.Log(options.Log)
		}
	}
	results, err := a.runEntries(ctx, entries, flags, options, bar)
	bar.stop()
	if err != nil {
		return err
	}
	for i, result := range results {
		if result.Err != nil { // its text is part of the JSON
			results[i].Err = reworded{hidePasswords(result.Err.Error()), result.Err}
		}
	}
	// Even after an interruption, what was stored must reach the trader.
	printErr := a.printer().Rebalances(results)
	if !flags.logsJSON() {
		a.explain(results)
	}
	if printErr == nil && !flags.dryRun {
		a.markPrinted(ctx, results)
	}
	if err := cmp.Or(printErr, failure(results)); err != nil {
		return err
	}
	if flags.logsJSON() {
		options.Log.Info(render.Tally(results))
	} else if a.format != string(render.Table) {
		a.notef("%s", render.Tally(results))
	}
	return nil
}

// markPrinted records which runs have reached standard output, so that the next
// night can name the others.
func (a *app) markPrinted(ctx context.Context, results []nightly.Result) {
	var ids []int64
	for _, result := range results {
		if r := result.Rebalance; r != nil && r.Unprinted && r.Run.ID != 0 {
			ids = append(ids, r.Run.ID)
			if result.Status == nightly.Unchanged && len(r.Plan.Orders) > 0 {
				a.notef("warning: %s: run %d is not known to have been printed before, so its orders may not have been sent", result.Portfolio, r.Run.ID)
			}
		}
	}
	if ids == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	if err := a.withStore(ctx, func(db *store.Store) error { return db.MarkPrinted(ctx, ids...) }); err != nil {
		a.notef("warning: the next night will take these orders as never printed: %v", err)
	}
}

// runEntries returns a result for each entry, in the same order.
func (a *app) runEntries(ctx context.Context, entries []entry, flags rebalanceFlags, options nightly.Options, bar *progress) ([]nightly.Result, error) {
	results := make([]nightly.Result, len(entries))
	var jobs []job.Spec
	var places []int
	today := option.Today()
	for i, e := range entries {
		f, err := a.entryFlags(e)
		f.asOf = cmp.Or(f.asOf, today.Format(time.DateOnly))
		j := a.spec(f, e.data)
		if err != nil {
			results[i] = nightly.Failure(e.name, j.AsOf, err)
			options.Done(results[i])
			continue
		}
		j.Searching = func(state portfolio.SearchState) { bar.describe(render.Text(e.name) + ", " + searchLabel(state)) }
		jobs, places = append(jobs, j), append(places, i)
	}
	var done []nightly.Result
	var err error
	if flags.queue {
		done, err = nightly.Enqueue(ctx, jobs, options, flags.wait)
	} else {
		done, err = nightly.Run(ctx, jobs, options)
	}
	for k, result := range done {
		results[places[k]] = result
	}
	return results, err
}

// entryFlags returns the flags as they stand for one portfolio.
func (a *app) entryFlags(e entry) (jobFlags, error) {
	f := jobFlags{label: e.name}
	set := pflag.NewFlagSet(e.name, pflag.ContinueOnError)
	f.declareRebalance(set)
	err := a.config.applyEntry(set, e)
	f.Data, f.LotSize = e.data, max(1, f.LotSize)
	return f, fault.Input(err)
}

// chooseEntries returns the named portfolios, or all of them, in the file's order.
func (a *app) chooseEntries(names []string) ([]entry, error) {
	all := a.config.portfolios
	switch {
	case a.config.path == "":
		return nil, fmt.Errorf("rebalance runs the portfolios: of a config file, and there is no %s here; name one with --config", defaultConfigPath)
	case len(all) == 0:
		return nil, fmt.Errorf("%s lists no portfolios:, each with its name and data", a.config.path)
	case len(names) == 0:
		return all, nil
	}
	known := make([]string, len(all))
	for i, e := range all {
		known[i] = e.name
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s has no portfolio named %q%s", a.config.path, name, suggest.Hint(name, known))
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(e entry) bool { return !slices.Contains(names, e.name) }), nil
}
