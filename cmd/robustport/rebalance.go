package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/cmd/robustport/internal/queue"
	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/postgres"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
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
	set.BoolVar(&flags.force, "force", false, "supersede a stored rebalance of the same date if the inputs changed")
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
	j.declare(flags, option.DefaultTheta, setting.Rebalancing, setting.Maintaining)
}

func (f rebalanceFlags) validate() error {
	switch {
	case f.wait && !f.queue:
		return errors.New("--wait needs --queue")
	case f.queue && f.dryRun:
		return errors.New("--dry-run stores nothing, so it cannot use --queue")
	}
	return nil
}

func (a *app) rebalance(ctx context.Context, flags rebalanceFlags, names []string) error {
	if err := flags.validate(); err != nil {
		return fault.Input(err)
	}
	entries, err := a.chooseEntries(names)
	if err != nil {
		return fault.Input(err)
	}
	options := a.unattended(flags.unattendedFlags)
	options.Force, options.DryRun = flags.force, flags.dryRun
	options.Portfolios, options.OtherDatabase = a.portfolioNames(), a.databaseBesideConfig()
	results, err := a.runEntries(ctx, entries, flags, options)
	if err != nil {
		return err
	}
	printErr := a.deliver(ctx, results, flags, options)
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

// deliver prints the results, and then their warnings and errors.
func (a *app) deliver(ctx context.Context, results []outcome.Result, flags rebalanceFlags, o nightly.Options) error {
	// A closed pipe must be an error and not the end of the process, so that the claims are released.
	closedPipe := make(chan os.Signal, 1)
	signal.Notify(closedPipe, syscall.SIGPIPE)
	defer signal.Stop(closedPipe)

	logged := slices.Clone(results)
	err := nightly.Deliver(ctx, results, o, func() error {
		for i, result := range results {
			if result.Err != nil { // its text is part of the JSON
				results[i].Err = reworded{hidePasswords(result.Err.Error()), result.Err}
			}
		}
		return a.printer().Rebalances(results)
	})
	if !flags.logsJSON() {
		a.explain(results)
		return err
	}
	for i, result := range results {
		if result.Status != logged[i].Status || len(result.Notes) != len(logged[i].Notes) {
			result.Log(o.Log)
		}
	}
	return err
}

// runEntries returns a result for each entry, in the same order.
func (a *app) runEntries(
	ctx context.Context, entries []entry, flags rebalanceFlags, options nightly.Options,
) ([]outcome.Result, error) {
	bar := a.startProgress("rebalancing", len(entries))
	defer bar.stop()
	var finished atomic.Int64
	options.Done = func(result outcome.Result) {
		bar.set(int(finished.Add(1)))
		if flags.logsJSON() {
			result.Log(options.Log)
		}
	}
	results := make([]outcome.Result, len(entries))
	jobs := make([]job.Spec, 0, len(entries))
	var places []int
	today := option.Today()
	options.JobOf = func(name string) (job.Spec, error) {
		return a.entrySpec(a.config.portfolios[slices.Index(options.Portfolios, name)], today)
	}
	for i, e := range entries {
		spec, err := a.entrySpec(e, today)
		if err != nil {
			results[i] = options.Report(outcome.Failure(e.name, spec.AsOf, err))
			continue
		}
		spec.Searching = func(state portfolio.SearchState) {
			bar.describe(render.Text(e.name) + ", " + searchLabel(state))
		}
		jobs, places = append(jobs, spec), append(places, i)
	}
	var done []outcome.Result
	var err error
	if flags.queue {
		done, err = queue.Enqueue(ctx, jobs, options, flags.wait)
	} else {
		done, err = nightly.Run(ctx, jobs, options)
	}
	for k, result := range done {
		results[places[k]] = result
	}
	return results, err
}

// entrySpec returns one portfolio's job. It has its date even with an error.
func (a *app) entrySpec(e entry, today time.Time) (job.Spec, error) {
	f, err := a.entryFlags(e)
	f.asOf = cmp.Or(f.asOf, today.Format(time.DateOnly))
	return a.spec(f, e.data), err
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
		return nil, fmt.Errorf("rebalance runs the portfolios: of a config file, and there is no %s here; "+
			"name one with --config", defaultConfigPath)
	case len(all) == 0:
		return nil, fmt.Errorf("%s lists no portfolios:, each with its name and data", a.config.path)
	case len(names) == 0:
		return all, nil
	}
	known := a.portfolioNames()
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s has no portfolio named %q%s", a.config.path, name, suggest.Hint(name, known))
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(e entry) bool { return !slices.Contains(names, e.name) }), nil
}

func (a *app) portfolioNames() []string {
	names := make([]string, len(a.config.portfolios))
	for i, e := range a.config.portfolios {
		names[i] = e.name
	}
	return names
}

// databaseBesideConfig returns the SQLite file that --db would name if the command were run in
// the config file's folder, provided that it exists and is another file.
func (a *app) databaseBesideConfig() string {
	if postgres.IsURL(a.db) || filepath.IsAbs(a.db) {
		return ""
	}
	path := filepath.Join(filepath.Dir(a.config.path), a.db)
	beside, err := os.Stat(path)
	if err != nil {
		return ""
	}
	if inUse, err := os.Stat(a.db); err == nil && os.SameFile(beside, inUse) {
		return ""
	}
	return path
}
