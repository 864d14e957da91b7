package report

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
)

// absent stands in a table for a value that does not exist.
const absent = "–"

// table is a captioned grid of text. Its first column names the rows.
type table struct {
	Caption string
	Head    []string
	Rows    [][]string
}

func (t *table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

// drop removes a column.
func (t *table) drop(head string) {
	column := slices.Index(t.Head, head)
	t.Head = slices.Delete(t.Head, column, column+1)
	for i, row := range t.Rows {
		t.Rows[i] = slices.Delete(row, column, column+1)
	}
}

// fact is a labelled value.
type fact struct{ Label, Value string }

// minus gives a negative number a proper minus sign, and a rounded zero none.
func minus(number string) string {
	digits, negative := strings.CutPrefix(number, "-")
	if negative && strings.Trim(digits, "0.") != "" {
		return "−" + digits
	}
	return digits
}

func fixed(v float64, decimals int) string { return minus(strconv.FormatFloat(v, 'f', decimals, 64)) }

func percent(v float64) string { return fixed(100*v, 2) + "%" }

func roughPercent(v float64) string { return fixed(100*v, 1) + "%" }

// optional formats a value that may not exist.
func optional(v *float64, format func(float64) string) string {
	if v == nil {
		return absent
	}
	return format(*v)
}

func date(t time.Time) string { return t.Format(time.DateOnly) }

// shorten fits a name inside a chart, keeping its end, where share classes
// differ. Tables give it in full.
func shorten(name string) string {
	const head, tail = 13, 6
	runes := []rune(strings.Join(strings.Fields(name), " "))
	if len(runes) > head+1+tail {
		runes = slices.Concat(runes[:head], []rune("…"), runes[len(runes)-tail:])
	}
	// The font that text is measured in lacks wide characters, and allows each
	// about a space too little.
	padding := ""
	for _, r := range runes {
		if width.LookupRune(r).Kind() == width.EastAsianWide {
			padding += " "
		}
	}
	return string(runes) + padding
}

// unit is how a run's returns are written. A moments table comes in units of
// its own, such as 1.15 for a gain of 15%, so it is never shown as percent.
type unit struct {
	// span completes "Return ...".
	span string
	// fine has two more decimals than format.
	format, fine func(float64) string
	axis         axis
}

func unitOf(in portfolio.Input) unit {
	if in.Horizon == 0 {
		return plainUnit("in the table's units")
	}
	return percentUnit("over " + horizon(in))
}

func plainUnit(span string) unit {
	return unit{
		span:   span,
		format: func(v float64) string { return fixed(v, 4) },
		fine:   func(v float64) string { return fixed(v, 6) },
		axis:   axis{"Return " + span, numberTicks},
	}
}

func percentUnit(span string) unit {
	return unit{
		span:   span,
		format: percent,
		fine:   func(v float64) string { return fixed(100*v, 4) + "%" },
		axis:   axis{"Return " + span + " (%)", percentTicks},
	}
}

func horizon(in portfolio.Input) string { return rows(in.Horizon, in) }

// rows writes a number of rows in the data's own calendar.
func rows(n int, in portfolio.Input) string {
	switch in.Frequency {
	case "weekly":
		return suggest.Count(n, "week")
	case "monthly":
		return suggest.Count(n, "month")
	case "quarterly":
		return suggest.Count(n, "quarter")
	case "annual":
		return suggest.Count(n, "year")
	case "daily with weekends":
		return suggest.Count(n, "day")
	case "daily":
		return suggest.Count(n, "trading day")
	}
	return suggest.Count(n, "row")
}
