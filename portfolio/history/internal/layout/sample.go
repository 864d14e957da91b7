package layout

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// sampleLength is how many of the latest rows a column's content is judged by.
const sampleLength = 64

// role is what a column holds, judged by its numbers.
type role uint8

const (
	otherRole  role = iota // words, or a number that never moves
	priceRole              // positive, and moving as a price could
	amountRole             // a volume, a sum of money or a count of shares
	signedRole             // returns or changes
	rareRole               // nearly always empty or 0, as dividends are
)

// column is the latest numbers in one column of one asset's rows, oldest first.
type column struct {
	index  int
	header string
	role   role
	values []float64 // NaN unless the cell is a number
	// step is the mean size of its relative changes.
	step float64
	// named says that its header, and not only its content, makes it an amount.
	named bool
	// shortened counts the cells such as 62.75M, and inPercent says that some have a percent sign.
	shortened int
	inPercent bool
}

// sample is what is known of the columns that values could be read from.
type sample struct {
	file        *sheet.File
	columns     []*column
	rows        []int // all the rows of the asset, oldest first
	rowsPerYear float64
	style       table.Decimal
}

// sample reads the given columns for one asset. In a long table that is the asset in j.Rows[at].
func (j judge) sample(columns []int, at int) *sample {
	s := &sample{file: j.file, rowsPerYear: sheet.UndatedRowsPerYear}
	order := j.recordsOfAsset(at)
	length := sampleLength
	if len(columns) > mostFields { // so as not to read a short, wide file twice
		length = min(length, max(24, len(order)/16))
	}
	first, last := max(0, len(order)-length), len(order)-1
	if j.Days != nil {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(j.Days[a], j.Days[b]) })
		if span := j.Days[order[last]] - j.Days[order[first]]; span > 0 {
			s.rowsPerYear = 365 * float64(last-first) / float64(span)
		}
	}
	for _, i := range order {
		s.rows = append(s.rows, j.Rows[i])
	}
	s.read(j.Cells, columns, s.rows[first:])
	s.findHugeAmounts()
	return s
}

// recordsOfAsset returns the positions in j.Rows of the asset that is at one of them.
func (j judge) recordsOfAsset(at int) []int {
	all := sheet.Sequence(len(j.Rows))
	if j.Ticker < 0 {
		return all
	}
	name := j.file.Cell(j.Rows[at], j.Ticker)
	own := sheet.Filter(all, func(i int) bool {
		// Searching the text is much quicker than splitting it.
		return strings.Contains(j.file.Text(j.Rows[i]), name) && j.file.Cell(j.Rows[i], j.Ticker) == name
	})
	if len(own) == 0 { // a name with quotes is written otherwise
		return []int{at}
	}
	return own
}

func (s *sample) read(header []string, columns, rows []int) {
	s.style, _ = s.file.VoteStyle(rows, columns, cmp.Or(s.file.GivenStyle(), table.Point))
	storage := make([]float64, len(rows)*len(columns))
	for k, c := range columns {
		values := storage[k*len(rows):][:len(rows)]
		s.columns = append(s.columns, &column{index: c, header: table.At(header, c), values: values})
	}
	numbers := make([]float64, len(columns))
	adjacent := columns[len(columns)-1]-columns[0] == len(columns)-1
	for i, row := range rows {
		if !adjacent || !s.file.PlainNumbers(row, columns[0], s.style, numbers) {
			s.parse(row, numbers)
		}
		for k, v := range numbers {
			if sheet.IsGapCode(v) {
				v = math.NaN()
			}
			s.columns[k].values[i] = v
		}
	}
	for _, c := range s.columns {
		c.assignRole(s.rowsPerYear)
	}
}

// parse reads a row's numbers, and notes how they are written.
func (s *sample) parse(row int, numbers []float64) {
	cells := s.file.Cells(row, nil)
	for k, c := range s.columns {
		cell := table.At(cells, c.index)
		v, form := table.ParseNumber(cell, s.style)
		numbers[k] = v
		if form == table.Invalid && table.IsShortened(cell) {
			c.shortened++
		}
		if form == table.PercentSign {
			c.inPercent = true
		}
	}
}

// assignRole goes by how the cells are written and headed, and otherwise by the numbers.
func (c *column) assignRole(rowsPerYear float64) {
	c.classify(rowsPerYear)
	switch {
	case c.inPercent:
		c.role = signedRole
	case c.role != signedRole && namesAmount(c.header):
		c.role, c.named = amountRole, true
	case 4*c.shortened > len(c.values):
		c.role = amountRole
	}
}

// classify sets the role by the numbers alone.
func (c *column) classify(rowsPerYear float64) {
	positive := sheet.Count(c.values, func(v float64) bool { return v > 0 })
	negative := sheet.Count(c.values, func(v float64) bool { return v < 0 })
	steps := c.changes(1)
	leaps := sheet.Count(steps, func(size float64) bool { return size > leastVolumeStep })
	c.step = floats.Sum(steps) / float64(max(len(steps), 1))
	switch {
	case 10*negative > positive:
		c.role = signedRole
	case len(steps) == 0 && 5*positive <= len(c.values):
		c.role = rareRole
	case 2*leaps > len(steps) && c.isVolume(rowsPerYear):
		c.role = amountRole
	case c.step > 0:
		c.role = priceRole
	}
}

// with returns the columns that have a role.
func (s *sample) with(r role) []*column {
	return slices.DeleteFunc(slices.Clone(s.columns), func(c *column) bool { return c.role != r })
}

func indices(columns []*column) []int {
	out := make([]int, len(columns))
	for i, c := range columns {
		out[i] = c.index
	}
	return out
}

// changes returns the sizes of the changes over so many rows.
func (c *column) changes(lag int) []float64 {
	sizes := make([]float64, 0, len(c.values))
	for i := lag; i < len(c.values); i++ {
		if d := sheet.Change(c.values[i-lag], c.values[i]); !math.IsNaN(d) {
			sizes = append(sizes, math.Abs(d))
		}
	}
	return sizes
}

func (c *column) positives() []float64 {
	return slices.DeleteFunc(slices.Clone(c.values), func(v float64) bool { return !(v > 0) })
}
