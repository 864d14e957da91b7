package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// This file is for returns that are not independent from row to row, whose
// variance over H rows is more than H times that of one.

const (
	// cashVolatility is the yearly volatility below which an asset is cash.
	cashVolatility = 0.01
	// noticeableSmoothing is the rise of a variance that puts 10% on its root.
	noticeableSmoothing = 1.21
)

// countErrorOfMean moves V aside, and makes S count the error of the mean.
func (s *series) countErrorOfMean(e *Estimate, o Options) {
	ratios := slices.Repeat([]float64{o.varianceRatio(s.rows)}, s.assets)
	var cash, risky []int
	if o.Both && o.Persistent && o.Given == nil {
		cash, risky = s.splitCash(o.year())
	}
	rows := float64(s.rows)
	for k, rho := range s.smoothing(risky) {
		ratios[risky[k]] = varianceRatio(rho, o.Horizon) + o.Horizon/rows*varianceRatio(rho, rows)
		if ratios[risky[k]] >= noticeableSmoothing*o.varianceRatio(s.rows) {
			e.Smoothed = append(e.Smoothed, risky[k])
		}
	}
	e.returns, e.Covariance = e.Covariance, e.Covariance.stretched(ratios)
	for _, i := range cash {
		if lacking := s.rateRisk(i, o) - e.Covariance.At(i, i); lacking > 0 {
			e.Covariance.addVariance(i, lacking)
			ratios[i] = e.Covariance.At(i, i) / (o.Horizon * s.variance(i))
		}
	}
	e.scenarios.Units = slices.Clone(s.varies)
	for i, ratio := range ratios {
		e.scenarios.Units[i] *= math.Sqrt(ratio)
	}
}

// splitCash tells the assets that are cash from the risky ones.
func (s *series) splitCash(year float64) (cash, risky []int) {
	for i := range s.assets {
		if year*s.variance(i) < cashVolatility*cashVolatility {
			cash = append(cash, i)
		} else {
			risky = append(risky, i)
		}
	}
	return cash, risky
}

// month is the number of rows in a month, but at least 1 and at most half the window.
func (s *series) month(year float64) int {
	return int(max(min(math.Round(year/12), float64(s.rows/2)), 1))
}

// lastMonth returns an asset's mean return in the last month.
func (s *series) lastMonth(asset int, year float64) float64 {
	return stat.Mean(mat.Col(nil, asset, s.returns)[s.rows-s.month(year):], nil)
}

// rateRisk returns the mean square error, within the window, of H × the last
// month's mean as a forecast of the next H rows. The risk of cash is that rates
// move. If the window is too short for H, the error is measured over fewer rows
// and scaled by the cube of the length, as for a rate that is a random walk.
func (s *series) rateRisk(asset int, o Options) float64 {
	if s.varies[asset] == 0 {
		return 0
	}
	sums := make([]float64, s.rows+1)
	for t := range s.rows {
		sums[t+1] = sums[t] + s.returns.At(t, asset)
	}
	month := s.month(o.year())
	ahead := int(max(min(o.Horizon, float64(s.rows/2)), 1))
	var squares, count float64
	for t := month; t+ahead <= s.rows; t++ {
		miss := sums[t+ahead] - sums[t] - (sums[t]-sums[t-month])*float64(ahead)/float64(month)
		squares, count = squares+miss*miss, count+1
	}
	return squares / count * math.Pow(o.Horizon/float64(ahead), 3)
}

// smoothing returns the first autocorrelation ρ of each asset, as far as it is
// positive and more than chance.
//
// An optimiser would favour the assets whose ρ came out low by luck, so each is
// first shrunk toward their average, by the share of their spread that the
// sampling variance 1/T explains. None falls by more than a standard error, or
// one smoothed fund would vanish among many stocks. Then it is shrunk toward 0
// by the non-negative garrote, ρ - 1/(Tρ), which has no jump for the weights to follow.
func (s *series) smoothing(assets []int) []float64 {
	if len(assets) == 0 {
		return nil
	}
	products := make([]float64, s.assets)
	for t := 1; t < s.rows; t++ {
		now := s.returns.RawRowView(t)
		before, mean, sum := s.returns.RawRowView(t - 1)[:len(now)], s.mean[:len(now)], products[:len(now)]
		for i, v := range now {
			sum[i] += (v - mean[i]) * (before[i] - mean[i])
		}
	}
	rho := make([]float64, len(assets))
	for k, i := range assets {
		rho[k] = products[i] / s.squares[i]
	}
	noise := 1 / float64(s.rows)
	average, spread := stat.PopMeanVariance(rho, nil)
	kept := 1 - noise/max(spread, noise)
	standardError := math.Sqrt(noise)
	for k, r := range rho {
		if r, rho[k] = max(average+kept*(r-average), r-standardError), 0; r > standardError {
			rho[k] = r - noise/r
		}
	}
	return rho
}

// varianceRatio returns the variance of a sum of n rows of an AR(1) series with
// autocorrelation ρ, over n times that of one: 1 + 2 Σ_{k<n} (1 - k/n) ρ^k.
func varianceRatio(rho, n float64) float64 {
	if rho == 0 || n <= 1 {
		return 1
	}
	return (1+rho)/(1-rho) - 2*rho*(1-math.Pow(rho, n))/(n*(1-rho)*(1-rho))
}
