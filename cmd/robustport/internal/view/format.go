package view

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Format says how a number is written, as text and in a spreadsheet.
type Format struct {
	text func(float64) string
	// code is the spreadsheet's number format.
	code string
}

// The formats that do not depend on a run's units.
var (
	asPercent      = percentages(2)
	asRoughPercent = percentages(1)
	asWeight       = Format{Weight, `0.00%;-0.00%;"-"`}
	asShort        = Format{Short, "General"}
	asShortPercent = Format{shortPercent, "0.00%"}
	asCount        = decimals(0)
	asMoney        = Format{twoDecimals, "#,##0.00"}
	asQuoted       = Format{allDecimals, "General"}
	asBasisPoints  = Format{basisPoints, "0.000%"}
)

// decimals writes numbers to n decimals.
func decimals(n int) Format {
	code := strings.TrimSuffix("0."+strings.Repeat("0", n), ".")
	return Format{func(v float64) string { return Fixed(v, n) }, code}
}

// percentages writes fractions as percentages, to n decimals.
func percentages(n int) Format {
	return Format{func(v float64) string { return Fixed(100*v, n) + "%" }, decimals(n).code + "%"}
}

// signed is the format of a change in such a number.
func (f Format) signed() Format {
	return Format{func(v float64) string { return Signed(v, f.text) }, "+" + f.code + ";-" + f.code + ";" + f.code}
}

// in follows the number with a unit.
func (f Format) in(unit string) Format {
	return Format{func(v float64) string { return f.text(v) + " " + unit }, f.code + `" ` + unit + `"`}
}

func (f Format) cell(v float64) Cell { return Cell{Text: f.text(v), Number: v, Code: f.code} }

// optional is the cell of a value that may not exist.
func (f Format) optional(v *float64) Cell {
	if v == nil {
		return word(Absent)
	}
	return f.cell(*v)
}

// Fixed writes v to so many decimals, without the sign of a zero.
func Fixed(v float64, decimals int) string {
	s := strconv.FormatFloat(v, 'f', decimals, 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// Percent writes a fraction as a percentage with two decimals.
func Percent(v float64) string { return Fixed(100*v, 2) + "%" }

func roughPercent(v float64) string { return Fixed(100*v, 1) + "%" }

// shortPercent writes a fraction that was asked for, such as a breach rate or a cap.
func shortPercent(v float64) string { return Short(100*v) + "%" }

func oneDecimal(v float64) string { return Fixed(v, 1) }

func twoDecimals(v float64) string { return Fixed(v, 2) }

// allDecimals writes a quantity or a price as it is.
func allDecimals(v float64) string { return strconv.FormatFloat(v+0, 'f', -1, 64) }

func basisPoints(v float64) string { return oneDecimal(1e4*v) + " bp" }

// Weight writes a weight so that one not held differs from one too small to show.
func Weight(w float64) string {
	switch {
	case w == 0:
		return Absent
	case math.Abs(w) < 0.00005:
		return "~0%"
	default:
		return Percent(w)
	}
}

// Short writes a θ or another setting to six digits, without trailing zeros. Only
// a number too long to read gets an exponent.
func Short(v float64) string {
	text := strconv.FormatFloat(v, 'g', 6, 64)
	if size := math.Abs(v); size < 1e-9 || size >= 1e12 {
		return text
	}
	rounded, _ := strconv.ParseFloat(text, 64) // It was just written.
	return allDecimals(rounded)
}

// Signed puts a plus before a change that is visibly upward.
func Signed(v float64, format func(float64) string) string {
	text := format(v)
	if v > 0 && text != format(0) {
		return "+" + text
	}
	return text
}

// Date writes a day, or nothing for the zero time.
func Date(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.DateOnly)
}

// dateCell holds a day as spreadsheets count them. They cannot count before March 1900.
func dateCell(t time.Time) Cell {
	const secondsPerDay, unixEpoch, firstCounted = 24 * 60 * 60, 25569, 61
	serial := float64(t.Unix())/secondsPerDay + unixEpoch
	if serial < firstCounted {
		return word(Date(t))
	}
	return Cell{Text: Date(t), Number: serial, Code: "yyyy-mm-dd"}
}
