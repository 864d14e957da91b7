package portfolio

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// Record is the evidence that a worst case will be broken no more often than its
// target: how promises as cautious as this one fared on earlier data.
type Record struct {
	// Target is the probability P with which the worst case is to be broken.
	Target float64 `json:"target"`
	// Deviations is how many standard deviations the worst case is to lie below
	// the expected return. For an ellipsoid around the returns that is θ.
	Deviations float64 `json:"deviations"`
	// Optimism is the factor by which the optimiser is expected to understate the
	// risk. The normal quantile is multiplied by it; see [Model.Optimism].
	Optimism float64 `json:"optimism"`
	// Promises counts the earlier worst cases whose horizon has ended, and
	// Breaches those that were broken.
	Promises int `json:"promises"`
	Breaches int `json:"breaches"`
	// OutOfSample counts the breaches among as many promises, each at the level that
	// its own date would have chosen. Unlike Breaches, it was not fitted to the target.
	OutOfSample int `json:"out_of_sample_breaches"`
	// Horizons is how many of the promises do not overlap, and so are independent.
	Horizons int `json:"independent_horizons"`
	// RateLow and RateHigh are a 90% interval for the true rate of breaches.
	RateLow  float64 `json:"rate_low"`
	RateHigh float64 `json:"rate_high"`
	Verdict  Verdict `json:"verdict"`

	// VolatilityFactor is the part of Deviations that follows today's volatility: that
	// expected over the horizon, over the window's. It is 0 if that is not followed.
	VolatilityFactor float64 `json:"volatility_factor,omitempty"`
	// VolatilityShift is what that factor added to the worst case of the weights.
	VolatilityShift float64 `json:"volatility_shift,omitempty"`
	// FixedWeights says that the earlier promises were made for weights that were
	// given, and not for those that the optimiser would have chosen then.
	FixedWeights bool `json:"fixed_weights,omitempty"`
	// Clustering is that of the OutOfSample breaches.
	Clustering Clustering `json:"clustering,omitzero"`
}

// Clustering says whether breaches come together. It is zero without promises.
type Clustering struct {
	// These count the third of the promises that were made when the portfolio's
	// volatility was lowest beside its window's, and the third when it was highest.
	CalmPromises   int `json:"calm_promises"`
	CalmBreaches   int `json:"calm_breaches"`
	StormyPromises int `json:"stormy_promises"`
	StormyBreaches int `json:"stormy_breaches"`
	// PValue is the chance that so many breaches would follow a breach, were they
	// independent. It is of the promises that do not overlap.
	PValue float64 `json:"p_value"`
}

// Verdict says how far a [Record] supports its target.
type Verdict string

const (
	// Met means that the record meets the target, and is long enough to tell.
	Met Verdict = "met"
	// TooShort means that the record meets the target, but has so few
	// independent horizons that even one without a breach could be luck.
	TooShort Verdict = "too-short"
	// Hindsight means that the record would be Met, but drew on forecasts or a risk
	// model that its dates could not have known.
	Hindsight Verdict = "hindsight"
	// Unmet means that even the most cautious level was broken too often.
	Unmet Verdict = "unmet"
	// NoRecord means that no earlier promise could be judged, so the level is the
	// normal quantile, times the Optimism.
	NoRecord Verdict = "no-record"
)

// Spread is the standard deviation in which [Valuation.Deviations] counts: the
// risk, or the volatility where the risk is only the error of the mean. Under
// a relative mandate both are those of the active weights.
func (v Valuation) Spread() float64 {
	if v.ActiveRisk != nil {
		return max(*v.ActiveRisk, *v.TrackingError)
	}
	return max(v.Risk, v.Volatility)
}

// Deviations is how many standard deviations the worst case lies below the
// expected return. Unlike θ it means the same for every set. Weights without
// risk have their Radius.
func (v Valuation) Deviations() float64 {
	loss, spread := v.Expected-v.Cost-v.WorstCase, v.Spread()
	if v.ActiveRisk != nil {
		loss = *v.ActiveExpected - v.Cost - v.WorstCase
	}
	// Rounding must not make an ellipsoid's differ from its radius.
	if math.Abs(loss-v.Radius*spread) <= 1e-14*(math.Abs(v.Expected)+math.Abs(v.WorstCase)) || spread == 0 {
		return v.Radius
	}
	return loss / spread
}

// Optimism returns the factor by which the risk of the model's best weights is
// expected to understate their true risk: [uncertainty.Estimate.Optimism], for the
// weights that are at no bound. It is 1 for every set but the ellipsoid, as the
// formula does not hold for the others, and for a mandate that is not valid.
func (m Model) Optimism(weights []float64) float64 {
	limits, err := m.compile()
	if err != nil || m.Set.Kind != "" && m.Set.Kind != uncertainty.Ellipsoid {
		return 1
	}
	lower, upper, _ := limit.Gather(limits, len(m.Assets))
	free := 0
	for i, w := range weights {
		if w != 0 && lower[i] < w && w < upper[i] {
			free++
		}
	}
	return m.Estimate.Optimism(free)
}

// VolatilityRatios compares today's volatility of some weights with the window's.
// Under a relative mandate it is that of the active weights.
func (m Model) VolatilityRatios(weights []float64) uncertainty.Volatility {
	if m.Mandate.Relative {
		weights = floats.SubTo(make([]float64, len(weights)), weights, m.Mandate.Benchmark)
	}
	return m.Estimate.VolatilityRatios(weights)
}
