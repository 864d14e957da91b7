package layout

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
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
func (s *sample) relate(closing, other *column) kinship {
	const split = 0.15
	a, b := s.wholeHistories(closing, other)
	sizes := make([]float64, len(a))
	for i := 1; i < len(a); i++ {
		sizes[i] = math.Abs(sheet.Change(a[i-1]/b[i-1], a[i]/b[i]))
	}
	rounding := 1e-6 + 5*slices.Sorted(slices.Values(sizes))[len(sizes)*4/5]
	var forOther, forClose float64
	for i := 1; i < len(a); i++ {
		da, db := sheet.Change(a[i-1], a[i]), sheet.Change(b[i-1], b[i])
		switch {
		case sizes[i] <= rounding:
		case sizes[i] > split && math.Abs(db) < math.Abs(da), sizes[i] <= split && db > da:
			forOther += sizes[i]
		default:
			forClose += sizes[i]
		}
	}
	switch last := len(a) - 1; {
	case forOther+forClose == 0 && math.Abs(sheet.Change(a[0]/b[0], a[last]/b[last])) <= rounding:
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

// wholeHistories reads two columns in all the asset's rows where both are positive.
func (s *sample) wholeHistories(first, second *column) (a, b []float64) {
	for _, row := range s.rows {
		x, _ := table.ParseNumber(s.file.Cell(row, first.index), s.style)
		y, _ := table.ParseNumber(s.file.Cell(row, second.index), s.style)
		if x > 0 && y > 0 {
			a, b = append(a, x), append(b, y)
		}
	}
	return a, b
}
