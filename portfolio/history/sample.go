package history

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/table"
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
}

// sample is what is known of the columns that values could be read from.
type sample struct {
	columns     []*column
	rows        []int // all the rows of the asset, oldest first
	rowsPerYear float64
	style       table.Decimal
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

// sample reads the given columns for one asset. In a long table that is the
// asset in the body's row at.
func (f *file) sample(l *layout, b body, columns []int, at int) *sample {
	s := &sample{rowsPerYear: undatedRowsPerYear}
	order := sequence(len(b.rows))
	if l.ticker >= 0 {
		name := f.Cell(b.rows[at], l.ticker)
		order = slices.DeleteFunc(order, func(i int) bool {
			return !strings.Contains(f.Text(b.rows[i]), name) || f.Cell(b.rows[i], l.ticker) != name
		})
		order = append(order, at)[:max(1, len(order))]
	}
	length := sampleLength
	if len(columns) > mostFields { // so as not to read a short, wide file twice
		length = min(length, max(24, len(order)/16))
	}
	if b.days != nil {
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(b.days[i], b.days[j]) })
		first := max(0, len(order)-length)
		if span := b.days[order[len(order)-1]] - b.days[order[first]]; span > 0 {
			s.rowsPerYear = 365 * float64(len(order)-1-first) / float64(span)
		}
	}
	for _, i := range order {
		s.rows = append(s.rows, b.rows[i])
	}
	s.read(f, l, columns, s.rows[max(0, len(s.rows)-length):])
	s.findHugeAmounts()
	return s
}

func (s *sample) read(f *file, l *layout, columns, rows []int) {
	s.style, _ = f.voteStyle(rows, columns, cmp.Or(f.opts.decimal(), table.Point))
	storage := make([]float64, len(rows)*len(columns))
	shortened, percent := make([]int, len(columns)), make([]bool, len(columns))
	var cells []string
	plain := make([]float64, len(columns))
	for i, row := range rows {
		isPlain := columns[len(columns)-1]-columns[0] == len(columns)-1 && f.PlainNumbers(row, columns[0], s.style, plain)
		if !isPlain {
			cells = f.Cells(row, cells)
		}
		for k, c := range columns {
			v, form := plain[k], table.Plain
			if !isPlain {
				v, form = table.ParseNumber(table.At(cells, c), s.style)
			}
			if form == table.Invalid && table.IsShortened(cells[c]) {
				shortened[k]++
			}
			if isGapCode(v) {
				v = math.NaN()
			}
			storage[k*len(rows)+i], percent[k] = v, percent[k] || form == table.PercentSign
		}
	}
	for k, c := range columns {
		col := &column{index: c, header: table.At(l.cells, c), values: storage[k*len(rows):][:len(rows)]}
		s.columns = append(s.columns, col)
		col.classify(s.rowsPerYear)
		switch {
		case percent[k]:
			col.role = signedRole
		case col.role != signedRole && namesAmount(col.header):
			col.role, col.named = amountRole, true
		case 4*shortened[k] > len(rows):
			col.role = amountRole
		}
	}
}

// change is the relative change between two positive numbers, which is near the
// change in their logarithm, but within ±2. It is NaN if either is not positive.
func change(from, to float64) float64 {
	if !(from > 0 && to > 0) {
		return math.NaN()
	}
	return 2 * (to - from) / (to + from)
}

// changes returns the sizes of the changes over so many rows.
func (c *column) changes(lag int) (sizes []float64) {
	for i := lag; i < len(c.values); i++ {
		if d := change(c.values[i-lag], c.values[i]); !math.IsNaN(d) {
			sizes = append(sizes, math.Abs(d))
		}
	}
	return sizes
}

func (c *column) positives() []float64 {
	return slices.DeleteFunc(slices.Clone(c.values), func(v float64) bool { return !(v > 0) })
}

func (c *column) classify(rowsPerYear float64) {
	var positive, negative, steps, leaps int
	for i, v := range c.values {
		if v < 0 {
			negative++
		} else if v > 0 {
			positive++
		}
		if d := math.Abs(change(c.values[max(i, 1)-1], v)); i > 0 && !math.IsNaN(d) {
			if steps, c.step = steps+1, c.step+d; d > leastVolumeStep {
				leaps++
			}
		}
	}
	c.step /= float64(max(steps, 1))
	switch {
	case 10*negative > positive:
		c.role = signedRole
	case steps == 0 && 5*positive <= len(c.values):
		c.role = rareRole
	case 2*leaps > steps && c.isVolume(rowsPerYear):
		c.role = amountRole
	case c.step > 0:
		c.role = priceRole
	}
}
