package history

import (
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// body is the rows of a history that hold its values.
type body struct {
	rows []int
	days []table.Day // of each row; nil if undated
}

// findBody collects the records under the header, up to a footer or another table.
func (f *file) findBody(l *layout) (body, error) {
	dates := table.DateColumn{Table: f.Table, Column: l.date, Label: columnLabel(l.cells, l.date)}
	header := f.Cells(l.row, nil)
	var broken []brokenDate
	for row := l.body; row < f.Len(); row++ {
		if stamp, ok := f.record(l, row); ok {
			if !f.isDateAlone(l, row) {
				dates.Add(row, stamp)
			}
			continue
		}
		if cells := f.Cells(row, nil); isComment(cells) || slices.Equal(cells, header) {
			continue // as where files were concatenated
		}
		err := f.checkEnd(l, row)
		if err == nil {
			break
		}
		before := len(dates.Rows())
		if before == 0 {
			return body{}, withLayoutAdvice(err)
		}
		if !f.opts.KeepBadRows || l.date < 0 || !f.isDate(row+1, l.date) || len(broken) == mostBadRows {
			return body{}, err
		}
		broken = append(broken, brokenDate{before, err})
	}
	b := body{rows: dates.Rows()}
	if len(b.rows) == 0 {
		return b, f.Errorf(l.row, "there are no rows of data under the header")
	}
	if l.date < 0 {
		return b, nil
	}
	resolved, err := dates.Resolve(f.opts.DateOrder)
	if resolved.Guessed {
		f.warnf(warning.DatesGuessed, b.rows[0], "the dates are read as %s, which alone spaces them evenly; --date-order overrides", resolved.Order)
	}
	if resolved.Eastern {
		f.warnf(warning.DatesGuessed, b.rows[0], "the Unix times are read as midnights east of Greenwich, since in UTC they run from Sunday to Thursday")
	}
	b.days, f.source.DateOrder = resolved.Days, resolved.Order
	if err != nil {
		return b, err
	}
	return b, f.setAsideBroken(b.days, broken)
}

// brokenDate is a row whose date is unreadable, after so many rows that have one.
type brokenDate struct {
	after int
	err   error
}

// setAsideBroken places each such row between its neighbours, if the file is sorted.
func (f *file) setAsideBroken(days []table.Day, broken []brokenDate) error {
	for i, b := range broken {
		if i == 0 && !slices.IsSorted(days) && !slices.IsSortedFunc(days, func(a, b table.Day) int { return int(b - a) }) || b.after == len(days) {
			return b.err
		}
		before, after := days[b.after-1], days[b.after]
		if err := f.setAside(min(before, after), max(before, after), b.err); err != nil {
			return err
		}
	}
	return nil
}

// isDateAlone reports whether a row has a date and nothing else, as vendors list
// the days to come. A last row that alone is so may be where the file was cut off.
func (f *file) isDateAlone(l *layout, row int) bool {
	alone := func(row int) bool { return strings.IndexByte(f.Text(row), f.Delimiter) < 0 }
	return l.date == 0 && alone(row) && (row+1 < f.Len() || alone(row-1) || f.EndsLine())
}

// record reports whether a row holds values, and returns its date if it has one.
func (f *file) record(l *layout, row int) (table.Stamp, bool) {
	if l.date >= 0 {
		return table.ParseDate(f.Cell(row, l.date))
	}
	cells := pick(f.Cells(row, nil), l.columns)
	numbers := slices.ContainsFunc(cells, table.IsNumber) && !slices.Equal(cells, pick(l.cells, l.columns))
	return table.Stamp{}, numbers || countFunc(cells, table.IsMissing) == len(cells) && table.Filled(cells) > 0
}

func isComment(cells []string) bool {
	return strings.HasPrefix(cells[0], "# ") || strings.HasPrefix(cells[0], "#") && table.Filled(cells) == 1 && !table.IsMissing(cells[0])
}

// checkEnd makes sure that the table ends at a row which is not a record. What
// follows must be a footer or another table, and not more of this one.
func (f *file) checkEnd(l *layout, end int) error {
	summary := false
	apart := end > 0 && f.Line(end) > f.Line(end-1)+1 && !hasDigit(f.Text(end)) // as the title of other figures is
	for row := end; row < f.Len(); row++ {
		cells := f.Cells(row, nil)
		_, resumes := f.record(l, row)
		hasNumbers := slices.ContainsFunc(pick(cells, l.columns), table.IsNumber)
		switch label := table.At(cells, l.date); {
		case f.startsTable(l, row, cells):
			f.warnf(warning.TablePassedOver, end, "only the first table is read, and others follow from this line")
			return nil
		case resumes && (hasNumbers || row == end+1 && table.Filled(cells) > 2):
			return f.notARecord(l, end)
		case l.date >= 0 && !resumes && (!apart || len(label) > len("2024")) && isBrokenDate(label, hasNumbers) && (label != "" || !slices.ContainsFunc(cells, summaryWords.has)):
			return f.notARecord(l, row)
		}
		summary = summary || hasNumbers
	}
	if summary || l.date != 0 && !strings.ContainsAny(f.Text(end), " :") {
		f.warnf(warning.RowsPassedOver, end, "passed over the rows from %s on, as a footer", table.Quote(f.Text(end)))
	} else {
		f.notef("the lines from %d on are a footer", f.Line(end))
	}
	return nil
}

// startsTable reports whether a row is the header of another table.
func (f *file) startsTable(l *layout, row int, cells []string) bool {
	if l.date < 0 || !f.isDate(row+1, l.date) || table.Filled(cells) == 0 || slices.ContainsFunc(cells, isFraction) {
		return false
	}
	label := table.At(cells, l.date)
	setApart := f.Line(row) > f.Line(row-1)+1 || !f.isDate(row-1, l.date)
	return dateWords.has(label) || setApart && label == table.At(l.cells, l.date)
}

// isBrokenDate tells a mistyped, missing or cut-off date from a label such as Total or Source.
func isBrokenDate(cell string, besideNumbers bool) bool {
	digits := strings.ContainsFunc(cell, unicode.IsDigit)
	if besideNumbers {
		return startsWithDigit(cell) || digits && len(cell) <= len("September 31, 2024") || table.IsMissing(cell) || strings.HasPrefix(cell, "#")
	}
	return digits && !strings.ContainsFunc(cell, unicode.IsLetter)
}

func (f *file) notARecord(l *layout, row int) error {
	if l.date < 0 {
		return f.notANumber(row, l.labels[0], f.Cell(row, l.columns[0]))
	}
	return f.cellError(row, columnLabel(l.cells, l.date), f.Cell(row, l.date), "is not a date")
}
