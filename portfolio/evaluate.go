package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
)

// Evaluate values any weights, within the mandate or not, at one θ.
func (m Model) Evaluate(weights []float64, theta float64) (Valuation, error) {
	if err := m.validate(theta); err != nil {
		return Valuation{}, err
	}
	if err := m.checkVector("weights", weights); err != nil {
		return Valuation{}, err
	}
	return m.value(weights, theta), nil
}

func (m Model) value(w []float64, theta float64) Valuation {
	worst := m.Set.Worst(m.Estimate, w, theta)
	v := Valuation{Expected: kernel.Dot(w, m.Estimate.Mean), Risk: worst.Risk, Radius: worst.Radius, WorstCaseReturns: worst.Returns}
	if v.Volatility = v.Risk; m.Estimate.ReturnsCovariance() != m.Estimate.Covariance {
		v.Volatility = m.Estimate.Volatility(w)
	}
	v.Cost = m.Mandate.CostRate() * distance(w, m.Mandate.Holdings)
	v.WorstCase = v.Expected - worst.Loss - v.Cost
	return v
}

// validate checks all but the mandate's limits.
func (m Model) validate(thetas ...float64) error {
	if len(m.Assets) == 0 {
		return fault.Inputf("there are no assets")
	}
	if m.Estimate == nil || m.Estimate.Covariance == nil || m.Estimate.Covariance.Len() != len(m.Assets) {
		return fault.Inputf("the estimate does not cover the %d assets", len(m.Assets))
	}
	if err := m.checkVector("means", m.Estimate.Mean); err != nil {
		return err
	}
	if held := m.Mandate.Holdings; held != nil {
		if err := m.checkVector("holdings", held); err != nil {
			return err
		}
	}
	if cost := m.Mandate.CostBps; !isFinite(cost) || cost < 0 {
		return fault.Inputf("cost-bps must be a finite number, 0 or more, not %g", cost)
	}
	for _, theta := range thetas {
		if !(theta >= 0 && theta <= maxTheta) {
			return fault.Inputf("theta must be between 0 and %g, not %g", maxTheta, theta)
		}
	}
	return m.Set.Fits(m.Estimate)
}

// maxTheta keeps squares of the loss far from overflow.
const maxTheta = 1e12

func (m Model) checkVector(name string, values []float64) error {
	if len(values) != len(m.Assets) {
		return fault.Inputf("there are %d %s for %d assets", len(values), name, len(m.Assets))
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return !isFinite(v) }); i >= 0 {
		return fault.Inputf("the %s must be finite, and that of %q is %g", name, m.Assets[i], values[i])
	}
	return nil
}

func isFinite(v float64) bool { return v-v == 0 }

// distance returns Σ|w - from|. A nil from is zero.
func distance(w, from []float64) float64 {
	sum := 0.0
	for i, v := range w {
		if from != nil {
			v -= from[i]
		}
		sum += math.Abs(v)
	}
	return sum
}
