package table

import (
	"context"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The size of a sheet in Excel.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// readSheet returns a copy of t that holds a sheet, each row on the line of its
// number. It has the stored values, so that no display format rounds one.
func (b *workbook) readSheet(ctx context.Context, t Table, s sheet, budget *Budget) (*Table, error) {
	r := sheetReader{book: b, out: csvWriter{budget: budget}, percent: linesByColumn{}}
	if part := b.parts[s.part]; part != nil {
		r.out.paid = int64(part.UncompressedSize64)
	}
	if err := b.walk(ctx, s.part, &r); isOverLimit(err) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("the sheet %q is damaged: %w", s.name, err)
	}
	t.Sheet, t.text, t.percentLines = s.name, r.out.text.String(), r.percent
	if err := t.index(); err != nil {
		return nil, err
	}
	if place, found := r.formulas.uncalculated(b.recalculates); found {
		t.uncalculated = fmt.Errorf("cell %s of the sheet %q has a formula without a value, as the program that wrote "+
			"it did not calculate it; open the workbook in a spreadsheet and save it, or write the values",
			place, s.name)
	}
	return &t, t.fillMerged(r.merged, budget)
}

// sheetReader turns the elements of a sheet into text.
type sheetReader struct {
	book *workbook
	out  csvWriter

	// cells is the row so far, and width that of the widest above it.
	cells []string
	width int
	cell  sheetCell

	percent  linesByColumn
	merged   []mergedRange
	formulas formulaTally
}

// sheetCell is the latest <c> element.
type sheetCell struct {
	place       cellName
	kind, style string
	// value is the text of <v>, and inline that of a string that is not shared.
	value                         []byte
	inline                        richText
	inValue, hasValue, hasFormula bool
}

func (r *sheetReader) start(e xml.StartElement) error {
	r.cell.inline.open(e.Name.Local)
	switch e.Name.Local {
	case "row":
		return r.startRow(attribute(e, "r"))
	case "c":
		return r.startCell(e)
	case "v":
		r.cell.inValue, r.cell.hasValue = true, true
	case "f":
		r.cell.hasFormula = true
	case "mergeCell":
		r.merged = append(r.merged, parseRange(attribute(e, "ref")))
	}
	return nil
}

func (r *sheetReader) characters(text []byte) error {
	if r.cell.inValue {
		return appendToCell(&r.cell.value, text)
	}
	return r.cell.inline.characters(text)
}

func (r *sheetReader) end(name string) error {
	r.cell.inline.close(name)
	r.cell.inValue = false
	switch name {
	case "row":
		return r.endRow()
	case "c":
		return r.endCell()
	}
	return nil
}

// startRow takes the number of the row, which may be left out if it is the next.
func (r *sheetReader) startRow(number string) error {
	previous := r.cell.place.row
	row := previous + 1
	if number != "" && number != "0" {
		row, _ = strconv.Atoi(number)
	}
	if row <= previous || row > sheetRows {
		return fmt.Errorf("the row %s follows row %d", Quote(number), previous)
	}
	r.out.text.WriteString(strings.Repeat("\n", row-previous-1))
	r.cell.place, r.cells = cellName{row: row}, r.cells[:0]
	return nil
}

// endRow pads the row to the widest above it, as a sheet stores no empty cells at its end.
func (r *sheetReader) endRow() error {
	if len(r.cells) == 0 {
		return r.out.row(nil, 0)
	}
	r.width = max(r.width, len(r.cells))
	return r.out.row(r.cells, r.width)
}

func (r *sheetReader) startCell(e xml.StartElement) error {
	place, name := r.cell.place, attribute(e, "r")
	place.column++
	if name != "" {
		place.column = parseCellName(name).column
	}
	if place.column < 1 || place.column > sheetColumns {
		return fmt.Errorf("row %d has a cell at %s", place.row, Quote(name))
	}
	r.cell = sheetCell{place: place, kind: attribute(e, "t"), style: attribute(e, "s"), value: r.cell.value[:0]}
	return nil
}

func (r *sheetReader) endCell() error {
	cell := &r.cell
	text, err := cell.text(r.book.strings)
	if err != nil {
		return err
	}
	if cell.hasFormula {
		text = r.formulas.add(cell, text)
	}
	if text == "" || cell.place.column == 0 {
		return nil
	}
	for len(r.cells) < cell.place.column {
		r.cells = append(r.cells, "")
	}
	r.cells[cell.place.column-1] = text
	if cell.isNumber() && r.book.styles.isPercent(cell.style) {
		r.percent.add(cell.place.row, cell.place.column-1)
	}
	return nil
}

func (c *sheetCell) isNumber() bool { return c.kind == "" || c.kind == "n" }

// text returns the cell's value as it would stand in a CSV file.
func (c *sheetCell) text(shared []string) (string, error) {
	value := string(c.value)
	switch {
	case len(c.inline.text) > 0:
		return c.inline.take(), nil // Some writers repeat it, or its number, in <v>.
	case value == "":
		return "", nil
	case c.isNumber():
		return withoutEmptyFraction(value), nil
	case c.kind == "b" && isTrue(strings.TrimSpace(value)):
		return "TRUE", nil
	case c.kind == "b":
		return "FALSE", nil
	case c.kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || i < 0 || i >= len(shared) {
			return "", fmt.Errorf("row %d needs the string %s, which the workbook lacks", c.place.row, Quote(value))
		}
		return shared[i], nil
	}
	return unescape(value), nil
}

// withoutEmptyFraction writes a whole number as a spreadsheet shows it. Some store
// 7203 as 7203.0 or 7.203E3, and the number may be the name of an asset.
func withoutEmptyFraction(number string) string {
	if !strings.HasSuffix(number, ".0") && !strings.HasSuffix(number, "00") && !strings.ContainsAny(number, "Ee") {
		return number
	}
	v, ok := parsePlain(number, '.')
	if !ok || v != math.Trunc(v) || math.Abs(v) >= 1e15 {
		return number
	}
	return strconv.FormatInt(int64(v), 10)
}

// formulaTally looks for formulas that were never calculated. Libraries that write
// workbooks either leave out their values, or store 0 for all of them and ask the
// spreadsheet to calculate on opening.
type formulaTally struct {
	// These are the first formula, and the first without a value.
	first, firstEmpty cellName
	anyNotZero        bool
}

// add notes a cell with a formula, and returns the text that stands for it.
func (f *formulaTally) add(cell *sheetCell, text string) string {
	if f.first == (cellName{}) {
		f.first = cell.place
	}
	f.anyNotZero = f.anyNotZero || text != "0"
	givesEmptyText := cell.hasValue && cell.kind == "str"
	if text != "" || givesEmptyText {
		return text
	}
	if f.firstEmpty == (cellName{}) {
		f.firstEmpty = cell.place
	}
	return "=?" // so that the sheet still has the shape of its table
}

func (f *formulaTally) uncalculated(recalculates bool) (cellName, bool) {
	if recalculates && !f.anyNotZero {
		return f.first, f.first != cellName{}
	}
	return f.firstEmpty, f.firstEmpty != cellName{}
}
