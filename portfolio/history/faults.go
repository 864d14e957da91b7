package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// mostBadRows is how many bad rows a file may have before it is plainly not what it was taken for.
const mostBadRows = 1000

// badRow is an error that only matters to a window which reaches its date. Its
// values are gaps. A row whose date is unreadable lies between its neighbours'.
type badRow struct {
	from, to table.Day
	err      error
}

// setAside records a bad row if [Options.KeepBadRows] allows, and otherwise returns err.
func (f *file) setAside(from, to table.Day, err error) error {
	if !f.opts.KeepBadRows || len(f.badRows) == mostBadRows {
		return err
	}
	f.badRows = append(f.badRows, badRow{from, to, err})
	return nil
}

func (f *frame) mayKeepBadRows(ctx context.Context) bool {
	return f.file.opts.KeepBadRows && f.body.days != nil && ctx.Err() == nil && f.file.style != 0 && f.file.checkSize(f.layout, f.body.rows) == nil
}

// readGoodValues reads the values again after they failed with first, setting
// aside each row that is in error. A long table that is cut off in its last row
// may have lost whole assets, whatever the date of that row.
func (f *frame) readGoodValues(ctx context.Context, place []int, first error) ([]float64, forms, error) {
	n := len(f.layout.columns)
	values := make([]float64, len(place)*n)
	p := rowParser{file: f.file, layout: f.layout, trailing: f.layout.valuesTrail()}
	for i, row := range f.body.rows {
		out := values[place[i]*n:][:n]
		err := p.parse(row, out)
		if err != nil && (f.layout.ticker >= 0 && row == f.file.Len()-1 || f.file.setAside(f.body.days[i], f.body.days[i], err) != nil) || ctx.Err() != nil {
			return nil, p.seen, first
		}
		if err != nil {
			fillGaps(out)
		}
	}
	return values, p.seen, f.file.checkSigns(f.layout, p.seen)
}

// reject makes a gap of a value that cannot be right, or returns the error.
func (f *frame) reject(at, asset int, problem string) error {
	err := f.errorAt(at, asset, problem)
	if f.days == nil {
		return err
	}
	f.row(at)[asset] = math.NaN()
	return f.file.setAside(f.days[at], f.days[at], err)
}

// blameBadRows puts the first bad row before an error that may only follow from it.
func blameBadRows(frames []*frame, err error) error {
	for _, f := range frames {
		if f != nil && err != nil && len(f.file.badRows) > 0 {
			return fmt.Errorf("%w; and without it: %w", f.file.badRows[0].err, err)
		}
	}
	return err
}

// CheckRows returns the error of the first bad row that a window reaches, or
// else a warning of those outside it. Only [Options.KeepBadRows] leaves any.
func (d *Data) CheckRows(w Window) (warnings []string, _ error) {
	details, err := d.CheckRowsInDetail(w)
	return details.Texts(), err
}

// CheckRowsInDetail is [Data.CheckRows] with the code of the warning.
func (d *Data) CheckRowsInDetail(w Window) (warning.List, error) {
	if len(d.badRows) == 0 {
		return nil, nil
	}
	from, to := table.Day(math.MinInt32), table.Day(math.MaxInt32)
	if !w.From.IsZero() {
		from = table.DayOf(midnight(w.From))
	}
	if !w.To.IsZero() {
		to = table.DayOf(midnight(w.To))
	}
	if r, err := d.Select(w); err == nil {
		switch first := d.firstUsed(r); {
		case len(r.Dates) == w.Last, first < from:
			from = first
		case d.Kind == Prices: // a bad row may have been the price before the first return
			from = math.MinInt32
		}
	}
	if i := slices.IndexFunc(d.badRows, func(b badRow) bool { return b.to >= from && b.from <= to }); i >= 0 {
		return nil, fault.Input(d.badRows[i].err)
	}
	earliest := slices.MinFunc(d.badRows, func(a, b badRow) int { return cmp.Compare(a.from, b.from) })
	return warning.List{warning.New(warning.RowsPassedOver, "passed over %s outside the dates used, such as %v", suggest.Count(len(d.badRows), "fault"), earliest.err)}, nil
}

// firstUsed is the date of the first return, or of the price before it.
func (d *Data) firstUsed(r *Returns) table.Day {
	row := d.RowsThrough(r.Dates[0]) - 1
	if d.Kind == Prices {
		for row--; row > 0 && slices.ContainsFunc(r.Columns, func(j int) bool { return math.IsNaN(d.Value(row, j)) }); {
			row--
		}
	}
	return table.DayOf(d.Dates[row])
}
