package history

import (
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/robustport/robustport/internal/table"
)

// How many entries a message lists before it counts the rest.
const (
	fewNames  = 5
	manyNames = 20
)

func iso(t time.Time) string { return t.Format(time.DateOnly) }

// fold is the form in which names that differ only in case or width are equal.
func fold(name string) string {
	if !table.IsASCII(name) {
		name = width.Fold.String(name)
	}
	return strings.ToLower(name)
}

// printable returns a name fit for a message: as it is, or quoted if it is odd.
func printable(name string) string {
	if len(name) > 60 || strings.ContainsFunc(name, unicode.IsControl) {
		return table.Quote(name)
	}
	return name
}

// cleanName makes a cell into a name. Spaces, line breaks and control
// characters become single spaces, and accents are composed, so that a name is
// the same in every file and harmless on a terminal. It does not share memory
// with the cell.
func cleanName(cell string) string {
	if table.IsASCII(cell) && !strings.Contains(cell, " ") {
		return strings.Clone(cell)
	}
	words := strings.FieldsFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return strings.Clone(norm.NFC.String(strings.Join(words, " ")))
}
