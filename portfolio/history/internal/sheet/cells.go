package sheet

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
)

// IsTextDate reports whether a cell is a date, and could not be a number.
func IsTextDate(cell string) bool {
	s, ok := table.ParseDate(cell)
	return ok && !s.Bare
}

// IsFraction reports whether a cell is a number that could not be a name.
func IsFraction(cell string) bool { return strings.ContainsAny(cell, ".,") && table.IsNumber(cell) }

// StartsWithDigit reports whether a cell starts with a digit of any script.
func StartsWithDigit(cell string) bool { return strings.IndexFunc(cell, unicode.IsDigit) == 0 }

// HasDigit reports whether a cell has a digit of any script.
func HasDigit(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) }

// IsComment reports whether a row starts with #, and not with an error such as #N/A.
func IsComment(cells []string) bool {
	if !strings.HasPrefix(cells[0], "#") {
		return false
	}
	return strings.HasPrefix(cells[0], "# ") || table.Filled(cells) == 1 && !table.IsMissing(cells[0])
}

// IsProse reports whether a row is a note.
func IsProse(cells []string) bool {
	first := FirstFilled(cells)
	if table.Filled(cells) == 1 && (strings.ContainsAny(first, " :：") || lexicon.Key(first) == "") {
		return true
	}
	return strings.Contains(first, ": ") && !slices.ContainsFunc(cells, table.IsNumber)
}

// IsFilled reports whether a cell is not empty.
func IsFilled(cell string) bool { return cell != "" }

// FirstFilled returns the first cell that is not empty, or "".
func FirstFilled(cells []string) string { return cmp.Or(cells...) }

// TrimEnd removes the empty cells at the end of a row.
func TrimEnd(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// Pick returns the cells in some columns.
func Pick(cells []string, columns []int) []string {
	picked := make([]string, len(columns))
	for i, c := range columns {
		picked[i] = table.At(cells, c)
	}
	return picked
}

// Numbered names the cells of a row by their numbers, but for a last one that is empty.
func Numbered(cells []string) []string {
	numbers := make([]string, max(len(TrimEnd(cells)), len(cells)-1))
	for c := range numbers {
		numbers[c] = strconv.Itoa(c + 1)
	}
	return numbers
}

// Count counts the items that pass a test.
func Count[T any](items []T, passes func(T) bool) int {
	n := 0
	for _, item := range items {
		if passes(item) {
			n++
		}
	}
	return n
}

// Filter returns the items that pass a test, in a new slice.
func Filter[T any](items []T, passes func(T) bool) []T {
	var passed []T
	for _, item := range items {
		if passes(item) {
			passed = append(passed, item)
		}
	}
	return passed
}

// All reports whether every item passes a test.
func All[T any](items []T, passes func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !passes(item) })
}
