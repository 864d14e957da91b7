// Package listing has the rules for assets that come and go, which a backtest and
// the nightly job both follow.
//
// An asset enters once it has a whole window of values, and leaves on its fifth
// row without one. If it resumes it enters again at once, unless the break was
// longer than a quarter of the window.
package listing

import (
	"math"
	"slices"
)

// Patience is the number of rows without a value on which an asset leaves.
const Patience = 5

// Values is a history, with NaN in a gap.
type Values interface {
	Value(row, asset int) float64
}

// Listing follows which assets have entered, row by row.
type Listing struct {
	data Values
	// end is the number of rows that may be seen.
	end int
	// needed is the number of values in a window.
	needed int
	// dropAssets says that a gap costs the asset, and not the row.
	dropAssets bool
	started    bool
	entered    []bool
	// values counts each asset's values on the rows kept, and last is the row of its latest.
	values, last []int
}

// New starts before the first row of a history whose windows have so many values.
func New(data Values, assets, end, needed int, dropAssets bool) *Listing {
	return &Listing{
		data: data, end: end, needed: needed, dropAssets: dropAssets,
		entered: make([]bool, assets), values: make([]int, assets), last: make([]int, assets),
	}
}

// Step takes in the next row. It reports whether windows keep the row, and
// whether it is complete: no asset that has entered is awaited.
func (l *Listing) Step(row int) (kept, complete bool) {
	quoted, waiting := l.observe(row)
	if l.dropAssets {
		waiting = nil
	}
	if !quoted || slices.ContainsFunc(waiting, func(asset int) bool { return l.resumes(row, asset) }) {
		return false, false
	}
	l.admit(row)
	return true, len(waiting) == 0 && slices.Contains(l.entered, true)
}

// Entered lists the assets that have entered and not left.
func (l *Listing) Entered() []int {
	var columns []int
	for asset, entered := range l.entered {
		if entered {
			columns = append(columns, asset)
		}
	}
	return columns
}

func (l *Listing) has(row, asset int) bool { return !math.IsNaN(l.data.Value(row, asset)) }

// observe takes in a row. It reports whether the row has a value for an entered
// asset (or for any, while none has entered), and lists those that it lacks.
func (l *Listing) observe(row int) (quoted bool, waiting []int) {
	anyValue := false
	for asset, entered := range l.entered {
		absence := row - l.last[asset]
		switch {
		case l.has(row, asset):
			if absence > max(Patience, l.needed/4) {
				l.values[asset] = 0 // Its old values would drag the window into the past.
			}
			l.last[asset] = row
			anyValue, quoted = true, quoted || entered
		case entered && absence >= Patience:
			l.entered[asset] = false
		case entered:
			waiting = append(waiting, asset)
		}
	}
	return quoted || anyValue && len(waiting) == 0, waiting
}

// resumes reports whether an asset's gap at row ends before the asset would
// leave. So does a gap that the end of the data cuts short, for all one knows.
func (l *Listing) resumes(row, asset int) bool {
	for later := row + 1; later <= l.last[asset]+Patience; later++ {
		if later >= l.end || l.has(later, asset) {
			return true
		}
	}
	return false
}

// admit counts a row that is kept, and enters the assets that now have a whole
// window. Those of the very first row will have one by the first trade.
func (l *Listing) admit(row int) {
	for asset := range l.entered {
		if l.has(row, asset) {
			l.values[asset]++
			l.entered[asset] = l.entered[asset] || !l.started || l.values[asset] >= l.needed
		}
	}
	l.started = true
}
