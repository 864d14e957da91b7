package history

import (
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/table"
)

// leastVolumeStep is the median change from row to row below which nothing is taken for a volume.
const leastVolumeStep = 0.06

// isVolume reports whether numbers that change a lot are a volume. A wild price
// drifts, while a volume returns to its level. A penny stock bounces too, but among a few small values.
func (c *column) isVolume(rowsPerYear float64) bool {
	values, steps := c.positives(), c.changes(1)
	n, step, level := len(steps), median(steps), median(values)
	volatility := annual(step, rowsPerYear)
	returns, whole := c.drift() < 0.4, c.isWhole()
	distinct := len(slices.Compact(values))
	varied := n >= 20 && (10*distinct >= 7*n || whole && distinct >= 20 && !isTickerLike(c.header))
	large := level >= 1e5 || whole && level >= 1e3
	switch {
	case isTickerLike(c.header):
		return returns && (volatility > 3 && large || volatility > 4 && varied && level >= 100)
	case large:
		return whole && !(c.drift() > 0.7) && (n >= 3 && volatility > 7 || n >= 16 && volatility > 4) || returns && (volatility > 4 || n >= 30) && (volatility > 2.5 || level >= 1e6 && step > 0.1)
	}
	return returns && varied && volatility > 3 && level > 0.1 && (level > 2 || level < 0.5) // not gross returns
}

// drift is near 1 for a random walk, whose change over k rows is √k times that
// over one, and near 0 for numbers that return to a level. It is NaN for few rows.
func (c *column) drift() float64 {
	steps := c.changes(1)
	if len(steps) < 16 {
		return math.NaN()
	}
	lag := min(8, len(steps)/4)
	return (median(c.changes(lag))/median(steps) - 1) / (math.Sqrt(float64(lag)) - 1)
}

func (c *column) isWhole() bool {
	return !slices.ContainsFunc(c.values, func(v float64) bool { return v > 0 && v != math.Trunc(v) })
}

// findHugeAmounts marks the columns of a size that the least price beside them
// is far from: net assets and market values, which move with a price, counts of
// shares, which stand still, and volumes, which are far wilder than that price.
func (s *sample) findHugeAmounts() {
	var least *column
	for _, c := range s.with(priceRole) {
		if least == nil || c.latest() < least.latest() {
			least = c
		}
	}
	for _, c := range s.columns {
		level := c.latest()
		if least == nil || level < 1e4 || level < 30*least.latest() || c.role == signedRole || c.role == rareRole || namesCash(c.header) {
			continue
		}
		times, steps := level/least.latest(), c.changes(1)
		step, calm := median(steps), median(least.changes(1))
		wild := len(steps) >= 4 && len(s.columns) <= fundFields && (annual(step, s.rowsPerYear) > 2 && step > 4*calm && (c.isWhole() || c.drift() < 0.3) ||
			c.isWhole() && level >= 1e6 && times >= 1e3 && step > max(0.1, 2*calm) && c.drift() < 0.7)
		switch {
		case isTickerLike(c.header):
			if wild && level >= 1e5 && c.isWhole() && s.rowsPerYear > 40 {
				c.role = amountRole
			}
		case wild, times >= 1e4 && (level >= 3e8 || level >= 1e6 && s.follows(c)), times >= 1e3 && level >= 1e6 && len(steps) >= 8 && step == 0:
			c.role = amountRole
		}
	}
}

// latest is the last positive value, or 0.
func (c *column) latest() float64 {
	for _, v := range slices.Backward(c.values) {
		if v > 0 {
			return v
		}
	}
	return 0
}

// follows reports whether a column moves with another of a fund's few, as its net assets do with its price.
func (s *sample) follows(c *column) bool {
	return len(s.columns) <= fundFields && len(c.values) >= 12 &&
		slices.ContainsFunc(s.with(priceRole), func(price *column) bool { return price != c && correlation(price, c) > 0.9 })
}

// isTickerLike reports whether a header is written as tickers are, which fields seldom are: AAPL, BTC-USD, 0700.HK.
func isTickerLike(header string) bool {
	first, _, _ := strings.Cut(header, " ")
	return len(first) > 0 && len(first) <= 12 && table.IsASCII(header) && first == strings.ToUpper(first) && (len(first) > 3 || !startsWithDigit(first))
}
