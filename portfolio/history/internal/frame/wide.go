package frame

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// readWide parses each row straight into its place by date.
func (f *frame) readWide(ctx context.Context) (err error) {
	days := f.layout.Days
	order := sheet.Sequence(len(f.layout.Rows))
	if days != nil {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(days[a], days[b]) })
	}
	place := make([]int, len(order))
	for at, i := range order {
		place[i] = at
	}
	f.values, err = f.readValues(ctx, place)
	if err != nil && ctx.Err() == nil {
		// Finding remarks reads every cell, so it is tried only after the values have failed to parse.
		if remarks := f.findRemarks(); remarks != nil {
			f.dropRemarks(remarks)
			f.values, err = f.readValues(ctx, place)
		}
	}
	if err != nil && f.mayKeepBadRows(ctx) {
		f.values, err = f.readGoodValues(ctx, place, err)
	}
	if err != nil || days == nil {
		return err
	}
	return f.mergeRepeats(order)
}

// findRemarks tells which columns of a wide table have words and not one number.
// It returns nil if none has, or all.
func (f *frame) findRemarks() []bool {
	l := f.layout
	if !l.Wide || l.Date < 0 {
		return nil
	}
	isRemark, hasNumber := make([]bool, len(l.Columns)), make([]bool, len(l.Columns))
	var cells []string
	for _, row := range l.Rows {
		cells = f.file.Cells(row, cells)
		// A row that is cut short must not take as long as a whole one.
		for k, c := range l.Columns[:min(len(l.Columns), len(cells))] {
			if cell := table.At(cells, c); !hasNumber[k] && !table.IsMissing(cell) {
				hasNumber[k] = sheet.StartsWithDigit(strings.TrimLeft(cell, "+-(")) || table.IsNumber(cell)
				isRemark[k] = !hasNumber[k]
			}
		}
	}
	if !slices.Contains(isRemark, true) || !slices.Contains(isRemark, false) {
		return nil
	}
	return isRemark
}

func (f *frame) dropRemarks(isRemark []bool) {
	l := f.layout
	var kept, columns []int
	var dropped []string
	for k, c := range l.Columns {
		if isRemark[k] {
			dropped = append(dropped, l.Labels[k])
		} else {
			kept, columns = append(kept, k), append(columns, c)
		}
	}
	f.file.Warnf(warning.ColumnPassedOver, l.Row,
		"passed over for holding words and no number: %s", suggest.ListUpTo(dropped, sheet.ManyNames))
	l.Columns, l.Labels, l.Assets = columns, sheet.Pick(l.Labels, kept), sheet.Pick(l.Assets, kept)
	f.assets = l.Assets
}

// mergeRepeats keeps one row of each date. order has the record that each row of the values came from.
func (f *frame) mergeRepeats(order []int) error {
	copies := 0
	for at, i := range order {
		day, kept := f.layout.Days[i], len(f.days)
		if kept == 0 || f.days[kept-1] != day {
			f.days = append(f.days, day)
			copy(f.row(kept), f.row(at))
			continue
		}
		if f.atOtherTimes(i, order[at-1]) {
			fillEachOther(f.row(kept-1), f.row(at))
		} else {
			copies++
		}
		if k := firstDifference(f.row(kept-1), f.row(at)); k >= 0 {
			if err := f.setAsideClash(i, order[at-1], k); err != nil {
				return err
			}
			sheet.FillGaps(f.row(kept - 1))
		}
	}
	f.values = f.values[:len(f.days)*len(f.assets)]
	f.reportCopies(copies, "--date-column none keeps every row, as a resampled history needs")
	return nil
}

// fillEachOther gives each of two rows the values that only the other has. Markets
// in different time zones get a row each for one date when their tables are joined.
func fillEachOther(a, b []float64) {
	for k := range a {
		if math.IsNaN(a[k]) {
			a[k] = b[k]
		} else if math.IsNaN(b[k]) {
			b[k] = a[k]
		}
	}
}

func firstDifference(a, b []float64) int {
	for k := range a {
		if !sheet.Same(a[k], b[k]) {
			return k
		}
	}
	return -1
}
