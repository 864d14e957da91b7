package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// frame is the history in one file, with a row per date and a column per asset.
type frame struct {
	file   *file
	layout *layout
	body   body
	seen   forms

	assets []string
	days   []table.Day // ascending and distinct; nil if undated
	values []float64   // row-major; NaN is a gap
	owners []int       // in a long table, the asset of each row of the body
}

func (f *frame) rows() int { return len(f.values) / len(f.assets) }

func (f *frame) row(i int) []float64 { return f.values[i*len(f.assets):][:len(f.assets)] }

func (f *file) readFrame(ctx context.Context) (*frame, error) {
	l, err := f.findLayout()
	if err != nil {
		return nil, withLayoutAdvice(err)
	}
	b, err := f.findBody(l)
	if err != nil {
		return nil, err
	}
	if err := f.judge(l, b); err != nil {
		return nil, withLayoutAdvice(err)
	}
	if err := f.conclude(l); err != nil {
		return nil, withLayoutAdvice(err)
	}
	fr := &frame{file: f, layout: l, body: b, assets: l.assets}
	if l.ticker >= 0 {
		return fr, fr.readLong(ctx)
	}
	return fr, fr.readWide(ctx)
}

// readWide parses each row straight into its place by date.
func (f *frame) readWide(ctx context.Context) (err error) {
	order := sequence(len(f.body.rows))
	if f.body.days != nil {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(f.body.days[a], f.body.days[b]) })
	}
	place := make([]int, len(order))
	for at, i := range order {
		place[i] = at
	}
	f.values, f.seen, err = f.file.readValues(ctx, f.layout, f.body.rows, place)
	if err != nil && ctx.Err() == nil && f.dropRemarks() {
		f.values, f.seen, err = f.file.readValues(ctx, f.layout, f.body.rows, place)
	}
	if err != nil && f.mayKeepBadRows(ctx) {
		f.values, f.seen, err = f.readGoodValues(ctx, place, err)
	}
	if err != nil || f.body.days == nil {
		return err
	}
	return f.mergeRepeats(order)
}

// dropRemarks takes out of a wide table the columns that have words and not one
// number, and reports whether there were any. It reads every cell, so it is
// tried only after the values have failed to parse.
func (f *frame) dropRemarks() bool {
	l := f.layout
	if !l.wide || l.date < 0 {
		return false
	}
	hasWord, hasNumber := make([]bool, len(l.columns)), make([]bool, len(l.columns))
	var cells []string
	for _, row := range f.body.rows {
		cells = f.file.Cells(row, cells)
		for k := 0; k < len(l.columns) && l.columns[k] < len(cells); k++ {
			if cell := cells[l.columns[k]]; !hasNumber[k] && !table.IsMissing(cell) {
				hasWord[k], hasNumber[k] = true, startsWithDigit(strings.TrimLeft(cell, "+-(")) || table.IsNumber(cell)
			}
		}
	}
	var kept, columns []int
	var dropped []string
	for k, c := range l.columns {
		if hasWord[k] && !hasNumber[k] {
			dropped = append(dropped, l.labels[k])
		} else {
			kept, columns = append(kept, k), append(columns, c)
		}
	}
	if dropped == nil || kept == nil {
		return false
	}
	f.file.warnf(warning.ColumnPassedOver, l.row, "passed over for holding words and no number: %s", suggest.ListUpTo(dropped, manyNames))
	l.columns, l.labels, l.assets = columns, pick(l.labels, kept), pick(l.assets, kept)
	f.assets = l.assets
	return true
}

// mergeRepeats keeps one row of each date. order has the body's row for each of the values'.
func (f *frame) mergeRepeats(order []int) error {
	for at, i := range order {
		if kept := len(f.days); kept == 0 || f.days[kept-1] != f.body.days[i] {
			if f.days = append(f.days, f.body.days[i]); kept != at {
				copy(f.row(kept), f.row(at))
			}
			continue
		}
		for k, v := range f.row(at) {
			if kept := f.row(len(f.days) - 1); !same(v, kept[k]) {
				if err := f.file.setAside(f.body.days[i], f.body.days[i], f.clash(i, order[at-1], k)); err != nil {
					return err
				}
				fillGaps(kept)
				break
			}
		}
	}
	f.values = f.values[:len(f.days)*len(f.assets)]
	return nil
}

// clash reports two rows of the body that give an asset different values on one date.
func (f *frame) clash(later, earlier, column int) error {
	row, first, c := f.body.rows[later], f.body.rows[earlier], f.layout.columns[column]
	return f.file.cellError(row, f.layout.labels[column], f.file.Cell(row, c),
		fmt.Sprintf("differs from %s on line %d, which is also dated %s; a date may have only one value for each asset (--date-column and --asset-column say which columns have the dates and the names)",
			table.Quote(f.file.Cell(first, c)), f.file.Line(first), f.body.days[later]))
}

// record finds the row of the body that a value came from. It searches, so it is for errors only.
func (f *frame) record(at, asset int) int {
	for i, day := range f.body.days {
		if day != f.days[at] {
			continue
		}
		if f.owners == nil || f.owners[i] == asset && !table.IsMissing(f.file.Cell(f.body.rows[i], f.layout.columns[0])) {
			return i
		}
	}
	return at
}

// errorAt reports a problem with a value, at the cell that it came from.
func (f *frame) errorAt(at, asset int, problem string) error {
	row, column := f.body.rows[f.record(at, asset)], asset
	if f.owners != nil {
		column, problem = 0, "for "+printable(f.assets[asset])+" "+problem
	}
	return f.file.cellError(row, f.layout.labels[column], f.file.Cell(row, f.layout.columns[column]), problem)
}

// same is equality with a gap equal to a gap.
func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func sequence(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}
