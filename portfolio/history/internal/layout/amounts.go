package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// leastVolumeStep is the median change from row to row below which nothing is taken for a volume.
const leastVolumeStep = 0.06

// isVolume reports whether numbers that change a lot are a volume. A wild price
// drifts, while a volume returns to its level. A penny stock bounces too, but among a few small values.
func (c *column) isVolume(rowsPerYear float64) bool {
	values, steps := c.positives(), c.changes(1)
	n, step, level := len(steps), sheet.Median(steps), sheet.Median(values)
	volatility := sheet.AnnualVolatility(step, rowsPerYear)
	reverts, whole, ticker := c.drift() < 0.4, c.isWhole(), sheet.IsTickerLike(c.header)
	distinct := len(slices.Compact(values))
	varied := n >= 20 && (10*distinct >= 7*n || whole && distinct >= 20 && !ticker)
	large := level >= 1e5 || whole && level >= 1e3
	switch {
	case ticker:
		return reverts && (volatility > 3 && large || volatility > 4 && varied && level >= 100)
	case large:
		return c.isLargeVolume(n, step, level, volatility)
	}
	mayBeGrossReturns := level >= 0.5 && level <= 2
	return reverts && varied && volatility > 3 && level > 0.1 && !mayBeGrossReturns
}

// isLargeVolume judges large numbers by the count and median size of their steps. Fewer steps must be wilder.
func (c *column) isLargeVolume(steps int, step, level, volatility float64) bool {
	drifts, reverts := c.drift() > 0.7, c.drift() < 0.4
	tooWild := steps >= 3 && volatility > 7 || steps >= 16 && volatility > 4
	if c.isWhole() && !drifts && tooWild {
		return true
	}
	jumpy := volatility > 2.5 || level >= 1e6 && step > 0.1
	return reverts && jumpy && (volatility > 4 || steps >= 30)
}

// drift is near 1 for a random walk, whose change over k rows is √k times that
// over one, and near 0 for numbers that return to a level. It is NaN for few rows.
func (c *column) drift() float64 {
	steps := c.changes(1)
	if len(steps) < 16 {
		return math.NaN()
	}
	lag := min(8, len(steps)/4)
	return (sheet.Median(c.changes(lag))/sheet.Median(steps) - 1) / (math.Sqrt(float64(lag)) - 1)
}

func (c *column) isWhole() bool {
	return !slices.ContainsFunc(c.values, func(v float64) bool { return v > 0 && v != math.Trunc(v) })
}

// findHugeAmounts marks the columns of a size that the least price beside them
// is far from: net assets and market values, which move with a price, counts of
// shares, which stand still, and volumes, which are far wilder than that price.
func (s *sample) findHugeAmounts() {
	prices := s.with(priceRole)
	if len(prices) == 0 {
		return
	}
	least := slices.MinFunc(prices, func(a, b *column) int { return cmp.Compare(a.latest(), b.latest()) })
	for _, c := range s.columns {
		huge := c.latest() >= max(1e4, 30*least.latest())
		mayBeAmount := c.role != signedRole && c.role != rareRole && !lexicon.NamesCash(c.header)
		if huge && mayBeAmount && s.isHugeAmount(c, least) {
			c.role = amountRole
		}
	}
}

func (s *sample) isHugeAmount(c, least *column) bool {
	level, steps := c.latest(), c.changes(1)
	times := level / least.latest()
	if sheet.IsTickerLike(c.header) {
		return s.isFarWilder(c, least) && level >= 1e5 && c.isWhole() && s.rowsPerYear > 40
	}
	isNetAssets := times >= 1e4 && (level >= 3e8 || level >= 1e6 && s.follows(c))
	isShareCount := times >= 1e3 && level >= 1e6 && len(steps) >= 8 && sheet.Median(steps) == 0
	return isNetAssets || isShareCount || s.isFarWilder(c, least)
}

// isFarWilder reports whether one of a fund's few columns changes as a volume does, beside its price.
func (s *sample) isFarWilder(c, price *column) bool {
	steps := c.changes(1)
	if len(steps) < 4 || len(s.columns) > fundFields {
		return false
	}
	step, priceStep := sheet.Median(steps), sheet.Median(price.changes(1))
	if sheet.AnnualVolatility(step, s.rowsPerYear) > 2 && step > 4*priceStep && (c.isWhole() || c.drift() < 0.3) {
		return true
	}
	vast := c.latest() >= 1e6 && c.latest()/price.latest() >= 1e3
	return vast && c.isWhole() && step > max(0.1, 2*priceStep) && c.drift() < 0.7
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
	leads := func(price *column) bool { return price != c && correlation(price, c) > 0.9 }
	return len(s.columns) <= fundFields && len(c.values) >= 12 && slices.ContainsFunc(s.with(priceRole), leads)
}
