package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// namedColumns returns the columns other than dates and row numbers, and sets the shape.
func (d *draft) namedColumns() (named []int) {
	d.Shape = sheet.ShapeOf(d.Cells)
	first := d.firstCells()
	for c, name := range d.Cells {
		switch {
		case c == d.Date, slices.Contains(d.dateParts, c):
		case isFailedSeries(name) || table.IsVendorError(table.At(first, c)) && name == "":
			d.warnOfVendorError(c, first)
			if d.Shape.Least == len(d.Cells) && sheet.All(d.Cells[c:], isFailedSeries) {
				d.Shape.Least = c
			}
		case d.file.IsCounter(d.Cells, d.Body, d.Date, c):
			d.file.Notef("column %s holds row numbers", sheet.ColumnLabel(d.Cells, c))
		case d.file.Options.DateColumn == sheet.None && sheet.IsTextDate(table.At(first, c)):
			d.file.Notef("the dates in column %s are not used", sheet.ColumnLabel(d.Cells, c))
		case d.isCalendarPart(c):
			d.warnf(warning.ColumnPassedOver, "passed over the column %s, as a part of the date "+
				"(--date-column can list the year, month and day)", sheet.ColumnLabel(d.Cells, c))
		case name == "" || strings.HasPrefix(name, "Unnamed: "):
			d.Shape.Unnamed = append(d.Shape.Unnamed, c)
		default:
			named = append(named, c)
		}
	}
	for c := len(d.Cells); c < len(first) && table.IsVendorError(first[c]); c++ {
		d.warnOfVendorError(c, first)
		d.Shape.Header = append(slices.Clip(d.Shape.Header), "")
	}
	for len(d.Shape.Header) <= d.Date {
		d.Shape.Header = append(d.Shape.Header, "")
	}
	return named
}

func (d *draft) warnOfVendorError(column int, cells []string) {
	d.warnf(warning.ColumnPassedOver, "passed over column %d, for which the vendor gives an error: %s",
		column+1, table.Quote(table.At(cells, column)))
}

// isCalendarPart reports whether a column holds years, months or the like, which
// would pass for the prices of a very calm asset.
func (d *draft) isCalendarPart(column int) bool {
	if !calendarWords.Has(d.Cells[column]) {
		return false
	}
	values, ok := d.file.WholeNumbers(d.Body, column)
	return ok && slices.Max(values) > 0
}

// dropCalendarColumns takes out of a wide table the columns that only restate
// each row's date or count the rows, whatever their headers.
func (j judge) dropCalendarColumns() {
	const leastRows = 20
	if len(j.Days) < leastRows || len(j.Columns) > mostFields {
		return
	}
	var kept, dropped []int
	first := j.file.Cells(j.Rows[0], nil)
	for _, c := range j.Columns {
		if !sheet.IsFraction(table.At(first, c)) && j.followsCalendar(c) {
			dropped = append(dropped, c)
		} else {
			kept = append(kept, c)
		}
	}
	if dropped != nil && kept != nil {
		j.warnf(warning.ColumnPassedOver,
			"passed over for giving only the date or the row's number: %s", j.list(dropped...))
		j.layOutWide(kept)
	}
}

// followsCalendar reports whether a column always has its row's date, or one part
// of it, or under a header that is no ticker goes up or down by ones.
func (j judge) followsCalendar(column int) bool {
	mayCount := !sheet.IsTickerLike(j.Cells[column])
	start, _ := strconv.Atoi(j.file.Cell(j.Rows[0], column))
	var ruledOut [6]bool
	for i := 0; i < len(j.Rows); i += 1 + i/8 {
		cell := j.file.Cell(j.Rows[i], column)
		n, err := strconv.Atoi(cell)
		whole := err == nil
		stamp, dated := table.ParseDate(cell)
		year, month, day := j.Days[i].Time().Date()
		readings := [...]bool{
			whole && n == year, whole && n == int(month), whole && n == day,
			whole && mayCount && n == start+i, whole && mayCount && n == start-i,
			dated && stamp.MayBe(j.Days[i]),
		}
		for k, fits := range readings {
			ruledOut[k] = ruledOut[k] || !fits
		}
		if !slices.Contains(ruledOut[:], false) {
			return false
		}
	}
	return true
}

// areSegments reports whether a column has the segment of an exchange, as NSE's Series has EQ.
func areSegments(cells []string, header string) bool {
	return lexicon.Tickers[header] == 0 && len(cells) > 0 && sheet.Count(cells, segmentWords.Has) == len(cells)
}

// isText reports whether cells are words, and not numbers with gaps or slips.
func isText(cells []string) bool {
	gaps := sheet.Count(cells, table.IsMissing)
	return gaps < len(cells) && !slices.Contains(cells, "") && !slices.ContainsFunc(cells, sheet.IsFraction) &&
		2*sheet.Count(cells, table.IsNumber) < len(cells)-gaps
}
