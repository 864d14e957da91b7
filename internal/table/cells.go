package table

import (
	"strings"
	"unicode"
)

// MaxCells is the most cells that [Table.Cells] returns for a row, so that a
// line of delimiters cannot take many times its size in memory.
const MaxCells = 1 << 20

// Cells splits a row into buf, whose contents it replaces. The cells have lost
// their quotes and padding.
func (t *Table) Cells(row int, buf []string) []string { return t.Leading(row, MaxCells, buf) }

// Leading is [Table.Cells] for at most the first n cells.
func (t *Table) Leading(row, n int, buf []string) []string {
	buf = buf[:0]
	text := t.Text(row)
	for at := 0; at <= len(text) && len(buf) < n; {
		var cell string
		cell, at = nextCell(text, at, t.Delimiter)
		buf = append(buf, cell)
	}
	return buf
}

// Cell returns one cell of a row, or "" if the row is too short.
func (t *Table) Cell(row, column int) string {
	text := t.Text(row)
	for at := 0; at <= len(text); column-- {
		var cell string
		cell, at = nextCell(text, at, t.Delimiter)
		if column == 0 {
			return cell
		}
	}
	return ""
}

// At returns cells[i], or "" if there is no such cell.
func At(cells []string, i int) string {
	if i < 0 || i >= len(cells) {
		return ""
	}
	return cells[i]
}

// Filled counts the cells that are not empty.
func Filled(cells []string) int {
	n := 0
	for _, c := range cells {
		if c != "" {
			n++
		}
	}
	return n
}

// nextCell returns the cell that starts at a position of a row, and where the next starts.
func nextCell(row string, at int, delimiter byte) (cell string, next int) {
	open := openingQuote(row, at)
	if open < 0 {
		end := indexFrom(row, at, delimiter)
		return trim(row[at:end]), end + 1
	}
	closing := closingQuote(row, open)
	end := indexFrom(row, closing, delimiter)
	if closing == len(row) || trim(row[closing+1:end]) != "" {
		return trim(row[at:end]), end + 1 // the quotes are part of the text
	}
	return trim(strings.ReplaceAll(row[open+1:closing], `""`, `"`)), end + 1
}

// openingQuote finds the quote that opens the cell at a position, or returns
// -1. It may follow spaces, or the = with which Excel keeps ="0700" as text.
func openingQuote(text string, at int) int {
	for at < len(text) && (text[at] == ' ' || text[at] == '=') {
		at++
	}
	if at < len(text) && text[at] == '"' {
		return at
	}
	return -1
}

// closingQuote finds the quote that closes the one at open, or returns the length of text.
func closingQuote(text string, open int) int {
	at := indexFrom(text, open+1, '"')
	for at+1 < len(text) && text[at+1] == '"' {
		at = indexFrom(text, at+2, '"')
	}
	return at
}

func trim(s string) string {
	if s == "" || isGraphicASCII(s[0]) && isGraphicASCII(s[len(s)-1]) {
		return s
	}
	return strings.TrimFunc(s, isPadding)
}

func isGraphicASCII(b byte) bool { return b-'!' <= '~'-'!' }

// isPadding covers spaces of all widths, and invisible marks such as a stray byte-order mark.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}

// IsASCII reports whether s has only printable ASCII characters and spaces.
func IsASCII(s string) bool {
	for i := range len(s) {
		if s[i] != ' ' && !isGraphicASCII(s[i]) {
			return false
		}
	}
	return true
}

// IsWordPart reports whether r is a letter, or a mark on one, as Thai vowels are.
func IsWordPart(r rune) bool { return unicode.IsLetter(r) || r > unicode.MaxASCII && unicode.IsMark(r) }
