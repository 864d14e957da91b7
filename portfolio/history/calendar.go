package history

import (
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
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
	usual, full := weekdaysOf(days, 14), 0
	for i := 5; i < len(days); i++ {
		if days[i]-days[i-5] < 7 {
			full++
		}
	}
	return countFunc(usual[:], func(is bool) bool { return is }) >= 6 && len(days) >= 12 && 2*full > len(days)-5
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

// mergeMonthEnds makes one row of a month whose assets are dated at its last
// day, or at their own last trading day. The row takes the latest of the dates.
func (d *Data) mergeMonthEnds() {
	const lastDays = 7 // a holiday may run into a weekend
	month := func(i int) int { return 12*d.Dates[i].Year() + int(d.Dates[i].Month()) }
	joins := func(i int) bool { // whether a row belongs with the one before
		return i > 0 && month(i) == month(i-1) && d.Dates[i-1].AddDate(0, 0, lastDays).Month() != d.Dates[i-1].Month()
	}
	merged, final := 0, len(d.Dates)-1
	seenIn := make([]int, len(d.Assets)) // the month of each asset's latest value
	for i := range d.Dates {
		if i > 0 && month(i) == month(i-1) && !joins(i) && month(i) != month(final) {
			return
		}
		for j, v := range d.row(i) {
			if math.IsNaN(v) {
				continue
			}
			if seenIn[j] == month(i) && (joins(i) || month(i) != month(final)) {
				return // not monthly
			}
			seenIn[j] = month(i)
		}
		if joins(i) {
			merged++
		}
	}
	if merged == 0 || len(d.Dates)-merged < 3 {
		return
	}
	var dates []time.Time
	for i, date := range d.Dates {
		if !joins(i) {
			copy(d.row(len(dates)), d.row(i))
			dates = append(dates, date)
		}
		at := len(dates) - 1
		for j, v := range d.row(i) {
			if !math.IsNaN(v) {
				d.row(at)[j] = v
			}
		}
		dates[at], d.gapped[at] = date, slices.ContainsFunc(d.row(at), math.IsNaN)
	}
	d.Dates, d.gapped, d.values = dates, d.gapped[:len(dates)], d.values[:len(dates)*len(d.Assets)]
	d.warn(warning.New(warning.MonthsMerged, "the assets' months end on different days, so each month's rows are taken as one (%s merged)", suggest.Count(merged, "row")))
}

// dropPartPeriod leaves out the last rows of a monthly or slower history if they
// cover only a part of a period, which would count as a whole and calm one.
func (s *selection) dropPartPeriod() error {
	const leastPeriods, whole = 4, 0.8
	step := func(i int) float64 { return s.Dates[i].Sub(s.Dates[i-1]).Hours() / 24 }
	last := s.end - 1 // of the whole periods
	for s.Dates != nil && last > max(leastPeriods, s.end-RecentRows) && step(last) < whole*step(last-min(last-1, RecentRows)) {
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
		s.warnf(warning.PartPeriod, nil, "left out what follows %s, up to %s, as only a part of a period", iso(s.Dates[last]), iso(s.Dates[s.end-1]))
		s.end = last + 1
	}
	return nil
}

// calendarWarnings reports returns from prices that span far more than one
// period, which no gap explains when every asset lacks the dates.
func (s *selection) calendarWarnings(r *Returns) warning.List {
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
	return warning.List{warning.New(warning.LongReturn, "the prices are %s, but a single return spans %s", r.Frequency, suggest.ListUpTo(holes, fewNames))}
}
