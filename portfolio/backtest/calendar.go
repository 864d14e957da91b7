package backtest

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/history"
)

// calendar is the rows of a walk and its trades. It depends only on where the
// data has values, so it is laid out before anything is estimated.
type calendar struct {
	// rows has the data's row for each row of the walk, from the first trade on.
	rows  []int
	stops []stop
	// returns counts the returns on or after the cut, the first window among them.
	returns int
	// first is the data's row of the first of them, and end is where the data is cut.
	first, end int
	// postponed counts the trades that waited for an asset's value, and
	// longestWait is the most rows that one waited.
	postponed, longestWait int
}

// stop is a row on which the strategies trade.
type stop struct {
	row int // of the walk
	// columns are the assets that have entered and not left.
	columns []int
}

// listing follows which assets have entered, row by row.
type listing struct {
	data *history.Data
	// end is the number of the data's rows that the walk may see.
	end int
	// needed is the number of values in a window.
	needed  int
	entered []bool
	// values counts each asset's values on the walk's rows, and last is the
	// data's row of its latest.
	values, last []int
}

// newCalendar lays out a walk over the data's rows from start up to end.
//
// Whether a gap is a holiday or the start of a delisting is known only a few
// rows later. No trade is made until it is known, so none depends on a later row.
func newCalendar(plan Plan, start, end int) calendar {
	data, n, dropAssets := plan.Data, len(plan.Data.Assets), plan.Window.DropAssets
	l := listing{data, end, min(plan.Window.Last, end) + lead(data), make([]bool, n), make([]int, n), make([]int, n)}
	c := calendar{end: end}
	var rows []int
	due, every := l.needed-1, min(plan.Every, end)
	for _, row := range candidateRows(data, start, end) {
		quoted, waiting := l.observe(row)
		if !quoted || !dropAssets && slices.ContainsFunc(waiting, func(asset int) bool { return l.resumes(row, asset) }) {
			continue
		}
		l.admit(row, len(rows) == 0)
		rows = append(rows, row)
		now := len(rows) - 1
		if now < due || !dropAssets && len(waiting) > 0 || !slices.Contains(l.entered, true) {
			continue
		}
		if len(c.stops) == 0 {
			due = now
		}
		if now > due {
			c.postponed, c.longestWait = c.postponed+1, max(c.longestWait, now-due)
		}
		c.stops = append(c.stops, stop{now, l.columns()})
		due += every * ((now-due)/every + 1)
	}
	c.finish(rows, lead(data))
	return c
}

// lead is the number of rows that precede the first return.
func lead(data *history.Data) int {
	if data.Kind == history.Prices {
		return 1
	}
	return 0
}

// finish numbers the rows from the first trade, and drops a trade on the last
// row, which nothing follows.
func (c *calendar) finish(rows []int, lead int) {
	if c.returns = max(len(rows)-lead, 0); c.returns > 0 {
		c.first = rows[lead]
	}
	c.stops = slices.DeleteFunc(c.stops, func(s stop) bool { return s.row == len(rows)-1 })
	if len(c.stops) == 0 {
		return
	}
	origin := c.stops[0].row
	c.rows = rows[origin:]
	for i := range c.stops {
		c.stops[i].row -= origin
	}
}

// candidateRows lists the rows from start up to end. Prices need one before them too:
// the latest that is not a holiday for some of the assets.
func candidateRows(data *history.Data, start, end int) []int {
	var rows []int
	if data.Kind == history.Prices && 0 < start && start < end {
		base := start - 1
		for row := base - 1; row >= max(start-history.RecentRows, 0); row-- {
			if sharedValues(data, row, start) > sharedValues(data, base, start) {
				base = row
			}
		}
		rows = append(rows, base)
	}
	for row := start; row < end; row++ {
		rows = append(rows, row)
	}
	return rows
}

// sharedValues counts the assets that have a value in both rows.
func sharedValues(data *history.Data, a, b int) int {
	n := 0
	for asset := range data.Assets {
		if has(data, a, asset) && has(data, b, asset) {
			n++
		}
	}
	return n
}

func has(data *history.Data, row, asset int) bool { return !math.IsNaN(data.Value(row, asset)) }

// observe takes in a row. It reports whether the row has a value for an entered
// asset (or for any, while none has entered), and lists those that it lacks.
func (l *listing) observe(row int) (quoted bool, waiting []int) {
	anyValue := false
	for asset, entered := range l.entered {
		absence := row - l.last[asset]
		switch {
		case has(l.data, row, asset):
			if absence > max(history.RecentRows, l.needed/4) {
				l.values[asset] = 0 // Its old values would drag the window into the past.
			}
			l.last[asset] = row
			anyValue, quoted = true, quoted || entered
		case entered && absence >= history.RecentRows:
			l.entered[asset] = false
		case entered:
			waiting = append(waiting, asset)
		}
	}
	return quoted || anyValue && len(waiting) == 0, waiting
}

// resumes reports whether an asset's gap at row ends before the asset would
// leave. So does a gap that the end of the data cuts short, for all one knows.
func (l *listing) resumes(row, asset int) bool {
	for later := row + 1; later <= l.last[asset]+history.RecentRows; later++ {
		if later >= l.end || has(l.data, later, asset) {
			return true
		}
	}
	return false
}

// admit counts a row of the walk, and enters the assets that now have a whole
// window. Those of the very first row will have one by the first trade.
func (l *listing) admit(row int, first bool) {
	for asset := range l.entered {
		if has(l.data, row, asset) {
			l.values[asset]++
			l.entered[asset] = l.entered[asset] || first || l.values[asset] >= l.needed
		}
	}
}

func (l *listing) columns() []int {
	var columns []int
	for asset, entered := range l.entered {
		if entered {
			columns = append(columns, asset)
		}
	}
	return columns
}
