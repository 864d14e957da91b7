package backtest

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/listing"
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

// newCalendar lays out a walk over the data's rows from start up to end.
//
// Whether a gap is a holiday or the start of a delisting is known only a few
// rows later. No trade is made until it is known, so none depends on a later row.
func newCalendar(plan Plan, start, end int) calendar {
	data := plan.Data
	needed := min(plan.Window.Last, end) + lead(data)
	l := listing.New(data, len(data.Assets), end, needed, plan.Window.DropAssets)
	c := calendar{end: end}
	var rows []int
	due, every := needed-1, min(plan.Every, end)
	for _, row := range candidateRows(data, start, end) {
		kept, complete := l.Step(row)
		if !kept {
			continue
		}
		rows = append(rows, row)
		now := len(rows) - 1
		if now < due || !complete {
			continue
		}
		if len(c.stops) == 0 {
			due = now
		}
		if now > due {
			c.postponed, c.longestWait = c.postponed+1, max(c.longestWait, now-due)
		}
		c.stops = append(c.stops, stop{now, l.Entered()})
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
	c.returns = max(len(rows)-lead, 0)
	if c.returns > 0 {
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
