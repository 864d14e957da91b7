package sheet

import (
	"slices"

	"github.com/robustport/robustport/portfolio/warning"
)

// Source records the decisions made in reading one file. A field that does not
// Source is empty.
type Source struct {
	Path string `json:"path"`
	// Hash is the SHA-256 of the file's bytes, in hexadecimal.
	Hash      string `json:"sha256"`
	Encoding  string `json:"encoding,omitempty"`
	Sheet     string `json:"sheet,omitempty"`
	Delimiter string `json:"delimiter,omitempty"`
	Layout    string `json:"layout,omitempty"`
	// HeaderLine counts from 1; the lines above it are titles. It is 0 without a header.
	HeaderLine int    `json:"header_line"`
	DateColumn string `json:"date_column,omitempty"`
	// DateOrder is ymd, dmy or mdy.
	DateOrder string `json:"date_order,omitempty"`
	// Decimal is point or comma.
	Decimal string `json:"decimal,omitempty"`
	// ValueColumn is the field chosen among open, close, volume and the like.
	ValueColumn string `json:"value_column,omitempty"`
	// OpenEnded says that a text file has no line break at its end, as when it is cut off.
	OpenEnded bool `json:"-"`
	// Notes lists what was passed over without harm, such as a footer.
	Notes []string `json:"notes,omitempty"`
	// Warnings lists what the user should check.
	Warnings []string `json:"warnings,omitempty"`
	// WarningDetails has their codes and assets. [Source.AllWarnings] reads both.
	WarningDetails warning.List `json:"-"`
}

// Warn adds warnings to both lists.
func (s *Source) Warn(warnings ...warning.Warning) {
	s.Warnings = slices.Concat(s.Warnings, warning.List(warnings).Texts())
	s.WarningDetails = slices.Concat(s.WarningDetails, warnings)
}

// AllWarnings returns the file's warnings with their codes.
func (s Source) AllWarnings() warning.List { return warning.Match(s.Warnings, s.WarningDetails) }
