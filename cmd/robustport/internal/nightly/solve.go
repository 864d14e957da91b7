package nightly

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// solve finds the target and the orders that reach it, if the gate lets it.
func (n *night) solve(ctx context.Context) (*store.Rebalance, error) {
	if err := n.checkData(); err != nil {
		return nil, err
	}
	held := n.position.Weights
	if floats.Norm(held, 1) == 0 {
		held = nil
	}
	model, warnings, err := n.problem.Model(held)
	if err != nil {
		return nil, err
	}
	if held == nil {
		model.Mandate.MaxTurnover = nil // the first purchase turns everything over
	}
	free := model
	n.freeze(&model)
	if n.offer.date.IsZero() {
		n.warnf("the data have no dates, so their age is not checked")
	}
	warnings = slices.Concat(n.position.Warnings, n.warnings, warnings)
	run, err := n.problem.Solve(ctx, model, warnings)
	if errors.Is(err, job.ErrInfeasible) && n.mayWait() {
		// If the mandate could be met with all prices in, only the feed is at fault.
		if target, freeErr := n.problem.Solve(ctx, free, warnings); freeErr == nil {
			run, model, err, n.waits = target, free, nil, true
		}
	}
	if errors.Is(err, job.ErrInfeasible) {
		return nil, n.explainInfeasible(err, model.Mandate)
	}
	if err != nil {
		return nil, err
	}
	r := &store.Rebalance{Run: run, PricedOn: n.offer.date, Fingerprint: n.fingerprint.String(), Fills: digestFills(n.fills), Unprinted: true}
	if n.previous != nil && !n.hasFile() {
		r.PreviousID = n.previous.Run.ID
	}
	if err := n.plan(r, model); err != nil {
		return nil, err
	}
	r.Quotes, r.Seen = n.quotes(held, r.Plan.Weights), new(n.seen) // a copy, so that the night can be collected
	if held == nil {
		return r, nil
	}
	return r, checkOrders(r.Plan.Orders, n.Settings.MaxOrder)
}

// mayWait reports whether a night that its frozen assets make infeasible can pass
// without orders, as a backtest's trade waits: one of them stopped only a few rows
// ago, and there is no overdraft to repay.
func (n *night) mayWait() bool {
	m := n.market
	if floats.Sum(n.position.Weights) > 1+1e-9 {
		return false
	}
	for i, column := range m.columns {
		moved := -1
		for step := range m.moves(column, m.row-listing.Patience) {
			if step.gross != 1 {
				moved = step.to
			}
		}
		if m.frozen(i) && 0 <= moved && moved < m.row {
			return true
		}
	}
	return false
}

// explainInfeasible adds what tonight has to do with it.
func (n *night) explainInfeasible(err error, mandate portfolio.Mandate) error {
	if cash := 1 - floats.Sum(mandate.Holdings); mandate.MaxTurnover != nil && math.Abs(cash) > *mandate.MaxTurnover {
		err = fmt.Errorf("%w; cash is %.4g of the portfolio, and trading it away counts as turnover, so raise --max-turnover for tonight", err, cash)
	}
	if n.offer.open < n.offer.live || slices.ContainsFunc(n.market.columns, func(column int) bool { return n.offer.barred[column] != "" }) {
		err = fmt.Errorf("%w; %s", err, strings.Join(n.market.barredWarnings(), "; "))
	}
	return err
}

// freeze holds each asset that cannot be traded at its weight. Its own limits give
// way, and so does a group's where nothing that can be traded would meet it.
func (n *night) freeze(model *portfolio.Model) {
	mandate, frozen := &model.Mandate, map[string]float64{}
	var pins []portfolio.Pin
	for i, w := range mandate.Holdings {
		if asset := model.Assets[i]; n.market.frozen(i) {
			frozen[asset], pins = w, append(pins, portfolio.Pin{Asset: asset, Weight: w})
		}
	}
	if pins == nil {
		return
	}
	mandate.Pins = slices.DeleteFunc(slices.Clone(mandate.Pins), func(p portfolio.Pin) bool { _, ok := frozen[p.Asset]; return ok })
	mandate.Pins, mandate.Limits = append(mandate.Pins, pins...), slices.Clone(mandate.Limits)
	for _, group := range mandate.Groups {
		k := slices.IndexFunc(mandate.Limits, func(l portfolio.Limit) bool { return l.Name == group.Name })
		sum, free := 0.0, len(group.Assets)
		for _, asset := range group.Assets {
			if w, ok := frozen[asset]; ok {
				sum, free = sum+w, free-1
			}
		}
		if k < 0 || free == len(group.Assets) {
			continue
		}
		switch limit := &mandate.Limits[k]; {
		case limit.Max != nil && sum > *limit.Max:
			// The other members may still be held to their own least weights.
			limit.Max = new(sum + float64(free)*max(0, mandate.MinWeight))
		case limit.Min != nil && sum < *limit.Min && free == 0:
			limit.Min = nil
		default:
			continue
		}
		n.warnf("the limit on %s is not met, as its frozen assets weigh %.4g", group.Name, sum)
	}
}

// plan makes the orders of a record whose run is solved.
func (n *night) plan(r *store.Rebalance, model portfolio.Model) (err error) {
	s, run := n.Settings, r.Run
	target, account := run.Allocations[0], n.account(run)
	switch old := n.hasNoNewPrices(); {
	case old || n.waits:
		why := "the mandate cannot be met around the frozen assets; the target is that with none frozen"
		if old {
			why, r.OpenID = fmt.Sprintf("there are no new prices since run %d of %s", n.previous.Run.ID, day(n.previous.Run.AsOf)), n.open
		}
		run.Warnings = append(run.Warnings, "no orders, as "+why)
		r.Plan = rebalance.Plan{Weights: make([]float64, len(model.Assets)), Account: account}
		copy(r.Plan.Weights, n.position.Weights)
	case account == nil:
		r.Plan = rebalance.InWeights(model, target)
	default:
		if r.Plan, err = rebalance.InShares(model, target, *account, rebalance.Rules{LotSize: s.LotSize, MinTrade: s.MinTrade}); err != nil {
			return err
		}
		run.Warnings = append(run.Warnings, rebalance.Warnings(model, target, r.Plan)...)
	}
	return r.Plan.Measure(model, target.Theta)
}

// account returns the holdings in shares, if the prices and the size of the
// portfolio are known. It warns in run of the settings that are of no use.
func (n *night) account(run *portfolio.Run) *rebalance.Account {
	switch s, prices := n.Settings, n.market.prices; {
	case n.position.Shares != nil:
		if s.Capital > 0 && n.hasFile() {
			run.Warnings = append(run.Warnings, "capital is ignored, as the holdings are in shares; a CASH row there adds cash")
		}
		return &rebalance.Account{Shares: n.position.Shares, Prices: prices, Cash: n.position.Cash}
	case prices != nil && s.Capital > 0:
		return new(rebalance.NewAccount(s.Capital, n.position.Weights, prices))
	case s.Capital > 0 || s.LotSize > 1 || s.MinTrade > 0:
		run.Warnings = append(run.Warnings, "the orders are in weights, and capital, lot-size and min-trade are ignored: "+
			"orders in shares need data of prices, and capital or holdings in shares")
	}
	return nil
}
