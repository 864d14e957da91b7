package suggest

import (
	"fmt"
	"strings"
)

// List joins names for a message, counting those beyond the first ten.
func List(names []string) string { return ListUpTo(names, 10) }

// ListUpTo joins names for a message, counting those beyond the first most.
func ListUpTo(names []string, most int) string {
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

// Count writes "1 asset" or "2 assets".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
