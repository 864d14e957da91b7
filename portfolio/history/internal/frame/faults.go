package frame

import (
	"context"
	"fmt"
	"math"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// reject makes a gap of a value that cannot be right, or returns the error.
func (f *frame) reject(at, asset int, problem string) error {
	err := f.errorAt(at, asset, problem)
	if f.days == nil {
		return err
	}
	f.row(at)[asset] = math.NaN()
	return f.file.SetAside(f.days[at], f.days[at], err)
}

// blameBadRows puts the first bad row before an error that may only follow from it.
func blameBadRows(frames []*frame, err error) error {
	for _, f := range frames {
		if err != nil && len(f.file.BadRows) > 0 {
			return fmt.Errorf("%w; and without it: %w", f.file.BadRows[0].Err, err)
		}
	}
	return err
}

func (f *frame) mayKeepBadRows(ctx context.Context) bool {
	allowed := f.file.Options.KeepBadRows && f.layout.Days != nil
	return allowed && ctx.Err() == nil && f.file.Style != 0 && f.checkSize() == nil
}

// readGoodValues reads the values again after they failed with first, setting
// aside each row that is in error. A long table that is cut off in its last row
// may have lost whole assets, whatever the date of that row.
func (f *frame) readGoodValues(ctx context.Context, place []int, first error) ([]float64, error) {
	l, p := f.layout, f.newParser()
	n := len(l.Columns)
	values := make([]float64, len(place)*n)
	for i, row := range l.Rows {
		out := values[place[i]*n:][:n]
		problem := p.parse(row, out)
		if ctx.Err() != nil || problem != nil && l.Ticker >= 0 && row == f.file.Len()-1 {
			return nil, first
		}
		if problem == nil {
			continue
		}
		if err := f.file.SetAside(l.Days[i], l.Days[i], problem); err != nil {
			return nil, first
		}
		sheet.FillGaps(out)
	}
	f.seen = p.seen
	return values, f.checkSigns()
}
