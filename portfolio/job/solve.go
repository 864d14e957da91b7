package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/version"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/uncertainty"
)

// Solve finds the best weights at one risk level, by default θ = 1.5. If only the
// solving fails, the run is returned with the error and without allocations, as
// its warnings may hold the cause.
func Solve(ctx context.Context, spec Spec) (*portfolio.Run, error) {
	return run(ctx, solveCommand, spec)
}

// Sweep is [Solve] at any number of levels, by default from 0 to 3 in steps of 0.25.
func Sweep(ctx context.Context, spec Spec) (*portfolio.Run, error) {
	return run(ctx, sweepCommand, spec)
}

func run(ctx context.Context, command string, spec Spec) (*portfolio.Run, error) {
	j, err := open(ctx, command, spec, nil)
	if err != nil {
		return nil, err
	}
	returns, err := j.selectReturns()
	if err != nil {
		return nil, err
	}
	p, err := j.Prepare(ctx, returns)
	if err != nil {
		return nil, err
	}
	position, err := p.Position()
	if err != nil {
		return nil, err
	}
	model, warnings, err := p.Model(position.Weights)
	if err != nil {
		return nil, err
	}
	return p.Solve(ctx, model, slices.Concat(position.Warnings, warnings))
}

// Problem is a job on one window of its data, which waits only for the holdings.
type Problem struct {
	// Input has the hash of the data and the correlation, but of no other side file.
	Input portfolio.Input
	// ModelHash joins SHA-256 hashes of the files that ȳ and S are computed from: those
	// on risk, the benchmark, and views with the forecasts under them. It is empty
	// if there are none.
	ModelHash string

	job         *Job
	basis       *basis
	sides       *sides
	readSeconds float64
	// past marks a date of a backtest or of a record.
	past bool
}

// Prepare estimates from returns, which are of the job's data (nil for a moments
// table) and must not change afterwards, and reads the side files.
func (j *Job) Prepare(ctx context.Context, returns *history.Returns) (*Problem, error) {
	if err := j.checkRows(returns); err != nil {
		return nil, err
	}
	b, err := j.cache.bases.Get(ctx, newBasisKey(j, returns), func() (*basis, error) { return j.newBasis(ctx, returns) })
	if err != nil {
		return nil, err
	}
	start := time.Now()
	files, err := j.readSides(ctx, b.assets, b.risk)
	if err != nil {
		return nil, err
	}
	return &Problem{Input: b.input, ModelHash: b.risk.hash + files.modelHash,
		job: j, basis: b, sides: files, readSeconds: j.readSeconds + b.risk.seconds + time.Since(start).Seconds()}, nil
}

// Solve solves a model at the job's levels, as the function [Solve] does. The
// run has the warnings given, after the problem's own.
func (p *Problem) Solve(ctx context.Context, model portfolio.Model, warnings []string) (*portfolio.Run, error) {
	run, start := p.newRun(warnings), time.Now()
	allocations, warnings, err := p.sweep(ctx, model)
	run.Warnings = append(run.Warnings, warnings...)
	if err != nil {
		return run, err
	}
	run.Timing.SolveSeconds = time.Since(start).Seconds()
	for k, a := range allocations {
		if allocations[k].Totals, err = model.Totals(a.Weights); err != nil {
			return run, err
		}
	}
	run.Mean, run.Luck, run.Benchmark, run.Allocations = model.Estimate.Mean, model.Estimate.Luck, model.Mandate.Benchmark, allocations
	if run.Warnings = append(run.Warnings, p.job.unprovenWarnings(run)...); !model.Mandate.Relative && !p.basis.inPercent() {
		run.Warnings = append(run.Warnings, ruinWarnings(allocations)...)
	}
	return run, nil
}

// sweep solves a model at each θ, for each breach rate, or for the highest Sharpe ratio.
func (p *Problem) sweep(ctx context.Context, model portfolio.Model) (_ []portfolio.Allocation, warnings []string, _ error) {
	solved := 0
	report := func(done int) {
		solved = done
		if progress := p.job.spec.Progress; progress != nil {
			progress(done, p.job.levels())
		}
	}
	if s := p.job.Settings; s.MaxSharpe {
		best, err := model.MaxSharpe(ctx, s.RiskFree)
		return []portfolio.Allocation{best}, nil, err
	}
	if len(p.job.Settings.BreachRate) > 0 {
		made, err := p.records(ctx)
		if err != nil {
			return nil, nil, err
		}
		report(0)
		allocations, err := model.SweepRecords(ctx, made.records, report)
		return allocations, made.warnings, err
	}
	thetas, err := p.thetas()
	if err != nil {
		return nil, nil, err
	}
	report(0)
	allocations, err := model.Sweep(ctx, thetas, report)
	if errors.Is(err, ErrInfeasible) && solved > 0 {
		err = fmt.Errorf("%w; the levels up to θ = %.6g can meet it", err, slices.Sorted(slices.Values(thetas))[solved-1])
	}
	return allocations, nil, err
}

// belowRuin explains a worst case that no long-only portfolio can have.
const belowRuin = "the worst case is below -100%, which a long-only portfolio cannot lose: " +
	"the set holds returns that cannot happen; use a lower level, a shorter --horizon or --breach-rate"

// ruinWarnings names the levels at which weights that can lose no more than
// everything have a worst case below that.
func ruinWarnings(allocations []portfolio.Allocation) []string {
	var levels []string
	for _, a := range allocations {
		if a.WorstCase < -1 && slices.Min(a.Weights) >= 0 {
			levels = append(levels, strconv.FormatFloat(a.Theta, 'g', 6, 64))
		}
	}
	if levels == nil {
		return nil
	}
	return []string{"at θ = " + suggest.List(levels) + " " + belowRuin}
}

// thetas returns the risk levels. Those of --confidence depend on the number of assets.
func (p *Problem) thetas() ([]float64, error) {
	thetas, uncertain := slices.Clone(p.job.Settings.Theta), p.basis.assets
	if !p.job.Settings.Relative {
		uncertain = p.job.buyable(uncertain)
	}
	for _, confidence := range p.job.Settings.Confidence {
		theta, err := uncertainty.ConfidenceTheta(confidence, len(uncertain))
		if err != nil {
			return nil, err
		}
		thetas = append(thetas, theta)
	}
	return thetas, nil
}

// newRun describes a run that is not solved yet.
func (p *Problem) newRun(warnings []string) *portfolio.Run {
	j, b := p.job, p.basis
	run := &portfolio.Run{
		Command: j.command, Portfolio: cmp.Or(j.spec.Portfolio, option.DefaultPortfolio), AsOf: j.spec.AsOf,
		Version: version.String(), Settings: j.Settings, Input: b.input, Assets: b.assets,
		Warnings: slices.Concat(j.warnings, b.warnings, b.risk.warnings, b.notes, p.sides.warnings, warnings),
		Timing:   portfolio.Timing{ReadSeconds: p.readSeconds, EstimateSeconds: b.seconds},
	}
	if b.risk.hash != "" {
		run.Input.Hash = chainHash(run.Input.Hash, "risk", b.risk.hash)
	}
	if p.sides.hash != "" {
		run.Input.Hash = chainHash(run.Input.Hash, "sides", p.sides.hash)
	}
	switch last := b.input.Last; {
	case run.AsOf.IsZero():
		run.AsOf = cmp.Or(last, option.Today())
	case run.AsOf.Before(last):
		run.Warnings = append(run.Warnings, fmt.Sprintf("--as-of %s only labels the run, which uses returns up to %s; --to cuts the data",
			run.AsOf.Format(time.DateOnly), last.Format(time.DateOnly)))
	}
	return run
}
