package nightly

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// target is a solved run, with the model that it solved.
type target struct {
	run   *portfolio.Run
	model portfolio.Model
	// blocked says that frozen assets leave no way to meet the mandate tonight. The run is
	// then that with none frozen, and is not traded toward.
	blocked bool
}

// solve finds the target and the orders that reach it, if the data pass their checks.
func (n *night) solve(ctx context.Context) (*store.Rebalance, error) {
	if err := n.checkData(); err != nil {
		return nil, err
	}
	t, err := n.findTarget(ctx)
	if err != nil {
		return nil, err
	}
	// These are for studying a solve. With many assets they would be most of what a night stores.
	t.run.Allocations[0].EntryReturns = nil
	r := &store.Rebalance{
		Run: t.run, PricedOn: n.universe.date, Fingerprint: n.fingerprint.String(),
		Fills: digestFills(n.fills), Unprinted: true, Unclaimed: true,
	}
	if n.previous != nil && !n.hasHoldingsFile() {
		r.PreviousID = n.previous.Run.ID
	}
	if n.hasNoNewPrices() {
		r.OpenID = n.awaitingFills
	}
	r.Plan, err = n.plan(t)
	if err != nil {
		return nil, err
	}
	r.Quotes = n.quotes(r.Plan.Weights)
	n.seen.Counted = n.sharesAreCounted()
	r.Seen = new(n.seen) // a copy, so that the night can be collected
	if n.isFirstPurchase() {
		return r, nil
	}
	return r, checkOrders(r.Plan.Orders, n.Settings.MaxOrder)
}

// isFirstPurchase reports whether the portfolio holds nothing but cash.
func (n *night) isFirstPurchase() bool { return floats.Norm(n.position.Weights, 1) == 0 }

// findTarget solves the mandate around the frozen assets.
func (n *night) findTarget(ctx context.Context) (target, error) {
	unfrozen, modelWarnings, err := n.model()
	if err != nil {
		return target{}, err
	}
	model := unfrozen
	model.Mandate = n.freeze(unfrozen.Mandate)
	if n.universe.date.IsZero() {
		n.warnf(warning.UndatedData, "the data have no dates, so their age is not checked")
	}
	warnings := slices.Concat(n.position.WarningDetails, n.warnings, modelWarnings)
	t, err := n.solveWithLeftover(ctx, model, warnings)
	if !errors.Is(err, job.ErrInfeasible) {
		return t, err
	}
	if n.mayWaitForPrices(model.Mandate) {
		// If the mandate could be met with all prices in, only the feed is at fault.
		if t, err := n.solveWithLeftover(ctx, unfrozen, warnings); err == nil {
			t.blocked = true
			return t, nil
		}
	}
	return target{}, n.explainInfeasible(err, model.Mandate)
}

// sizedProblem knows tonight's worth, by which volumes become market impact.
func (n *night) sizedProblem() *job.Problem {
	if account := n.account(); account != nil {
		return n.problem.WithCapital(account.Value())
	}
	return n.problem
}

// model states the problem from tonight's holdings.
func (n *night) model() (portfolio.Model, warning.List, error) {
	problem := n.sizedProblem()
	if !n.isFirstPurchase() {
		return problem.State(n.position.Weights)
	}
	model, warnings, err := problem.State(nil)
	model.Mandate.MaxTurnover = nil // the first purchase turns everything over
	return model, warnings, err
}

func (n *night) solveModel(ctx context.Context, model portfolio.Model, warnings warning.List) (target, error) {
	run, err := n.sizedProblem().Optimise(ctx, model, warnings)
	return target{run: run, model: model}, err
}

// explainInfeasible adds what tonight has to do with it.
func (n *night) explainInfeasible(err error, mandate portfolio.Mandate) error {
	cash := 1 - floats.Sum(mandate.Holdings)
	misplaced := cash - min(max(cash, mandate.MinCash), mandate.MaxCash+n.leftover(mandate))
	if mandate.MaxTurnover != nil && math.Abs(misplaced) > *mandate.MaxTurnover {
		err = fmt.Errorf("%w; cash is %.4g of the portfolio, and trading it away counts as turnover, "+
			"so raise --max-turnover for tonight", err, cash)
	}
	u := n.universe
	isBarred := func(column int) bool { return !u.isTradable(column) }
	if u.tradable < u.live || slices.ContainsFunc(n.market.columns, isBarred) {
		err = fmt.Errorf("%w; %s", err, strings.Join(n.market.barredWarnings().Texts(), "; "))
	}
	return err
}
