package layout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// someMemory lies between the memory of independent numbers and that of a random walk.
const someMemory = 0.5

// memory is near 1 for numbers that each stay near the one before, and near 0 for independent ones.
func memory(values []float64) float64 {
	steps := 0.0
	for i := 1; i < len(values); i++ {
		steps += (values[i] - values[i-1]) * (values[i] - values[i-1])
	}
	return 1 - steps/(2*float64(len(values)-1)*stat.Variance(values, nil))
}

// mayBeOpenAndClose reports whether the gap between two columns is new in each row.
// Two assets that start at one price stay close, but their gap drifts.
func mayBeOpenAndClose(a, b *column) bool {
	const leastRows, drifting = 20, 0.6
	gaps := make([]float64, len(a.values))
	for i, v := range a.values {
		gaps[i] = sheet.Change(v, b.values[i])
	}
	return len(gaps) >= leastRows && memory(withoutNaN(gaps)) < drifting
}

// keepsSpread reports whether b stays near a, at a distance with no memory.
// Between two assets, however alike, the distance drifts.
func keepsSpread(a, b *column) bool {
	const widest, tight, leastRows, ampleRows = 0.1, 0.01, 24, 60
	var spreads, steps []float64
	for i, v := range a.values {
		if d := sheet.Change(v, b.values[i]); !math.IsNaN(d) {
			if len(spreads) > 0 {
				steps = append(steps, d-spreads[len(spreads)-1])
			}
			spreads = append(spreads, d)
		}
	}
	if len(spreads) < leastRows || len(spreads) < ampleRows && !isMultiple(a, b) {
		return false
	}
	mean, sd := stat.MeanStdDev(spreads, nil)
	if math.Abs(mean) < tight && sd < 0.1*math.Abs(mean) && isMultiple(a, b) {
		return true // a fixed sum, whose share drifts with the price
	}
	return math.Abs(mean) < widest && sd <= stat.StdDev(steps, nil)+1e-12 && correlation(a, b) > 0.3
}

// hasUnitsAndWorth reports whether one column moves as the product of two others, of which one counts units.
func hasUnitsAndWorth(columns []*column) bool {
	const leastRows = 12
	for _, units := range columns {
		if !units.isWhole() || units.latest() < 1e4 || len(units.values) < leastRows {
			continue
		}
		for _, price := range columns {
			values := floats.MulTo(make([]float64, len(price.values)), price.values, units.values)
			product := &column{values: values, step: min(price.step, units.step)}
			isProduct := func(c *column) bool { return c != units && c != price && isMultiple(product, c) }
			if price != units && slices.ContainsFunc(columns, isProduct) {
				return true
			}
		}
	}
	return false
}

// checkTwins looks for one asset's fields in a narrow table that has neither
// bars nor a volume. Columns headed like tickers are taken at their word.
func (j judge) checkTwins(s *sample) error {
	const alike = 0.95
	prices := s.with(priceRole)
	isTicker := func(c *column) bool { return sheet.IsTickerLike(c.header) }
	if len(s.columns) > fundFields || len(prices) < 2 || slices.ContainsFunc(prices, isTicker) {
		return nil
	}
	listed := j.list(indices(prices)...)
	if sign := signOfOneAsset(prices, s.rowsPerYear); sign != "" {
		return j.errorf("the columns %s %s; set --value-column to the one to read, "+
			"or if they are separate assets, set --value-column %s", listed, sign, columnRanges(j.Columns))
	}
	if len(prices) == 2 && len(prices[0].values) >= 24 && correlation(prices[0], prices[1]) > alike {
		j.warnf(warning.NamesGuessed, "%s are read as two assets, but move as one; "+
			"if they are a fund's price and its net assets, set --value-column to the price", listed)
	}
	return nil
}

// signOfOneAsset says what suggests that two or more prices are one asset's, or returns "".
func signOfOneAsset(prices []*column, rowsPerYear float64) string {
	first, second := prices[0], prices[1]
	wanders := memory(withoutNaN(first.values)) > someMemory // unlike returns, which may all be positive too
	dwarfsFirst := second.isWhole() && second.latest() > max(1e6, 1e5*first.latest())
	switch {
	case wanders && sheet.All(prices[1:], func(c *column) bool { return keepsSpread(first, c) }):
		return "keep a steady spread, as a bid and an offer do"
	case hasUnitsAndWorth(prices):
		return "include a price, a count of units and their product"
	case len(prices) == 2 && rowsPerYear < 300 && dwarfsFirst:
		return "differ in size as a price and net assets do"
	}
	return ""
}
