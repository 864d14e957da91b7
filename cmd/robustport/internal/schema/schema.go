// Package schema defines the JSON of every result. The command prints these
// documents, the workbench serves them and the Python package reads them, so a
// field is added here once and is never removed or renamed.
//
// A figure of an allocation is a field of [Level]. Values by asset are an entry
// of [levelValues], as they are written by hand for speed.
//
// Where a row of CSV has the same fields as a document, the struct also has csv
// tags. Its fields then have the types [Name], [Number] and [Instant], which JSON
// takes for plain ones.
package schema

import (
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/robustport/robustport/cmd/robustport/internal/escape"
	"github.com/robustport/robustport/portfolio/warning"
)

// Write writes a document as indented JSON.
func Write[Document any](w io.Writer, document Document) error {
	text, err := marshal(document, "")
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, text+"\n")
	return err
}

// marshal is json.MarshalIndent for a terminal rather than for a web page: it
// leaves S&P alone, and escapes control characters.
func marshal[Document any](document Document, prefix string) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent(prefix, "  ")
	err := encoder.Encode(document)
	return escape.JSON(strings.TrimSuffix(text.String(), "\n")), err
}

// Warned is the warnings of a document: their texts for people, and the same
// warnings with their codes and assets for programs.
type Warned struct {
	Warnings []string     `json:"warnings"`
	Details  warning.List `json:"warning_details"`
}

// NewWarned lists some warnings in both forms.
func NewWarned(warnings warning.List) Warned {
	return Warned{Warnings: orEmpty(warnings.Texts()), Details: orEmpty(warnings)}
}

// Name is text from a user's files.
type Name string

// MarshalCSV makes a name safe to read in a terminal or open in a spreadsheet.
func (n Name) MarshalCSV() (string, error) { return escape.Cell(string(n)), nil }

// Number is written exactly.
type Number float64

// MarshalCSV writes the number as JSON has it.
func (n Number) MarshalCSV() (string, error) { return Exact(float64(n)), nil }

// Instant is a time.
type Instant struct{ time.Time }

// MarshalCSV writes the time to the second.
func (t Instant) MarshalCSV() (string, error) { return t.Format(time.RFC3339), nil }

// Exact returns the shortest text that reads back as v.
func Exact(v float64) string {
	return string(appendNumber(nil, v))
}

// appendNumber spells a finite v as encoding/json does, except that -0 is 0.
func appendNumber(b []byte, v float64) []byte {
	switch size := max(v, -v); {
	case v == 0:
		return append(b, '0')
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(b, v, 'e', -1, 64)
	default:
		return strconv.AppendFloat(b, v, 'f', -1, 64)
	}
}

// UnlessZero makes a zero null in JSON, and empty in CSV.
func UnlessZero[T comparable](v T) *T {
	var zero T
	if v == zero {
		return nil
	}
	return &v
}

// orEmpty makes a list that JSON writes as [] rather than null.
func orEmpty[List ~[]T, T any](list List) List {
	if list == nil {
		return List{}
	}
	return list
}
