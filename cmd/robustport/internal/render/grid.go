package render

import (
	"bufio"
	"cmp"
	"fmt"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
)

const (
	columnGap = 2
	// widestCell is where a long name is cut short.
	widestCell = 32
)

// page writes the text of a table-format result.
type page struct {
	out   *bufio.Writer
	width int
	// started is set by the first line.
	started bool
}

// add writes a line as it is.
func (pg *page) add(line string) {
	pg.started = true
	fmt.Fprintln(pg.out, line) // The writer keeps its first error, for Flush.
}

// line adds one line, made safe for the terminal.
func (pg *page) line(format string, args ...any) {
	pg.add(Text(fmt.Sprintf(format, args...)))
}

// paragraph adds a blank line, then text made safe and wrapped to the page.
func (pg *page) paragraph(format string, args ...any) {
	pg.skip()
	pg.wrapped("", format, args...)
}

func (pg *page) paragraphs(texts []string) {
	for _, text := range texts {
		pg.paragraph("%s", text)
	}
}

// wrapped adds text made safe and wrapped to the page, with each line indented.
func (pg *page) wrapped(indent, format string, args ...any) {
	text := ansi.Wrap(Text(fmt.Sprintf(format, args...)), pg.width-len(indent), "")
	for line := range strings.SplitSeq(text, "\n") {
		pg.add(indent + line)
	}
}

// skip adds a blank line, except at the top.
func (pg *page) skip() {
	if pg.started {
		pg.add("")
	}
}

// table adds t and its notes, each after a blank line. Columns that do not fit
// the page continue below, with the first column repeated.
func (pg *page) table(t view.Table) {
	for _, columns := range panels(layOut(t), pg.width) {
		pg.panel(columns)
	}
	pg.paragraphs(t.Notes)
}

// wholeTable adds t in one piece however wide it is, for rows that make no sense in parts.
func (pg *page) wholeTable(t view.Table) {
	if columns := layOut(t); len(columns) > 0 {
		pg.panel(columns)
	}
	pg.paragraphs(t.Notes)
}

// tooWide reports whether t does not go on the page in one piece.
func (pg *page) tooWide(t view.Table) bool { return len(panels(layOut(t), pg.width)) > 1 }

// column has a heading, a rule and then the cells, all padded to one width.
type column []string

// layOut returns the columns that a terminal shows, or none if there are no rows.
func layOut(t view.Table) (columns []column) {
	for i, c := range t.Columns {
		if c.Detail || len(c.Cells) == 0 {
			continue
		}
		side := lipgloss.Right
		if t.HasWords(i) {
			side = lipgloss.Left
		}
		columns = append(columns, layOutColumn(c, side))
	}
	return columns
}

func layOutColumn(c view.Column, side lipgloss.Position) column {
	lines := column{cmp.Or(c.Brief, c.Label), ""}
	for _, cell := range c.Cells {
		lines = append(lines, cell.Text)
	}
	width := 0
	for r, text := range lines {
		lines[r] = Text(text)
		if !c.Prose {
			lines[r] = shorten(lines[r])
		}
		width = max(width, lipgloss.Width(lines[r]))
	}
	lines[1] = strings.Repeat("─", width)
	for r, text := range lines {
		lines[r] = lipgloss.PlaceHorizontal(width, side, text)
	}
	return lines
}

// panel adds columns side by side after a blank line, however wide they are.
func (pg *page) panel(columns []column) {
	pg.skip()
	for r := range columns[0] {
		line := ""
		for _, c := range columns {
			line += c[r] + strings.Repeat(" ", columnGap)
		}
		pg.add(strings.TrimRight(line, " "))
	}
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

// panels splits columns into groups that fit the page, each led by the first column.
func panels(columns []column, pageWidth int) (groups [][]column) {
	used := 0
	for i := 1; i < len(columns); i++ {
		width := columnGap + lipgloss.Width(columns[i][0])
		if i == 1 || used+width > pageWidth {
			groups = append(groups, []column{columns[0]})
			used = lipgloss.Width(columns[0][0])
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], columns[i])
		used += width
	}
	return groups
}
