package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/cmd/robustport/internal/score"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

func newScoreCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "score [FILE...]",
		Short: "Judge the stored promises whose horizon has ended",
		Long: `Set each stored worst case beside what its weights went on to earn, once newer data cover
its horizon. A promise is judged once, and its outcome is stored. "rebalance" does the same
each night for its portfolios.

Without a FILE, each run's own files are read again. A FILE is read with the run's settings,
unless a flag is typed here.`,
		Example: `  robustport score
  robustport score prices.csv --portfolio pension`,
	}
	var flags jobFlags
	for _, row := range setting.All() {
		if shapesData(row) && row.Scope != setting.Arguments {
			row.Reset(&flags.Settings)
			cmd.Flags().AddFlag(newSettingFlag(row, &flags.Settings))
		}
	}
	cmd.Flags().StringVar(&flags.label, "portfolio", "", "judge only the runs stored under this `NAME`")
	dateFlag(cmd.Flags(), &flags.asOf, "as-of", "see no data after this `DATE`")
	cmd.Flags().BoolVar(&flags.AcceptData, "accept-data", false, "judge across moves that look like unadjusted splits")
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		ctx := cmd.Context()
		return a.withExistingStore(ctx, func(db *store.Store) error {
			result, err := score.Stored(ctx, db, a.scoreRequest(flags, files))
			if err != nil {
				return err
			}
			return a.printWarned(result.Warnings.Texts(), func(p render.Printer) error { return p.Scores(result) })
		})
	}
	return cmd
}

// shapesData reports whether a setting has a say in the values that are read.
func shapesData(row setting.Row) bool {
	valuing := []string{"currency", "instruments", "fx", "max-age"}
	return row.Stage == setting.Reading || slices.Contains(valuing, row.Name)
}

// scoreRequest heeds only the flags that were typed. In the config file they are
// about new runs, while each stored run has its own.
func (a *app) scoreRequest(flags jobFlags, files []string) score.Request {
	typed := a.config.typedFlags()
	request := score.Request{Read: a.readHistoryAgain, AcceptData: flags.AcceptData}
	if len(files) > 0 {
		request.Read, request.Required = a.readHistory, true
	}
	if slices.Contains(typed, "portfolio") {
		request.Portfolio = flags.label
	}
	if slices.Contains(typed, "as-of") {
		request.Through, _ = option.ParseDate(flags.asOf) // the flag has checked it
	}
	request.SettingsFor = func(run *portfolio.Run) (settings portfolio.Settings) {
		for _, row := range setting.All() {
			switch {
			case !shapesData(row):
			case slices.Contains(typed, row.Name):
				row.Copy(&settings, &flags.Settings)
			default:
				row.Copy(&settings, &run.Settings)
			}
		}
		if len(files) > 0 {
			settings.Data = table.ExpandWildcards(files)
		}
		return settings
	}
	return request
}

func (a *app) readHistory(ctx context.Context, settings portfolio.Settings) (*history.Data, error) {
	// A bad row matters only within a horizon, where the judge looks for it.
	const shortestWindow = 2
	settings.Window = shortestWindow
	opened, err := a.session.Open(ctx, job.Spec{Settings: settings, Stdin: a.stdin})
	if err != nil {
		return nil, err
	}
	return opened.Data, nil
}

// readHistoryAgain reads the files of a stored run.
func (a *app) readHistoryAgain(ctx context.Context, settings portfolio.Settings) (*history.Data, error) {
	const advice = "give the newer data as a FILE"
	if slices.Contains(settings.Data, "-") {
		return nil, errors.New("the data came from standard input; " + advice)
	}
	data, err := a.readHistory(ctx, settings)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, advice)
	}
	return data, nil
}
