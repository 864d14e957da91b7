package table

import (
	"slices"
	"time"
)

// Day is a date, counted in days from 1970-01-01.
type Day int32

const secondsPerDay = 24 * 60 * 60

// DayOf returns the day of a time at midnight UTC.
func DayOf(t time.Time) Day { return Day(t.Unix() / secondsPerDay) }

// Time returns midnight UTC of the day.
func (d Day) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d Day) String() string { return d.Time().Format(time.DateOnly) }

// MedianStep is the median distance between two or more ascending days.
func MedianStep(days []Day) int {
	steps := make([]int, len(days)-1)
	for i := range steps {
		steps[i] = int(days[i+1] - days[i])
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}
