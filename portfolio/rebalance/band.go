package rebalance

import (
	"math"

	"github.com/robustport/robustport/portfolio"
)

// WithinBand reports whether the model's holdings may be left alone: every weight is within a
// band of the target's, and no limit is broken.
//
// Where the mandate fixes the cash, rounding and dividends always leave a little more. That
// breaks no limit while it is within the band too. Less than the least cash does.
func WithinBand(model portfolio.Model, target portfolio.Allocation, band float64) (bool, error) {
	// 0.65 - 0.60 is a little over 0.05, and a target that tracks a model is only so exact.
	const tolerance = 1e-7
	weights := held(model)
	for i, weight := range weights {
		if math.Abs(weight-target.Weights[i]) > band+tolerance {
			return false, nil
		}
	}
	if m := &model.Mandate; m.MinCash == m.MaxCash {
		m.MaxCash += band
	}
	broken, err := model.Broken(weights, target.Theta)
	return err == nil && len(broken) == 0, err
}
