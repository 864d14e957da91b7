package portfolio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// breachTolerance is by how much weights may pass a limit, in its unit, without breaking it.
const breachTolerance = 1e-9

// Evaluate values any weights, within the mandate or not, at one θ. What they lack of 1 is cash.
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
	mean := m.Estimate.Mean
	curve := limit.Judged(&m.Mandate, m.market(theta))
	worst := curve.Worst(w)
	v := Valuation{
		Cash:             limit.Cash(&m.Mandate, w),
		Cost:             limit.Cost(&m.Mandate, len(w)).Value(w),
		Risk:             worst.Risk,
		Radius:           worst.Radius,
		WorstCaseReturns: worst.Returns,
	}
	income := m.Mandate.RiskFree * v.Cash
	v.Expected = kernel.Dot(w, mean) + income
	v.WorstCase = kernel.Dot(curve.Shift(w), mean) - worst.Loss - v.Cost + income
	if m.Mandate.Relative {
		v.ActiveRisk = &worst.Risk
		v.Risk = uncertainty.Set{}.Worst(m.Estimate, w, 1).Risk
	}
	v.Volatility = v.Risk
	if m.Estimate.ReturnsCovariance() != m.Estimate.Covariance {
		v.Volatility = m.Estimate.Volatility(w)
	}
	if benchmark := m.Mandate.Benchmark; benchmark != nil {
		v.TrackingError = new(limit.Deviation(m.Estimate, benchmark).Value(w))
		v.ActiveExpected = new(v.Expected - kernel.Dot(benchmark, mean))
	}
	return v
}

// Broken lists the limits that some weights do not meet, the largest excess first. An asset has at
// most one entry, under its own name, for the limit that its weight is furthest from. θ is that of a floor.
func (m Model) Broken(weights []float64, theta float64) ([]Breach, error) {
	if err := m.validate(theta); err != nil {
		return nil, err
	}
	if err := m.checkVector("weights", weights); err != nil {
		return nil, err
	}
	limits, err := limit.Compile(&m.Mandate, m.Assets, m.market(theta))
	if err != nil {
		return nil, err
	}
	broken := m.brokenByAssets(limits, weights)
	for _, l := range limits {
		value, unit := 0.0, 1.0
		switch {
		case l.Measure != nil:
			value, unit = l.Value(weights), l.Measure.Unit
		case l.Form == limit.Count:
			value = float64(floats.Count(func(w float64) bool { return w != 0 }, weights))
		default:
			continue
		}
		if l.Excess(value) > breachTolerance*unit {
			broken = append(broken, Breach{Name: l.Name, Value: value, Limit: l.Bound})
		}
	}
	slices.SortStableFunc(broken, func(a, b Breach) int { return cmp.Compare(b.excess(), a.excess()) })
	return broken, nil
}

// brokenByAssets returns the worst breach of each asset that has any.
func (m Model) brokenByAssets(limits []limit.Limit, weights []float64) []Breach {
	worst := make([]Breach, len(weights))
	for _, l := range limits {
		for _, i := range l.Assets {
			low, high := l.Edges(i)
			nearest := clamp(weights[i], low, high)
			if l.Form == limit.LeastSize {
				nearest = nearestPosition(weights[i], l.Bound)
			}
			breach := Breach{Name: m.Assets[i], Value: weights[i], Limit: nearest}
			if breach.excess() > worst[i].excess() {
				worst[i] = breach
			}
		}
	}
	return slices.DeleteFunc(worst, func(b Breach) bool { return b.excess() <= breachTolerance })
}

// nearestPosition raises a weight that is held to the least size.
func nearestPosition(weight, least float64) float64 {
	if math.Abs(weight) <= breachTolerance {
		return weight
	}
	return math.Copysign(max(math.Abs(weight), least), weight)
}

func (b Breach) excess() float64 { return math.Abs(b.Value - b.Limit) }

// Yielding lists the assets whose own weight limits give way to their holdings, because
// NoSell or NoBuy forbids the trade that would meet them.
func (m Model) Yielding() ([]string, error) {
	if len(m.Mandate.NoSell)+len(m.Mandate.NoBuy) == 0 {
		return nil, nil
	}
	limits, err := m.compile()
	var assets []string
	for _, l := range limits {
		if l.Yielded && !slices.Contains(assets, l.Name) {
			assets = append(assets, l.Name)
		}
	}
	return assets, err
}

// gross returns Σ|w|.
func gross(w []float64) float64 { return floats.Norm(w, 1) }
