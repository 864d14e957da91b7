package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// This file is for assets that are as steady as cash. Their return is a rate of
// interest, so the latest rows can say more of it than the window's mean does.

// cashVolatility is the yearly volatility below which an asset is cash.
const cashVolatility = 0.01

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

// cashForecast returns the expected return of a cash asset over the horizon.
func (s *series) cashForecast(asset int, o Options) float64 {
	returns := mat.Col(nil, asset, s.returns)
	return o.Horizon * stat.Mean(returns[s.rows-s.cashSpan(asset, o):], nil)
}

// cashSpan returns the number of latest rows whose mean forecasts a cash asset.
//
// That is a month for a deposit, whose every return is its rate. A short bond's is
// mostly the noise of its price, and following that would churn it. So a tempered
// mean takes the window, the year or the month: whichever has best forecast the next month.
func (s *series) cashSpan(asset int, o Options) int {
	month := s.month(o.year())
	if !o.TemperMean {
		return month
	}
	year := int(max(min(o.year(), float64(s.rows)), float64(month)))
	best, least := s.rows, math.Inf(1)
	for _, span := range []int{s.rows, year, month} {
		if squares := s.forecastError(asset, span, month, month); squares < least {
			best, least = span, squares
		}
	}
	return best
}

// forecastError returns the mean square error, from row first on, of the mean of
// the last span rows as a forecast of the sum of the rows ahead.
func (s *series) forecastError(asset, span, first, ahead int) float64 {
	sums := make([]float64, s.rows+1)
	floats.CumSum(sums[1:], mat.Col(nil, asset, s.returns))
	var squares, count float64
	for t := first; t+ahead <= s.rows; t++ {
		behind := min(span, t)
		forecast := (sums[t] - sums[t-behind]) * float64(ahead) / float64(behind)
		miss := sums[t+ahead] - sums[t] - forecast
		squares += miss * miss
		count++
	}
	return squares / count
}

// rateRisk returns the mean square error of cashForecast within the window. The risk of
// cash is that rates move. If the window is too short for H, the error is measured over
// fewer rows and scaled by the cube of the length, as for a rate that is a random walk.
func (s *series) rateRisk(asset int, o Options) float64 {
	if s.varies[asset] == 0 {
		return 0
	}
	ahead := int(max(min(o.Horizon, float64(s.rows/2)), 1))
	span := s.cashSpan(asset, o)
	// Early in the window a long span has few rows to go by, and does worse than it will now.
	first := max(min(span, (s.rows-ahead)/2), s.month(o.year()))
	return s.forecastError(asset, span, first, ahead) * math.Pow(o.Horizon/float64(ahead), 3)
}
