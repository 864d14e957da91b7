package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"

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

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func date(t time.Time) string { return t.Format(time.DateOnly) }

// shorten cuts a name to fit inside a chart. Tables give it in full.
func shorten(name string) string {
	const most = 16
	runes := []rune(strings.Join(strings.Fields(name), " "))
	if len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return string(runes)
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
		return count(n, "week")
	case "monthly":
		return count(n, "month")
	case "quarterly":
		return count(n, "quarter")
	case "yearly", "annual":
		return count(n, "year")
	case "daily":
		return count(n, "trading day")
	}
	return count(n, "row")
}
