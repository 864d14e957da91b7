package history

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// CheckRows returns the error of the first bad row that a window reaches, or
// CheckRows a warning of those outside it. Only [Options.KeepBadRows] leaves any.
func (d *Data) CheckRows(w Window) (warnings []string, _ error) {
	details, err := d.CheckRowsInDetail(w)
	return details.Texts(), err
}

// CheckRowsInDetail is [Data.CheckRows] with the code of the warning.
func (d *Data) CheckRowsInDetail(w Window) (warning.List, error) {
	if len(d.badRows) == 0 {
		return nil, nil
	}
	if err := d.firstFault(d.badRows, w); err != nil {
		return nil, err
	}
	earliest := slices.MinFunc(d.badRows, func(a, b sheet.BadRow) int { return cmp.Compare(a.From, b.From) })
	return warning.List{warning.New(warning.RowsPassedOver, "passed over %s outside the dates used, such as %v",
		suggest.Count(len(d.badRows), "fault"), earliest.Err)}, nil
}

// firstFault returns the error of the first of the rows that a window reaches, or nil.
func (d *Data) firstFault(rows []sheet.BadRow, w Window) error {
	from, to := d.reach(w)
	for _, row := range rows {
		if row.To >= from && row.From <= to {
			return fault.Input(row.Err)
		}
	}
	return nil
}

// reach returns the dates whose values a window uses, or would use but for gaps.
func (d *Data) reach(w Window) (from, to table.Day) {
	from, to = math.MinInt32, math.MaxInt32
	if !w.From.IsZero() {
		from = table.DayOf(sheet.Midnight(w.From))
	}
	if !w.To.IsZero() {
		to = table.DayOf(sheet.Midnight(w.To))
	}
	r, err := d.Select(w)
	if err != nil {
		return from, to
	}
	switch first := d.firstUsed(r); {
	case len(r.Dates) == w.Last, first < from:
		return first, to
	case d.Kind == Prices: // a bad row may have been the price before the first return
		return math.MinInt32, to
	}
	return from, to
}

// firstUsed is the date of the first return, or of the price before it.
func (d *Data) firstUsed(r *Returns) table.Day {
	row := d.RowsThrough(r.Dates[0]) - 1
	if d.Kind == Prices {
		row--
		for row > 0 && slices.ContainsFunc(r.Columns, func(j int) bool { return math.IsNaN(d.Value(row, j)) }) {
			row--
		}
	}
	return table.DayOf(d.Dates[row])
}
