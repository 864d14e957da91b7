package sheet

import (
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
)

// Shape is what a header asks of the rows under it.
type Shape struct {
	Header  []string
	Least   int   // the number of cells a row needs
	Unnamed []int // the columns within the header that must be empty
}

// ShapeOf asks for a cell under each name of a header.
func ShapeOf(header []string) Shape { return Shape{Header: header, Least: len(header)} }

// Label names a column in a message.
func (s *Shape) Label(column int) string { return ColumnLabel(s.Header, column) }

// Check refuses a row that is cut off, or has a value under no name.
func (s *Shape) Check(f *File, row int, cells []string) error {
	if len(cells) < s.Least {
		return f.Errorf(row, "column %s: the row ends after %s, at %s; is the file cut off?",
			s.Label(len(cells)), suggest.Count(len(cells), "cell"), table.Quote(cells[len(cells)-1]))
	}
	for _, c := range s.Unnamed {
		if cell := table.At(cells, c); !table.IsMissing(cell) {
			return f.CellError(row, ColumnLabel(nil, c), cell, "is under no name in the header")
		}
	}
	for c := len(s.Header); c < len(cells); c++ {
		if cells[c] != "" {
			return f.CellError(row, ColumnLabel(nil, c), cells[c],
				"is beyond the last column of the header; is a name missing, or a delimiter inside a cell not quoted?")
		}
	}
	return nil
}
