package layout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// bars is one asset's high and low, and the columns that lie between them, such as its open and close.
type bars struct {
	high, low *column
	inner     []*column
}

// barFields is the most prices that one asset's bars have, with bids, asks or adjusted ones.
const barFields = 12

// findBars returns the bars of each asset that the prices hold. Assets of their
// own may also keep an order, but do not stay within a day's move of one
// another, nor swing between the highest and the lowest from row to row.
// withVolume says that there is other evidence of fields.
func findBars(prices []*column, withVolume bool) (found []bars) {
	reach := len(prices)
	if reach > barFields {
		reach = 3 // a vendor writes an asset's fields together
	}
	for i, high := range prices {
		near := prices[max(0, i-reach):min(len(prices), i+reach+1)]
		for _, low := range near {
			if b := barsBetween(high, low, near); b.convince(len(prices), withVolume) {
				found = withFullest(found, b)
			}
		}
	}
	if len(prices) > barFields && len(found) == 1 && !withVolume {
		return nil // among so many assets, chance makes one set
	}
	return found
}

// barsBetween returns the bars of a high and a low. They have no inner columns if those two are none.
func barsBetween(high, low *column, others []*column) bars {
	b := bars{high: high, low: low}
	if high != low && b.spansARow() {
		b.inner = sheet.Filter(others, func(c *column) bool { return c != high && c != low && b.holds(c) })
	}
	return b
}

// withFullest adds bars to those found, keeping for each asset the ones with the most inner columns.
func withFullest(found []bars, b bars) []bars {
	k := slices.IndexFunc(found, func(other bars) bool { return movesWith(other.high, b.high) })
	if k < 0 {
		return append(found, b)
	}
	if len(b.inner) > len(found[k].inner) {
		found[k] = b
	}
	return found
}

// spansARow reports whether the high is above the low, by about what the price moves in a row.
func (b bars) spansARow() bool {
	const widest = 8
	var rows, inverted int
	width, most := 0.0, widest*min(b.high.step, b.low.step)
	for i, high := range b.high.values {
		d := sheet.Change(b.low.values[i], high)
		if math.IsNaN(d) {
			continue
		}
		rows++
		width += d
		if d < 0 {
			inverted++
		}
		if 20*inverted > len(b.high.values) || width > most*float64(len(b.high.values)) {
			return false
		}
	}
	return rows >= 4 && width > 0 && width/float64(rows) < most
}

// holds reports whether a column stays within the bars, at a place that swings
// widely and has no memory of the row before.
func (b bars) holds(c *column) bool {
	var places []float64
	outside, swing := 0, 0.0
	for i, v := range c.values {
		high, low := b.high.values[i], b.low.values[i]
		place := (v - low) / (high - low)
		switch known := v > 0 && low > 0 && high > low; {
		case !known:
		case place < 0 || place > 1:
			outside++
		default:
			places = append(places, place)
		}
		if 20*outside > len(c.values) {
			return false
		}
	}
	if len(places) < 4 || 19*outside > len(places) {
		return false
	}
	for i := 1; i < len(places); i++ {
		swing += math.Abs(places[i] - places[i-1])
	}
	swing /= float64(len(places) - 1)
	return swing > 0.12 && swing > 0.8*stat.StdDev(places, nil)
}

// convince asks for more rows where chance has more ways to imitate bars: with
// one inner column, among many prices, and under names that could be tickers.
func (b bars) convince(prices int, withVolume bool) bool {
	need := 12
	switch {
	case len(b.inner) == 0, len(b.inner) == 1 && prices > 4 && (!withVolume || prices > barFields):
		return false
	case withVolume && prices <= barFields:
		return true
	case len(b.inner) == 1, prices > 5 && len(b.inner) < 4:
		need = 30
	case prices > 4 || sheet.IsTickerLike(b.high.header):
		need = 20
	}
	return len(b.high.changes(1)) >= need && (correlation(b.high, b.low) > 0.2 || findClose(b.inner, b.inner) != nil)
}

// correlation is that of two columns' changes. A signed column is a change already.
func correlation(a, b *column) float64 {
	var x, y []float64
	for i := 1; i < len(a.values); i++ {
		dx, dy := sheet.Change(a.values[i-1], a.values[i]), sheet.Change(b.values[i-1], b.values[i])
		if b.role == signedRole {
			dy = b.values[i]
		}
		if !math.IsNaN(dx + dy) {
			x, y = append(x, dx), append(y, dy)
		}
	}
	if len(x) < 4 {
		return 0
	}
	return stat.Correlation(x, y, nil)
}

// distances returns the size of the change from a, so many rows earlier, to b. It may be NaN.
func distances(a, b *column, lag int) []float64 {
	out := make([]float64, len(a.values)-lag)
	for i := range out {
		out[i] = math.Abs(sheet.Change(a.values[i], b.values[i+lag]))
	}
	return out
}

func meanKnown(values []float64) float64 { return stat.Mean(withoutNaN(values), nil) }

// movesWith reports whether two columns are prices of one asset.
func movesWith(a, b *column) bool {
	return meanKnown(distances(a, b, 0)) < 2*a.step || isMultiple(a, b)
}

// isMultiple reports whether b is a multiple of a that seldom changes, as an
// adjusted close or a market value is of a close.
func isMultiple(a, b *column) bool {
	var rows, steady int
	for i := 1; i < len(a.values); i++ {
		gap := sheet.Change(a.values[i-1], a.values[i]) - sheet.Change(b.values[i-1], b.values[i])
		if !math.IsNaN(gap) {
			rows++
		}
		if math.Abs(gap) < 0.05*min(a.step, b.step) {
			steady++
		}
	}
	return rows >= 4 && 4*steady >= 3*rows
}

// hasFlows reports whether two daily columns move together, while one gains on
// the other as fast and as steadily as a fund's units change, and no price does.
func hasFlows(a, b *column) bool {
	const leastGain, leastT = 0.03, 5
	var gains []float64
	for i := 1; i < len(a.values); i++ {
		gains = append(gains, sheet.Change(b.values[i-1], b.values[i])-sheet.Change(a.values[i-1], a.values[i]))
	}
	gains = withoutNaN(gains)
	n := float64(len(gains))
	mean, sd := stat.MeanStdDev(gains, nil)
	steady := math.Abs(mean)*math.Sqrt(n) > leastT*sd
	return n >= 20 && math.Abs(mean)*n > leastGain && steady && correlation(a, b) > 0.8
}

// findClose tells the close from the open. Only a night lies between a close and
// the next open, but two days and a night between an open and the next close. So
// the close is the column that some other follows most nearly on the next row.
// It returns nil unless that one beats every rival beyond chance.
func findClose(candidates, followers []*column) *column {
	misses := make([][]float64, len(candidates))
	best := 0
	for k, c := range candidates {
		misses[k] = nearestFollower(c, followers)
		if misses[k] == nil {
			return nil
		}
		if meanKnown(misses[k]) < meanKnown(misses[best]) {
			best = k
		}
	}
	var winner *column
	for k, rival := range candidates {
		if k == best || isMultiple(rival, candidates[best]) {
			continue
		}
		if !areSmaller(misses[best], misses[k]) {
			return nil
		}
		winner = candidates[best]
	}
	return winner
}

// nearestFollower returns the distances from a column to the other that is nearest to it a row later, or nil.
func nearestFollower(c *column, followers []*column) (nearest []float64) {
	for _, next := range followers {
		if next == c || isMultiple(c, next) {
			continue
		}
		if d := distances(c, next, 1); nearest == nil || meanKnown(d) < meanKnown(nearest) {
			nearest = d
		}
	}
	return nearest
}

// areSmaller reports whether a is below b beyond chance, by Student's t of the paired differences.
func areSmaller(a, b []float64) bool {
	const leastPairs, leastT = 7, 2.5
	leads := withoutNaN(floats.SubTo(make([]float64, len(a)), b, a))
	mean, sd := stat.MeanStdDev(leads, nil)
	return len(leads) >= leastPairs && mean*math.Sqrt(float64(len(leads))) > leastT*sd
}

// withoutNaN returns the values that are known.
func withoutNaN(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}
