package sheet

import (
	"cmp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/robustport/robustport/internal/table"
)

// How many entries a message lists before it counts the rest.
const (
	FewNames  = 5
	ManyNames = 20
)

// Fold is the form in which names that differ only in case or width are equal.
func Fold(name string) string {
	if !table.IsASCII(name) {
		name = width.Fold.String(name)
	}
	return strings.ToLower(name)
}

// FoldLabel is [Fold] for a label that is typed again on each of its rows, where a final full stop is a slip.
func FoldLabel(label string) string { return strings.TrimSuffix(Fold(label), ".") }

// Printable returns a name fit for a message: as it is, or quoted if it is odd.
func Printable(name string) string {
	if len(name) > 60 || strings.ContainsFunc(name, unicode.IsControl) {
		return table.Quote(name)
	}
	return name
}

// CleanName makes a cell into a name. Spaces, line breaks and control
// characters become single spaces, and accents are composed, so that a name is
// the same in every file and harmless on a terminal. It does not share memory
// with the cell.
func CleanName(cell string) string {
	if table.IsASCII(cell) && !strings.Contains(cell, " ") {
		return strings.Clone(cell)
	}
	words := strings.FieldsFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return strings.Clone(norm.NFC.String(strings.Join(words, " ")))
}

// IsTickerLike reports whether a header is written as tickers are, which fields seldom are: AAPL, BTC-USD, 0700.HK.
func IsTickerLike(header string) bool {
	first, _, _ := strings.Cut(header, " ")
	if first == "" || len(first) > 12 || !table.IsASCII(header) {
		return false
	}
	return first == strings.ToUpper(first) && (len(first) > 3 || !StartsWithDigit(first))
}

// Spelling maps names as a side file writes them to the names in the data.
// A nil Spelling knows no name.
type Spelling struct {
	// Position has the index of each known name.
	Position map[string]int
	names    []string
	folded   map[string]string // empty where two names differ only in case
}

// NewSpelling returns the spelling of the known names.
func NewSpelling(names []string) *Spelling {
	s := &Spelling{make(map[string]int, len(names)), names, make(map[string]string, len(names))}
	for i, name := range names {
		s.Position[name] = i
		lower := Fold(name)
		if other, clash := s.folded[lower]; clash && other != name {
			name = ""
		}
		s.folded[lower] = name
	}
	return s
}

// Of returns the known name that a cell means, or else the cell as a name.
func (s *Spelling) Of(cell string) string {
	if s == nil {
		return CleanName(cell)
	}
	if i, exact := s.Position[cell]; exact {
		return s.names[i] // which, unlike the cell, does not keep the file in memory
	}
	name := CleanName(cell)
	return cmp.Or(s.folded[Fold(name)], name)
}

// Has reports whether a cell means a known name.
func (s *Spelling) Has(cell string) bool {
	if s == nil {
		return false
	}
	_, ok := s.Position[cell]
	if !ok {
		_, ok = s.Position[s.Of(cell)]
	}
	return ok
}
