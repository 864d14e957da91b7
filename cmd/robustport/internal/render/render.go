// Package render writes results as terminal tables, JSON or CSV. Names that came
// from a user's files stay text in all three.
package render

import (
	"encoding/csv"
	"io"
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

// writeCSV writes records, whose names the caller has passed through cell.
func (p Printer) writeCSV(records [][]string) error {
	return csv.NewWriter(p.Out).WriteAll(records)
}
