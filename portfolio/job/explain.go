package job

import (
	"context"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/internal/parallel"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/internal/explain"
	"github.com/robustport/robustport/uncertainty"
)

// explain completes each list of a model's allocations, and adds the time and the warnings to their run.
func (p *Problem) explain(
	ctx context.Context, model portfolio.Model, run *portfolio.Run, lists ...[]portfolio.Allocation,
) error {
	start := time.Now()
	e, err := p.newExplainer(model)
	if err != nil {
		return err
	}
	if err := parallel.Each(ctx, len(lists), func(k int) error { return e.explain(lists[k]) }); err != nil {
		return err
	}
	for _, s := range p.stressTests().scenarios {
		run.Warn(s.inferredWarnings(model.Assets, lists)...)
	}
	run.Timing.ExplainSeconds += time.Since(start).Seconds()
	return nil
}

// An entry return that the proof leaves open takes a solve of its own. These limits keep that to
// a few tenths of a second, by the size of the problems and not by the clock, so that results repeat.
const (
	mostProbedAssets = 100
	// probeBudget counts the assets of all the solves, and again for each rowsPerAsset rows of a cvar set.
	probeBudget, rowsPerAsset = 20_000, 200
)

// probeEntryReturns completes the entry returns of as many levels as the budget allows. A night
// has many accounts to get through, and makes do with those that the proofs give.
func (p *Problem) probeEntryReturns(
	ctx context.Context, model portfolio.Model, run *portfolio.Run, allocations []portfolio.Allocation,
) error {
	size := len(model.Assets)
	if size > mostProbedAssets || p.job.purpose.makesOrders {
		return nil
	}
	if model.Set.Kind == uncertainty.CVaR {
		size *= 1 + p.Input.Observations/rowsPerAsset
	}
	var probed []*portfolio.Allocation
	left, start := probeBudget, time.Now()
	for k, a := range allocations {
		open := floats.Count(func(w float64) bool { return w == 0 }, a.Weights) - len(a.EntryReturns)
		if open > 0 && open*size <= left {
			probed, left = append(probed, &allocations[k]), left-open*size
		}
	}
	err := parallel.Each(ctx, len(probed), func(k int) error {
		// A probe that fails leaves the answer as good as it was.
		if entries, err := model.ProbeEntryReturns(ctx, *probed[k]); err == nil {
			probed[k].EntryReturns = entries
		}
		return nil
	})
	run.Timing.ExplainSeconds += time.Since(start).Seconds()
	return err
}

// explainer gives the allocations of one model their totals and their explanations.
// Goroutines may share it.
type explainer struct {
	problem *Problem
	// model has no scenarios among its factors.
	model portfolio.Model
	// factors is nil without exposures.
	factors *explain.Factors
}

func (p *Problem) newExplainer(model portfolio.Model) (e *explainer, err error) {
	isScenario := func(f portfolio.Factor) bool { return f.Scenario }
	model.Mandate.Factors = slices.DeleteFunc(slices.Clone(model.Mandate.Factors), isScenario)
	e = &explainer{problem: p, model: model}
	if len(model.Mandate.Factors) == 0 {
		return e, nil
	}
	exposures := mat.NewDense(len(model.Assets), len(model.Mandate.Factors), nil)
	for k, factor := range model.Mandate.Factors {
		exposures.SetCol(k, factor.Exposures)
	}
	if risk := p.basis.risk; risk.factorCovariance != nil {
		specific, _ := pick(byName(risk.assets, risk.exposures.Specific), model.Assets)
		e.factors, err = explain.FactorsOfRiskModel(exposures, risk.factorCovariance, specific)
	} else {
		e.factors, err = explain.FactorsByRegression(exposures)
	}
	return e, err
}

// explain completes some allocations.
func (e *explainer) explain(allocations []portfolio.Allocation) error {
	for k := range allocations {
		a := &allocations[k]
		if k > 0 && slices.Equal(a.Weights, allocations[k-1].Weights) {
			a.MaxDrawdown, a.Stress = allocations[k-1].MaxDrawdown, allocations[k-1].Stress
		} else {
			a.MaxDrawdown, a.Stress = e.maxDrawdown(a.Weights), e.stress(a.Weights)
		}
		var err error
		if a.Totals, err = e.model.Totals(a.Weights); err != nil {
			return err
		}
		if err := e.shareLoss(a); err != nil {
			return err
		}
	}
	return nil
}

func (e *explainer) maxDrawdown(weights []float64) *float64 {
	returns := e.problem.basis.returns
	if returns == nil {
		return nil
	}
	return new(explain.MaxDrawdown(returns.Values, weights))
}

func (e *explainer) stress(weights []float64) []portfolio.StressResult {
	var results []portfolio.StressResult
	for _, s := range e.problem.stressTests().scenarios {
		limit, _ := e.problem.sides.limitOn(s.name)
		earned := kernel.Dot(weights, s.returns)
		result := portfolio.StressResult{Scenario: s.name, Return: earned, Min: limit.Min, Max: limit.Max}
		results = append(results, result)
	}
	return results
}

// shareLoss splits the loss of an allocation among its assets, and among its groups and factors.
func (e *explainer) shareLoss(a *portfolio.Allocation) error {
	atRisk := a.Weights
	if m := &e.model.Mandate; m.Relative {
		atRisk = floats.SubTo(make([]float64, len(atRisk)), atRisk, m.Benchmark)
	}
	loss := explain.NewLoss(atRisk, e.model.Estimate.Mean, a.WorstCaseReturns)
	a.LossShares = loss.ByAsset()
	if a.LossShares == nil || a.Totals == nil {
		return nil
	}
	// A group's share is the total of its members' shares. The factors come after the groups.
	sums, err := e.model.Totals(a.LossShares)
	if err != nil {
		return err
	}
	groups := len(sums) - len(e.model.Mandate.Factors)
	for k := range groups {
		a.Totals[k].LossShare = &sums[k].Value
	}
	if e.factors != nil {
		for k, share := range loss.ByFactor(e.factors) {
			a.Totals[groups+k].LossShare = &share
		}
	}
	return nil
}
