package history

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/internal/table"
)

// join sets frames side by side on their dates. An asset may be in several, as
// in a file for each year, if they agree where they overlap.
func join(frames []*frame) (*Data, error) {
	if len(frames) == 1 {
		return newData(frames[0])
	}
	all := &frame{file: frames[0].file}
	columnOf := map[string]int{}
	given := 0
	for _, f := range frames {
		if f.days == nil {
			return nil, fmt.Errorf("%s: has no dates, so it cannot be joined with other files", f.file.Name)
		}
		for _, name := range f.assets {
			if _, known := columnOf[name]; !known {
				columnOf[name], all.assets = len(all.assets), append(all.assets, name)
			}
		}
		all.days, given = append(all.days, f.days...), given+len(f.values)
	}
	if len(all.assets) > maxAssets {
		return nil, fmt.Errorf("the files hold %w", errTooManyAssets)
	}
	days, rowOf := distinctDays(all.days)
	values, err := gaps(len(days), len(all.assets), given)
	if err != nil {
		return nil, err
	}
	all.days, all.values = days, values
	for _, f := range frames {
		if err := all.absorb(f, rowOf, columnOf); err != nil {
			return nil, err
		}
	}
	return newData(all)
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
			if have := row[columns[k]]; math.IsNaN(have) {
				row[columns[k]] = v
			} else if v != have && !math.IsNaN(v) {
				advice := "if each file is an asset of its own, set --value-column to the column of its prices"
				if part.layout.ticker >= 0 {
					advice = "if each file is an asset of its own, set --asset-column none"
				} else if !part.layout.wide {
					advice = "each asset needs a name of its own"
				}
				if err := part.reject(i, k, fmt.Sprintf("differs from the value that an earlier file gives %s on %s; %s", printable(part.assets[k]), day, advice)); err != nil {
					return err
				}
				row[columns[k]] = math.NaN()
			}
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

// gaps returns a matrix of gaps for given values to be spread over. It refuses
// one that would be nearly empty, whose size is no longer linear in the file's.
func gaps(dates, assets, given int) ([]float64, error) {
	const always, sparsest = 1 << 24, 20
	if size := dates * assets; size > always && size > sparsest*given {
		return nil, fmt.Errorf("%d assets on %d dates have only %d values, so they have too few dates in common", assets, dates, given)
	}
	values := make([]float64, dates*assets)
	fillGaps(values)
	return values, nil
}

func fillGaps(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}

// newData takes over a frame's values, without the rows in which no asset has
// one: holidays, and the empty first row of returns computed from prices.
func newData(f *frame) (*Data, error) {
	d := &Data{Assets: f.assets, Dates: slices.Grow([]time.Time(nil), len(f.days))}
	for i := range f.rows() {
		row, missing := f.row(i), 0
		if math.IsNaN(kernel.Dot(row, row)) { // the quickest way to tell that there is a gap
			missing = countFunc(row, math.IsNaN)
		}
		if missing == len(row) {
			continue
		}
		if kept := d.Rows(); kept != i {
			copy(f.row(kept), row)
		}
		if d.gapped = append(d.gapped, missing > 0); f.days != nil {
			d.Dates = append(d.Dates, f.days[i].Time())
		}
	}
	if d.Rows() == 0 {
		return nil, fmt.Errorf("%s: every value is missing", f.file.Name)
	}
	d.values = f.values[:d.Rows()*len(d.Assets)]
	return d, nil
}

// checkAlike refuses files that have one header, of which content made some the
// fields of an asset, and left others as tables of assets.
func checkAlike(frames []*frame) error {
	first := map[string]*frame{}
	for _, f := range frames {
		header := strings.Join(f.layout.cells, "\n")
		other, seen := first[header]
		if !seen {
			first[header] = f
		} else if other.layout.wide != f.layout.wide {
			if f.layout.wide {
				f, other = other, f
			}
			return fmt.Errorf("%s seems to hold one asset's fields, but %s, which has the same header, does not; if both do, set --value-column %d",
				f.file.Name, other.file.Name, f.layout.columns[0]+1)
		}
	}
	return nil
}
