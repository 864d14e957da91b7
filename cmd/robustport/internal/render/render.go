// Package render writes results as terminal tables, as CSV, or as the JSON of
// package schema. Names that came from a user's files stay text in all three.
package render

import (
	"bufio"
	"cmp"
	"io"

	"github.com/gocarina/gocsv"

	"github.com/robustport/robustport/cmd/robustport/internal/escape"
	"github.com/robustport/robustport/cmd/robustport/internal/schema"
)

// Format is a way to write results.
type Format string

// The formats.
const (
	Table Format = "table"
	JSON  Format = "json"
	CSV   Format = "csv"
)

// DefaultWidth is the width of tables that do not go to a terminal.
const DefaultWidth = 120

// Printer writes results in one format.
type Printer struct {
	Out    io.Writer
	Format Format
	// Width is the number of columns that a table may fill; 0 means DefaultWidth.
	Width int
}

// Text makes s safe to print on a terminal.
func Text(s string) string { return escape.Terminal(s) }

// write writes a result that is cheap to prepare in every format.
func write[Document, Row any](p Printer, document Document, rows []Row, fill func(*page)) error {
	switch p.Format {
	case JSON:
		return schema.Write(p.Out, document)
	case CSV:
		return gocsv.Marshal(rows, p.Out)
	default:
		return p.page(fill)
	}
}

// page writes the text that fill adds to an empty page.
func (p Printer) page(fill func(*page)) error {
	pg := page{out: bufio.NewWriter(p.Out), width: cmp.Or(p.Width, DefaultWidth)}
	fill(&pg)
	return pg.out.Flush()
}
