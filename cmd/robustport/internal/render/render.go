// Package render writes results as terminal tables, JSON or CSV. Names that came
// from a user's files stay text in all three.
package render

import (
	"io"

	"github.com/gocarina/gocsv"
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

// write writes a result that is cheap to prepare in every format.
func write[Document, Row any](p Printer, document Document, rows []Row, fill func(*page)) error {
	switch p.Format {
	case JSON:
		return p.WriteJSON(document)
	case CSV:
		return gocsv.Marshal(rows, p.Out)
	default:
		return p.writePage(fill)
	}
}
