package table

import (
	"fmt"
	"strings"
)

// delimiters are in order of precedence: a file of decimal commas has as many
// commas on each line as it has semicolons.
const delimiters = "\t;|,"

// index finds the delimiter and the rows.
func (t *Table) index() error {
	if at := strings.IndexByte(t.text, '\r'); at >= 0 && !strings.HasPrefix(strings.TrimLeft(t.text[at:], "\r"), "\n") {
		t.text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(t.text)
	}
	start, line := 0, 1
	if first, _, _ := strings.Cut(t.text, "\n"); t.Delimiter == 0 {
		if d, ok := declaredDelimiter(first); ok {
			t.Delimiter, start, line = d, len(first)+1, 2
		} else {
			t.text = withoutSpacing(t.text)
			t.Delimiter = detectDelimiter(t.text)
		}
	}
	// Most lines may be blank, so their number is trusted only so far.
	t.rows = make([]span, 0, min(strings.Count(t.text, "\n")+1, max(len(t.text)/16, unfoldedCells)))
	for start < len(t.text) {
		end := indexFrom(t.text, start, '\n')
		lines := 1
		if strings.IndexByte(t.text[start:end], '"') >= 0 {
			var closed bool
			end, closed = quotedRowEnd(t.text, start, t.Delimiter)
			if !closed {
				return fmt.Errorf("%s:%d: a quotation mark is never closed; is the file cut off?", t.Name, line)
			}
			lines += strings.Count(t.text[start:end], "\n")
		}
		if !t.blank(t.text[start:end]) {
			row := strings.TrimRight(t.text[start:end], "\r")
			t.rows = append(t.rows, span{uint32(start), uint32(start + len(row)), uint32(line)})
		}
		start, line = end+1, line+lines
	}
	return nil
}

// indexFrom is the position of the first b from start on, or the length of s.
func indexFrom(s string, start int, b byte) int {
	if i := strings.IndexByte(s[start:], b); i >= 0 {
		return start + i
	}
	return len(s)
}

func (t *Table) blank(row string) bool {
	for _, r := range row {
		if r != rune(t.Delimiter) && r != '"' && !isPadding(r) {
			return false
		}
	}
	return true
}

// quotedRowEnd finds the end of a row whose quoted cells may hold line breaks.
func quotedRowEnd(text string, at int, delimiter byte) (end int, closed bool) {
	for {
		if open := openingQuote(text, at); open >= 0 {
			at = closingQuote(text, open)
			if at == len(text) {
				return at, false
			}
		}
		for at < len(text) && text[at] != delimiter && text[at] != '\n' {
			at++
		}
		if at == len(text) || text[at] == '\n' {
			return at, true
		}
		at++
	}
}

// declaredDelimiter reads Excel's "sep=;" line.
func declaredDelimiter(line string) (byte, bool) {
	line = strings.Trim(line, "\r\" ")
	if len(line) == len("sep=;") && strings.EqualFold(line[:4], "sep=") && strings.IndexByte(delimiters, line[4]) >= 0 {
		return line[4], true
	}
	return 0, false
}

// detectDelimiter returns the first delimiter that cuts nearly as many of the
// opening lines into equal numbers of cells as any other does.
func detectDelimiter(text string) byte {
	const sampleLines, sampleBytes = 100, 64 << 10
	var lines []string
	size := 0
	for line := range strings.Lines(text) {
		lines, size = append(lines, line), size+len(line)
		if len(lines) == sampleLines || len(lines) >= 10 && size > sampleBytes {
			break
		}
	}
	var agree [len(delimiters)]int
	best := 0
	for k := range delimiters {
		widths := map[int]int{}
		for _, line := range lines {
			if n := countOutsideQuotes(line, delimiters[k]); n > 0 {
				widths[n]++
				agree[k] = max(agree[k], widths[n])
			}
		}
		best = max(best, agree[k])
	}
	for k := range delimiters {
		if best > 0 && 10*agree[k] >= 9*best {
			return delimiters[k]
		}
	}
	return ','
}

func countOutsideQuotes(line string, delimiter byte) int {
	n, outside := 0, true
	for part := range strings.SplitSeq(line, `"`) {
		if outside {
			n += strings.Count(part, string(delimiter))
		}
		outside = !outside
	}
	return n
}

// withoutSpacing puts tabs between cells that only spaces separate, if the first
// lines have equally many of them. Any other text is returned as it is.
func withoutSpacing(text string) string {
	const leastLines, sampleLines = 3, 20
	seen, width := 0, 0
	for line := range strings.Lines(text) {
		if strings.ContainsAny(line, delimiters+`"`) || IsNumber(strings.TrimSpace(line)) { // as 1 234.5 is
			return text
		}
		n := len(strings.Fields(line))
		if n == 1 || n != width && n > 0 && width > 0 {
			return text
		}
		width, seen = max(width, n), seen+min(n, 1)
		if seen == sampleLines {
			break
		}
	}
	if seen < leastLines {
		return text
	}
	var out strings.Builder
	for line := range strings.Lines(text) {
		out.WriteString(strings.Join(strings.Fields(line), "\t") + line[len(strings.TrimSuffix(line, "\n")):])
	}
	return out.String()
}
