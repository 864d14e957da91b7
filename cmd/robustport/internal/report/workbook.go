package report

import (
	"cmp"
	"math"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
)

// creator marks the workbooks that this program wrote.
const creator = "robustport"

// Workbook returns the content as an .xlsx file. Numbers are not rounded, but have formats
// that show them as the page does, and names are text.
func Workbook(content Content) ([]byte, error) {
	if err := content.check(); err != nil {
		return nil, err
	}
	b := book{file: excelize.NewFile(), styles: map[cellStyle]int{}}
	defer b.file.Close()
	for i, s := range content.sheets() {
		if err := b.addSheet(s, i == 0); err != nil {
			return nil, err
		}
	}
	properties := excelize.DocProperties{Title: content.title(), Creator: creator, Version: content.Version}
	if err := b.file.SetDocProps(&properties); err != nil {
		return nil, err
	}
	data, err := b.file.WriteToBuffer()
	if err != nil {
		return nil, err
	}
	return data.Bytes(), nil
}

// IsOwnWorkbook reports whether a file is a workbook that [Workbook] wrote, and so not someone's data.
func IsOwnWorkbook(path string) bool {
	// A large workbook of someone else's is refused before it is unfolded.
	const mostUnfolded = 256 << 20
	file, err := excelize.OpenFile(path, excelize.Options{UnzipSizeLimit: mostUnfolded})
	if err != nil {
		return false
	}
	defer file.Close()
	properties, err := file.GetDocProps()
	return err == nil && properties.Creator == creator
}

// cellStyle is the look of a cell.
type cellStyle struct {
	// code is the number format.
	code                         string
	title, bold, header, toRight bool
}

// asText keeps a name such as 0700 or =A1 as text, even when someone edits its cell.
const asText = "@"

// styledCell is a cell that is ready to be written.
type styledCell struct {
	view.Cell
	style cellStyle
}

// book is a workbook that is being written.
type book struct {
	file   *excelize.File
	styles map[cellStyle]int
}

func (b book) addSheet(s sheet, isFirst bool) error {
	var err error
	if isFirst { // A new file comes with one sheet.
		err = b.file.SetSheetName(b.file.GetSheetName(0), s.name)
	} else {
		_, err = b.file.NewSheet(s.name)
	}
	if err != nil {
		return err
	}
	rows := s.rows()
	// Some readers take a sheet's stated size at its word, and would read only its first cell.
	last, err := excelize.CoordinatesToCellName(max(len(s.widths()), 1), len(rows))
	if err != nil {
		return err
	}
	if err := b.file.SetSheetDimension(s.name, "A1:"+last); err != nil {
		return err
	}
	stream, err := b.file.NewStreamWriter(s.name)
	if err != nil {
		return err
	}
	if err := s.setUp(stream); err != nil {
		return err
	}
	for r, row := range rows {
		if err := b.writeRow(stream, r+1, row); err != nil {
			return err
		}
	}
	return stream.Flush()
}

// setUp makes the columns wide enough, and keeps the header and the names of a data sheet in sight.
func (s sheet) setUp(stream *excelize.StreamWriter) error {
	for c, width := range s.widths() {
		if err := stream.SetColWidth(c+1, c+1, float64(width)); err != nil {
			return err
		}
	}
	if s.title != "" {
		return nil
	}
	frozen := excelize.Panes{Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight"}
	return stream.SetPanes(&frozen)
}

// widths returns the width of each column, in characters.
func (s sheet) widths() []int {
	const narrowest, widest, padding = 10, 70, 3
	var widths []int
	for _, t := range s.tables {
		for c, column := range t.Columns {
			if c == len(widths) {
				widths = append(widths, narrowest)
			}
			width := utf8.RuneCountInString(column.Label)
			for _, cell := range column.Cells {
				width = max(width, utf8.RuneCountInString(cell.InWords()))
			}
			widths[c] = max(widths[c], min(width+padding, widest))
		}
	}
	return widths
}

// rows lays the sheet out. An empty row is nil.
func (s sheet) rows() [][]styledCell {
	if s.title == "" {
		return tableRows(s.tables[0])
	}
	rows := [][]styledCell{textRow(s.title, cellStyle{title: true})}
	for _, line := range s.lines {
		rows = append(rows, textRow(view.WithoutFlags(line), cellStyle{}))
	}
	for _, t := range s.tables {
		if t.Len() == 0 {
			continue
		}
		rows = append(rows, nil, textRow(t.Caption, cellStyle{bold: true}))
		rows = append(rows, tableRows(t)...)
		for _, note := range t.Notes {
			rows = append(rows, textRow(view.WithoutFlags(note), cellStyle{}))
		}
	}
	return rows
}

func textRow(text string, style cellStyle) []styledCell {
	return []styledCell{{view.Cell{Text: text}, style}}
}

// tableRows returns a table's header and then its rows.
func tableRows(t view.Table) [][]styledCell {
	rows := make([][]styledCell, 1+t.Len())
	for c, column := range t.Columns {
		toRight := !t.HasWords(c)
		header := cellStyle{code: asText, header: true, toRight: toRight}
		rows[0] = append(rows[0], styledCell{view.Cell{Text: column.Label}, header})
		for r, cell := range column.Cells {
			if c > 0 && cell.Code == "" && cell.Text == view.Absent {
				cell.Text = "" // An empty cell does not upset a sum.
			}
			style := cellStyle{code: cmp.Or(cell.Code, asText), toRight: toRight}
			rows[1+r] = append(rows[1+r], styledCell{cell, style})
		}
	}
	return rows
}

func (b book) writeRow(stream *excelize.StreamWriter, number int, row []styledCell) error {
	values := make([]any, len(row)) // as excelize takes them
	for c, cell := range row {
		style, err := b.styleID(cell.style)
		if err != nil {
			return err
		}
		switch {
		case cell.Code != "" && !math.IsNaN(cell.Number) && !math.IsInf(cell.Number, 0):
			values[c] = excelize.Cell{StyleID: style, Value: cell.Number}
		case cell.Text != "":
			values[c] = excelize.Cell{StyleID: style, Value: cell.InWords()}
		}
	}
	first, err := excelize.CoordinatesToCellName(1, number)
	if err != nil {
		return err
	}
	return stream.SetRow(first, values)
}

// styleID returns the workbook's number for a style, which is added on first use.
func (b book) styleID(s cellStyle) (int, error) {
	if id, known := b.styles[s]; known {
		return id, nil
	}
	style := excelize.Style{
		Font:      &excelize.Font{Family: "Calibri", Size: 11, Bold: s.title || s.bold || s.header},
		Alignment: &excelize.Alignment{Horizontal: "left"},
	}
	if s.code != "" {
		style.CustomNumFmt = &s.code
	}
	if s.title {
		style.Font.Size = 15
	}
	if s.toRight {
		style.Alignment.Horizontal = "right"
	}
	if s.header {
		style.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"F4F6F8"}}
		style.Border = []excelize.Border{{Type: "bottom", Color: "222A33", Style: 1}}
	}
	id, err := b.file.NewStyle(&style)
	b.styles[s] = id
	return id, err
}
