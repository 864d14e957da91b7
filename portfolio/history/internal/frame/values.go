package frame

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"unicode"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/parallel"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/layout"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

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

// readValues parses the value columns of the records on all cores. Record i goes to row place[i] of the result.
func (f *frame) readValues(ctx context.Context, place []int) ([]float64, error) {
	if err := f.checkSize(); err != nil {
		return nil, err
	}
	if err := f.decideStyle(); err != nil {
		return nil, err
	}
	rows, n := f.layout.Rows, len(f.layout.Columns)
	values := make([]float64, len(rows)*n)
	f.seen = forms{}
	var merging sync.Mutex
	err := parallel.Ranges(ctx, len(rows), 1+sheet.CellsPerTask/len(f.layout.Shape.Header), func(from, to int) error {
		p := f.newParser()
		for i := from; i < to; i++ {
			if err := p.parse(rows[i], values[place[i]*n:][:n]); err != nil {
				return err
			}
		}
		merging.Lock()
		defer merging.Unlock()
		f.seen.merge(&p.seen)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return values, f.checkSigns()
}

// decideStyle goes by the values, and where they do not tell, by the asset's other fields.
func (f *frame) decideStyle() error {
	l := f.layout
	err := f.file.DecideStyle(l.Rows, l.Columns)
	if err == nil || l.Wide {
		return err
	}
	if again := f.file.DecideStyle(l.Rows, slices.Concat(l.Columns, l.Fields)); again != nil {
		return err
	}
	return nil
}

// checkSize refuses rows too short for the header before their memory is taken:
// every cell needs a byte at least.
func (f *frame) checkSize() error {
	for _, row := range f.layout.Rows {
		if len(f.file.Text(row)) < f.layout.Shape.Least-1 {
			return f.layout.Shape.Check(f.file, row, f.file.Cells(row, nil))
		}
	}
	return nil
}

// checkSigns refuses percent signs on only some of the values.
func (f *frame) checkSigns() error {
	percent, plain := f.seen[table.PercentSign], f.seen[table.Plain]
	if !percent.seen || !plain.seen {
		return nil
	}
	problem := fmt.Sprintf("has no percent sign, but %s has, in column %s of line %d; "+
		"write all the values one way, or choose the columns with --value-column",
		table.Quote(f.cell(percent.row, percent.column)), f.layout.Labels[percent.column], f.file.Line(percent.row))
	return f.cellError(plain.row, plain.column, problem)
}

// rowParser is the state of one core.
type rowParser struct {
	file   *sheet.File
	layout *layout.Layout
	// trailing says that the values fill the last columns, and no other column has to be checked.
	trailing bool
	cells    []string
	seen     forms
}

func (f *frame) newParser() *rowParser {
	l := f.layout
	fillEnd := l.Columns[0]+len(l.Columns) == len(l.Shape.Header) && slices.IsSorted(l.Columns)
	return &rowParser{file: f.file, layout: l, trailing: fillEnd && l.Shape.Unnamed == nil}
}

func (p *rowParser) parse(row int, out []float64) error {
	f, l := p.file, p.layout
	if p.trailing && f.PlainNumbers(row, l.Columns[0], f.Style, out) {
		p.acceptPlain(row, out)
		return nil
	}
	p.cells = f.Cells(row, p.cells)
	if err := l.Shape.Check(f, row, p.cells); err != nil {
		if row == l.Body && len(p.cells) >= l.Shape.Least {
			return fmt.Errorf("%w (if every row is so, --value-column chooses the columns to read)", err)
		}
		return err
	}
	for k, c := range l.Columns {
		v, form := table.ParseNumber(p.cells[c], f.Style)
		if form == table.Invalid && !p.isCRSPGap(p.cells[c]) {
			return p.notANumber(row, k)
		}
		out[k] = p.accept(v, form, row, k)
	}
	return nil
}

// isCRSPGap reports whether a cell is the letter by which CRSP says why a value is missing.
func (p *rowParser) isCRSPGap(cell string) bool {
	return p.layout.CRSP && len(cell) == 1 && unicode.IsUpper(rune(cell[0]))
}

func (p *rowParser) notANumber(row, k int) error {
	l := p.layout
	err := p.file.NotANumber(row, l.Labels[k], p.cells[l.Columns[k]])
	if l.Wide && row == l.Body { // the column may not be an asset at all
		return fmt.Errorf("%w; --value-column chooses the columns to read", err)
	}
	return err
}

// acceptPlain is accept for a row of plain numbers, most of which it need not see.
func (p *rowParser) acceptPlain(row int, values []float64) {
	every := p.layout.CRSP || !p.seen[table.Plain].seen
	for k, v := range values {
		if every || sheet.IsGapCode(v) {
			values[k] = p.accept(v, table.Plain, row, k)
		}
	}
}

// accept notes the form of a value, and returns it, or NaN if it marks a gap.
func (p *rowParser) accept(v float64, form table.Form, row, column int) float64 {
	if p.layout.CRSP {
		v = fromCRSP(v, p.layout.Field)
	}
	if sheet.IsGapCode(v) {
		return math.NaN()
	}
	if !p.seen[form].seen && math.Abs(v) > 0 {
		p.seen[form] = sighting{true, row, column}
	}
	return v
}

// fromCRSP reads its codes: a price is negative for the middle of two quotes and
// 0 for none, and a missing return is one of -44, -55, ... -99.
func fromCRSP(v float64, field string) float64 {
	switch {
	case v > 0 || math.IsNaN(v):
		return v
	case lexicon.CRSPPrices.Has(field) && v < 0:
		return -v
	case lexicon.CRSPPrices.Has(field), v <= -44 && v >= -99 && math.Mod(v, 11) == 0:
		return math.NaN()
	}
	return v
}
