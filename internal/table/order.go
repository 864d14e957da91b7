package table

import (
	"fmt"
	"slices"
	"time"
)

// DateColumn gathers a file's dates, to decide their order from all of them.
type DateColumn struct {
	Table *Table
	// Column is the position of the dates, and Label their header in messages.
	Column int
	Label  string

	rows   []int
	stamps []Stamp
}

// Add records the date of a row.
func (c *DateColumn) Add(row int, s Stamp) {
	if c.rows == nil {
		c.rows, c.stamps = make([]int, 0, c.Table.Len()-row), make([]Stamp, 0, c.Table.Len()-row)
	}
	c.rows, c.stamps = append(c.rows, row), append(c.stamps, s)
}

// Rows returns the rows that were added.
func (c *DateColumn) Rows() []int { return c.rows }

// Dates is the outcome of [DateColumn.Resolve].
type Dates struct {
	Days []Day
	// Order is empty if the dates are spelled so that they have only one.
	Order string
	// Guessed says that another order gives valid dates too, but an erratic calendar.
	Guessed bool
	// Eastern says that Unix times, or times in UTC, were dated a day later than in UTC.
	Eastern bool
}

// Resolve returns the day of each date. forced is the name of an [Order], or empty.
func (c *DateColumn) Resolve(forced string) (Dates, error) {
	if err := c.checkAlike(); err != nil {
		return Dates{}, err
	}
	if !slices.ContainsFunc(c.stamps, Stamp.depends) {
		dates := Dates{Days: c.days(YMD), Eastern: c.areEastern()}
		for i := 0; dates.Eastern && i < len(dates.Days); i++ {
			dates.Days[i]++
		}
		return dates, nil
	}
	var fit []Order
	var misfit [orders]int // the first date that each order cannot read
	for o := range orders {
		misfit[o] = slices.IndexFunc(c.stamps, func(s Stamp) bool { return !s.valid[o] })
		switch {
		case o.String() == forced && misfit[o] >= 0:
			return Dates{}, c.errorf(misfit[o], "is not a date with --date-order %s", forced)
		case o.String() == forced:
			return Dates{Days: c.days(o), Order: forced}, nil
		case misfit[o] < 0:
			fit = append(fit, o)
		}
	}
	if fit == nil {
		early, late := min(misfit[DMY], misfit[MDY]), max(misfit[DMY], misfit[MDY])
		return Dates{}, c.errorf(late, "does not have the order of day and month that %s has on line %d",
			c.quote(early), c.Table.Line(c.rows[early]))
	}
	return c.choose(c.conventional(fit))
}

// areEastern reports whether times in UTC are the midnights that start an eastern
// market's days. In UTC, its weeks run from Sunday to Thursday.
func (c *DateColumn) areEastern() bool {
	var seen [7]bool
	for _, s := range c.stamps {
		if !s.eve {
			return false
		}
		seen[s.Day().Time().Weekday()] = true
	}
	return seen[time.Sunday] && seen[time.Thursday] && !seen[time.Friday]
}

// checkAlike refuses mixtures: whole periods among days, two counts of years, and serial numbers
// among dates such as 13/06/2022. A spreadsheet leaves the second behind when it
// has swapped the day and month of every date that it could.
func (c *DateColumn) checkAlike() error {
	differs := func(s Stamp) bool { return s.period != c.stamps[0].period || s.era != c.stamps[0].era }
	if i := slices.IndexFunc(c.stamps, differs); i >= 0 {
		return c.errorf(i, "is not the same kind of date as %s on line %d", c.quote(0), c.Table.Line(c.rows[0]))
	}
	october := slices.IndexFunc(c.stamps, func(s Stamp) bool { return s.shortOctober })
	if october >= 0 && !slices.ContainsFunc(c.stamps, func(s Stamp) bool { return s.paddedMonth }) {
		return c.errorf(october, "may be January or October; write months with two digits")
	}
	serial := slices.IndexFunc(c.stamps, func(s Stamp) bool { return s.serial })
	if text := slices.IndexFunc(c.stamps, Stamp.depends); serial >= 0 && text >= 0 {
		return c.errorf(text, "is text, but line %d has a spreadsheet's date, "+
			"whose day and month may have been swapped; import the dates again", c.Table.Line(c.rows[serial]))
	}
	return nil
}

// depends reports whether the order matters to the date.
func (s Stamp) depends() bool {
	return s.valid != [orders]bool{true, true, true} || s.days[DMY] != s.days[YMD] || s.days[MDY] != s.days[YMD]
}

func (c *DateColumn) days(o Order) []Day {
	const from1900To1904 = 1462
	days := make([]Day, len(c.stamps))
	for i, s := range c.stamps {
		days[i] = s.days[o]
		if s.serial && c.Table.Epoch1904 {
			days[i] += from1900To1904
		}
	}
	return days
}

// conventional narrows the orders that fit: nobody writes month.day.year, and
// 22/06/09 has its year first only if that leaves the rows no less sorted.
func (c *DateColumn) conventional(fit []Order) []Order {
	if slices.Contains(fit, DMY) {
		dotted := slices.ContainsFunc(c.stamps, func(s Stamp) bool { return s.dotted })
		if dotted || slices.Equal(c.days(DMY), c.days(MDY)) {
			fit = slices.DeleteFunc(fit, func(o Order) bool { return o == MDY })
		}
	}
	if len(fit) > 1 && fit[0] == YMD && turns(c.days(YMD)) > turns(c.days(fit[1])) {
		return fit[1:]
	}
	return fit
}

// turns counts the steps that go against the main direction of the days.
func turns(days []Day) int {
	up, down := 0, 0
	for i := 1; i < len(days); i++ {
		if days[i] > days[i-1] {
			up++
		} else if days[i] < days[i-1] {
			down++
		}
	}
	return min(up, down)
}

// choose takes the only order, or the only one that gives an even calendar:
// first days of months, read the wrong way, are twelve days of each January.
func (c *DateColumn) choose(fit []Order) (Dates, error) {
	if len(fit) == 1 {
		return Dates{Days: c.days(fit[0]), Order: fit[0].String()}, nil
	}
	const even, erratic = 0.6, 0.25
	plausible := slices.DeleteFunc(slices.Clone(fit), func(o Order) bool { return evenness(c.days(o)) < erratic })
	if len(plausible) == 1 && evenness(c.days(plausible[0])) > even {
		return Dates{Days: c.days(plausible[0]), Order: plausible[0].String(), Guessed: true}, nil
	}
	a, b := fit[0], fit[1]
	i := max(0, slices.IndexFunc(c.stamps, func(s Stamp) bool { return s.days[a] != s.days[b] }))
	return Dates{}, c.errorf(i, "may be %s or %s, and no other date tells; set --date-order %s or --date-order %s",
		c.stamps[i].days[a], c.stamps[i].days[b], a, b)
}

// evenness is the share of the days' range that steps of the median length would cover.
func evenness(days []Day) float64 {
	slices.Sort(days)
	days = slices.Compact(days)
	if len(days) < 2 {
		return 1
	}
	return float64(MedianStep(days)*(len(days)-1)) / float64(days[len(days)-1]-days[0])
}

func (c *DateColumn) quote(i int) string { return Quote(c.Table.Cell(c.rows[i], c.Column)) }

func (c *DateColumn) errorf(i int, format string, args ...any) error {
	return c.Table.Errorf(c.rows[i], "column %s: %s %s", c.Label, c.quote(i), fmt.Sprintf(format, args...))
}
