package layout

import (
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Split returns the histories in a file: one, or one for each of several tables that
// stand side by side. It first turns the file so that each row has one date in one cell.
func Split(f *sheet.File) ([]*Part, error) {
	whole := Whole(f)
	for _, step := range []func() error{whole.transpose, whole.joinDates, whole.keepOneField} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if b := findBlocks(f); b != nil {
		return b.split(f)
	}
	return []*Part{whole}, nil
}

// replace makes the rows that were built the file's.
func replace(f *sheet.File, rows *table.Builder) error {
	t, err := rows.Table()
	if err == nil {
		f.Table = t
	}
	return err
}

// transpose turns a table that has a row per asset and a column per date.
func (p *Part) transpose() error {
	f, first := p.File, -1
	if f.Options.Transpose || !placesColumns(f.Options) {
		first = datesAcross(f)
	}
	if first < 0 && !f.Options.Transpose {
		return nil
	}
	first = max(first, 0)
	for first+1 < f.Len() && table.Filled(f.Cells(first, nil)) == 1 {
		first++ // a title
	}
	turned, err := f.Transposed(first)
	if err != nil {
		return err
	}
	f.Table, p.transposed = turned, true
	f.Name += " (transposed)"
	f.Notef("the dates run across the file, so its columns are read as lines")
	return nil
}

// datesAcross returns the row along which dates run, or -1.
func datesAcross(f *sheet.File) int {
	const labels, dates = 12, 40 // how many cells of each are looked at
	isDate := func(cell string) bool {
		_, ok := table.ParseDate(cell)
		return ok
	}
	for row := range min(f.Len()-1, sheet.HeaderRows) {
		cells := sheet.TrimEnd(f.Leading(row, labels+dates, nil))
		first := slices.IndexFunc(cells, isDate)
		switch {
		case first < 0:
		case textDatesAcross(f, row, cells, first), bareDatesAcross(f, row, cells, first):
			return row
		case f.IsDate(row+1, first) && f.IsDate(row+2, first):
			return -1 // they run down
		}
	}
	return -1
}

// textDatesAcross reports whether a row has written dates from a cell on, and the next row has none.
func textDatesAcross(f *sheet.File, row int, cells []string, first int) bool {
	run, last := cells[first:], len(cells)-1
	dates := sheet.Count(run, sheet.IsTextDate)
	if dates < max(3, len(run)-2) {
		return false
	}
	return !f.IsDate(row+1, last) || dates == len(run) && !sheet.IsTextDate(f.Cell(row+1, last))
}

// bareDatesAcross reports whether a row's numbers from a cell on are a calendar, with no dates down its labels.
func bareDatesAcross(f *sheet.File, row int, cells []string, first int) bool {
	if first == 0 || !isCalendar(cells[first:]) {
		return false
	}
	datesBelow := slices.ContainsFunc(f.Leading(row+1, first, nil), sheet.IsTextDate)
	headsDates := lexicon.Dates.Find(lexicon.Keys(cells[1:first])) >= 0
	return !datesBelow && !headsDates && calendarColumn(f, row+1, cells[:first]) < 0
}

// keepOneField reduces a table that has a row for each field, such as
// date,ticker,field,value, to the rows of the field to read.
func (p *Part) keepOneField() error {
	f := p.File
	top, column, value := findFieldColumn(f)
	if top < 0 {
		return nil
	}
	chosen := chooseFieldRows(f, top, column)
	if chosen == "" {
		return nil
	}
	kept := f.Rebuild()
	for row := top; row < f.Len(); row++ {
		cells := f.Cells(row, nil)
		if row == top {
			cells[value] = chosen
		} else if field := table.At(cells, column); field != chosen && field != "" && len(cells) > value {
			continue
		}
		if column < len(cells) {
			cells[column] = ""
		}
		kept.Add(f.Line(row), cells)
	}
	f.Notef("only the rows of the field %s are read", table.Quote(chosen))
	return replace(f, kept)
}

// findFieldColumn finds a header with a column of fields and one of values. The row is -1 if there is none.
func findFieldColumn(f *sheet.File) (row, field, value int) {
	for row := range min(f.Len(), stackRows) {
		keys := lexicon.Keys(f.Leading(row, fundFields, nil))
		field, value = fieldColumnWords.Find(keys), lexicon.Values.Find(keys)
		if field >= 0 && value >= 0 {
			return row, field, value
		}
	}
	return -1, -1, -1
}

// chooseFieldRows returns the field to read among those in a column, or "" if they may be the assets' names.
func chooseFieldRows(f *sheet.File, top, column int) string {
	var fields []string
	for row := top + 1; row < f.Len() && len(fields) <= mostFields; row++ {
		if field := f.Cell(row, column); field != "" && !slices.Contains(fields, field) {
			fields = append(fields, field)
		}
	}
	for _, field := range fields {
		if sheet.IsNamed(field, f.Options.ValueColumn) {
			f.Options.ValueColumn = field
			return field
		}
	}
	keys := lexicon.Keys(fields)
	if !namesFields(keys) || len(fields) == 1 {
		return ""
	}
	return table.At(fields, bestField(keys, f.Options.Input))
}
