package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/parallel"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// Evaluation sets some given portfolios beside the best within the mandate.
type Evaluation struct {
	// Run describes the input, and has all the warnings. Its allocations are the best at each
	// level, and it has none if the mandate cannot be met.
	portfolio.Run
	Portfolios []Judged
}

// Judged is a given portfolio at each risk level.
type Judged struct {
	Name string
	// Allocations all have the portfolio's weights, with the limits that it breaks. They have
	// no status, bound or binding limits, as nothing was optimised.
	Allocations []portfolio.Allocation
}

// Shortfall is how far a portfolio falls short of the best at one level: in the worst case, or
// under a floor in the expected return less costs. One that breaks a limit may be ahead. It is
// nil without a best, and for the highest Sharpe ratio, where the θ tell them apart instead.
func (e *Evaluation) Shortfall(judged Judged, level int) *float64 {
	if e.Allocations == nil || e.Settings.MaxSharpe {
		return nil
	}
	best, own := e.Allocations[level], judged.Allocations[level]
	if e.Settings.Floor != nil {
		return new((best.Expected - best.Cost) - (own.Expected - own.Cost))
	}
	return new(best.WorstCase - own.WorstCase)
}

// yardstickTimeLimit is the default for the search for the best, which here is only a yardstick.
const yardstickTimeLimit = time.Second

// Evaluate judges given portfolios at the levels that [Session.Sweep] would take. A limit that
// one of them breaks is a finding and no error, and so is a mandate that none could meet.
// Without candidates it judges the holdings.
func (s *Session) Evaluate(ctx context.Context, spec Spec, candidates []Candidate) (*Evaluation, error) {
	p, err := s.problem(ctx, forEvaluate, spec)
	if err != nil {
		return nil, err
	}
	model, warnings, err := p.stateFromHoldings()
	if err != nil {
		return nil, err
	}
	if len(candidates) == 0 && model.Mandate.Holdings != nil {
		candidates = []Candidate{{Own: OwnHoldings}}
	}
	start := time.Now()
	weights, weightWarnings, err := p.weigh(ctx, model, candidates)
	if err != nil {
		return nil, err
	}
	p.timing.ReadSeconds += time.Since(start).Seconds()

	e := &Evaluation{Run: *p.newRun(slices.Concat(warnings, weightWarnings))}
	e.Portfolios = make([]Judged, len(candidates))
	for k, candidate := range candidates {
		e.Portfolios[k].Name = candidate.label()
	}
	start = time.Now()
	if err := p.judge(ctx, model, weights, e); err != nil {
		return nil, err
	}
	if err := p.findYardstick(ctx, model, e); err != nil {
		return nil, err
	}
	e.Timing.SolveSeconds = time.Since(start).Seconds()

	describeModel(&e.Run, model)
	lists := [][]portfolio.Allocation{e.Allocations}
	for _, judged := range e.Portfolios {
		lists = append(lists, judged.Allocations)
	}
	return e, p.explain(ctx, model, &e.Run, lists...)
}

// judge values each portfolio's weights at each level, and finds the limits that they break.
func (p *Problem) judge(ctx context.Context, model portfolio.Model, weights [][]float64, e *Evaluation) error {
	thetas, err := p.thetas()
	if err != nil {
		return err
	}
	records := make([][]portfolio.Record, len(weights))
	if len(p.job.Settings.BreachRate) > 0 {
		var warnings warning.List
		if records, warnings, err = p.recordsOf(ctx, weights); err != nil {
			return err
		}
		e.Warn(warnings...)
	}
	return parallel.Each(ctx, len(weights), func(k int) error {
		judged := &e.Portfolios[k]
		allocations, err := p.value(model, weights[k], thetas, records[k])
		for level := 0; err == nil && level < len(allocations); level++ {
			allocations[level].Broken, err = p.broken(model, allocations[level])
		}
		if err != nil {
			return fmt.Errorf("%s: %w", judged.Name, err)
		}
		judged.Allocations = allocations
		return nil
	})
}

// value returns an allocation of the same weights for each θ or each record, or at their Sharpe ratio.
func (p *Problem) value(
	model portfolio.Model, weights, thetas []float64, records []portfolio.Record,
) ([]portfolio.Allocation, error) {
	if s := p.job.Settings; s.MaxSharpe {
		theta, err := largestTheta(model, weights, s.RiskFree)
		if err != nil {
			return nil, err
		}
		thetas = []float64{theta}
	}
	var allocations []portfolio.Allocation
	for _, theta := range thetas {
		valuation, err := model.Evaluate(weights, theta)
		if err != nil {
			return nil, err
		}
		allocations = append(allocations, portfolio.Allocation{Theta: theta, Weights: weights, Valuation: valuation})
	}
	for _, record := range records {
		allocation, err := model.EvaluateRecord(weights, record)
		if err != nil {
			return nil, err
		}
		allocations = append(allocations, allocation)
	}
	return allocations, nil
}

// largestTheta is the θ at which the worst case of some weights falls to a riskless return, or 0
// if they are not even expected to earn that. The worst case falls as θ grows, so bisection finds it.
func largestTheta(model portfolio.Model, weights []float64, riskFree float64) (float64, error) {
	const highest, halvings = 1e6, 70
	low, high := 0.0, highest
	for range halvings {
		theta := (low + high) / 2
		valuation, err := model.Evaluate(weights, theta)
		if err != nil {
			return 0, err
		}
		if valuation.WorstCase >= riskFree {
			low = theta
		} else {
			high = theta
		}
	}
	if high == highest {
		return 0, fault.Inputf("it has no risk, and so no Sharpe ratio; give --theta in place of --max-sharpe")
	}
	return low, nil
}

// broken lists the limits that an allocation breaks. Cash is ordinary in a given portfolio: it
// breaks a limit only if --cash sets one, and by more than rounded weights would.
func (p *Problem) broken(model portfolio.Model, a portfolio.Allocation) ([]portfolio.Breach, error) {
	m := &model.Mandate
	cashIsFine := p.job.Settings.Cash == "" || m.MinCash-roundedSum <= a.Cash && a.Cash <= m.MaxCash+roundedSum
	if cashIsFine {
		m.MinCash, m.MaxCash = math.Min(m.MinCash, a.Cash), math.Max(m.MaxCash, a.Cash)
	}
	return model.Broken(a.Weights, a.Theta)
}

// findYardstick gives an evaluation the best allocations within the mandate, or a warning of why there are none.
func (p *Problem) findYardstick(ctx context.Context, model portfolio.Model, e *Evaluation) error {
	if p.job.searches() {
		model.Search.TimeLimit = cmp.Or(model.Search.TimeLimit, yardstickTimeLimit)
	}
	// What is said of the optimiser's own record would be taken for the portfolios'.
	allocations, _, err := p.sweep(ctx, model)
	switch {
	case errors.Is(err, ErrInfeasible) || errors.Is(err, ErrInput):
		e.Warn(warning.New(warning.NoBestInMandate, "there is no best portfolio to compare with: %v", err))
		return nil
	case err != nil:
		return err
	}
	e.Allocations = allocations
	if slices.ContainsFunc(allocations, func(a portfolio.Allocation) bool { return a.Status != portfolio.Optimal }) {
		e.Warn(warning.New(warning.Unproven, "the best portfolio to compare with is not proven best, "+
			"so the others may be further behind than is shown"))
	}
	return nil
}
