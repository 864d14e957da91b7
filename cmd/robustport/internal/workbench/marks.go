package workbench

import (
	"context"

	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
)

// marks values the holdings and the benchmark, if a run has them, at the θ of its one level.
// The request is the one that gave the run.
func (s *Server) marks(ctx context.Context, request []byte, run *portfolio.Run) ([]report.Mark, error) {
	var marks []report.Mark
	var candidates []job.Candidate
	if run.Settings.Holdings != "" {
		marks = append(marks, report.Mark{Kind: report.HoldingsMark})
		candidates = append(candidates, job.Candidate{Own: job.OwnHoldings})
	}
	if run.Benchmark != nil {
		marks = append(marks, report.Mark{Kind: report.BenchmarkMark})
		candidates = append(candidates, job.Candidate{Own: job.OwnBenchmark})
	}
	if marks == nil {
		return nil, nil
	}
	spec, err := s.spec(request)
	if err != nil {
		return nil, err
	}
	spec.Settings = settingsAtTheta(run, spec.Settings)
	evaluation, err := s.session.Evaluate(ctx, spec, candidates)
	if err != nil {
		return nil, err
	}
	for k, judged := range evaluation.Portfolios {
		marks[k].Allocation = judged.Allocations[0]
	}
	return marks, nil
}

// settingsAtTheta returns the settings that value any weights as a run of one level values its own.
// They are the run's, which has what a breach rate implied, with the files of those that were asked for.
func settingsAtTheta(run *portfolio.Run, asked portfolio.Settings) portfolio.Settings {
	settings := run.Settings
	for _, row := range setting.All() {
		if len(row.Paths(&asked)) > 0 {
			row.Copy(&settings, &asked)
		}
	}
	settings.Theta = []float64{run.Allocations[0].Theta}
	settings.Confidence, settings.BreachRate, settings.MaxSharpe = nil, nil, false
	// These change no value, and would make a search of the best portfolio that an evaluation also finds.
	settings.MaxHoldings, settings.MinPosition = 0, 0
	return settings
}
