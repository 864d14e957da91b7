package layout

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// findBody collects the records under the header, up to a footer or another table.
func (d *draft) findBody() error {
	label := sheet.ColumnLabel(d.Cells, d.Date)
	scan := bodyScan{File: d.file, layout: &d.Layout}
	scan.dates = table.DateColumn{Table: d.file.Table, Column: d.Date, Label: label}
	if err := scan.run(); err != nil {
		return err
	}
	d.Rows = scan.dates.Rows()
	if len(d.Rows) == 0 {
		return d.errorf("there are no rows of data under the header")
	}
	if d.Date < 0 {
		return nil
	}
	resolved, err := d.file.ResolveDates(&scan.dates)
	if err != nil {
		return err
	}
	d.Days, d.file.Source.DateOrder = resolved.Days, resolved.Order
	return cmp.Or(scan.setAsideBroken(d.Days), scan.checkLaterTables())
}

// checkLaterTables refuses a file whose next table has further dates for the same columns.
// One that has other figures for the same dates, or for longer periods, is only passed over.
func (s *bodyScan) checkLaterTables() error {
	l := s.layout
	if s.nextHeader == 0 {
		return nil
	}
	names := sheet.Pick(l.Cells, l.Columns)
	isRead := func(cell string) bool { return slices.Contains(names, cell) }
	if !slices.ContainsFunc(s.Cells(s.nextHeader, nil), isRead) {
		return nil
	}
	first, last := s.nextHeader+1, s.nextHeader+1
	for s.IsDate(last+1, l.Date) {
		last++
	}
	for _, row := range []int{first, last} {
		if s.isFurtherDate(row) {
			return s.Errorf(s.nextHeader, "the table under this header goes on from the first, with the date %s; "+
				"remove the lines between them, or put each in a file of its own", s.Cell(row, l.Date))
		}
	}
	return nil
}

// isFurtherDate reports whether a row has a date that is written like the table's, and lies outside them.
func (s *bodyScan) isFurtherDate(row int) bool {
	l := s.layout
	cell, own := s.Cell(row, l.Date), s.Cell(l.Rows[0], l.Date)
	stamp, _ := table.ParseDate(cell)
	ownStamp, _ := table.ParseDate(own)
	if stamp.Bare != ownStamp.Bare || stamp.Bare && len(cell) != len(own) {
		return false // as years are under months
	}
	for day, last := slices.Min(l.Days), slices.Max(l.Days); day <= last; day++ {
		if stamp.MayBe(day) {
			return false
		}
	}
	return true
}

// bodyScan goes down the rows under a header.
type bodyScan struct {
	*sheet.File
	layout *Layout
	dates  table.DateColumn
	broken []brokenDate
	// nextHeader is the row that heads the next table, or 0.
	nextHeader int
}

// brokenDate is a row whose date is unreadable, after so many rows that have one.
type brokenDate struct {
	after int
	err   error
}

func (s *bodyScan) run() error {
	header := s.Cells(s.layout.Row, nil)
	for row := s.layout.Body; row < s.Len(); row++ {
		if stamp, ok := s.record(row); ok {
			if !s.isDateAlone(row) {
				s.dates.Add(row, stamp)
			}
			continue
		}
		if cells := s.Cells(row, nil); sheet.IsComment(cells) || slices.Equal(cells, header) {
			continue // as where files were concatenated
		}
		problem := s.checkEnd(row)
		if problem == nil {
			return nil
		}
		if err := s.keepBroken(row, problem); err != nil {
			return err
		}
	}
	return nil
}

// keepBroken notes a row whose date is unreadable, if the user allows bad rows, and otherwise returns the problem.
func (s *bodyScan) keepBroken(row int, problem error) error {
	before, date := len(s.dates.Rows()), s.layout.Date
	if before == 0 {
		return withAdvice(problem)
	}
	if !s.Options.KeepBadRows || date < 0 || !s.IsDate(row+1, date) || len(s.broken) == sheet.MaxBadRows {
		return problem
	}
	s.broken = append(s.broken, brokenDate{before, problem})
	return nil
}

// setAsideBroken places each such row between its neighbours, if the file is sorted.
func (s *bodyScan) setAsideBroken(days []table.Day) error {
	if s.broken == nil {
		return nil
	}
	sorted := slices.IsSorted(days) || slices.IsSortedFunc(days, func(a, b table.Day) int { return int(b - a) })
	for _, b := range s.broken {
		if !sorted || b.after == len(days) {
			return b.err
		}
		before, after := days[b.after-1], days[b.after]
		if err := s.SetAside(min(before, after), max(before, after), b.err); err != nil {
			return err
		}
	}
	return nil
}

// isDateAlone reports whether a row has a date and nothing else, as vendors list
// the days to come. A last row that alone is so may be where the file was cut off.
func (s *bodyScan) isDateAlone(row int) bool {
	alone := func(row int) bool { return strings.IndexByte(s.Text(row), s.Delimiter) < 0 }
	return s.layout.Date == 0 && alone(row) && (row+1 < s.Len() || alone(row-1) || s.EndsLine())
}

// record reports whether a row holds values, and returns its date if it has one.
func (s *bodyScan) record(row int) (table.Stamp, bool) {
	l := s.layout
	if l.Date >= 0 {
		return table.ParseDate(s.Cell(row, l.Date))
	}
	cells := sheet.Pick(s.Cells(row, nil), l.Columns)
	hasNumbers := slices.ContainsFunc(cells, table.IsNumber) && !slices.Equal(cells, sheet.Pick(l.Cells, l.Columns))
	marksGaps := table.Filled(cells) > 0 && sheet.All(cells, table.IsMissing)
	return table.Stamp{}, hasNumbers || marksGaps
}

// checkEnd makes sure that the table ends at a row which is not a record. What
// follows must be a footer or another table, and not more of this one.
func (s *bodyScan) checkEnd(end int) error {
	footerHasNumbers := false
	for row := end; row < s.Len(); row++ {
		cells := s.Cells(row, nil)
		_, resumes := s.record(row)
		hasNumbers := slices.ContainsFunc(sheet.Pick(cells, s.layout.Columns), table.IsNumber)
		switch {
		case s.startsTable(row, cells):
			s.nextHeader = row
			s.Warnf(warning.TablePassedOver, end, "only the first table is read, and others follow from this line")
			return nil
		case resumes && (hasNumbers || row == end+1 && table.Filled(cells) > 2):
			return s.notARecord(end)
		case !resumes && s.hasBrokenDate(end, cells, hasNumbers):
			return s.notARecord(row)
		}
		footerHasNumbers = footerHasNumbers || hasNumbers
	}
	if footerHasNumbers || s.layout.Date != 0 && !strings.ContainsAny(s.Text(end), " :") {
		s.WarnOfFooter(end)
	} else {
		s.Notef("the lines from %d on are a footer", s.Line(end))
	}
	return nil
}

// spanOfYears labels an average under a history.
var spanOfYears = regexp.MustCompile(`^(1[89]|20)\d\d ?(-|–|—|to) ?(1[89]|20)\d\d$`)

// hasBrokenDate reports whether a row after the end of the table is a record with a faulty date.
func (s *bodyScan) hasBrokenDate(end int, cells []string, hasNumbers bool) bool {
	label := table.At(cells, s.layout.Date)
	underTitle := end > 0 && s.Line(end) > s.Line(end-1)+1 && !sheet.HasDigit(s.Text(end)) // as other figures are
	isTotal := label == "" && slices.ContainsFunc(cells, lexicon.Totals.Has)
	if s.layout.Date < 0 || isTotal || spanOfYears.MatchString(label) || underTitle && len(label) <= len("2024") {
		return false
	}
	return isBrokenDate(label, hasNumbers)
}

// startsTable reports whether a row is the header of another table.
func (s *bodyScan) startsTable(row int, cells []string) bool {
	date := s.layout.Date
	if date < 0 || !s.IsDate(row+1, date) || table.Filled(cells) == 0 || slices.ContainsFunc(cells, sheet.IsFraction) {
		return false
	}
	label := table.At(cells, date)
	setApart := s.Line(row) > s.Line(row-1)+1 || !s.IsDate(row-1, date)
	return lexicon.Dates.Has(label) || setApart && label == table.At(s.layout.Cells, date)
}

// isBrokenDate tells a mistyped, missing or cut-off date from a label such as Total or Source.
func isBrokenDate(cell string, besideNumbers bool) bool {
	if !besideNumbers {
		return sheet.HasDigit(cell) && !strings.ContainsFunc(cell, unicode.IsLetter)
	}
	dateSized := sheet.HasDigit(cell) && len(cell) <= len("September 31, 2024")
	return dateSized || sheet.StartsWithDigit(cell) || table.IsMissing(cell) || strings.HasPrefix(cell, "#")
}

func (s *bodyScan) notARecord(row int) error {
	l := s.layout
	if l.Date < 0 {
		return s.NotANumber(row, l.Labels[0], s.Cell(row, l.Columns[0]))
	}
	return s.CellError(row, s.dates.Label, s.Cell(row, l.Date), "is not a date")
}
