package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

// What all risky assets earn beyond their pay for risk should be the riskless rate.
// Where nothing tells that rate, it is taken to be usualRate a year, give or take
// levelSpread: in the main currencies it has mostly been between 0 and 5%.
const (
	usualRate   = 0.02
	levelSpread = 0.02
)

// risklessReturn returns the prior for the level of the risky assets' means.
func (s *series) risklessReturn(cash []int, mean []float64, o Options) float64 {
	switch {
	case o.RiskFree != 0:
		return o.RiskFree
	case len(cash) == 0:
		return usualRate * o.Horizon / o.year()
	}
	sum := 0.0
	for _, i := range cash {
		sum += mean[i]
	}
	return sum / float64(len(cash))
}

// levelTrust returns the weight k that the sample's level has beside its prior: the
// prior's variance, over that plus the sample's.
//
// The level is known about as well as the mean of the inverse-volatility portfolio, or
// of the steadiest asset if that is better. So a bull market in stocks counts for
// little, and the yield of short bonds for nearly all.
func (s *series) levelTrust(risky []int, o Options) (float64, error) {
	weights := make([]float64, s.assets)
	for _, i := range risky {
		weights[i] = 1 / math.Sqrt(s.variance(i))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	returns, raw := make([]float64, s.rows), s.returns.RawMatrix()
	kernel.MulVec(returns, raw.Data, raw.Stride, weights)
	market, err := newSeries(mat.NewDense(s.rows, 1, returns))
	if err != nil {
		return 0, err
	}
	if market.varies[0] == 0 { // the assets hedge each other exactly
		return 1, nil
	}
	noise := min(floats.Min(s.errorsOfMean(risky)), market.errorsOfMean([]int{0})[0])
	prior := math.Pow(levelSpread/o.year(), 2)
	return prior / (prior + noise), nil
}

// errorsOfMean returns the variance of some risky assets' sample means, per row.
func (s *series) errorsOfMean(assets []int) []float64 {
	rows, variances := float64(s.rows), make([]float64, len(assets))
	for k, rho := range s.smoothing(assets) {
		variances[k] = s.variance(assets[k]) * varianceRatio(rho, rows) / rows
	}
	return variances
}
