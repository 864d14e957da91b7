package estimate

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
)

const (
	// MaxDenseAssets bounds an N × N covariance at 800 MB.
	MaxDenseAssets = 10_000
	// maxMagnitude bounds means and variances, so that their products stay finite.
	maxMagnitude = 1e100
)

// Estimate is the expected return ȳ and the covariance S, both over the horizon.
type Estimate struct {
	Mean       []float64
	Covariance *Covariance
	// Shrinkage is the intensity δ of the shrunk and Ledoit-Wolf estimates.
	Shrinkage float64
	// Repair is the largest change that [FromMoments] made to a rounded
	// correlation so that the matrix is positive semidefinite.
	Repair float64
	// Luck is the share φ of the differences between the assets' sample means
	// that chance explains. It is nil unless the options ask for it, and with
	// fewer than two risky assets.
	Luck *float64
	// Smoothed lists the assets whose σ [Options.Persistent] raised by a tenth or
	// more for their autocorrelation.
	Smoothed []int

	// scenarios are scaled as S is, and nil without a history.
	scenarios *Scenarios
	// returns is V, or nil where that is S.
	returns *Covariance
	// noise is what each free weight takes off the risk; see [Estimate.Optimism].
	noise float64
	// cash lists the assets that are as steady as cash, and years is the horizon. They
	// are set with the scenarios.
	cash               []int
	years, rowsPerYear float64
}

// ReturnsCovariance returns V = H C, the covariance of the returns over the
// horizon. It differs from S only where S counts the error of the mean.
func (e *Estimate) ReturnsCovariance() *Covariance { return cmp.Or(e.returns, e.Covariance) }

// Volatility returns sqrt(w'Vw), for the V of [Estimate.ReturnsCovariance].
func (e *Estimate) Volatility(w []float64) float64 {
	return Risk(e.ReturnsCovariance(), make([]float64, len(w)), w)
}

// FromReturns estimates ȳ = H × mean and S = H × covariance from simple returns,
// one row to a date, oldest first, and one column to an asset. It does not
// modify returns, but keeps them as the scenarios of a CVaR set. A column that
// is constant, up to floating-point noise, has no variance or covariance at all,
// except under [LedoitWolf].
func FromReturns(ctx context.Context, returns *mat.Dense, options Options) (*Estimate, error) {
	if returns == nil || returns.IsEmpty() {
		return nil, fault.Inputf("there are no returns to estimate from")
	}
	rows, assets := returns.Dims()
	if err := options.validate(rows, assets); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s, err := newSeries(returns)
	if err != nil {
		return nil, err
	}
	options.ShrinkMean = options.ShrinkMean || options.TemperMean
	if options.Benchmark != nil {
		return s.withBenchmark(ctx, options)
	}
	return s.moments(ctx, options)
}

// moments estimates ȳ and S, with every column an asset like the others.
func (s *series) moments(ctx context.Context, options Options) (_ *Estimate, err error) {
	e := &Estimate{Mean: make([]float64, s.assets)}
	e.scenarios = &Scenarios{
		Returns: s.returns, Rows: s.rows, Mean: s.mean, Units: s.varies, Scale: math.Sqrt(options.Horizon),
	}
	e.cash, _ = s.splitCash(options.year())
	e.years, e.rowsPerYear = options.Horizon/options.year(), options.year()
	ratio := options.varianceRatio(s.rows)
	for i := range e.Mean {
		e.Mean[i] = options.Horizon * s.mean[i]
		if !(math.Abs(e.Mean[i]) <= maxMagnitude && max(ratio, 1)*options.Horizon*s.variance(i) <= maxMagnitude) {
			return nil, fault.Inputf("the returns of asset %d overflow over --horizon %g", i+1, options.Horizon)
		}
	}
	e.Covariance = options.Given
	if e.Covariance == nil {
		e.Covariance, e.Shrinkage, err = s.estimate(ctx, options)
		if err != nil {
			return nil, err
		}
	}
	e.noise = options.noise(s.rows, e.Shrinkage)
	errorLeft := 1.0
	switch {
	case options.ShrinkMean:
		errorLeft, err = s.shrinkMean(ctx, e, options)
	case options.MeasureLuck:
		e.Luck, err = s.measureLuck(ctx, e, options)
	}
	if err != nil {
		return nil, err
	}
	if ratio != 1 || options.Both {
		s.countErrorOfMean(e, options, errorLeft)
	}
	return e, nil
}

// estimate returns H times the chosen covariance, and its shrinkage intensity.
func (s *series) estimate(ctx context.Context, o Options) (c *Covariance, shrinkage float64, err error) {
	scale := o.Horizon
	switch o.Estimator {
	case Sample:
		c, err = s.sample(ctx, scale)
	case Diagonal:
		c = s.diagonal(scale)
	case LedoitWolf:
		c, shrinkage, err = s.ledoitWolf(ctx, scale)
	case EWMA:
		c, err = s.ewma(ctx, o.HalfLife, scale)
	case Factor:
		c, err = s.factor(ctx, o.Factors, scale)
	default:
		c, shrinkage, err = s.shrunk(ctx, scale)
	}
	return c, shrinkage, err
}
