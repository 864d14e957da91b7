package history_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio/history"
)

// A gzip file's numbers are parsed before its layout is known.
func TestGzipChangesNothingThatIsRead(t *testing.T) {
	lines := strings.Split(string(wideReturns(10, 'f', 4)), "\n")[:60]
	header, rows := lines[:1], lines[1:]
	newestFirst := slices.Clone(rows)
	slices.Reverse(newestFirst)
	lastCell := func(rows []string, at int, cell string) []string {
		rows = slices.Clone(rows)
		rows[at] = rows[at][:strings.LastIndexByte(rows[at], ',')+1] + cell
		return rows
	}
	for name, lines := range map[string][]string{
		"plain":                lines,
		"newest first":         slices.Concat(header, newestFirst),
		"newest first, a word": slices.Concat(header, lastCell(newestFirst, 20, "n/a")),
		"a gap code":           slices.Concat(header, lastCell(rows, 20, "-99.99")),
		"a comment":            slices.Concat(header, rows[:20], []string{"# moved"}, rows[20:]),
		"a repeated row":       slices.Concat(header, rows[:20], rows[19:]),
		"codes for names":      slices.Concat([]string{strings.ReplaceAll(header[0], "S", "720")}, rows),
	} {
		text := strings.Join(lines, "\n")
		want := dump(mustRead(t, text, history.Options{}))
		if got := dump(mustRead(t, string(gzipped(t, []byte(text))), history.Options{})); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, want)
		}
	}
}
