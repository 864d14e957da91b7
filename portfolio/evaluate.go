package portfolio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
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

// market is the model's loss at θ, on the weights themselves.
func (m Model) market(theta float64) limit.Curve {
	return limit.Curve{Estimate: m.Estimate, Set: m.Set, Theta: theta}
}

func (m Model) value(w []float64, theta float64) Valuation {
	curve, b := limit.Judged(&m.Mandate, m.market(theta)), m.Mandate.Benchmark
	worst := curve.Worst(w)
	v := Valuation{Expected: kernel.Dot(w, m.Estimate.Mean), Risk: worst.Risk, Radius: worst.Radius, WorstCaseReturns: worst.Returns}
	if m.Mandate.Relative {
		v.ActiveRisk, v.Risk = &worst.Risk, uncertainty.Set{}.Worst(m.Estimate, w, 1).Risk
	}
	if v.Volatility = v.Risk; m.Estimate.ReturnsCovariance() != m.Estimate.Covariance {
		v.Volatility = m.Estimate.Volatility(w)
	}
	if b != nil {
		v.TrackingError = new(limit.Deviation(m.Estimate, b).Worst(w).Loss)
		v.ActiveExpected = new(v.Expected - kernel.Dot(b, m.Estimate.Mean))
	}
	if m.Mandate.HasCosts() {
		for i, held := range limit.Held(&m.Mandate, len(w)) {
			v.Cost += m.Mandate.CostRate(i) * math.Abs(w[i]-held)
		}
	}
	v.WorstCase = kernel.Dot(curve.Shift(w), m.Estimate.Mean) - worst.Loss - v.Cost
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
	if err := m.validateMandate(); err != nil {
		return err
	}
	for _, theta := range thetas {
		if !(theta >= 0 && theta <= maxTheta) {
			return fault.Inputf("theta must be between 0 and %g, not %g", maxTheta, theta)
		}
	}
	return m.Set.Fits(m.Estimate)
}

func (m Model) validateMandate() error {
	md := &m.Mandate
	optional := func(name string, values []float64) error {
		if values == nil {
			return nil
		}
		return m.checkVector(name, values)
	}
	err := cmp.Or(optional("holdings", md.Holdings), optional("costs", md.Costs), optional("benchmark's weights", md.Benchmark))
	for _, f := range md.Factors {
		err = cmp.Or(err, m.checkVector("exposures to "+f.Name, f.Exposures))
	}
	switch {
	case err != nil:
		return err
	case !isFinite(md.CostBps) || md.CostBps < 0:
		return fault.Inputf("cost-bps must be a finite number, 0 or more, not %g", md.CostBps)
	case md.Costs != nil && slices.Min(md.Costs) < 0:
		return fault.Inputf("the cost of trading %q is negative", m.Assets[slices.Index(md.Costs, slices.Min(md.Costs))])
	case md.Benchmark == nil && (md.Relative || md.MaxActive != nil || md.MaxTrackingError != nil):
		return fault.Inputf("relative, max-active and max-tracking-error need a benchmark")
	}
	return nil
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

// gross returns Σ|w|.
func gross(w []float64) float64 { return floats.Norm(w, 1) }
