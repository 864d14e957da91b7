package rebalance

import (
	"fmt"
	"math"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
)

const (
	// noticeableWeight is the least weight at which a fraction of a share is worth a warning.
	noticeableWeight = 1e-4
	// noticeableCash is the share of the portfolio that may stay in cash without a warning.
	noticeableCash = 0.05
)

// Warnings says where a plan in shares falls short of its target: a limit that it
// misses, a position that it cannot close, or much cash left idle. Whole lots,
// the least trade and the need for cash can each be the cause.
func Warnings(model portfolio.Model, target portfolio.Allocation, plan Plan) []string {
	if plan.Account == nil {
		return nil
	}
	var warnings, remnants []string
	ls, err := newLimits(model, plan.Weights, portfolio.Allocation{Theta: target.Theta, Weights: plan.Weights})
	if err != nil {
		return []string{err.Error()}
	}
	for i, w := range plan.Weights {
		if shares := plan.Account.Shares[i]; target.Weights[i] == 0 && (math.Abs(shares) >= 1 || math.Abs(w) >= noticeableWeight) {
			remnants = append(remnants, fmt.Sprintf("%s (%.10g)", model.Assets[i], shares))
		}
	}
	if breaches := ls.breaches(); breaches != nil {
		warnings = append(warnings, "after rounding to whole lots, "+suggest.List(breaches))
	}
	if remnants != nil {
		warnings = append(warnings, "the target holds none of these, but shares remain that make no whole lot or "+
			"too small a trade; close them by hand, and record that in a holdings file: "+suggest.List(remnants))
	}
	if idle := plan.Account.Cash / plan.Account.Value(); idle > noticeableCash {
		warnings = append(warnings, fmt.Sprintf("%.1f%% of the portfolio stays in cash, as its purchases are small "+
			"beside a lot or the least trade; investing it later counts as turnover", 100*idle))
	}
	return warnings
}
