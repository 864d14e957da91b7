package table

import (
	"bytes"
	"slices"
	"strings"
	"unsafe"

	"github.com/robustport/robustport/internal/bulk"
)

// mostPreamble is the number of lines after which a first line of numbers is no longer looked for.
const mostPreamble = 32

// numberLines is consecutive lines that each hold a label, and then the same
// number of plain numbers, with commas between them and decimal points. That
// is the commonest kind of large table. They are parsed on that guess while the text
// is still being decompressed, before anything is known of its layout.
type numberLines struct {
	lines []string
	width int
	// values has width for each line, and room for those that are likely to follow.
	values []float64

	// The next line begins at start, and has no end before searched.
	start, searched int
	// misfits counts the latest lines that did not fit.
	misfits int
}

// readOn parses the whole lines among the first bytes of text, which are final.
// It stops for good at the first that breaks the pattern.
func (n *numberLines) readOn(text []byte, final int) {
	for n.misfits < mostPreamble && (n.misfits == 0 || n.lines == nil) {
		length := bytes.IndexByte(text[n.searched:final], '\n')
		if length < 0 {
			n.searched = final
			return
		}
		end := n.searched + length
		// Nothing writes to these bytes again, unless n is thrown away.
		line := unsafe.String(&text[n.start], end-n.start)
		n.start, n.searched = end+1, end+1
		if n.misfits++; n.add(strings.TrimRight(line, "\r"), len(text)-n.start) {
			n.misfits = 0
		}
	}
}

// add parses a line, after which so many bytes are left, and reports whether it fits the pattern.
func (n *numberLines) add(line string, left int) bool {
	if n.lines == nil {
		// Narrow tables would spend more on their lines than they gain.
		const leastWidth = 8
		n.width = strings.Count(line, ",")
		if n.width < leastWidth || n.width > MaxCells || !plainNumbers(line, ',', 1, Point, make([]float64, n.width)) {
			return false
		}
		// Later lines may be shorter. If this one is mostly gaps, it says little about them.
		const leastCellBytes = 5
		likely := left / max(len(line)*7/8, leastCellBytes*n.width)
		n.values = bulk.Make[float64]((1 + likely) * n.width)
	}
	end := (len(n.lines) + 1) * n.width
	if end > len(n.values) || !plainNumbers(line, ',', 1, Point, n.values[end-n.width:end]) {
		return false
	}
	n.lines = append(n.lines, line)
	return true
}

// NumbersAhead returns room for width values of each of the rows. The first so
// many rows already hold what [Table.PlainNumbers] would read from the given
// column on, if they were parsed while the file was being decompressed.
func (t *Table) NumbersAhead(rows []int, column, width int, d Decimal) (values []float64, done int) {
	if n := t.ahead; n != nil && len(rows) > 0 && t.Delimiter == ',' && column == 1 && width == n.width && d == Point {
		// Equal text has equal numbers, whatever became of the table meanwhile.
		first := slices.Index(n.lines, t.Text(rows[0]))
		for first >= 0 && done < min(len(rows), len(n.lines)-first) && t.Text(rows[done]) == n.lines[first+done] {
			done++
		}
		if done > 0 {
			values, n.lines, n.values = n.values[first*width:], nil, nil // the caller may change them
		}
	}
	if size := len(rows) * width; len(values) >= size {
		return values[:size:size], done
	}
	all := bulk.Make[float64](len(rows) * width)
	copy(all, values[:done*width])
	return all, done
}
