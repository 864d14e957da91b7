package job

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/version"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// Problem is a job on one window of its data, which waits only for the holdings.
type Problem struct {
	// Input has the hash of the data and the correlation, but of no other side file.
	Input portfolio.Input
	// ModelHash joins SHA-256 hashes of the files that ȳ and S are computed from: those
	// on risk, the benchmark, and views with the forecasts under them. Stress scenarios are
	// in it too. It is empty if there are none.
	ModelHash string

	job    *Job
	basis  *basis
	sides  *sides
	timing portfolio.Timing
	// stress is nil until the scenarios have been stated.
	stress *stressTests
	// capital, unless 0, is the worth that [Problem.WithCapital] gave.
	capital float64
	// past marks a date of a backtest or of a record.
	past bool
}

// problem opens a spec, and prepares the window that its settings ask for.
func (s *Session) problem(ctx context.Context, purpose purpose, spec Spec) (*Problem, error) {
	j, err := s.open(ctx, purpose, spec)
	if err != nil {
		return nil, err
	}
	returns, key, err := j.selectReturns(ctx)
	if err != nil {
		return nil, err
	}
	return j.prepare(ctx, returns, key)
}

// Prepare estimates from returns, which are of the job's data (nil for a moments
// table) and must not change afterwards, and reads the side files.
func (j *Job) Prepare(ctx context.Context, returns *history.Returns) (*Problem, error) {
	key, err := j.session.returnsKey(ctx, returns)
	if err != nil {
		return nil, err
	}
	return j.prepare(ctx, returns, key)
}

func (j *Job) prepare(ctx context.Context, returns *history.Returns, returnsKey string) (*Problem, error) {
	if err := j.checkRows(returns); err != nil {
		return nil, err
	}
	timing := portfolio.Timing{ReadSeconds: j.readSeconds}
	b, err := j.basisFor(ctx, returns, returnsKey, &timing)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	files, err := j.readSides(ctx, b.assets, b.risk)
	if err != nil {
		return nil, err
	}
	timing.ReadSeconds += time.Since(start).Seconds()
	modelHash := b.risk.hash + files.modelHash
	p := &Problem{Input: b.input, ModelHash: modelHash, job: j, basis: b, sides: files, timing: timing}
	start = time.Now()
	if err := p.stateScenarios(); err != nil {
		return nil, err
	}
	p.timing.ExplainSeconds = time.Since(start).Seconds()
	return p, nil
}

// stateFromHoldings states the problem from the holdings file, or from cash without one.
func (p *Problem) stateFromHoldings() (portfolio.Model, warning.List, error) {
	position, err := p.Position()
	if err != nil {
		return portfolio.Model{}, nil, err
	}
	model, warnings, err := p.State(position.Weights)
	return model, slices.Concat(position.WarningDetails, warnings), err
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

// newRun describes a run that is not solved yet. It shares no list with the session, as its
// owner may change it.
func (p *Problem) newRun(warnings warning.List) *portfolio.Run {
	j, b := p.job, p.basis
	run := &portfolio.Run{
		Command: j.purpose.label, Portfolio: cmp.Or(j.spec.Portfolio, option.DefaultPortfolio), AsOf: j.spec.AsOf,
		Version: version.String(), Settings: j.Settings, Input: b.input, Assets: slices.Clone(b.assets),
		Timing: p.timing,
	}
	run.Warn(slices.Concat(j.warnings, b.warnings, b.risk.warnings, b.notes, p.sides.warnings, warnings)...)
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
		const format = "--as-of %s only labels the run, which uses returns up to %s; --to cuts the data"
		asOf := run.AsOf.Format(time.DateOnly)
		run.Warn(warning.New(warning.AsOfBeforeData, format, asOf, last.Format(time.DateOnly)))
	}
	return run
}
