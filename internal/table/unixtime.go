package table

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robustport/robustport/internal/lexicon"
)

var dateHeaders = lexicon.Ranked("date", "period")

// spellEarlyUnixTimes rewrites a column of Unix times as dates with times, if some are
// too early to be known for one. Before March 1973, such a number has too few digits,
// or a sign, and could as well be a serial date, a code or a volume. Only a whole column
// tells: each of its numbers is a whole quarter of an hour, and they span several days.
func (t *Table) spellEarlyUnixTimes() error {
	const leastRows, mostColumns = 5, 16
	if t.Len() < leastRows {
		return nil
	}
	for column, name := range t.Leading(0, mostColumns, nil) {
		if name != "" && dateHeaders[strings.ToLower(name)] == 0 {
			continue
		}
		if seconds := t.earlyUnixTimes(column); seconds != nil {
			return t.rewriteTimes(column, seconds)
		}
	}
	return nil
}

// earlyUnixTimes returns the seconds on each row under the header, or nil if the column is not of such times.
func (t *Table) earlyUnixTimes(column int) []int64 {
	const quarterHour, nineDigits, farthest = 900, 100_000_000, 5_000_000_000
	var times []int64
	for row := 1; row < t.Len(); row++ {
		n, err := strconv.ParseInt(t.Cell(row, column), 10, 64)
		if err != nil || n%quarterHour != 0 {
			return nil
		}
		times = append(times, n)
	}
	first, last := slices.Min(times), slices.Max(times)
	// The unit is the finest of seconds, thousandths and so on that leaves whole quarters of an hour.
	perSecond := int64(1)
	misfits := func(n int64) bool { return n%(1000*perSecond*quarterHour) != 0 }
	for perSecond < 1e9 && !slices.ContainsFunc(times, misfits) {
		perSecond *= 1000
	}
	first, last = first/perSecond, last/perSecond
	known := first >= 10*nineDigits || first >= nineDigits && perSecond == 1
	if known || first < -farthest || last > farthest || last-first < 3*secondsPerDay {
		return nil
	}
	for i := range times {
		times[i] /= perSecond
	}
	return times
}

func (t *Table) rewriteTimes(column int, seconds []int64) error {
	b := t.Rebuild()
	var cells []string
	for row := range t.Len() {
		cells = t.Cells(row, cells)
		if row > 0 {
			cells[column] = spellTime(time.Unix(seconds[row-1], 0).UTC(), true)
		}
		b.Add(t.Line(row), cells)
	}
	rewritten, err := b.Table()
	if err != nil {
		return err
	}
	if t.EndsLine() {
		rewritten.text += "\n"
	}
	t.text, t.rows = rewritten.text, rewritten.rows
	return nil
}
