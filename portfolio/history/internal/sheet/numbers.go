package sheet

import (
	"math"
	"slices"
	"time"
)

// Change is the relative change between two positive numbers, which is near the
// change in their logarithm, but within ±2. It is NaN if either is not positive.
func Change(from, to float64) float64 {
	if !(from > 0 && to > 0) {
		return math.NaN()
	}
	return 2 * (to - from) / (to + from)
}

// AnnualVolatility is the volatility a year of normal changes whose median size is given.
func AnnualVolatility(size, rowsPerYear float64) float64 {
	const medianToSigma = 1.4826
	return medianToSigma * size * math.Sqrt(rowsPerYear)
}

// Median sorts values, and returns 0 if there are none.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// Same is equality with a gap equal to a gap.
func Same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// Sequence returns 0, 1, ... n-1.
func Sequence(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// FillGaps makes a gap of every value.
func FillGaps(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}

// UndatedRowsPerYear is assumed in judging numbers without dates. It lies between
// daily and monthly, which the thresholds have room for.
const UndatedRowsPerYear = 100

// IsGapCode reports whether a number marks a gap, as in Kenneth French's library.
func IsGapCode(v float64) bool { return v == -99.99 || v == -999 }

// Bounds returns the range of a price, or of a simple return. It keeps every return, and its square, finite.
func Bounds(kind Kind) (least, most float64) {
	if kind == Prices {
		return 1e-30, 1e30
	}
	return -1, 1e60
}

// Midnight is the date of t as written, at midnight UTC.
func Midnight(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
}
