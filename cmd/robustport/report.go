package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/gather"
	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/version"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/store"
)

const reportHelp = `Write stored runs as one HTML page, which needs no network and prints well, or
as a workbook if the file ends in .xlsx. RUN is a number from "robustport runs", or latest.

Several runs are also compared, each against the first. A portfolio with a name of
its own is also charted over its earlier stored dates. To skip the database, give
--report to solve, sweep or backtest.`

func newReportCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report RUN [RUN...] --out FILE.html",
		Short: "Write stored runs as a page of charts and tables, or as a workbook",
		Long:  reportHelp,
		Example: `  robustport report latest --out report.html
  robustport report latest --out report.xlsx
  robustport report 7 9 --out fixed-against-position.html`,
		Args: needRuns(cobra.ArbitraryArgs),
	}
	var page string
	pathFlag(cmd.Flags(), &page, "out", "the `FILE` to write: a page, or with .xlsx a workbook")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if page == "" {
			return fault.Input(errors.New("report needs --out FILE.html"))
		}
		if err := checkReportPath("out", page); err != nil {
			return err
		}
		return a.withRuns(cmd.Context(), args, func(db *store.Store, runs []*portfolio.Run) error {
			content, err := gather.Report(cmd.Context(), db, runs)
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
	pathFlag(cmd.Flags(), page, "report", "also write the result to this `FILE`: a page, or with .xlsx a workbook")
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
	existing, err := os.Stat(path)
	exists := err == nil
	switch {
	case exists && existing.IsDir():
		return refuse("it is a folder")
	case !exists || existing.Size() == 0 || isHTML:
		return nil
	case !namesWorkbook(path):
		return refuse("it exists and its name does not end in .html, so it is not overwritten")
	case !report.IsOwnWorkbook(path):
		return refuse("it exists and robustport did not write it, so it is not overwritten")
	}
	return nil
}

func namesWorkbook(path string) bool { return strings.EqualFold(filepath.Ext(path), ".xlsx") }

// writeReport writes the page or the workbook, unless path is empty.
func (a *app) writeReport(path string, content report.Content) error {
	if path == "" {
		return nil
	}
	defer a.startProgress("writing the report", unknownSteps).stop()
	content.Version = version.String()
	render := report.Render
	if namesWorkbook(path) {
		render = report.Workbook
	}
	data, err := render(content)
	if err == nil {
		err = replaceFile(path, data)
	}
	if err != nil {
		return fmt.Errorf("the report was not written: %w", err)
	}
	a.notef("wrote %s", path)
	return nil
}
