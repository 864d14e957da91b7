package estimate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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

// shrunkMean returns ȳ without its luck, and the share φ of luck.
//
// Among the k risky assets, the prior π is in proportion to V b, where b is the
// inverse-volatility portfolio, and gives b the Sharpe ratio priorSharpe. With e
// the sample mean less π and less their common level, ȳ is the sample mean less
// φ e: the positive-part estimator of James and Stein. Cash keeps earning what
// it earned in the last month.
func (s *series) shrunkMean(ctx context.Context, plain *Estimate, o Options) (mean []float64, luck *float64, err error) {
	mean = slices.Clone(s.mean)
	cash, risky := s.splitCash(o.year())
	for _, i := range cash {
		mean[i] = s.lastMonth(i, o.year())
	}
	floats.Scale(o.Horizon, mean)
	excess, luck, err := s.luckAmong(ctx, risky, plain, o)
	for k, e := range excess {
		mean[risky[k]] -= *luck * e
	}
	return mean, luck, err
}

// measureLuck returns the φ of shrunkMean, from evenly spaced assets if they are many.
func (s *series) measureLuck(ctx context.Context, plain *Estimate, o Options) (*float64, error) {
	_, risky := s.splitCash(o.year())
	if n := len(risky); n > luckAssets {
		for k := range luckAssets {
			risky[k] = risky[k*n/luckAssets]
		}
		risky = risky[:luckAssets]
	}
	_, luck, err := s.luckAmong(ctx, risky, plain, o)
	return luck, err
}

// luckAmong returns e over the horizon, and φ = min(1, ν / e'M⁻¹e), where M is the
// covariance of the sample mean, and ν is what e'M⁻¹e would average if the assets
// differed by chance alone. That is k - 1 for a known M, and more for one that is
// estimated pair by pair. Both are nil for fewer than two assets.
func (s *series) luckAmong(ctx context.Context, assets []int, plain *Estimate, o Options) (excess []float64, luck *float64, err error) {
	k := len(assets)
	if k < 2 {
		return nil, nil, nil
	}
	part, shrinkage := plain.Covariance.Subset(assets), plain.Shrinkage
	excess = prior(part, priorSharpe*math.Sqrt(o.Horizon/o.year()))
	for j, i := range assets {
		excess[j] = o.Horizon*s.mean[i] - excess[j]
	}
	// The inverse of a sample covariance finds significance in noise, the more so
	// the nearer k is to T. So a dense M always rests on the Shrunk estimate.
	if part.dense != nil && (o.Given != nil || o.Estimator != "" && o.Estimator != Shrunk) {
		if part, shrinkage, err = s.among(assets).shrunk(ctx, o.Horizon); err != nil {
			return nil, nil, err
		}
	}
	// x and ones are in units of each mean's standard error.
	x, ones := make([]float64, k), make([]float64, k)
	for j, rho := range s.smoothing(assets) {
		variance := max(part.At(j, j), o.Horizon*s.variance(assets[j])*leastGivenVariance)
		ones[j] = 1 / math.Sqrt(variance*o.Horizon/float64(s.rows)*varianceRatio(rho, float64(s.rows)))
		x[j] = excess[j] * ones[j]
	}
	solvedX, solvedOnes := slices.Clone(x), slices.Clone(ones)
	ridge := 1 / float64(s.rows)
	if !part.solveCorrelation(ridge, solvedX, solvedOnes) {
		return nil, nil, errors.New("the correlations could not be factorised to shrink the mean")
	}
	level := kernel.Dot(ones, solvedX) / kernel.Dot(ones, solvedOnes) // by generalised least squares
	floats.AddConst(-level, excess)
	statistic := kernel.Dot(x, solvedX) - level*kernel.Dot(ones, solvedX)
	chance := float64(k - 1)
	if part.dense != nil && statistic > chance {
		chance *= inflation(part.dense, k, s.rows, shrinkage, ridge)
	}
	return excess, new(chance / max(statistic, chance)), nil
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

// among returns the series of some assets.
func (s *series) among(assets []int) *series {
	part := &series{rows: s.rows, assets: len(assets), returns: mat.NewDense(s.rows, len(assets), nil)}
	for _, i := range assets {
		part.mean, part.squares, part.varies = append(part.mean, s.mean[i]), append(part.squares, s.squares[i]), append(part.varies, s.varies[i])
	}
	for t := range s.rows {
		from, to := s.returns.RawRowView(t), part.returns.RawRowView(t)
		for k, i := range assets {
			to[k] = from[i]
		}
	}
	return part
}

// solveCorrelation replaces each x by (R + ridge I)⁻¹ x, where R is the
// correlation matrix. The ridge lets R be singular. It uses c's values as scratch,
// and leaves a dense c holding the Cholesky factor. For factors it works by Woodbury's identity.
func (c *Covariance) solveCorrelation(ridge float64, xs ...[]float64) bool {
	units := make([]float64, c.n)
	for i := range units {
		if variance := c.At(i, i); variance > 0 {
			units[i] = 1 / math.Sqrt(variance)
		}
	}
	if c.dense != nil {
		for i, unit := range units {
			row := c.dense[i*c.n : i*c.n+i]
			for j, other := range units[:i] {
				row[j] *= unit * other
			}
			c.dense[i*c.n+i] = 1 + ridge
		}
		if !kernel.Cholesky(c.dense, c.n) {
			return false
		}
		for _, x := range xs {
			kernel.CholeskySolve(c.dense, x)
		}
		return true
	}
	// With R + ridge I = D + BB' and G = D^-½ B, the inverse is D^-½ (I - G (I + G'G)⁻¹ G') D^-½.
	roots := make([]float64, c.n)
	for i, unit := range units {
		kernel.Scale(c.factors.Loading(i), unit)
		roots[i] = 1 / math.Sqrt(max(1-kernel.Dot(c.factors.Loading(i), c.factors.Loading(i)), 0)+ridge)
		kernel.Scale(c.factors.Loading(i), roots[i])
	}
	inner := make([]float64, c.factors.Count*c.factors.Count)
	if c.factors.Count > 0 {
		kernel.AddGram(inner, c.factors.Loadings, c.n, c.factors.Count)
	}
	for f := range c.factors.Count {
		inner[f*c.factors.Count+f]++
	}
	if !kernel.Cholesky(inner, c.factors.Count) {
		return false
	}
	for _, x := range xs {
		floats.Mul(x, roots)
		factors := c.factors.Exposures(x)
		kernel.CholeskySolve(inner, factors)
		kernel.Scale(factors, -1)
		c.factors.AddLoadings(x, factors)
		floats.Mul(x, roots)
	}
	return true
}
