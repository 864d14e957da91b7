package side

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// records is a table with a row for each name, such as asset,mean,sigma.
type records struct {
	*sheet.File
	sheet.Shape
	headerRow int
	name      int   // the column of names
	columns   []int // the column of each field asked for; -1 if it is absent
	rows      []int
	names     []string // of each row
}

// schema describes a kind of table with a row for each name.
type schema struct {
	title  string // its usual header, for messages
	fields []lexicon.Vocabulary
	needs  int // how many of the fields it must have
}

func newSchema(title string, needs int, fields ...lexicon.Vocabulary) schema {
	return schema{title: title, fields: fields, needs: needs}
}

// find finds the first row that heads a column of names and enough of the fields. It returns nil if there is none.
func (s schema) find(f *sheet.File) *records {
	for row := range min(f.Len(), sheet.HeaderRows) {
		header := sheet.TrimEnd(f.Cells(row, nil))
		keys := lexicon.Keys(header)
		r := &records{File: f, Shape: sheet.ShapeOf(header), headerRow: row, name: -1}
		for _, field := range s.fields {
			r.columns = append(r.columns, field.Find(keys))
		}
		if sheet.Count(r.columns, func(c int) bool { return c >= 0 }) >= s.needs {
			r.name = f.NameColumn(header, row, r.columns)
		}
		if r.name >= 0 {
			return r
		}
		if f.StartsRecords(row) {
			break
		}
	}
	return nil
}

// read finds the records of a file that must have them, and reads their names.
func (s schema) read(f *sheet.File, known *sheet.Spelling) (*records, error) {
	r := s.find(f)
	if r == nil {
		return nil, f.NoHeader("the columns " + s.title)
	}
	f.Source.Layout, f.Source.HeaderLine = s.title, f.Line(r.headerRow)
	keys := lexicon.Keys(r.Header)
	for _, c := range r.columns {
		for other := c + 1; c >= 0 && other < len(keys); other++ {
			if keys[other] == keys[c] {
				return nil, r.namedTwice(c, other, r.Header[c])
			}
		}
	}
	if err := r.readNames(known); err != nil {
		return nil, err
	}
	r.warnOfUnread(s.title)
	return r, nil
}

// warnOfUnread names the columns that hold something and are not read, as the
// user may think that they count. Other names for the assets are only noted.
func (r *records) warnOfUnread(title string) {
	var unread []int
	for c, header := range r.Header {
		hasValue := func(row int) bool { return !table.IsMissing(r.Cell(row, c)) }
		switch {
		case c == r.name || slices.Contains(r.columns, c) || !slices.ContainsFunc(r.rows, hasValue):
		case lexicon.Tickers.Has(header) || lexicon.Names.Has(header) || r.IsCounter(r.Header, r.rows[0], -1, c):
			r.Notef("column %s only names or numbers the rows", r.Label(c))
		default:
			unread = append(unread, c)
		}
	}
	if unread != nil {
		r.Warnf(warning.ColumnPassedOver, r.headerRow, "passed over the columns that are not among %s: %s",
			title, sheet.ListColumns(r.Header, unread))
	}
}

// first returns the records with only their first n fields.
func (r *records) first(n int) *records {
	cut := *r
	cut.columns = r.columns[:n]
	return &cut
}

func (r *records) namedTwice(first, second int, name string) error {
	return r.Errorf(r.headerRow, "both columns %d and %d are named %s", first+1, second+1, table.Quote(name))
}

func (r *records) readNames(known *sheet.Spelling) error {
	var cells []string
	end := r.footer(known)
	r.rows, r.names = make([]int, 0, end), make([]string, 0, end)
	for row := r.headerRow + 1; row < end; row++ {
		cells = r.Cells(row, cells)
		if sheet.IsComment(cells) || slices.Equal(sheet.TrimEnd(cells), r.Header) {
			continue
		}
		if err := r.Check(r.File, row, cells); err != nil {
			return err
		}
		name := known.Of(table.At(cells, r.name))
		if name == "" {
			return r.Errorf(row, "column %s: the row %s has no name", r.Label(r.name), table.Quote(r.Text(row)))
		}
		r.rows, r.names = append(r.rows, row), append(r.names, name)
	}
	if len(r.rows) == 0 {
		r.Warnf(warning.NoRows, r.headerRow, "there are no rows under the header")
	}
	return nil
}

// footer returns the row at which the closing notes and totals start.
func (r *records) footer(known *sheet.Spelling) int {
	end := r.Len()
	for ; end > r.headerRow+1; end-- {
		cells := r.Cells(end-1, nil)
		first := sheet.FirstFilled(cells)
		if known.Has(first) || !sheet.IsProse(cells) && !lexicon.Totals.Has(first) {
			break
		}
	}
	if end < r.Len() {
		r.WarnOfFooter(end)
	}
	return end
}

// numbers reads the fields as numbers, a slice for each, with NaN for an empty
// cell or an absent field. Percentages become fractions.
func (r *records) numbers() ([][]float64, error) {
	if err := r.DecideStyle(r.rows, r.columns); err != nil {
		return nil, err
	}
	fields := make([][]float64, len(r.columns))
	headedPercent := make([]bool, len(r.columns))
	for k, c := range r.columns {
		fields[k] = make([]float64, len(r.rows))
		headedPercent[k] = lexicon.SaysPercent(table.At(r.Header, c))
	}
	var cells []string
	for i, row := range r.rows {
		cells = r.Cells(row, cells)
		for k, c := range r.columns {
			v, err := r.number(i, k, table.At(cells, c), headedPercent[k])
			if err != nil {
				return nil, err
			}
			fields[k][i] = v
		}
	}
	return fields, nil
}

func (r *records) number(i, field int, cell string, headedPercent bool) (float64, error) {
	v, form := table.ParseNumber(cell, r.Style)
	failedFormula := form == table.Missing && strings.HasPrefix(cell, "#")
	switch {
	case form == table.Invalid, failedFormula:
		return 0, r.NotANumber(r.rows[i], r.Label(r.columns[field]), cell)
	case form == table.PercentSign, headedPercent && !r.Stored():
		return v / 100, nil
	case headedPercent && form.IsNumber() && !r.ShownAsPercent(r.rows[i], r.columns[field]):
		return 0, r.errorAt(i, field, sheet.StoredPercent)
	}
	return v, nil
}

// errorAt reports a problem with a field of a record.
func (r *records) errorAt(i, field int, problem string) error {
	row, c := r.rows[i], r.columns[field]
	return r.CellError(row, r.Label(c), r.Cell(row, c), "for "+sheet.Printable(r.names[i])+" "+problem)
}

// nameError reports a problem with the name of a record.
func (r *records) nameError(i int, problem string) error {
	return r.CellError(r.rows[i], r.Label(r.name), r.names[i], problem)
}

// distinct returns the first record of each name. A name may be repeated only
// with the same numbers, and with no fields given, not at all.
func (r *records) distinct(fields ...[]float64) ([]int, error) {
	first := make(map[string]int, len(r.names))
	kept := make([]int, 0, len(r.names))
	for i, name := range r.names {
		j, repeated := first[name]
		agrees := func(values []float64) bool { return sheet.Same(values[i], values[j]) }
		if !repeated {
			first[name], kept = i, append(kept, i)
		} else if len(fields) == 0 || !sheet.All(fields, agrees) {
			return nil, r.nameError(i, fmt.Sprintf("is already on line %d; give it one row", r.Line(r.rows[j])))
		}
	}
	return kept, nil
}

// checkStray refuses a column of numbers under what may be the misspelt header of one of the first n fields.
func (r *records) checkStray(n int, problem string) error {
	if !slices.Contains(r.columns[:n], -1) {
		return nil
	}
	for c := r.name + 1; c < len(r.Header); c++ {
		hasNumber := func(row int) bool { return table.IsNumber(r.Cell(row, c)) }
		if !slices.Contains(r.columns, c) && slices.ContainsFunc(r.rows, hasNumber) {
			return r.Errorf(r.headerRow, "column %d: %s %s", c+1, table.Quote(r.Header[c]), problem)
		}
	}
	return nil
}

// positions finds each of the assets among a file's names.
func positions(f *sheet.File, what string, assets, names []string) ([]int, error) {
	inFile := sheet.NewSpelling(names).Position
	at := make([]int, len(assets))
	var absent []string
	for j, asset := range assets {
		i, ok := inFile[asset]
		at[j] = i
		if !ok {
			absent = append(absent, asset)
		}
	}
	if absent == nil {
		return at, nil
	}
	unused := slices.DeleteFunc(slices.Clone(names), sheet.NewSpelling(assets).Has)
	hint := ""
	if near := suggest.Nearest(absent[0], unused); near != "" {
		hint = fmt.Sprintf("; is %s meant by %s?", absent[0], table.Quote(near))
	}
	return nil, fmt.Errorf("%s: has no %s for %s%s", f.Name, what, suggest.ListUpTo(absent, sheet.ManyNames), hint)
}

// inPercent reports whether a field's header, or any of its cells, has it in percent.
func (r *records) inPercent(field int) bool {
	c := r.columns[field]
	return lexicon.SaysPercent(table.At(r.Header, c)) || slices.ContainsFunc(r.rows, func(row int) bool {
		_, form := table.ParseNumber(r.Cell(row, c), r.Style)
		return form == table.PercentSign
	})
}

// complete reads the fields as numbers, none of which may be missing.
func (r *records) complete() ([][]float64, error) {
	fields, err := r.numbers()
	for k, values := range fields {
		if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
			return nil, r.errorAt(i, k, "is not a number")
		}
	}
	return fields, err
}
