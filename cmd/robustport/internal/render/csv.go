package render

import (
	"strings"
	"time"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// A row of CSV is a struct, where possible the one that is also its JSON. Its
// fields have the types below, which JSON takes for plain ones. A struct that a
// row embeds has an exported name, as gocsv passes over any other.

// name is text from a user's files.
type name string

// MarshalCSV makes a name safe to read in a terminal or open in a spreadsheet:
// an apostrophe keeps the latter from running it as a formula.
func (n name) MarshalCSV() (string, error) {
	text := Text(string(n))
	if strings.IndexAny(strings.TrimSpace(text), "=+-@＝＋－＠") == 0 {
		return "'" + text, nil
	}
	return text, nil
}

// number is written exactly.
type number float64

func (n number) MarshalCSV() (string, error) { return exact(float64(n)), nil }

// instant is written to the second.
type instant struct{ time.Time }

func (t instant) MarshalCSV() (string, error) { return t.Format(time.RFC3339), nil }

// RunKey opens the JSON of a run, and each of its rows. A run that was not stored has no ID.
type RunKey struct {
	RunID     *int64 `json:"run_id" csv:"run_id"`
	Portfolio name   `json:"portfolio" csv:"portfolio"`
	AsOf      string `json:"as_of" csv:"as_of"`
}

func keyOf(run *portfolio.Run) RunKey {
	return RunKey{unlessZero(run.ID), name(run.Portfolio), view.Date(run.AsOf)}
}

// unlessZero makes a zero null in JSON, and empty in CSV.
func unlessZero[T comparable](v T) *T {
	var zero T
	if v == zero {
		return nil
	}
	return &v
}
