// Package rule has the simple allocations that an optimised portfolio is judged against.
// They use no forecast, and heed no limit.
package rule

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// Rule names a way to spread the weights.
type Rule string

const (
	// Equal gives every asset the same weight.
	Equal Rule = "equal"
	// InverseVolatility weighs each asset by 1 / σ.
	InverseVolatility Rule = "inverse-volatility"
	// RiskParity gives each asset the same share of the volatility.
	RiskParity Rule = "risk-parity"
)

// Names lists the rules.
func Names() []string { return []string{string(Equal), string(InverseVolatility), string(RiskParity)} }

const (
	// An asset is riskless if its σ is below this share of the largest, which is only rounding.
	risklessShare = 1e-6
	// It is nearly so if it outweighs the median asset this many times.
	nearlyRisklessWeight = 20
)

// Weights applies the rule to a model's assets, with the covariance of their returns. It leaves
// out pinned assets, such as the benchmark's column, and keeps as little cash as the mandate allows.
// The two rules that go by risk leave out riskless assets, which would take everything.
func (r Rule) Weights(model portfolio.Model) ([]float64, warning.List, error) {
	if !slices.Contains(Names(), string(r)) {
		return nil, nil, fault.Inputf("there is no rule named %q%s", r, suggest.Hint(string(r), Names()))
	}
	chosen, riskless := r.choose(model)
	if chosen == nil {
		return nil, nil, fault.Inputf("%s has no risky asset to hold", r)
	}
	amounts, err := r.amounts(model, chosen)
	if err != nil {
		return nil, nil, err
	}
	cash := min(max(0, model.Mandate.MinCash), model.Mandate.MaxCash)
	scale := (1 - cash) / floats.Sum(amounts)
	typical := slices.Sorted(slices.Values(amounts))[(len(amounts)-1)/2]
	weights := make([]float64, len(model.Assets))
	var nearlyRiskless []string
	for k, i := range chosen {
		weights[i] = scale * amounts[k]
		if amounts[k] > nearlyRisklessWeight*typical {
			nearlyRiskless = append(nearlyRiskless, model.Assets[i])
		}
	}
	return weights, slices.Concat(
		r.warnOf(riskless, "leaves out the riskless assets"),
		r.warnOf(nearlyRiskless, "leans on assets that are nearly riskless"),
	), nil
}

// choose returns the places of the assets to hold, and names those left out for having no risk.
func (r Rule) choose(model portfolio.Model) (chosen []int, riskless []string) {
	covariance := model.Estimate.ReturnsCovariance()
	largest := 0.0
	for i := range model.Assets {
		largest = max(largest, covariance.At(i, i))
	}
	for i, asset := range model.Assets {
		switch {
		case slices.ContainsFunc(model.Mandate.Pins, func(pin portfolio.Pin) bool { return pin.Asset == asset }):
		case r != Equal && covariance.At(i, i) <= risklessShare*risklessShare*largest:
			riskless = append(riskless, asset)
		default:
			chosen = append(chosen, i)
		}
	}
	return chosen, riskless
}

// amounts returns the weights of the chosen assets, on any scale.
func (r Rule) amounts(model portfolio.Model, chosen []int) ([]float64, error) {
	if r == Equal {
		return slices.Repeat([]float64{1}, len(chosen)), nil
	}
	covariance := model.Estimate.ReturnsCovariance()
	inverse := make([]float64, len(chosen))
	for k, i := range chosen {
		inverse[k] = 1 / math.Sqrt(covariance.At(i, i))
	}
	if r == InverseVolatility {
		return inverse, nil
	}
	if len(chosen) < len(model.Assets) {
		covariance = covariance.Subset(chosen)
	}
	return equalRiskShares(covariance, inverse)
}

func (r Rule) warnOf(assets []string, text string) warning.List {
	if assets == nil {
		return nil
	}
	return warning.List{warning.New(warning.Riskless, "%s %s: %s", r, text, suggest.List(assets)).About(assets...)}
}
