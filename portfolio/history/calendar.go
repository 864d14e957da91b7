package history

import (
	"slices"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/frequency"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// calendarRows is the least number of dates that a frequency is judged from,
// where the history has them: a short window may not reach a weekend.
const calendarRows = 15

// frequency is that of the dates used. Where gaps leave those uneven, returns
// still cover one period each, so then the dates that were dropped count too.
func (s *selection) frequency() (name string, rowsPerYear int) {
	name, rowsPerYear = frequency.Of(s.calendar(0))
	if rowsPerYear == 0 && s.Kind != Prices {
		return frequency.Of(s.calendar(len(s.columns) - 1))
	}
	return name, rowsPerYear
}

// dropPartPeriod leaves out the last rows of a monthly or slower history if they
// cover only a part of a period, which would count as a whole and calm one.
func (s *selection) dropPartPeriod() error {
	const leastPeriods, whole = 4, 0.8
	if s.Dates == nil {
		return nil
	}
	step := func(i int) float64 { return s.Dates[i].Sub(s.Dates[i-1]).Hours() / 24 }
	last := s.end - 1 // of the whole periods
	for last > max(leastPeriods, s.end-RecentRows) && step(last) < whole*step(last-min(last-1, RecentRows)) {
		last--
	}
	if last == s.end-1 {
		return nil
	}
	period := step(last)
	for i := max(1, last-12); i <= last; i++ {
		if step(i) < 20 {
			return nil
		}
		period = min(period, max(step(i), 30))
	}
	if s.Dates[s.end-1].Sub(s.Dates[last]).Hours()/24 < whole*period {
		s.warnf(warning.PartPeriod, nil, "left out what follows %s, up to %s, as only a part of a period",
			iso(s.Dates[last]), iso(s.Dates[s.end-1]))
		s.end = last + 1
	}
	return nil
}

// warnOfLongReturns reports returns from prices that span far more than one
// period, which no gap explains when every asset lacks the dates.
func (s *selection) warnOfLongReturns(r *Returns) {
	if s.Kind != Prices || r.RowsPerYear == 0 {
		return
	}
	longest := table.Day(max(14, 5*365/(2*r.RowsPerYear)))
	var holes []string
	for k := 1; k < len(s.rows); k++ {
		from, to := s.Dates[s.rows[k-1]], s.Dates[s.rows[k]]
		if table.DayOf(to)-table.DayOf(from) > longest {
			holes = append(holes, iso(from)+" to "+iso(to))
		}
	}
	if holes != nil {
		s.warnf(warning.LongReturn, nil, "the prices are %s, but a single return spans %s",
			r.Frequency, suggest.ListUpTo(holes, sheet.FewNames))
	}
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
