package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
)

// maxTheta keeps squares of the loss far from overflow.
const maxTheta = 1e12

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
	if err := m.validateVectors(); err != nil {
		return err
	}
	if err := validateTerms(&m.Mandate); err != nil {
		return err
	}
	for _, theta := range thetas {
		if !(theta >= 0 && theta <= maxTheta) {
			return fault.Inputf("theta must be between 0 and %g, not %g", maxTheta, theta)
		}
	}
	return m.Set.Fits(m.Estimate)
}

// validateVectors checks what the mandate gives for each asset.
func (m Model) validateVectors() error {
	for _, v := range []struct {
		name   string
		values []float64
		// price words one value, before its asset, if none may be negative.
		price string
	}{
		{"holdings", m.Mandate.Holdings, ""},
		{"benchmark's weights", m.Mandate.Benchmark, ""},
		{"costs", m.Mandate.Costs, "the cost of trading"},
		{"market impacts", m.Mandate.Impact, "the market impact of"},
		{"borrow fees", m.Mandate.BorrowBps, "the fee for borrowing"},
	} {
		if v.values == nil {
			continue
		}
		if err := m.checkVector(v.name, v.values); err != nil {
			return err
		}
		if least := slices.Min(v.values); least < 0 && v.price != "" {
			return fault.Inputf("%s %q is negative", v.price, m.Assets[slices.Index(v.values, least)])
		}
	}
	for _, f := range m.Mandate.Factors {
		if err := m.checkVector("exposures to "+f.Name, f.Exposures); err != nil {
			return err
		}
	}
	return nil
}

// validateTerms checks the rest of a mandate.
func validateTerms(m *Mandate) error {
	switch {
	case !isFinite(m.CostBps) || m.CostBps < 0:
		return fault.Inputf("cost-bps must be a finite number, 0 or more, not %g", m.CostBps)
	case !isFinite(m.RiskFree):
		return fault.Inputf("risk-free must be a finite number, not %g", m.RiskFree)
	case m.MinCash > m.MaxCash:
		return fault.Inputf("the least cash, %g, is above the most, %g", m.MinCash, m.MaxCash)
	case m.Benchmark == nil && (m.Relative || m.MaxActive != nil || m.MaxTrackingError != nil):
		return fault.Inputf("relative, max-active and max-tracking-error need a benchmark")
	}
	return nil
}

func (m Model) checkVector(name string, values []float64) error {
	if len(values) != len(m.Assets) {
		return fault.Inputf("there are %d %s for %d assets", len(values), name, len(m.Assets))
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return !isFinite(v) }); i >= 0 {
		return fault.Inputf("the %s must be finite, and that of %q is %g", name, m.Assets[i], values[i])
	}
	return nil
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
