package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// Today's variance is exponentially weighted, with a half-life of a month. It takes
	// leastHalfLife rows, or it would be the noise of one or two returns.
	leastHalfLife = 3
	// lastingShare is how much of a change in that variance is no noise, and lasts
	// into the next rows. It then fades to 1/e in a year.
	lastingShare = 0.8
)

// Volatility compares how much a portfolio moves today with how much it did over the window.
type Volatility struct {
	// Today is the ratio of the two standard deviations.
	Today float64
	// Ahead is the ratio to expect over the horizon, as today's volatility returns to the window's.
	Ahead float64
}

// VolatilityRatios compares today's volatility of some weights with the window's. Both
// ratios are 1 without a history.
//
// With the window's variance v, today's v' and a horizon of h years, the variance ahead is
// g v' + (1 - g) v, where g = 0.8 (1 - exp(-h)) / h is the mean of the fading over the
// horizon. Cash keeps the window's variance: it is far from its mean when rates have
// moved, which is no sign of a storm.
func (e *Estimate) VolatilityRatios(weights []float64) Volatility {
	steady := Volatility{Today: 1, Ahead: 1}
	if e.scenarios == nil {
		return steady
	}
	risky, cash := make([]float64, len(weights)), make([]float64, len(weights))
	copy(risky, weights)
	for _, i := range e.cash {
		risky[i], cash[i] = 0, weights[i]
	}
	moves, ofCash := e.scenarios.deviations(risky), e.scenarios.deviations(cash)
	rows := float64(len(moves))
	usual, cashVariance := floats.Dot(moves, moves)/rows, floats.Dot(ofCash, ofCash)/rows
	if usual == 0 {
		return steady
	}
	today := recentMeanSquare(moves, max(e.rowsPerYear/12, leastHalfLife))
	change := (today - usual) / (usual + cashVariance)
	lasting := lastingShare * -math.Expm1(-e.years) / e.years
	return Volatility{Today: math.Sqrt(max(1+change, 0)), Ahead: math.Sqrt(1 + lasting*change)}
}

// recentMeanSquare weights the squares so that they halve every halfLife rows back from the last.
func recentMeanSquare(values []float64, halfLife float64) float64 {
	decay := math.Exp2(-1 / halfLife)
	var squares, weight float64
	for _, v := range values {
		squares = decay*squares + v*v
		weight = decay*weight + 1
	}
	return squares / weight
}

// deviations returns what some weights make of each scenario, before its Scale.
func (d *Scenarios) deviations(weights []float64) []float64 {
	slopes := floats.MulTo(make([]float64, len(weights)), weights, d.Units)
	sums := make([]float64, d.Rows)
	if kernel.MaxAbs(slopes) == 0 {
		return sums
	}
	raw := d.Returns.RawMatrix()
	kernel.MulVec(sums, raw.Data, raw.Stride, slopes)
	floats.AddConst(-kernel.Dot(slopes, d.Mean), sums)
	return sums
}
