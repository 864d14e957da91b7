// Package suggest puts names into messages: the one that a user probably meant,
// the first few of many, or how many there are.
package suggest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known name closest to name, ignoring letter case, or ""
// if none is close enough to be a likely slip.
func Nearest(name string, known []string) string {
	name = strings.ToLower(name)
	length := utf8.RuneCountInString(name)
	// Two edits allow for swapped letters, but would match any very short name.
	allowed := min(length-1, max(2, length/3))
	nearest := ""
	for _, candidate := range known {
		if d := levenshtein.ComputeDistance(name, strings.ToLower(candidate)); d <= allowed {
			nearest, allowed = candidate, d-1
		}
	}
	return nearest
}

// Hint returns `; did you mean "X"?` to end a message with, or "" if no known name is near.
func Hint(name string, known []string) string {
	if nearest := Nearest(name, known); nearest != "" {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
}

// Slip reports whether two names are likely one name, mistyped: they differ only
// in case, spaces and punctuation, or by one slip in a word of four letters or
// more. Names in a series, such as G1 and G2, Class A and Class B, or BBB and
// BBB+, are not.
func Slip(a, b string) bool {
	wordsA, wordsB := words(a), words(b)
	if strings.Join(wordsA, "") == strings.Join(wordsB, "") {
		return true
	}
	if len(wordsA) != len(wordsB) {
		return false
	}
	slips := 0
	for i, word := range wordsA {
		if word != wordsB[i] {
			slips++
			if slips > 1 || !oneSlip(word, wordsB[i]) {
				return false
			}
		}
	}
	return true
}

// words cuts a name into runs of letters and runs of other characters that tell
// names apart: numbers, symbols and a closing sign.
func words(name string) []string {
	return wordPattern().FindAllString(strings.ToLower(name), -1)
}

var wordPattern = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\pL+|\pN+(?:[.,-]\pN+)*|\pS|-$`) })

// oneSlip reports whether a letter added, lost or changed, or two swapped, makes one word the other.
func oneSlip(a, b string) bool {
	x, y := []rune(a), []rune(b)
	if min(len(x), len(y)) < 4 || !unicode.IsLetter(x[0]) {
		return false
	}
	for i := 1; len(x) == len(y) && i < len(x); i++ {
		if x[i-1] != y[i-1] {
			if x[i-1] == y[i] && x[i] == y[i-1] && slices.Equal(x[i+1:], y[i+1:]) {
				return true
			}
			break
		}
	}
	return levenshtein.ComputeDistance(a, b) == 1
}
