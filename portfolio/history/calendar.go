package history

import (
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
)

// calendarRows is the least number of dates that a frequency is judged from,
// where the history has them: a short window may not reach a weekend.
const calendarRows = 15

// frequency is that of the dates used. Where gaps leave those uneven, returns
// still cover one period each, so then the dates that were dropped count too.
func (s *selection) frequency() (name string, rowsPerYear int) {
	if name, rowsPerYear = frequencyOf(s.calendar(0)); rowsPerYear == 0 && s.Kind != Prices {
		return frequencyOf(s.calendar(len(s.columns) - 1))
	}
	return name, rowsPerYear
}

// calendar returns the window's dates that have at most so many gaps, with some
// before it if they are few.
func (s *selection) calendar(gaps int) []table.Day {
	if s.Dates == nil {
		return nil
	}
	var days []table.Day
	for i := s.rows[len(s.rows)-1]; i >= 0 && (i >= s.rows[0] || len(days) < calendarRows); i-- {
		if s.gapsIn(i) <= gaps {
			days = append(days, table.DayOf(s.Dates[i]))
		}
	}
	slices.Reverse(days)
	return days
}

// frequencyOf names the spacing of ascending days, and gives the rows in a year.
func frequencyOf(days []table.Day) (name string, rowsPerYear int) {
	if len(days) < 2 {
		return "undated", 0
	}
	switch step := table.MedianStep(days); {
	case step == 1 && tradesWeekends(days):
		return "daily with weekends", 365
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
// as other days. A market that runs from Sunday to Thursday has only one.
func tradesWeekends(days []table.Day) bool {
	var seen [7]int
	for _, d := range days {
		seen[d.Time().Weekday()]++
	}
	return 14*min(seen[time.Saturday], seen[time.Sunday]) >= len(days)
}

// calendarWarnings reports returns from prices that span far more than one
// period, which no gap explains when every asset lacks the dates.
func (s *selection) calendarWarnings(r *Returns) []string {
	if s.Kind != Prices || r.RowsPerYear == 0 {
		return nil
	}
	longest := table.Day(max(14, 5*365/(2*r.RowsPerYear)))
	var holes []string
	for k := 1; k < len(s.rows); k++ {
		from, to := s.Dates[s.rows[k-1]], s.Dates[s.rows[k]]
		if table.DayOf(to)-table.DayOf(from) > longest {
			holes = append(holes, iso(from)+" to "+iso(to))
		}
	}
	if holes == nil {
		return nil
	}
	return []string{fmt.Sprintf("the prices are %s, but a single return spans %s", r.Frequency, suggest.ListUpTo(holes, fewNames))}
}
