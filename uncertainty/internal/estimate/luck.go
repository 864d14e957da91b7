package estimate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// priorSharpe is the yearly Sharpe ratio that the prior gives a diversified
	// portfolio: about what broad markets have paid for risk over the long run.
	priorSharpe = 0.3
	// luckAssets is the most assets that luck is measured on where it is only
	// reported. It is an average over the assets, and costs their number cubed.
	luckAssets = 1000
)

// shrinkMean takes the luck out of the estimate's ȳ, and sets its share φ. It returns
// the share of the sample mean's error that is left.
//
// Among the k risky assets, the prior π is in proportion to V b, where b is the
// inverse-volatility portfolio, and gives b the Sharpe ratio priorSharpe. With e
// the sample mean less π and less their common level, ȳ is the sample mean less
// φ e: the positive-part estimator of James and Stein. A tempered mean also moves
// the level toward the riskless return. Cash earns its recent rate.
func (s *series) shrinkMean(ctx context.Context, e *Estimate, o Options) (errorLeft float64, err error) {
	cash, risky := s.splitCash(o.year())
	for _, i := range cash {
		e.Mean[i] = s.cashForecast(i, o)
	}
	parts, err := s.splitMean(ctx, risky, e, o)
	if err != nil {
		return 0, err
	}
	e.Luck = parts.luck
	spreadError := 0.0
	if parts.luck != nil {
		// φ is itself an estimate, with the relative error of a χ² of k - 1 degrees of freedom.
		spreadError = min(1-*parts.luck+math.Sqrt(2/float64(len(risky)-1)), 1)
		for k, i := range risky {
			e.Mean[i] -= *parts.luck * parts.spread[k]
		}
	}
	if !o.TemperMean || len(risky) == 0 {
		return 1, nil
	}
	levelKept, err := s.levelTrust(risky, o)
	if err != nil {
		return 0, err
	}
	luckyLevel := (1 - levelKept) * (parts.level - s.risklessReturn(cash, e.Mean, o))
	for _, i := range risky {
		e.Mean[i] -= luckyLevel
	}
	// A shrunk mean keeps the share of the sample's error variance that it keeps of the sample.
	return max(levelKept, spreadError), nil
}

// measureLuck returns the φ of shrinkMean, from evenly spaced assets if they are many.
func (s *series) measureLuck(ctx context.Context, plain *Estimate, o Options) (*float64, error) {
	_, risky := s.splitCash(o.year())
	if n := len(risky); n > luckAssets {
		for k := range luckAssets {
			risky[k] = risky[k*n/luckAssets]
		}
		risky = risky[:luckAssets]
	}
	parts, err := s.splitMean(ctx, risky, plain, o)
	return parts.luck, err
}

// meanParts splits the sample means of some assets, over the horizon, into π + level + spread.
type meanParts struct {
	level  float64
	spread []float64
	// luck is the share φ of the spread that chance explains, or nil for fewer than two assets.
	luck *float64
}

// splitMean finds the level by generalised least squares, and φ = min(1, ν / e'M⁻¹e) for the
// spread e. M is the covariance of the sample mean, and ν is what e'M⁻¹e would average if the
// assets differed by chance alone. That is k - 1 for a known M, and more for one that is
// estimated pair by pair.
func (s *series) splitMean(ctx context.Context, assets []int, plain *Estimate, o Options) (meanParts, error) {
	k := len(assets)
	if k == 0 {
		return meanParts{}, nil
	}
	metric, shrinkage := plain.Covariance.Subset(assets), plain.Shrinkage
	excess := prior(metric, priorSharpe*math.Sqrt(o.Horizon/o.year()))
	for j, i := range assets {
		excess[j] = o.Horizon*s.mean[i] - excess[j]
	}
	if k == 1 {
		return meanParts{level: excess[0]}, nil
	}
	// The inverse of a sample covariance finds significance in noise, the more so
	// the nearer k is to T. So a dense M always rests on the Shrunk estimate.
	alreadyShrunk := o.Given == nil && (o.Estimator == "" || o.Estimator == Shrunk)
	if metric.IsDense() && !alreadyShrunk {
		var err error
		metric, shrinkage, err = s.among(assets).shrunk(ctx, o.Horizon)
		if err != nil {
			return meanParts{}, err
		}
	}
	// x and ones are in units of each mean's standard error.
	x, ones := make([]float64, k), make([]float64, k)
	for j, rho := range s.smoothing(assets) {
		variance := max(metric.At(j, j), o.Horizon*s.variance(assets[j])*leastGivenVariance)
		ones[j] = 1 / math.Sqrt(variance*o.Horizon/float64(s.rows)*varianceRatio(rho, float64(s.rows)))
		x[j] = excess[j] * ones[j]
	}
	solvedX, solvedOnes := slices.Clone(x), slices.Clone(ones)
	ridge := 1 / float64(s.rows)
	solved := metric.solveCorrelation(ridge, solvedX, solvedOnes)
	if !solved {
		return meanParts{}, errors.New("the correlations could not be factorised to shrink the mean")
	}
	level := kernel.Dot(ones, solvedX) / kernel.Dot(ones, solvedOnes)
	floats.AddConst(-level, excess)
	statistic := kernel.Dot(x, solvedX) - level*kernel.Dot(ones, solvedX)
	chance := float64(k - 1)
	if metric.IsDense() && statistic > chance {
		chance *= inflation(metric.dense, k, s.rows, shrinkage, ridge)
	}
	return meanParts{level: level, spread: excess, luck: new(chance / max(statistic, chance))}, nil
}

// inflation returns the factor, at least 1, by which chance makes x'A⁻¹x exceed k. A is
// (1 - δ) R + (δ + ridge) I for the sample correlations R of k assets, and l its Cholesky factor.
//
// The rows that R came from average d / (1 - δ), where d = k - (δ + ridge) trace(A⁻¹). The
// mean's error is like a row that R has not seen, and leaving a row out divides its form
// by about 1 - d / (T - 1). Without shrinkage this is nearly Hotelling's T / (T - k).
func inflation(l []float64, k, rows int, shrinkage, ridge float64) float64 {
	if shrinkage > 1-1e-6 { // nothing is left of R, and d would be rounding
		return 1
	}
	d := float64(k) - (shrinkage+ridge)*kernel.InverseTrace(l, k)
	return max(d/(1-shrinkage)/max(1-d/float64(rows-1), ridge)/float64(k), 1)
}

// leastGivenVariance is the least share of an asset's sample variance that its
// mean's error rests on, should a given model call it riskless.
const leastGivenVariance = 0.01

// prior returns the multiple of V b that gives the inverse-volatility portfolio
// b a Sharpe ratio.
func prior(v *Covariance, sharpe float64) []float64 {
	b, mean := make([]float64, v.n), make([]float64, v.n)
	for i, sigma := range Sigmas(v) {
		if sigma > 0 {
			b[i] = 1 / sigma
		}
	}
	v.MulVec(mean, b)
	// Each asset adds a variance of 1 to b's, unless the others hedge it.
	floats.Scale(sharpe/math.Sqrt(max(kernel.Dot(b, mean), 1)), mean)
	return mean
}
