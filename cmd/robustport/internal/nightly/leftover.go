package nightly

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/warning"
)

// leftover is the share of the portfolio that is in cash, beyond the mandate's most, because the
// previous night left it there. A deposit since then is not part of it.
func (n *night) leftover(mandate portfolio.Mandate) float64 {
	account := n.account()
	if account == nil || n.previous == nil || n.previous.Plan.Account == nil {
		return 0
	}
	cash := min(account.Cash, n.previous.Plan.Account.Cash)
	return max(0, cash/account.Value()-mandate.MaxCash)
}

// solveWithLeftover solves a model, and if need be lets the cash that rounding left stay
// uninvested. Investing it counts as turnover, so a tight cap would otherwise lock the
// portfolio out for good, through no fault of its mandate.
func (n *night) solveWithLeftover(ctx context.Context, model portfolio.Model, warnings warning.List) (target, error) {
	mandate := model.Mandate
	leftover := n.leftover(mandate)
	if leftover == 0 || mandate.MaxTurnover == nil && len(mandate.NoBuy) == 0 {
		return n.solveModel(ctx, model, warnings)
	}
	// At first as much is invested as the cap allows, so that the cash does not grow from
	// night to night. Only if other limits need the turnover may all of it stay.
	first := 0.0
	if mandate.MaxTurnover != nil {
		const margin = 1e-7 // so that the mandate is not feasible at one point alone
		excess := 1 - floats.Sum(mandate.Holdings) - mandate.MaxCash
		if least := excess - *mandate.MaxTurnover + margin; 0 < least && least < leftover {
			first = least
		}
	}
	model.Mandate.Approach = false
	t, err := n.solveModel(ctx, withMaxCash(model, mandate.MaxCash+first), warnings)
	if errors.Is(err, job.ErrInfeasible) {
		t, err = n.solveModel(ctx, withMaxCash(model, mandate.MaxCash+leftover), warnings)
	}
	if errors.Is(err, job.ErrInfeasible) && mandate.Approach {
		model.Mandate = mandate
		return n.solveModel(ctx, model, warnings)
	}
	return t, err
}

func withMaxCash(model portfolio.Model, most float64) portfolio.Model {
	model.Mandate.MaxCash = most
	return model
}
