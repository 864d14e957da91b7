package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rule"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

const evaluateHelp = `Judge portfolios that you give, side by side: how bad each can get, where that loss
comes from, which limits it breaks, and how far it is behind the best within the
mandate. Nothing is stored, and a broken limit is a finding: the exit code is 0.

Each --weights is one of these, and may start with NAME=:

  FILE                any file that --holdings reads, such as a broker's statement
  equal               the same weight in every asset
  inverse-volatility  weights in proportion to 1 / σ
  risk-parity         weights that give every asset the same share of the volatility
  holdings            those of --holdings, which are also the default
  benchmark           the weights of --benchmark
  run:N               the weights of a stored run, such as run:7 or run:latest

The other flags are those of sweep.`

const (
	weightsFlag = "weights"
	runPrefix   = "run:"
)

// sourceWords are the sources of weights that name no file or run.
func sourceWords() []string {
	return append(rule.Names(), string(job.OwnHoldings), string(job.OwnBenchmark))
}

// declareWeights adds --weights, whose portfolios have some role.
func declareWeights(cmd *cobra.Command, role string) *[]string {
	return cmd.Flags().StringArray(weightsFlag, nil,
		"`[NAME=]SOURCE` of "+role+": a file, run:N, "+strings.Join(sourceWords(), ", ")+"; may be repeated")
}

func newEvaluateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "evaluate FILE...",
		Short: "Judge the portfolios that you hold or consider",
		Long:  evaluateHelp,
		Example: `  robustport evaluate prices.csv --weights mine.csv --theta 1.5
  robustport evaluate prices.csv --weights now=statement.csv --weights equal --weights run:7
  robustport evaluate prices.csv --weights mine.csv --breach-rate 0.1 --stress crises.csv
  robustport evaluate prices.csv --weights mine.csv --groups sectors.csv --limits limits.csv`,
		PreRunE: a.needFiles,
	}
	var flags jobFlags
	sources := declareWeights(cmd, "a portfolio")
	flags.declare(cmd.Flags(), option.DefaultThetas)
	flags.declareLabels(cmd.Flags())
	page := declareReport(cmd)
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		return a.evaluate(cmd.Context(), a.spec(flags, files), *sources, *page)
	}
	return cmd
}

func (a *app) evaluate(ctx context.Context, spec job.Spec, sources []string, page string) error {
	if err := checkReportPath("report", page); err != nil {
		return err
	}
	candidates, err := a.allCandidates(ctx, sources)
	if err != nil {
		return err
	}
	judge := func(ctx context.Context, spec job.Spec) (*job.Evaluation, error) {
		return a.session.Evaluate(ctx, spec, candidates)
	}
	evaluation, err := runJob(ctx, a, "evaluating", spec, judge)
	if err != nil {
		return err
	}
	printErr := a.printWarned(evaluation.Warnings, func(p render.Printer) error { return p.Evaluation(evaluation) })
	return errors.Join(printErr, a.writeReport(page, report.Content{Evaluation: evaluation}))
}

// allCandidates returns the portfolios that each --weights stands for.
func (a *app) allCandidates(ctx context.Context, sources []string) ([]job.Candidate, error) {
	var candidates []job.Candidate
	for _, text := range sources {
		more, err := a.candidates(ctx, text)
		if err != nil {
			return nil, fmt.Errorf("--weights: %w", err)
		}
		candidates = append(candidates, more...)
	}
	return candidates, nil
}

// splitSource parts NAME=SOURCE. A file in a folder may have an = in its own name, and so may a table.
func splitSource(text, folder string) (name, source string) {
	name, source, named := strings.Cut(text, "=")
	if !named || setting.IsInline(text) || option.IsFile(option.Join(folder, text)) {
		return "", text
	}
	return name, source
}

// locateSource makes a file among the config file's weights relative to the folder of that file.
func locateSource(text, folder string) string {
	name, source := splitSource(text, folder)
	path := option.Join(folder, source)
	isWord := slices.Contains(sourceWords(), strings.ToLower(source)) || strings.HasPrefix(source, runPrefix)
	if setting.IsInline(source) || isWord && !option.IsFile(path) {
		return text
	}
	return cmp.Or(name, source) + "=" + path
}

// candidates returns the portfolios that one --weights stands for. A file wins over a word of its name.
func (a *app) candidates(ctx context.Context, text string) ([]job.Candidate, error) {
	name, source := splitSource(text, "")
	word := strings.ToLower(source)
	switch run, isRun := strings.CutPrefix(source, runPrefix); {
	case option.IsFile(source):
		if slices.Contains(sourceWords(), word) {
			a.notef("warning: --weights %s reads the file of that name, which wins over the word", source)
		}
	case slices.Contains(rule.Names(), word):
		return []job.Candidate{{Name: name, Rule: rule.Rule(word)}}, nil
	case slices.Contains(sourceWords(), word):
		return []job.Candidate{{Name: name, Own: job.Own(word)}}, nil
	case isRun:
		return a.storedCandidates(ctx, cmp.Or(name, source), run)
	case !option.LooksLikePath(source) && !setting.IsInline(source):
		return nil, fault.Inputf("%q is not a file, nor run:N, nor one of %s%s",
			source, strings.Join(sourceWords(), ", "), suggest.Hint(word, sourceWords()))
	}
	return []job.Candidate{{Name: name, Table: source}}, nil
}

// storedCandidates returns the weights of each level of a stored run.
func (a *app) storedCandidates(ctx context.Context, name, arg string) ([]job.Candidate, error) {
	var run *portfolio.Run
	err := a.withExistingStore(ctx, func(db *store.Store) (err error) {
		run, err = loadRun(ctx, db, arg)
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(run.Allocations) == 0 {
		return nil, fault.Inputf("run %d is a %s, which has no one set of weights", run.ID, run.Command)
	}
	candidates := make([]job.Candidate, len(run.Allocations))
	for k, level := range run.Allocations {
		holdings := &history.Holdings{Assets: run.Assets, Amounts: level.Weights, Cash: level.Cash}
		candidates[k] = job.Candidate{Name: name, Holdings: holdings}
		if len(candidates) > 1 {
			candidates[k].Name += " at θ=" + view.Short(level.Theta)
		}
	}
	return candidates, nil
}
