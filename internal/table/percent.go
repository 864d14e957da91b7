package table

import (
	"encoding/xml"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// ShownAsPercent reports whether a workbook shows a cell's number as a percentage.
// The cell holds the fraction all the same: 0.001 where 0.1% is shown.
func (t *Table) ShownAsPercent(row, column int) bool {
	line := t.Line(row)
	hasLine := func(r lineRange) bool { return r.first <= line && line <= r.last }
	return slices.ContainsFunc(t.percentLines[column], hasLine)
}

// lineRange is the lines from first to last, inclusive.
type lineRange struct{ first, last int }

// linesByColumn is a set of cells. They come in long runs down their columns.
type linesByColumn map[int][]lineRange

// add adds a cell below all the others of its column.
func (l linesByColumn) add(line, column int) {
	runs := l[column]
	if n := len(runs); n > 0 && runs[n-1].last == line-1 {
		runs[n-1].last = line
		return
	}
	l[column] = append(runs, lineRange{line, line})
}

// cellStyles reads which of a workbook's styles show a number as a percentage.
type cellStyles struct {
	// percentFormats is by the ID of a number format, and formats has that ID for each style.
	percentFormats map[string]bool
	formats        []string
	// section is the list being read. Others have elements of the same names.
	section string
}

func newCellStyles() *cellStyles {
	// These two are built in: 0% and 0.00%.
	return &cellStyles{percentFormats: map[string]bool{"9": true, "10": true}}
}

// formatLiterals matches what a number format shows as it is. A % there does not scale the number.
var formatLiterals = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^]]*]`) })

func (s *cellStyles) read(e xml.StartElement) {
	switch name := e.Name.Local; {
	case name == "numFmts", name == "cellXfs", name == "cellStyleXfs", name == "dxfs":
		s.section = name
	case name == "numFmt" && s.section == "numFmts":
		code := formatLiterals().ReplaceAllString(attribute(e, "formatCode"), "")
		s.percentFormats[attribute(e, "numFmtId")] = strings.Contains(code, "%")
	case name == "xf" && s.section == "cellXfs":
		s.formats = append(s.formats, attribute(e, "numFmtId"))
	}
}

// isPercent takes a cell's style as its attribute gives it.
func (s *cellStyles) isPercent(style string) bool {
	if style == "" {
		return false
	}
	i, err := strconv.Atoi(style)
	return err == nil && i >= 0 && i < len(s.formats) && s.percentFormats[s.formats[i]]
}
