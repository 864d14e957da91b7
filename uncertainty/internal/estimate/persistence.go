package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// This file is for returns that are not independent from row to row, whose
// variance over H rows is more than H times that of one.

// noticeableSmoothing is the rise of a variance that puts 10% on its root.
const noticeableSmoothing = 1.21

// countErrorOfMean moves V aside, and makes S count the error of the mean. Under
// [Options.Persistent], that of the risky assets is the share errorLeft of the sample mean's.
func (s *series) countErrorOfMean(e *Estimate, o Options, errorLeft float64) {
	ratios := slices.Repeat([]float64{o.varianceRatio(s.rows)}, s.assets)
	var cash, risky []int
	if o.stretchesUnevenly() {
		cash, risky = s.splitCash(o.year())
	}
	rows := float64(s.rows)
	ofMean := errorLeft * o.Horizon / rows
	for k, rho := range s.smoothing(risky) {
		ratio := varianceRatio(rho, o.Horizon) + ofMean*varianceRatio(rho, rows)
		ratios[risky[k]] = ratio * o.errorOfVariance(rows)
		if ratio >= noticeableSmoothing*(1+ofMean) {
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

// errorOfVariance is the factor by which a tempered estimate allows for its variances being
// estimates too. It is the variance of Student's t for so many rows, or for 5 if they are fewer.
func (o Options) errorOfVariance(rows float64) float64 {
	if !o.TemperMean {
		return 1
	}
	freedom := max(rows, 5) - 1
	return freedom / (freedom - 2)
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
		shrunk := max(average+kept*(r-average), r-standardError)
		rho[k] = 0
		if shrunk > standardError {
			rho[k] = shrunk - noise/shrunk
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
