// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"strings"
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
