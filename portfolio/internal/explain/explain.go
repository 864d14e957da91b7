// Package explain says where the risk of some weights lies.
package explain

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

// Loss is what some weights lose in their worst case, against what they are expected to earn.
type Loss struct {
	// weights are those at risk, and falls has each asset's ȳ_i - y_i.
	weights, falls []float64
	total          float64
}

// NewLoss takes the weights at risk, which under a relative mandate are those less the
// benchmark's, with ȳ and the returns of the worst case.
func NewLoss(weights, mean, worst []float64) Loss {
	falls := floats.SubTo(make([]float64, len(mean)), mean, worst)
	return Loss{weights, falls, kernel.Dot(weights, falls)}
}

// ByAsset returns each asset's share of the loss, or nil if there is none but rounding.
func (l Loss) ByAsset() []float64 {
	const rounding = 1e-14
	if math.Abs(l.total) <= rounding {
		return nil
	}
	shares := make([]float64, len(l.weights))
	for i, weight := range l.weights {
		if part := weight * l.falls[i]; part != 0 { // never -0
			shares[i] = part / l.total
		}
	}
	return shares
}

// ByFactor returns each factor's share: the exposure to it, times its own fall in the worst
// case, over the loss. What the shares lack of 1 is the assets' own risk.
func (l Loss) ByFactor(factors *Factors) []float64 {
	n := len(l.weights)
	var exposures, falls mat.VecDense
	exposures.MulVec(factors.exposures.T(), mat.NewVecDense(n, l.weights))
	falls.MulVec(factors.fit, mat.NewVecDense(n, l.falls))
	shares := make([]float64, exposures.Len())
	for k := range shares {
		shares[k] = exposures.AtVec(k) * falls.AtVec(k) / l.total
	}
	return shares
}

// MaxDrawdown is the largest fall from a peak, as a positive fraction, of weights that are
// restored on each row of returns. Cash earns nothing. It is 1 or more if all is lost.
func MaxDrawdown(returns *mat.Dense, weights []float64) float64 {
	wealth, peak, deepest := 1.0, 1.0, 0.0
	for _, earned := range rowReturns(returns, weights) {
		wealth *= 1 + earned
		peak = max(peak, wealth)
		deepest = max(deepest, 1-wealth/peak)
		if wealth <= 0 {
			break
		}
	}
	return deepest
}

// rowReturns is what the weights earn on each row.
func rowReturns(returns *mat.Dense, weights []float64) []float64 {
	// Picking out the held assets beats the vector kernel only if they are few.
	const fewShare = 16
	var held []int
	for i, weight := range weights {
		if weight != 0 {
			held = append(held, i)
		}
	}
	raw := returns.RawMatrix()
	earned := make([]float64, raw.Rows)
	if fewShare*len(held) > len(weights) {
		kernel.MulVec(earned, raw.Data, raw.Stride, weights)
		return earned
	}
	for t := range earned {
		row := returns.RawRowView(t)
		for _, i := range held {
			earned[t] += weights[i] * row[i]
		}
	}
	return earned
}
