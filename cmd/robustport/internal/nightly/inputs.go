package nightly

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// inputs is all that a rebalance needs.
type inputs struct {
	portfolio string
	asOf      time.Time
	settings  portfolio.Settings
	market    *market
	problem   *job.Problem
	// position has no weights if the portfolio starts from cash.
	position    job.Position
	previousID  int64
	fingerprint fingerprint
}

// readInputs reads a job's files. Without a holdings file, the position is cash
// until [inputs.carry] says otherwise.
func readInputs(ctx context.Context, cache *shared, spec job.Spec) (*inputs, error) {
	j, err := job.Open(ctx, spec, &cache.jobs)
	if err != nil {
		return nil, err
	}
	m, err := cache.market(ctx, j, spec.AsOf)
	if err != nil {
		return nil, err
	}
	in := &inputs{portfolio: spec.Portfolio, asOf: spec.AsOf, settings: j.Settings, market: m}
	if in.problem, err = j.Prepare(ctx, m.returns); err != nil {
		return nil, err
	}
	if err := in.checkAge(); err != nil {
		return nil, err
	}
	if in.position, err = in.problem.Position(); err != nil {
		return nil, err
	}
	model, _, err := in.problem.Model(nil)
	if err != nil {
		return nil, err
	}
	settings, err := digestSettings(j.Settings, model)
	in.fingerprint = fingerprint{cmp.Or(m.digest, in.problem.Input.Hash), settings, digestHoldings(m.assets, in.position)}
	return in, err
}

// warned returns the inputs with one more warning about the holdings.
func (in inputs) warned(format string, args ...any) *inputs {
	in.position.Warnings = append(slices.Clip(in.position.Warnings), fmt.Sprintf(format, args...))
	return &in
}

// solve finds the target and the orders that reach it.
func (in *inputs) solve(ctx context.Context) (*store.Rebalance, error) {
	held := in.position.Weights
	if !slices.ContainsFunc(held, func(w float64) bool { return w != 0 }) {
		held = nil
	}
	model, warnings, err := in.problem.Model(held)
	if err != nil {
		return nil, err
	}
	if held == nil {
		model.Mandate.MaxTurnover = nil // the first purchase turns everything over
	}
	if in.market.date.IsZero() {
		warnings = append(warnings, "the data have no dates, so their age is not checked")
	}
	run, err := in.problem.Solve(ctx, model, slices.Concat(in.position.Warnings, warnings))
	if err != nil {
		return nil, err
	}
	plan, warnings, err := in.plan(model, run.Allocations[0])
	if err != nil {
		return nil, err
	}
	run.Warnings = append(run.Warnings, warnings...)
	return &store.Rebalance{
		Run: run, Plan: plan, PricedOn: in.market.date, PreviousID: in.previousID, Fingerprint: in.fingerprint.String(),
	}, nil
}

// plan makes orders in shares if the prices and the size of the portfolio are known.
func (in *inputs) plan(model portfolio.Model, target portfolio.Allocation) (plan rebalance.Plan, warnings []string, err error) {
	s, prices := in.settings, in.market.prices
	account := rebalance.Account{Shares: in.position.Shares, Prices: prices, Cash: in.position.Cash}
	switch {
	case account.Shares != nil:
		if s.Capital > 0 && s.Holdings != "" {
			warnings = []string{"capital is ignored, as the holdings are in shares; a CASH row there adds cash"}
		}
	case prices != nil && s.Capital > 0:
		account = rebalance.NewAccount(s.Capital, in.position.Weights, prices)
	default:
		if s.Capital > 0 || s.LotSize > 1 || s.MinTrade > 0 {
			warnings = []string{"the orders are in weights, and capital, lot-size and min-trade are ignored: " +
				"orders in shares need data of prices, and capital or holdings in shares"}
		}
		return rebalance.InWeights(model, target), warnings, nil
	}
	plan, err = rebalance.InShares(model, target, account, rebalance.Rules{LotSize: s.LotSize, MinTrade: s.MinTrade})
	if err != nil {
		return plan, nil, err
	}
	return plan, append(warnings, rebalance.Warnings(model, target, plan)...), nil
}
