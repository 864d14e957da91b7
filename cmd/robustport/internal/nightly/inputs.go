package nightly

import (
	"context"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// inputs is all that a rebalance needs.
type inputs struct {
	job    *job.Job
	market *market
	sides  *job.Sides
	// position has no weights if the portfolio starts from cash.
	position    job.Position
	previousID  int64
	fingerprint fingerprint
}

// readInputs reads a job's files. Without a holdings file, the position is cash
// until [inputs.carry] says otherwise.
func readInputs(ctx context.Context, claimed share, original *job.Job) (in *inputs, err error) {
	j := *original
	j.Warnings = slices.Clone(j.Warnings)
	if j.Settings.Capital < 0 || j.Settings.MinTrade < 0 {
		return nil, fault.Inputf("--capital and --min-trade are amounts of currency, and cannot be negative")
	}
	in = &inputs{job: &j}
	if in.market, err = claimed.open(ctx, &j); err != nil {
		return nil, err
	}
	if err := in.market.checkAge(&j); err != nil {
		return nil, err
	}
	basis := in.market.basis
	if in.sides, err = j.ReadSides(ctx, in.market.data, basis.Assets); err != nil {
		return nil, err
	}
	if in.position, err = in.sides.Position(basis); err != nil {
		return nil, err
	}
	model, _, err := j.Model(basis, in.sides, nil)
	if err != nil {
		return nil, err
	}
	settings, err := digestSettings(j.Settings, model)
	in.fingerprint = fingerprint{in.market.digest, settings, digestHoldings(basis.Assets, in.position)}
	return in, err
}

// warned returns the inputs with one more warning about the holdings.
func (in inputs) warned(format string, args ...any) *inputs {
	in.position.Warnings = append(slices.Clip(in.position.Warnings), fmt.Sprintf(format, args...))
	return &in
}

// solve finds the target and the orders that reach it.
func (in *inputs) solve(ctx context.Context) (*store.Rebalance, error) {
	j, basis, held := in.job, in.market.basis, in.position.Weights
	if !slices.ContainsFunc(held, func(w float64) bool { return w != 0 }) {
		held = nil
	}
	model, warnings, err := j.Model(basis, in.sides, held)
	if err != nil {
		return nil, err
	}
	if held == nil {
		model.Mandate.MaxTurnover = nil // the first purchase turns everything over
	}
	run := j.NewRun(basis, in.sides, slices.Concat(in.position.Warnings, warnings))
	run.Timing.ReadSeconds = in.market.readSeconds
	if basis.Input.Last.IsZero() {
		run.Warnings = append(run.Warnings, "the data have no dates, so their age is not checked")
	}
	if err := j.Solve(ctx, run, model, nil); err != nil {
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
	s, prices := in.job.Settings, in.market.basis.LastPrices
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
