package nightly

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/portfolio/history"
)

// A window that the settings leave open still asks this much of a new listing, as
// a backtest's does by default.
const (
	listingYears = 2
	leastListing = 36
)

// offer says which assets may be traded on a date, whatever is held.
type offer struct {
	data   *history.Data
	window history.Window
	// row is the newest that has a value for an asset that has entered, and date is
	// its date, or zero if the data have none.
	row  int
	date time.Time
	// barred says, by column, why an asset cannot be traded. It is empty if it can.
	barred []string
	// live counts the assets with a recent value, and open those that can be traded.
	live, open int
	// historyDigest covers the rows before the window too.
	historyDigest func() string
}

// newOffer replays the history by the rules of a backtest. Where that would wait
// for an asset's price, the night goes on without the asset.
func newOffer(data *history.Data, window history.Window) (*offer, error) {
	o := &offer{data: data, window: window, row: -1, barred: make([]string, len(data.Assets))}
	o.historyDigest = sync.OnceValue(func() string { return digestHistory(data, window) })
	if data.Kind == history.Moments {
		return o, nil
	}
	start, end := 0, data.Rows()
	if data.Dates != nil {
		start, end = max(0, data.RowsThrough(window.From.AddDate(0, 0, -1))-1), data.RowsThrough(window.To)
	}
	needed := o.valuesNeeded(start, end)
	l := listing.New(data, len(data.Assets), end, needed, window.DropAssets)
	for row := start; row < end; row++ {
		l.Step(row)
	}
	entered := l.Entered()
	for _, column := range entered {
		o.row = max(o.row, o.lastRow(column, end-1))
	}
	if o.row < 0 {
		// Either the window itself is wrong, and Select says how, or every asset is new.
		_, err := data.Select(window)
		return nil, cmp.Or(err, fault.Inputf("no asset has the %d values of a whole window; shorten --window", needed))
	}
	if data.Dates != nil {
		o.date = data.Dates[o.row]
	}
	o.bar(entered, needed)
	return o, nil
}

// valuesNeeded is the number of values in a whole window. In a history that is
// shorter than that, it is most of the history.
func (o *offer) valuesNeeded(start, end int) int {
	needed := o.window.Last
	if needed <= 0 {
		needed = leastListing
		if o.data.Dates != nil && end > 0 {
			needed = max(needed, end-o.data.RowsThrough(o.data.Dates[end-1].AddDate(-listingYears, 0, 0)))
		}
	}
	if o.data.Kind == history.Prices && needed < end {
		needed++
	}
	if rows := end - start; needed > rows {
		return rows * 3 / 4
	}
	return needed
}

func (o *offer) bar(entered []int, needed int) {
	for column := range o.barred {
		last := o.lastRow(column, o.row)
		if last >= 0 && o.row-last < listing.Patience {
			o.live++
		}
		switch _, listed := slices.BinarySearch(entered, column); {
		case last < o.row:
			o.barred[column] = "no value on " + o.label(o.row)
		case !listed:
			o.barred[column] = fmt.Sprintf("fewer than the %d values of a whole window", needed)
		default:
			o.open++
		}
	}
	o.barStale(needed)
}

// barStale bars the assets that have stood still for longer than their past makes
// credible, or for one row if most others have too, as on a holiday that the vendor
// fills in. If nothing moves at all, the feed is stuck, and no orders are made anyway.
func (o *offer) barStale(rows int) {
	const incredibleAlone, incredibleTogether = 1e-4, 0.25
	var alone, together []int
	moving := false
	for column, why := range o.barred {
		if why != "" {
			continue
		}
		running, odds := o.stillness(column, rows)
		moving = moving || running == 0
		if odds < incredibleTogether {
			together = append(together, column)
		}
		if odds < incredibleAlone && running > 1 {
			alone = append(alone, column)
		}
	}
	if len(together) > max(1, o.open/2) {
		alone = together
	}
	for _, column := range alone {
		if moving {
			o.barred[column], o.open = "a price that has stopped moving", o.open-1
		}
	}
}

// stillness counts the k rows up to tonight in which an asset has not moved. The odds
// of that are p^k, for the share p of such rows in its window, and 1 for cash.
func (o *offer) stillness(column, rows int) (k, odds float64) {
	const cashMove = 1e-3
	var moves, still, size float64
	for m := range o.moves(column, o.row-rows) {
		moves, k, size = moves+1, k+1, size+math.Abs(m.gross-1)
		if m.gross == 1 {
			still++
		} else {
			k = 0
		}
	}
	if size <= cashMove*moves {
		return k, 1
	}
	return k, math.Pow((still+1)/(moves+2), k)
}

// move is the step from one of an asset's values to the next.
type move struct {
	from, to int // rows
	gross    float64
}

// moves yields an asset's moves into the rows after one, up to tonight's.
func (o *offer) moves(column, after int) iter.Seq[move] {
	return func(yield func(move) bool) {
		from := o.lastRow(column, after)
		for row := max(after+1, 0); row <= o.row; row++ {
			switch v := o.data.Value(row, column); {
			case math.IsNaN(v):
				continue
			case o.data.Kind != history.Prices:
				if !yield(move{row - 1, row, 1 + v}) {
					return
				}
			case from >= 0:
				if !yield(move{from, row, v / o.data.Value(from, column)}) {
					return
				}
			}
			from = row
		}
	}
}

// lastRow is that of an asset's latest value up to a row, or negative if it has none.
func (o *offer) lastRow(column, row int) int {
	for row >= 0 && math.IsNaN(o.data.Value(row, column)) {
		row--
	}
	return row
}

// rowOn is the last row dated up to a date, or -1.
func (o *offer) rowOn(date time.Time) int { return o.data.RowsThrough(date) - 1 }

// label names a row in a message.
func (o *offer) label(row int) string {
	if o.data.Dates == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return day(o.data.Dates[row])
}
