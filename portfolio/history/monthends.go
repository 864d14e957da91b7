package history

import (
	"math"
	"time"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// mergeMonthEnds makes one row of a month whose assets are dated at its last
// day, or at their own last trading day. The row takes the latest of the dates.
func (d *Data) mergeMonthEnds() {
	merged := sheet.Count(sheet.Sequence(len(d.Dates)), d.sharesMonthEnd)
	if merged == 0 || len(d.Dates)-merged < 3 || !d.isMonthly() {
		return
	}
	var dates []time.Time
	for i, date := range d.Dates {
		if !d.sharesMonthEnd(i) {
			copy(d.row(len(dates)), d.row(i))
			dates = append(dates, date)
		}
		at := len(dates) - 1
		dates[at] = date
		for j, v := range d.row(i) {
			if !math.IsNaN(v) {
				d.row(at)[j] = v
			}
		}
	}
	d.Dates = dates
	d.setValues(d.values[:len(dates)*len(d.Assets)])
	const format = "the assets' months end on different days, so each month's rows are taken as one (%s merged)"
	d.warn(warning.New(warning.MonthsMerged, format, suggest.Count(merged, "row")))
}

// month numbers the month of a row.
func (d *Data) month(row int) int { return 12*d.Dates[row].Year() + int(d.Dates[row].Month()) }

// sharesMonthEnd reports whether a row and the one before are both in the last days of one month.
func (d *Data) sharesMonthEnd(row int) bool {
	const lastDays = 7 // a holiday may run into a weekend
	if row == 0 {
		return false
	}
	before := d.Dates[row-1]
	return before.AddDate(0, 0, lastDays).Month() != before.Month() && d.month(row) == d.month(row-1)
}

// isMonthly reports whether each asset has one value a month, and a month's rows all
// lie at its end. The last month may be under way, and so have earlier rows too.
func (d *Data) isMonthly() bool {
	final := d.month(len(d.Dates) - 1)
	seenIn := make([]int, len(d.Assets)) // the month of each asset's latest value
	for i := range d.Dates {
		month, shared := d.month(i), d.sharesMonthEnd(i)
		if i > 0 && month == d.month(i-1) && !shared && month != final {
			return false
		}
		mayRepeat := month == final && !shared
		for j, v := range d.row(i) {
			switch {
			case math.IsNaN(v):
			case seenIn[j] == month && !mayRepeat:
				return false
			default:
				seenIn[j] = month
			}
		}
	}
	return true
}
