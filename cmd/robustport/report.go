package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/version"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// mostEarlierDates is how far back a portfolio's stored dates are charted: about
// a year of nightly runs.
const mostEarlierDates = 260

const reportHelp = `Write stored runs as one HTML page, which needs no network and prints well.
RUN is a number from "robustport runs", or latest.

Several runs are also overlaid. A portfolio with a name of its own is also charted
over its earlier stored dates. To skip the database, give --report to solve, sweep
or backtest.`

func newReportCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report RUN [RUN...] --out FILE.html",
		Short: "Write stored runs as a page of charts and tables",
		Long:  reportHelp,
		Example: `  robustport report latest --out report.html
  robustport report 7 9 --out fixed-against-position.html`,
		Args: needRuns(cobra.ArbitraryArgs),
	}
	var page string
	pathFlag(cmd.Flags(), &page, "out", "the HTML `FILE` to write")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if page == "" {
			return fault.Input(errors.New("report needs --out FILE.html"))
		}
		if err := checkReportPath("out", page); err != nil {
			return err
		}
		return a.withExistingStore(cmd.Context(), func(db *store.Store) error {
			content, err := loadContent(cmd.Context(), db, args)
			if err != nil {
				return err
			}
			return a.writeReport(page, content)
		})
	}
	return cmd
}

// declareReport adds --report to a command that makes a run.
func declareReport(cmd *cobra.Command) *string {
	page := new(string)
	pathFlag(cmd.Flags(), page, "report", "also write the result as an HTML page to this `FILE`")
	return page
}

// checkReportPath finds, before any work is done, a path that cannot be written
// or that holds something else: "--report prices.csv" must not cost the prices.
func checkReportPath(flag, path string) error {
	refuse := func(why string) error { return fault.Input(fmt.Errorf("--%s %s: %s", flag, path, why)) }
	if path == "" {
		return nil
	}
	if strings.HasPrefix(path, "-") {
		return refuse("give the name of a file, such as report.html")
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return refuse("its folder does not exist")
	}
	isHTML := slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(path)))
	if existing, err := os.Stat(path); err == nil && existing.IsDir() {
		return refuse("it is a folder")
	} else if err == nil && existing.Size() > 0 && !isHTML {
		return refuse("it exists and its name does not end in .html, so it is not overwritten")
	}
	return nil
}

// writeReport writes the page, unless path is empty.
func (a *app) writeReport(path string, content report.Content) error {
	if path == "" {
		return nil
	}
	content.Version = version.String()
	page, err := report.Render(content)
	if err == nil {
		err = os.WriteFile(path, page, 0o666)
	}
	if err != nil {
		return fmt.Errorf("the report was not written: %w", err)
	}
	a.notef("wrote %s", path)
	return nil
}

// loadContent loads the runs that the arguments stand for, each once.
func loadContent(ctx context.Context, db *store.Store, args []string) (content report.Content, err error) {
	seen := map[int64]bool{}
	for _, arg := range args {
		run, err := loadRun(ctx, db, arg)
		switch {
		case err != nil:
			return content, err
		case seen[run.ID]:
		case run.Command == backtest.Command:
			result, err := db.LoadBacktest(ctx, run.ID)
			if err != nil {
				return content, err
			}
			content.Backtests = append(content.Backtests, result)
		default:
			content.Runs = append(content.Runs, run)
		}
		seen[run.ID] = true
	}
	content.Earlier, err = loadEarlier(ctx, db, content.Runs)
	return content, err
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
		return s.Command == backtest.Command || s.SupersededBy != 0 || s.AsOf.After(newest.AsOf) ||
			newest.Command == rebalance.Command && s.Command != rebalance.Command ||
			slices.ContainsFunc(named, func(run *portfolio.Run) bool { return run.AsOf.Equal(s.AsOf) })
	})
	slices.SortStableFunc(stored, func(a, b store.Summary) int { return b.AsOf.Compare(a.AsOf) })
	stored = slices.CompactFunc(stored, func(a, b store.Summary) bool { return a.AsOf.Equal(b.AsOf) })
	return stored[:min(len(stored), mostEarlierDates)]
}
