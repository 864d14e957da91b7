// Package render writes results as terminal tables, JSON or CSV. Names that came
// from a user's files stay text in all three.
package render

import (
	"cmp"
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
	return writeLazily(p, func() error { return p.WriteJSON(document) }, func() []Row { return rows }, fill)
}

// writeLazily prepares a result only in the printer's format.
func writeLazily[Row any](p Printer, writeJSON func() error, rows func() []Row, fill func(*page)) error {
	switch p.Format {
	case JSON:
		return writeJSON()
	case CSV:
		return gocsv.Marshal(rows(), p.Out)
	default:
		pg := page{width: cmp.Or(p.Width, DefaultWidth)}
		fill(&pg)
		_, err := io.WriteString(p.Out, pg.text.String())
		return err
	}
}
