package backtest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio"
)

// Figures sum up a strategy. All are net of costs, and rates are fractions.
type Figures struct {
	FinalWealth float64
	// AnnualReturn is the compound yearly growth of wealth.
	AnnualReturn float64
	// AnnualVolatility is the sample standard deviation of the returns from
	// row to row, scaled to a year.
	AnnualVolatility float64
	// Sharpe is their mean over that deviation, scaled to a year, at a
	// risk-free rate of 0. It is nil without volatility.
	Sharpe *float64
	// MaxDrawdown is the largest fall from a peak, as a positive fraction.
	MaxDrawdown float64
	// Turnover is Σ|w - held| per year, without a first purchase from cash.
	Turnover float64
	// Costs is the sum paid for all trades, in units of starting wealth.
	Costs float64
	// Promises counts the trades whose horizon has elapsed, and Breaches those
	// among them that earned less than their worst case.
	Promises, Breaches int
	// Clustering says whether those breaches came together.
	Clustering portfolio.Clustering
	// Skipped counts the trades not made because the mandate was infeasible.
	Skipped int
	// ActiveReturn is AnnualReturn less the benchmark's, and TrackingError is the
	// AnnualVolatility of the difference between their returns. InformationRatio is the
	// first over the second, and nil if that is 0. All are nil for the benchmark.
	ActiveReturn, TrackingError, InformationRatio *float64
}

// BreachRate returns Breaches over Promises, or nil when there is no promise to judge.
func (f Figures) BreachRate() *float64 {
	if f.Promises == 0 {
		return nil
	}
	return new(float64(f.Breaches) / float64(f.Promises))
}

// BreachDepth returns by how much the breaches fell short of their promises, on
// average and at most. Both are nil without a breach.
func (s Strategy) BreachDepth() (mean, deepest *float64) {
	var depths []float64
	for _, t := range s.Trades {
		if t.Breached() {
			depths = append(depths, *t.Promised-*t.Realised)
		}
	}
	if depths == nil {
		return nil, nil
	}
	return new(stat.Mean(depths, nil)), new(slices.Max(depths))
}

// BreachInterval returns the number of a strategy's promises that do not
// overlap, and from them a 90% interval for its true breach rate.
func (r *Result) BreachInterval(s Strategy) (horizons int, low, high float64) {
	var c count
	for _, t := range s.Trades {
		if t.Realised != nil {
			c.add(t.Breached(), t.Row, r.Input.Horizon)
		}
	}
	low, high = c.interval()
	return c.horizons, low, high
}

// Drawdowns returns, for each value of Wealth, its fall from the highest value
// so far as a positive fraction.
func (s Strategy) Drawdowns() []float64 {
	falls := make([]float64, len(s.Wealth))
	peak := 1.0
	for i, w := range s.Wealth {
		peak = max(peak, w)
		falls[i] = 1 - w/peak
	}
	return falls
}

// negligibleDeviation is a deviation of returns that rounding alone explains.
const negligibleDeviation = 1e-12

// measure derives the figures from the wealth curve and the trades.
func (s *Strategy) measure(rowsPerYear float64, fromCash bool) {
	rows := len(s.Wealth) - 1
	years := float64(rows) / rowsPerYear
	s.FinalWealth = s.Wealth[rows]
	s.AnnualReturn = min(math.Pow(s.FinalWealth, 1/years)-1, math.MaxFloat64)
	s.MaxDrawdown = slices.Max(s.Drawdowns())

	if returns := rowReturns(s.Wealth); len(returns) > 1 {
		if mean, deviation := stat.MeanStdDev(returns, nil); deviation > negligibleDeviation {
			s.AnnualVolatility = deviation * math.Sqrt(rowsPerYear)
			s.Sharpe = new(mean / deviation * math.Sqrt(rowsPerYear))
		}
	}

	for i, t := range s.Trades {
		s.Costs += t.Cost * s.Wealth[t.Row]
		if i > 0 || !fromCash {
			s.Turnover += t.Turnover / years
		}
		if t.Realised != nil {
			s.Promises++
		}
		if t.Breached() {
			s.Breaches++
		}
	}
}

// compare derives the figures against a benchmark. Both have been measured.
func (s *Strategy) compare(benchmark Strategy, rowsPerYear float64) {
	s.ActiveReturn, s.TrackingError = new(s.AnnualReturn-benchmark.AnnualReturn), new(0.0)
	own, other := rowReturns(s.Wealth), rowReturns(benchmark.Wealth)
	rows := min(len(own), len(other))
	floats.Sub(own[:rows], other[:rows])
	// Weights are exact to about 1e-9, and a ratio of what that leaves would be noise.
	const negligibleDifference = 1e-8
	if deviation := stat.StdDev(own[:rows], nil); deviation > negligibleDifference {
		*s.TrackingError = deviation * math.Sqrt(rowsPerYear)
		s.InformationRatio = new(min(max(*s.ActiveReturn / *s.TrackingError, -math.MaxFloat64), math.MaxFloat64))
	}
}

// rowReturns returns the changes of wealth from row to row, up to ruin.
func rowReturns(wealth []float64) []float64 {
	returns := make([]float64, 0, len(wealth))
	for i := 1; i < len(wealth) && wealth[i-1] > 0; i++ {
		returns = append(returns, wealth[i]/wealth[i-1]-1)
	}
	return returns
}
