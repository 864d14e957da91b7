package nighttest

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// Assets are those of the made-up market, which never closes.
var Assets = []string{"AAA", "BBB", "CCC"}

// Blank is the value of a gap.
var Blank = math.NaN()

// Series gives a figure for each day and asset.
type Series = func(n, asset int) float64

// Day is n days after the start of 2025.
func Day(n int) time.Time { return time.Date(2025, 1, 1+n, 0, 0, 0, 0, time.UTC) }

// Date is [Day] as it is written.
func Date(n int) string { return Day(n).Format(time.DateOnly) }

// Price is a whole number of cents, the same on every machine.
func Price(n, asset int) float64 {
	return float64(5000+2000*asset+(6+asset)*n+(n*n*(3+2*asset)+7*asset*n)%(97+14*asset)) / 100
}

// Table writes days first to last of some assets.
func Table(first, last int, columns []int, value Series) string {
	var text strings.Builder
	text.WriteString("date")
	for _, i := range columns {
		text.WriteString("," + Assets[i])
	}
	for n := first; n <= last; n++ {
		text.WriteString("\n" + Date(n))
		for _, i := range columns {
			text.WriteString("," + strings.TrimPrefix(fmt.Sprint(value(n, i)), "NaN"))
		}
	}
	return text.String() + "\n"
}

// Prices is a [Table] of all the assets from day 0.
func Prices(last int, value Series) string { return Table(0, last, []int{0, 1, 2}, value) }

// Only is a factor for one asset's days from first to last, and 1 elsewhere.
func Only(asset, first, last int, factor float64) Series {
	return func(n, i int) float64 {
		if i == asset && first <= n && n <= last {
			return factor
		}
		return 1
	}
}

// Product multiplies some series. Of none it is 1.
func Product(factors ...Series) Series {
	return func(n, asset int) float64 {
		product := 1.0
		for _, factor := range factors {
			product *= factor(n, asset)
		}
		return product
	}
}
