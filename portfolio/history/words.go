package history

import (
	"fmt"
	"strings"
	"time"
)

// How many entries a message lists before it counts the rest.
const (
	fewNames  = 5
	manyNames = 20
)

// list joins the first few names, and counts the others.
func list(names []string, most int) string {
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func iso(t time.Time) string { return t.Format(time.DateOnly) }
