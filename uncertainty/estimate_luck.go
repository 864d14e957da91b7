package uncertainty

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
func (s *series) shrunkMean(ctx context.Context, v *Covariance, o Options) (mean []float64, luck *float64, err error) {
	mean = slices.Clone(s.mean)
	cash, risky := s.splitCash(o.year())
	for _, i := range cash {
		mean[i] = s.lastMonth(i, o.year())
	}
	floats.Scale(o.Horizon, mean)
	excess, luck, err := s.luckAmong(ctx, risky, v, o)
	for k, e := range excess {
		mean[risky[k]] -= *luck * e
	}
	return mean, luck, err
}

// measureLuck returns the φ of shrunkMean, from evenly spaced assets if they are many.
func (s *series) measureLuck(ctx context.Context, v *Covariance, o Options) (*float64, error) {
	_, risky := s.splitCash(o.year())
	if n := len(risky); n > luckAssets {
		for k := range luckAssets {
			risky[k] = risky[k*n/luckAssets]
		}
		risky = risky[:luckAssets]
	}
	_, luck, err := s.luckAmong(ctx, risky, v, o)
	return luck, err
}

// luckAmong returns e over the horizon, and φ = min(1, (k - 1) / e'M⁻¹e), where M
// is the covariance of the sample mean. If the assets differed by chance alone,
// e'M⁻¹e would be χ² with k - 1 degrees of freedom. Both are nil for fewer than
// two assets.
func (s *series) luckAmong(ctx context.Context, assets []int, v *Covariance, o Options) (excess []float64, luck *float64, err error) {
	k := len(assets)
	if k < 2 {
		return nil, nil, nil
	}
	part := v.Subset(assets)
	excess = prior(part, priorSharpe*math.Sqrt(o.Horizon/o.year()))
	for j, i := range assets {
		excess[j] = o.Horizon*s.mean[i] - excess[j]
	}
	// The inverse of a sample covariance finds significance in noise, the more so
	// the nearer k is to T. So a dense M always rests on the Shrunk estimate.
	if v.dense != nil && (o.Given != nil || o.Estimator != "" && o.Estimator != Shrunk) {
		if part, _, err = s.among(assets).shrunk(ctx, o.Horizon); err != nil {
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
	if !part.solveCorrelation(1/float64(s.rows), solvedX, solvedOnes) {
		return nil, nil, errors.New("the correlations could not be factorised to shrink the mean")
	}
	level := kernel.Dot(ones, solvedX) / kernel.Dot(ones, solvedOnes) // by generalised least squares
	floats.AddConst(-level, excess)
	statistic := kernel.Dot(x, solvedX) - level*kernel.Dot(ones, solvedX)
	return excess, new(float64(k-1) / max(statistic, float64(k-1))), nil
}

// leastGivenVariance is the least share of an asset's sample variance that its
// mean's error rests on, should a given model call it riskless.
const leastGivenVariance = 0.01

// prior returns the multiple of V b that gives the inverse-volatility portfolio
// b a Sharpe ratio.
func prior(v *Covariance, sharpe float64) []float64 {
	b, mean := make([]float64, v.n), make([]float64, v.n)
	for i, sigma := range v.sigmas() {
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
// correlation matrix. The ridge lets R be singular. It uses c's values as
// scratch, and for factors it works by Woodbury's identity.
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
		kernel.Scale(c.loading(i), unit)
		roots[i] = 1 / math.Sqrt(max(1-kernel.Dot(c.loading(i), c.loading(i)), 0)+ridge)
		kernel.Scale(c.loading(i), roots[i])
	}
	inner := make([]float64, c.k*c.k)
	if c.k > 0 {
		kernel.AddGram(inner, c.loadings, c.n, c.k)
	}
	for f := range c.k {
		inner[f*c.k+f]++
	}
	if !kernel.Cholesky(inner, c.k) {
		return false
	}
	for _, x := range xs {
		floats.Mul(x, roots)
		factors := c.exposures(x)
		kernel.CholeskySolve(inner, factors)
		kernel.Scale(factors, -1)
		c.addLoadings(x, factors)
		floats.Mul(x, roots)
	}
	return true
}
