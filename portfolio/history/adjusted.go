package history

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/table"
)

// kinship is how a multiple of a close relates to it over the whole history.
type kinship uint8

const (
	sameSeries kinship = 1 << iota // the multiple never changes
	isAdjusted                     // it adds dividends or undoes splits
	isRaw                          // the close is the adjusted one
	unclear
)

// relate judges a multiple of a close by the rows at which the multiple changes.
// At a split the adjusted price moves less, and at a dividend it gains more. An
// adjusted price also equals the raw one at an end of the history, which a
// market value or a ratio to earnings does not.
func (f *file) relate(s *sample, closing, other *column) kinship {
	const split = 0.15
	var a, b []float64
	for _, row := range s.rows {
		x, _ := table.ParseNumber(f.Cell(row, closing.index), s.style)
		if y, _ := table.ParseNumber(f.Cell(row, other.index), s.style); x > 0 && y > 0 {
			a, b = append(a, x), append(b, y)
		}
	}
	sizes := make([]float64, len(a))
	for i := 1; i < len(a); i++ {
		sizes[i] = math.Abs(change(a[i-1]/b[i-1], a[i]/b[i]))
	}
	rounding := 1e-6 + 5*slices.Sorted(slices.Values(sizes))[len(sizes)*4/5]
	var forOther, forClose float64
	for i := 1; i < len(a); i++ {
		da, db := change(a[i-1], a[i]), change(b[i-1], b[i])
		switch {
		case sizes[i] <= rounding:
		case sizes[i] > split && math.Abs(db) < math.Abs(da), sizes[i] <= split && db > da:
			forOther += sizes[i]
		default:
			forClose += sizes[i]
		}
	}
	switch last := len(a) - 1; {
	case forOther+forClose == 0 && math.Abs(change(a[0]/b[0], a[last]/b[last])) <= rounding:
		return sameSeries
	case a[0] != b[0] && a[last] != b[last]:
		return unclear
	case forOther > 3*forClose:
		return isAdjusted
	case forClose > 3*forOther:
		return isRaw
	}
	return unclear
}
