package history

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/robustport/robustport/internal/table"
)

// cellsPerTask keeps a task long enough to outweigh its start, and short enough
// for the cores to finish together.
const cellsPerTask = 1 << 15

// sighting is the first cell of some form, by row and position among the value columns.
type sighting struct {
	seen        bool
	row, column int
}

// forms holds the first number of each [table.Form]. Zero, which is the same in
// any unit, does not count.
type forms [table.CurrencySign + 1]sighting

func (all *forms) merge(part *forms) {
	for form, s := range part {
		if s.seen && (!all[form].seen || s.row < all[form].row) {
			all[form] = s
		}
	}
}

// readValues parses the value columns of the rows on all cores. Row i goes to
// row place[i] of the result.
func (f *file) readValues(ctx context.Context, l *layout, rows, place []int) ([]float64, forms, error) {
	var seen forms
	if err := f.checkSize(l, rows); err != nil {
		return nil, seen, err
	}
	if err := f.decideStyle(rows, l.columns); err != nil && (l.wide || f.decideStyle(rows, slices.Concat(l.columns, l.fields)) != nil) {
		return nil, seen, err
	}
	n := len(l.columns)
	values := make([]float64, len(rows)*n)
	var merging sync.Mutex
	err := inParallel(ctx, len(rows), 1+cellsPerTask/len(l.header), func(from, to int) error {
		p := rowParser{file: f, layout: l, trailing: l.valuesTrail()}
		for i := from; i < to; i++ {
			if err := p.parse(rows[i], values[place[i]*n:][:n]); err != nil {
				return err
			}
		}
		merging.Lock()
		defer merging.Unlock()
		seen.merge(&p.seen)
		return nil
	})
	if err != nil {
		return nil, seen, err
	}
	return values, seen, f.checkSigns(l, seen)
}

// checkSize refuses rows too short for the header before their memory is taken:
// every cell needs a byte at least.
func (f *file) checkSize(l *layout, rows []int) error {
	for _, row := range rows {
		if len(f.Text(row)) < l.least-1 {
			return l.check(f, row, f.Cells(row, nil))
		}
	}
	return nil
}

// checkSigns refuses percent signs on only some of the values.
func (f *file) checkSigns(l *layout, seen forms) error {
	percent, plain := seen[table.PercentSign], seen[table.Plain]
	if !percent.seen || !plain.seen {
		return nil
	}
	return f.Errorf(plain.row, "column %s: %s has no percent sign, but %s has, in column %s of line %d; write all the values one way, or choose the columns with --value-column",
		l.labels[plain.column], table.Quote(f.Cell(plain.row, l.columns[plain.column])),
		table.Quote(f.Cell(percent.row, l.columns[percent.column])), l.labels[percent.column], f.Line(percent.row))
}

// valuesTrail reports whether the values fill the last columns, and no other
// column has to be checked.
func (l *layout) valuesTrail() bool {
	return l.unnamed == nil && l.columns[0]+len(l.columns) == len(l.header) && slices.IsSorted(l.columns)
}

// rowParser is the state of one core.
type rowParser struct {
	file     *file
	layout   *layout
	trailing bool
	cells    []string
	seen     forms
}

func (p *rowParser) parse(row int, out []float64) error {
	f, l := p.file, p.layout
	if p.trailing && f.PlainNumbers(row, l.columns[0], f.style, out) {
		p.acceptPlain(row, out)
		return nil
	}
	p.cells = f.Cells(row, p.cells)
	if err := l.check(f, row, p.cells); err != nil && row == l.body && len(p.cells) >= l.least {
		return fmt.Errorf("%w (if every row is so, --value-column chooses the columns to read)", err)
	} else if err != nil {
		return err
	}
	for k, c := range l.columns {
		v, form := table.ParseNumber(p.cells[c], f.style)
		switch {
		case form != table.Invalid:
		case l.crsp && len(p.cells[c]) == 1 && unicode.IsUpper(rune(p.cells[c][0])):
			form = table.Missing
		case l.wide && row == l.body: // the column may not be an asset at all
			return fmt.Errorf("%w; --value-column chooses the columns to read", f.notANumber(row, l.labels[k], p.cells[c]))
		default:
			return f.notANumber(row, l.labels[k], p.cells[c])
		}
		out[k] = p.accept(v, form, row, k)
	}
	return nil
}

// acceptPlain is accept for a row of plain numbers, most of which it need not see.
func (p *rowParser) acceptPlain(row int, values []float64) {
	every := p.layout.crsp || !p.seen[table.Plain].seen
	for k, v := range values {
		if every || isGapCode(v) {
			values[k] = p.accept(v, table.Plain, row, k)
		}
	}
}

// accept notes the form of a value, and returns it, or NaN if it marks a gap.
func (p *rowParser) accept(v float64, form table.Form, row, column int) float64 {
	if p.layout.crsp {
		v = fromCRSP(v, p.layout.field)
	}
	if isGapCode(v) {
		return math.NaN()
	}
	if !p.seen[form].seen && math.Abs(v) > 0 {
		p.seen[form] = sighting{true, row, column}
	}
	return v
}

// isGapCode reports whether a number marks a gap, as in Kenneth French's library.
func isGapCode(v float64) bool { return v == -99.99 || v == -999 }

// isCRSP reports whether the values are a price or a return from CRSP, by their
// header and a second one that only CRSP has.
func isCRSP(l *layout) bool {
	field, keys := key(l.field), keysOf(l.cells[:min(len(l.cells), mostFields)])
	return crspReturns[field]+crspPrices[field] > 0 && (slices.Contains(keys, "permno") || l.field == strings.ToUpper(l.field) || crspPrices.find(keys) >= 0 && crspReturns.find(keys) >= 0)
}

// fromCRSP reads its codes: a price is negative for the middle of two quotes and
// 0 for none, and a missing return is one of -44, -55, ... -99.
func fromCRSP(v float64, field string) float64 {
	switch {
	case v > 0 || math.IsNaN(v):
		return v
	case crspPrices.has(field) && v < 0:
		return -v
	case crspPrices.has(field), v <= -44 && v >= -99 && math.Mod(v, 11) == 0:
		return math.NaN()
	}
	return v
}
