// Package frequency tells how often a history has a row, from its dates.
package frequency

import (
	"slices"
	"time"

	"github.com/robustport/robustport/internal/table"
)

// Of names the spacing of ascending days, and gives the rows in a year.
func Of(days []table.Day) (name string, rowsPerYear int) {
	if len(days) < 2 {
		return "undated", 0
	}
	switch step := table.MedianStep(days); {
	case step == 1 && tradesWeekends(days):
		return "daily with weekends", 365
	case step == 1 && tradesSixDays(days):
		return "daily with six-day weeks", 313
	case step == 1, step <= 4 && len(days) <= 4: // a few days around a holiday
		return "daily", 252
	case 6 <= step && step <= 8:
		return "weekly", 52
	case 27 <= step && step <= 33:
		return "monthly", 12
	case 87 <= step && step <= 95:
		return "quarterly", 4
	case 360 <= step && step <= 371:
		return "annual", 1
	}
	return "irregular", 0
}

// tradesWeekends reports whether Saturdays and Sundays are both about as common
// as other days, and no weekday is off instead, as Friday is in Tehran.
func tradesWeekends(days []table.Day) bool {
	usual, open := weekdaysOf(days, 14), weekdaysOf(days, 28) // a few holes close no weekday
	return usual[time.Saturday] && usual[time.Sunday] && (len(days) < 14 || !slices.Contains(open[:], false))
}

// tradesSixDays reports whether most weeks have six days. A market that moves its
// weekend has six usual days too, but only five in any week.
func tradesSixDays(days []table.Day) bool {
	usualDays, fullWeeks := 0, 0
	for _, usual := range weekdaysOf(days, 14) {
		if usual {
			usualDays++
		}
	}
	for i := 5; i < len(days); i++ {
		if days[i]-days[i-5] < 7 {
			fullWeeks++
		}
	}
	return usualDays >= 6 && len(days) >= 12 && 2*fullWeeks > len(days)-5
}

// weekdaysOf tells which weekdays have at least one in so many of the days.
func weekdaysOf(days []table.Day, oneIn int) (usual [7]bool) {
	var seen [7]int
	for _, d := range days {
		seen[d.Time().Weekday()]++
	}
	for weekday, n := range seen {
		usual[weekday] = oneIn*n >= len(days)
	}
	return usual
}
