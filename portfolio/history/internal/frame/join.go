package frame

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// join sets frames side by side on their dates. An asset may be in several, as
// in a file for each year, if they agree where they overlap.
func join(frames []*frame) (Matrix, error) {
	if len(frames) == 1 {
		return frames[0].withoutEmptyRows()
	}
	all, columnOf, rowOf, err := roomFor(frames)
	if err != nil {
		return Matrix{}, err
	}
	for _, f := range frames {
		if err := all.absorb(f, rowOf, columnOf); err != nil {
			return Matrix{}, err
		}
	}
	return all.withoutEmptyRows()
}

// roomFor returns a frame of gaps that has every date and asset of some others.
func roomFor(frames []*frame) (all *frame, columnOf map[string]int, rowOf func(table.Day) int, err error) {
	all, columnOf = &frame{file: frames[0].file}, map[string]int{}
	given := 0
	for _, f := range frames {
		if f.days == nil {
			return nil, nil, nil, fmt.Errorf("%s: has no dates, so it cannot be joined with other files", f.file.Name)
		}
		for _, name := range f.assets {
			if _, known := columnOf[name]; !known {
				columnOf[name] = len(all.assets)
				all.assets = append(all.assets, name)
			}
		}
		all.days = append(all.days, f.days...)
		given += len(f.values)
	}
	if len(all.assets) > sheet.MaxAssets {
		return nil, nil, nil, fmt.Errorf("the files hold %w", sheet.ErrTooManyAssets)
	}
	all.days, rowOf = distinctDays(all.days)
	all.values, err = gaps(len(all.days), len(all.assets), given)
	return all, columnOf, rowOf, err
}

// absorb copies the values of part into f.
func (f *frame) absorb(part *frame, rowOf func(table.Day) int, columnOf map[string]int) error {
	columns := make([]int, len(part.assets))
	for k, name := range part.assets {
		columns[k] = columnOf[name]
	}
	for i, day := range part.days {
		row := f.row(rowOf(day))
		for k, v := range part.row(i) {
			slot := &row[columns[k]]
			if math.IsNaN(*slot) {
				*slot = v
			}
			if math.IsNaN(v) || v == *slot {
				continue
			}
			if err := part.rejectOverlap(i, k); err != nil {
				return err
			}
			*slot = math.NaN()
		}
	}
	return nil
}

func (f *frame) rejectOverlap(at, asset int) error {
	advice := "if each file is an asset of its own, set --value-column to the column of its prices"
	if f.layout.Ticker >= 0 {
		advice = "if each file is an asset of its own, set --asset-column none"
	} else if !f.layout.Wide {
		advice = "each asset needs a name of its own"
	}
	return f.reject(at, asset, fmt.Sprintf("differs from the value that an earlier file gives %s on %s; %s",
		sheet.Printable(f.assets[asset]), f.days[at], advice))
}

// gaps returns a matrix of gaps for given values to be spread over. It refuses
// one that would be nearly empty, whose size is no longer linear in the file's.
func gaps(dates, assets, given int) ([]float64, error) {
	const always, sparsest = 1 << 24, 20
	if size := dates * assets; size > always && size > sparsest*given {
		return nil, fmt.Errorf("%d assets on %d dates have only %d values, so they have too few dates in common",
			assets, dates, given)
	}
	values := make([]float64, dates*assets)
	sheet.FillGaps(values)
	return values, nil
}

// withoutEmptyRows gives up a frame's values, less the rows in which no asset has
// one: holidays, and the empty first row of returns computed from prices.
func (f *frame) withoutEmptyRows() (Matrix, error) {
	m, kept := Matrix{Assets: f.assets}, 0
	for i := range f.rows() {
		if sheet.All(f.row(i), math.IsNaN) {
			continue
		}
		if kept != i {
			copy(f.row(kept), f.row(i))
		}
		if f.days != nil {
			m.Days = append(m.Days, f.days[i])
		}
		kept++
	}
	if kept == 0 {
		return Matrix{}, fmt.Errorf("%s: every value is missing", f.file.Name)
	}
	m.Values = f.values[:kept*len(f.assets)]
	return m, nil
}

// checkAlike refuses files that have one header, of which content made some the
// fields of an asset, and left others as tables of assets.
func checkAlike(frames []*frame) error {
	first := map[string]*frame{}
	for _, f := range frames {
		header := strings.Join(f.layout.Cells, "\n")
		other, seen := first[header]
		if !seen {
			first[header] = f
		} else if other.layout.Wide != f.layout.Wide {
			if f.layout.Wide {
				f, other = other, f
			}
			return fmt.Errorf("%s seems to hold one asset's fields, but %s, which has the same header, does not; "+
				"if both do, set --value-column %d", f.file.Name, other.file.Name, f.layout.Columns[0]+1)
		}
	}
	return nil
}

// distinctDays sorts days and removes repeats. rowOf gives the position of each.
func distinctDays(days []table.Day) (distinct []table.Day, rowOf func(table.Day) int) {
	first := slices.Min(days)
	position := make([]int32, slices.Max(days)-first+1)
	for _, d := range days {
		position[d-first] = 1
	}
	var next int32
	for offset := range table.Day(len(position)) {
		if position[offset] == 1 {
			position[offset], next = next, next+1
			distinct = append(distinct, first+offset)
		}
	}
	return distinct, func(d table.Day) int { return int(position[d-first]) }
}
