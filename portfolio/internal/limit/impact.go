package limit

import (
	"math"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/uncertainty"
)

// marketImpact is Σ k_i |Δ_i|^1.5, for the trades Δ = w - held.
type marketImpact struct {
	rates []float64 // k
	held  Point
}

func impact(m *mandate.Mandate, n int) *Measure {
	if m.Impact == nil {
		return nil
	}
	rates := byAsset(func(i int) float64 { return m.Impact[i] }, n)
	if rates == nil {
		return nil
	}
	return &Measure{Curved: []CurvedTerm{&marketImpact{rates: rates, held: m.Holdings}}}
}

func (t *marketImpact) Value(w []float64) float64 {
	var total adder
	for i, rate := range t.rates {
		size := math.Abs(w[i] - t.held.Of(i))
		total.add(rate * size * math.Sqrt(size))
	}
	return total.sum()
}

func (t *marketImpact) Gradient(w []float64) (value float64, slope []float64) {
	slope = make([]float64, len(w))
	for i, rate := range t.rates {
		slope[i] = impactSlope(rate, w[i]-t.held.Of(i))
	}
	return t.Value(w), slope
}

// impactSlope is the derivative of rate × |trade|^1.5.
func impactSlope(rate, trade float64) float64 {
	return math.Copysign(1.5*rate*math.Sqrt(math.Abs(trade)), trade)
}

func (t *marketImpact) Origin() Point { return t.held }

func (t *marketImpact) KinkedAtOrigin() bool { return false }

func (t *marketImpact) Smoothed(unit float64, on uncertainty.Subspace) uncertainty.Loss {
	l := &impactLoss{rates: t.rates, unit: unit, on: on}
	l.trades = make([]smoothTrade, len(on.Free))
	l.curvature = make([]float64, len(on.Free))
	for i, rate := range t.rates {
		size := math.Abs(on.Base[i])
		l.fixed += rate / unit * size * math.Sqrt(size)
	}
	for k, i := range on.Free {
		trade := &l.trades[k]
		trade.rate = t.rates[i] / unit
		size := math.Abs(on.Base[i])
		l.fixed -= trade.rate * size * math.Sqrt(size)
		if trade.rate > 0 {
			trade.width = math.Cbrt(1 / (trade.rate * trade.rate))
		}
	}
	return l
}

// impactLoss is market impact for the engine. The curvature of |Δ|^1.5 is infinite at 0, so each
// free trade pays k (r^1.5 - δ^1.5) instead, where r = sqrt(Δ² + δ²). The δ are such that
// all together this understates the impact by at most τ².
type impactLoss struct {
	rates []float64
	unit  float64
	on    uncertainty.Subspace
	fixed float64 // the impact of the trades that are not free

	trades    []smoothTrade
	curvature []float64
}

// smoothTrade is the state of one free asset.
type smoothTrade struct {
	rate  float64 // k, in the loss's unit
	width float64 // k^(-2/3), to which δ is in proportion

	// At the last call of Value:
	size, smoothed float64 // Δ and r

	// direction is Δ / r at the last call of Derivatives.
	direction float64
	// price is the slope of the impact as Newton's method predicts it. That prediction, and not the
	// slope itself, balances the multipliers of the last step, so it gives the tighter bound.
	price float64
}

func (l *impactLoss) Size() int { return 1 }

func (l *impactLoss) Value(z []float64, tau float64) (float64, error) {
	share := tau * tau / float64(len(z)) // k δ^1.5
	perWidth := math.Cbrt(share * share)
	total := l.fixed
	for k, i := range l.on.Free {
		t := &l.trades[k]
		if t.rate == 0 {
			continue
		}
		delta := perWidth * t.width
		t.size = l.on.Base[i] + z[k]
		t.smoothed = math.Sqrt(t.size*t.size + delta*delta)
		total += t.rate*t.smoothed*math.Sqrt(t.smoothed) - share
	}
	return total, nil
}

func (l *impactLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	for k := range l.trades {
		t := &l.trades[k]
		if t.rate == 0 {
			grad[k] = 0
			continue
		}
		secant := 1.5 * t.rate / math.Sqrt(t.smoothed)
		direction := t.size / t.smoothed
		// With the true curvature, secant × (1 - direction² / 2), a step toward 0 from Δ ends at -Δ, and the
		// next at Δ again. A trade that has just changed sign takes the secant's, which ends at 0.
		l.curvature[k] = secant * (1 - max(direction*t.direction, 0)/2)
		t.direction = direction
		t.price = secant * t.size
		grad[k] = t.price
	}
	h.AddDiagonal(weight, l.curvature)
	return nil
}

func (l *impactLoss) Step(dz []float64, alpha float64) (clipped float64) {
	for k, change := range dz {
		l.trades[k].price += alpha * l.curvature[k] * change
	}
	return 0
}

// Tangent rests on k |Δ|^1.5 ≥ y Δ - 4 |y|³ / (27 k²), which holds for any slope y.
func (l *impactLoss) Tangent(slope []float64) (intercept float64) {
	for i, rate := range l.rates {
		slope[i] = impactSlope(rate/l.unit, l.on.Base[i])
	}
	for k, i := range l.on.Free {
		slope[i] = l.trades[k].price
	}
	for i, y := range slope {
		if y != 0 {
			ratio := y * l.unit / l.rates[i]
			intercept -= 4.0 / 27 * math.Abs(y) * ratio * ratio
		}
	}
	return intercept
}
