package job

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// Solve finds the best weights at one risk level, by default θ = 1.5. If only the
// solving fails, the run is returned with the error and without allocations, as
// its warnings may hold the cause.
func (s *Session) Solve(ctx context.Context, spec Spec) (*portfolio.Run, error) {
	return s.optimise(ctx, forSolve, spec)
}

// Sweep is [Session.Solve] at any number of levels, by default from 0 to 3 in steps of 0.25.
func (s *Session) Sweep(ctx context.Context, spec Spec) (*portfolio.Run, error) {
	return s.optimise(ctx, forSweep, spec)
}

func (s *Session) optimise(ctx context.Context, purpose purpose, spec Spec) (*portfolio.Run, error) {
	p, err := s.problem(ctx, purpose, spec)
	if err != nil {
		return nil, err
	}
	model, warnings, err := p.stateFromHoldings()
	if err != nil {
		return nil, err
	}
	return p.Optimise(ctx, model, warnings)
}

// Optimise solves a model at the job's levels, as [Session.Sweep] does. The run has
// the warnings given, after the problem's own.
func (p *Problem) Optimise(ctx context.Context, model portfolio.Model, warnings warning.List) (*portfolio.Run, error) {
	run := p.newRun(slices.Concat(warnings, yieldingWarnings(model)))
	start := time.Now()
	allocations, warnings, err := p.sweep(ctx, model)
	run.Warn(warnings...)
	if err != nil {
		return run, err
	}
	run.Timing.SolveSeconds = time.Since(start).Seconds()
	describeModel(run, model)
	if !p.job.purpose.makesOrders { // A night has too many accounts to keep one for each.
		run.Mandate = limitingPart(model.Mandate)
	}
	if err := p.explain(ctx, model, run, allocations); err != nil {
		return run, err
	}
	if err := p.probeEntryReturns(ctx, model, run, allocations); err != nil {
		return run, err
	}
	run.Allocations = allocations
	run.Warn(slices.Concat(approachWarnings(run), p.job.unprovenWarnings(run))...)
	if !model.Mandate.Relative && !p.basis.inPercent() {
		run.Warn(ruinWarnings(allocations)...)
	}
	return run, nil
}

// describeModel gives a run the forecasts and the benchmark of its model.
func describeModel(run *portfolio.Run, model portfolio.Model) {
	run.Mean, run.Sigma = slices.Clone(model.Estimate.Mean), sigmas(model.Estimate.Covariance)
	run.Luck, run.Benchmark = model.Estimate.Luck, model.Mandate.Benchmark
}

// limitingPart returns a mandate without the factors that are only reported.
func limitingPart(m portfolio.Mandate) *portfolio.Mandate {
	m.Factors = slices.DeleteFunc(slices.Clone(m.Factors), func(f portfolio.Factor) bool {
		return !slices.ContainsFunc(m.Limits, func(l portfolio.Limit) bool { return l.Name == f.Name })
	})
	return &m
}

// Solve is [Problem.Optimise] for warnings that are known only by their texts.
func (p *Problem) Solve(ctx context.Context, model portfolio.Model, warnings []string) (*portfolio.Run, error) {
	return p.Optimise(ctx, model, warning.Match(warnings, nil))
}

// sweep solves a model at each θ, for each breach rate, or for the highest Sharpe ratio.
func (p *Problem) sweep(ctx context.Context, model portfolio.Model) ([]portfolio.Allocation, warning.List, error) {
	switch s := p.job.Settings; {
	case s.MaxSharpe:
		best, err := model.MaxSharpe(ctx, s.RiskFree)
		return []portfolio.Allocation{best}, nil, err
	case len(s.BreachRate) > 0:
		made, err := p.records(ctx, model)
		if err != nil {
			return nil, nil, err
		}
		p.job.reportLevels(0)
		allocations, err := model.SweepRecords(ctx, slices.Clone(made.records), p.job.reportLevels)
		return allocations, made.warnings, err
	}
	allocations, err := p.sweepThetas(ctx, model)
	return allocations, nil, err
}

func (p *Problem) sweepThetas(ctx context.Context, model portfolio.Model) ([]portfolio.Allocation, error) {
	thetas, err := p.thetas()
	if err != nil {
		return nil, err
	}
	solved := 0
	p.job.reportLevels(0)
	allocations, err := model.Sweep(ctx, thetas, func(done int) {
		solved = done
		p.job.reportLevels(done)
	})
	if errors.Is(err, ErrInfeasible) && solved > 0 {
		slices.Sort(thetas)
		err = fmt.Errorf("%w; the levels up to θ = %.6g can meet it", err, thetas[solved-1])
	}
	return allocations, err
}

func (j *Job) reportLevels(done int) {
	if j.spec.Progress != nil {
		j.spec.Progress(done, j.levels())
	}
}

// belowRuin explains a worst case that no long-only portfolio can have.
const belowRuin = "the worst case is below -100%, which a long-only portfolio cannot lose: " +
	"the set holds returns that cannot happen; use a lower level, a shorter --horizon or --breach-rate"

// ruinWarnings names the levels at which weights that can lose no more than
// everything have a worst case below that.
func ruinWarnings(allocations []portfolio.Allocation) warning.List {
	var levels []string
	for _, a := range allocations {
		if a.WorstCase < -1 && slices.Min(a.Weights) >= 0 && a.Cash >= 0 {
			levels = append(levels, formatTheta(a.Theta))
		}
	}
	if levels == nil {
		return nil
	}
	return oneWarning(warning.BelowRuin, "at θ = %s %s", suggest.List(levels), belowRuin)
}

func formatTheta(theta float64) string { return strconv.FormatFloat(theta, 'g', 6, 64) }
