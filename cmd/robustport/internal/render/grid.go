package render

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
)

const (
	columnGap = 2
	// widestCell is where a long name is cut short.
	widestCell = 32
)

// page gathers the text of a table-format result.
type page struct {
	text  strings.Builder
	width int
}

// writePage writes what fill puts on a page of the printer's width.
func (p Printer) writePage(fill func(*page)) error {
	pg := page{width: cmp.Or(p.Width, DefaultWidth)}
	fill(&pg)
	_, err := io.WriteString(p.Out, pg.text.String())
	return err
}

// line adds one line, made safe for the terminal.
func (pg *page) line(format string, args ...any) {
	pg.text.WriteString(Text(fmt.Sprintf(format, args...)) + "\n")
}

// paragraph adds a blank line, then text made safe and wrapped to the page.
func (pg *page) paragraph(format string, args ...any) {
	pg.skip()
	pg.wrapped("", format, args...)
}

// wrapped adds text made safe and wrapped to the page, with each line indented.
func (pg *page) wrapped(indent, format string, args ...any) {
	for line := range strings.SplitSeq(ansi.Wrap(Text(fmt.Sprintf(format, args...)), pg.width-len(indent), ""), "\n") {
		pg.text.WriteString(indent + line + "\n")
	}
}

// skip adds a blank line, except at the top.
func (pg *page) skip() {
	if pg.text.Len() > 0 {
		pg.text.WriteByte('\n')
	}
}

// grid is a table of text.
type grid struct {
	header []string
	rows   [][]string
	// left lists the columns besides the first that are aligned left, as words are.
	left []int
}

// grid adds g after a blank line. Columns that do not fit the page continue
// below, with the first column repeated.
func (pg *page) grid(g grid) {
	cells, widths := g.measure()
	rule := make([]string, len(widths))
	for c, width := range widths {
		rule[c] = strings.Repeat("─", width)
	}
	cells = slices.Insert(cells, 1, rule)
	for _, columns := range panels(widths, pg.width) {
		pg.skip()
		for _, row := range cells {
			pg.text.WriteString(g.join(row, columns, widths) + "\n")
		}
	}
}

// fits reports whether g goes on the page in one piece.
func (pg *page) fits(g grid) bool {
	_, widths := g.measure()
	return len(panels(widths, pg.width)) == 1
}

// longGrid adds g in one piece however wide it is, for rows that make no sense in parts.
func (pg *page) longGrid(g grid) {
	width := pg.width
	pg.width = math.MaxInt
	pg.grid(g)
	pg.width = width
}

// dropColumns removes the columns from first up to, but not including, end.
func (g *grid) dropColumns(first, end int) {
	g.header = slices.Delete(g.header, first, end)
	for r, row := range g.rows {
		g.rows[r] = slices.Delete(row, first, end)
	}
}

// measure returns the header and rows as they will be printed, and the width of each column.
func (g grid) measure() (cells [][]string, widths []int) {
	widths = make([]int, len(g.header))
	for _, row := range slices.Concat([][]string{g.header}, g.rows) {
		safe := make([]string, len(widths))
		for c, text := range row {
			safe[c] = shorten(Text(text))
			widths[c] = max(widths[c], lipgloss.Width(safe[c]))
		}
		cells = append(cells, safe)
	}
	return cells, widths
}

// shorten cuts the middle out of a long name, as share classes differ at the end.
func shorten(text string) string {
	const tail = 10
	width := lipgloss.Width(text)
	if width <= widestCell {
		return text
	}
	return ansi.Truncate(text, widestCell-tail, "…") + ansi.TruncateLeft(text, width-tail, "")
}

func (g grid) join(row []string, columns, widths []int) string {
	parts := make([]string, len(columns))
	for i, c := range columns {
		side := lipgloss.Right
		if c == 0 || slices.Contains(g.left, c) {
			side = lipgloss.Left
		}
		parts[i] = lipgloss.PlaceHorizontal(widths[c], side, row[c])
	}
	return strings.TrimRight(strings.Join(parts, strings.Repeat(" ", columnGap)), " ")
}

// panels splits columns into groups that fit the page, each led by column 0.
func panels(widths []int, pageWidth int) [][]int {
	groups, used := [][]int{{0}}, widths[0]
	for c := 1; c < len(widths); c++ {
		last := len(groups) - 1
		if used+columnGap+widths[c] > pageWidth && len(groups[last]) > 1 {
			groups, used, last = append(groups, []int{0}), widths[0], last+1
		}
		groups[last] = append(groups[last], c)
		used += columnGap + widths[c]
	}
	return groups
}
