package nightly

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

// A window that the settings leave open still asks this much of a new listing, as
// a backtest's does by default.
const (
	listingYears = 2
	leastListing = 36
)

// universe says which assets may be traded on a date, whatever is held.
type universe struct {
	data   *history.Data
	window history.Window
	// row is the newest that has a value for an asset that has entered, and date is
	// its date, or zero if the data have none.
	row  int
	date time.Time
	// barred says, by column, why an asset cannot be traded. It is empty if it can.
	barred []string
	// live counts the assets with a recent value, and tradable those that are not barred.
	live, tradable int
	// columnOf finds an asset of the data by its name.
	columnOf map[string]int
	// historyDigest covers the rows before the window too.
	historyDigest func() string
}

type universeKey struct {
	data   *history.Data
	window history.Window
}

// universe returns a job's universe. It cuts the job's window at the as-of date.
func (c *Cache) universe(ctx context.Context, j *job.Job, asOf time.Time) (*universe, error) {
	if dates := j.Data.Dates; len(dates) > 0 {
		if asOf.Before(dates[0]) {
			return nil, fault.Inputf("the as-of date %s is before the history, which starts on %s",
				day(asOf), day(dates[0]))
		}
		if to := j.Window.To; to.IsZero() || to.After(asOf) {
			j.Window.To, j.Settings.To = asOf, day(asOf)
		}
	}
	build := func() (*universe, error) { return newUniverse(j.Data, j.Window) }
	return c.universes.Get(ctx, universeKey{j.Data, j.Window}, build)
}

// newUniverse replays the history by the rules of a backtest. Where that would wait
// for an asset's price, the night goes on without the asset.
func newUniverse(data *history.Data, window history.Window) (*universe, error) {
	u := &universe{data: data, window: window, row: -1, barred: make([]string, len(data.Assets))}
	u.columnOf = indexOf(data.Assets)
	u.historyDigest = sync.OnceValue(func() string { return digestHistory(data, window) })
	if data.Kind == history.Moments {
		return u, nil
	}
	start, end := 0, data.Rows()
	if data.Dates != nil {
		start, end = max(0, data.RowsThrough(window.From.AddDate(0, 0, -1))-1), data.RowsThrough(window.To)
	}
	needed := u.valuesNeeded(start, end)
	listings := listing.New(data, len(data.Assets), end, needed, window.DropAssets)
	for row := start; row < end; row++ {
		listings.Step(row)
	}
	entered := listings.Entered()
	for _, column := range entered {
		u.row = max(u.row, u.lastRow(column, end-1))
	}
	if u.row < 0 {
		// Either the window itself is wrong, and Select says how, or every asset is new.
		_, err := data.Select(window)
		if err != nil {
			return nil, err
		}
		return nil, fault.Inputf("no asset has the %d values of a whole window; shorten --window", needed)
	}
	if data.Dates != nil {
		u.date = data.Dates[u.row]
	}
	u.bar(entered, needed)
	return u, nil
}

// valuesNeeded is the number of values in a whole window. In a history that is
// shorter than that, it is most of the history.
func (u *universe) valuesNeeded(start, end int) int {
	needed := u.window.Last
	if needed <= 0 {
		needed = leastListing
		if u.data.Dates != nil && end > 0 {
			needed = max(needed, end-u.data.RowsThrough(u.data.Dates[end-1].AddDate(-listingYears, 0, 0)))
		}
	}
	if u.data.Kind == history.Prices && needed < end {
		needed++
	}
	if rows := end - start; needed > rows {
		return rows * 3 / 4
	}
	return needed
}

func (u *universe) bar(entered []int, needed int) {
	for column := range u.barred {
		last := u.lastRow(column, u.row)
		if last >= 0 && u.row-last < listing.Patience {
			u.live++
		}
		switch _, listed := slices.BinarySearch(entered, column); {
		case last < u.row:
			u.barred[column] = "no value on " + u.label(u.row)
		case !listed:
			u.barred[column] = fmt.Sprintf("fewer than the %d values of a whole window", needed)
		default:
			u.tradable++
		}
	}
	u.barStale(needed)
}

// barStale bars the assets that have stood still for longer than their past makes
// credible, or for one row if most others have too, as on a holiday that the vendor
// fills in. If nothing moves at all, the feed is stuck, and no orders are made anyway.
func (u *universe) barStale(rows int) {
	// Standing still is not credible at odds below these.
	const oddsAlone, oddsTogether = 1e-4, 0.25
	var stale, together []int
	anyMoves := false
	for column := range u.barred {
		if !u.isTradable(column) {
			continue
		}
		stillRows, odds := u.stillness(column, rows)
		anyMoves = anyMoves || stillRows == 0
		if odds < oddsTogether {
			together = append(together, column)
		}
		if odds < oddsAlone && stillRows > 1 {
			stale = append(stale, column)
		}
	}
	if !anyMoves {
		return
	}
	if len(together) > max(1, u.tradable/2) {
		stale = together
	}
	for _, column := range stale {
		u.barred[column] = "a price that has stopped moving"
	}
	u.tradable -= len(stale)
}

// stillness counts the k rows up to tonight in which an asset has not moved. The odds
// of that are p^k, for the share p of such rows in its window, and 1 for cash.
func (u *universe) stillness(column, rows int) (k, odds float64) {
	const cashMove = 1e-3
	var moves, still, size float64
	for step := range u.moves(column, u.row-rows) {
		moves++
		size += math.Abs(step.gross - 1)
		if u.isStill(step, column) {
			still++
			k++
		} else {
			k = 0
		}
	}
	if size <= cashMove*moves {
		return k, 1
	}
	return k, math.Pow((still+1)/(moves+2), k)
}

func (u *universe) isTradable(column int) bool { return u.barred[column] == "" }

// allTradable reports whether something holds of every asset that can be traded.
func (u *universe) allTradable(holds func(column int) bool) bool {
	for column := range u.barred {
		if u.isTradable(column) && !holds(column) {
			return false
		}
	}
	return true
}

// move is the step from one of an asset's values to the next.
type move struct {
	from, to int // rows
	gross    float64
}

// moves yields an asset's moves into the rows after one, up to tonight's.
func (u *universe) moves(column, after int) iter.Seq[move] {
	return func(yield func(move) bool) {
		for row := max(after+1, 0); row <= u.row; row++ {
			step, exists := u.moveInto(row, column)
			if exists && !yield(step) {
				return
			}
		}
	}
}

// moveInto returns the move that ends in a row. An asset's first price ends none.
func (u *universe) moveInto(row, column int) (move, bool) {
	value := u.data.Value(row, column)
	if math.IsNaN(value) {
		return move{}, false
	}
	if u.data.Kind != history.Prices {
		return move{row - 1, row, 1 + value}, true
	}
	from := u.lastRow(column, row-1)
	if from < 0 {
		return move{}, false
	}
	return move{from, row, value / u.data.Value(from, column)}, true
}

// isStill reports whether a move leaves the quote as it was, whatever its currency did.
func (u *universe) isStill(step move, column int) bool {
	if u.data.Kind != history.Prices {
		return step.gross == 1
	}
	return u.data.Quoted(step.from, column) == u.data.Quoted(step.to, column)
}

// unitValue is what 1 of an asset's latest quote is worth in the account's currency.
func (u *universe) unitValue(column int) float64 {
	var date time.Time
	if row := u.lastRow(column, u.row); row >= 0 && u.data.Dates != nil {
		date = u.data.Dates[row]
	}
	return u.data.UnitValue(column, date)
}

// lastRow is that of an asset's latest value up to a row, or negative if it has none.
func (u *universe) lastRow(column, row int) int {
	for row >= 0 && math.IsNaN(u.data.Value(row, column)) {
		row--
	}
	return row
}

// rowOn is the last row dated up to a date, or -1.
func (u *universe) rowOn(date time.Time) int { return u.data.RowsThrough(date) - 1 }

// label names a row in a message.
func (u *universe) label(row int) string {
	if u.data.Dates == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return day(u.data.Dates[row])
}
