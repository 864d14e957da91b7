package history

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/table"
)

// readLong spreads rows of date, asset and value into a matrix.
func (f *frame) readLong(ctx context.Context) error {
	place := sequence(len(f.body.rows))
	values, seen, err := f.file.readValues(ctx, f.layout, f.body.rows, place)
	if err != nil && f.mayKeepBadRows(ctx) {
		values, seen, err = f.readGoodValues(ctx, place, err)
	}
	if err != nil {
		return err
	}
	if err := f.findOwners(); err != nil {
		return err
	}
	var rowOf func(table.Day) int
	f.days, rowOf = distinctDays(f.body.days)
	f.seen = seen
	if f.values, err = gaps(len(f.days), len(f.assets), len(values)); err != nil {
		return fmt.Errorf("%s: %w", f.file.Name, err)
	}
	for i, v := range values {
		at := rowOf(f.body.days[i])
		slot := &f.row(at)[f.owners[i]]
		if math.IsNaN(*slot) {
			*slot = v
		} else if v != *slot && !math.IsNaN(v) {
			if err := f.file.setAside(f.days[at], f.days[at], f.clash(i, f.record(at, f.owners[i]), 0)); err != nil {
				return err
			}
			*slot = math.NaN()
		}
	}
	if len(f.assets) == 1 && f.hasVendorsCode() && !tickerWords.has(f.layout.cells[f.layout.ticker]) {
		f.renameByFile()
	}
	return nil
}

// findOwners names the assets in order of appearance. Names that differ only in case are one.
func (f *frame) findOwners() error {
	asWritten, folded := map[string]int{}, map[string]int{}
	f.owners = make([]int, len(f.body.rows))
	for i, row := range f.body.rows {
		cell := f.file.Cell(row, f.layout.ticker)
		j, known := asWritten[cell]
		if !known {
			name := cleanName(cell)
			if name == "" {
				return f.file.Errorf(row, "column %s: the asset has no name; --asset-column chooses another column", columnLabel(f.layout.cells, f.layout.ticker))
			}
			if j, known = folded[fold(name)]; !known {
				if j = len(f.assets); j == maxAssets {
					return f.file.Errorf(row, "%v", errTooManyAssets)
				}
				f.assets = append(f.assets, name)
			}
			asWritten[cell], folded[fold(name)] = j, j
		}
		f.owners[i] = j
	}
	return nil
}

// hasVendorsCode reports whether the one name in a long table is a number, which the user did not ask for.
func (f *frame) hasVendorsCode() bool {
	return f.file.opts.AssetColumn == "" && table.IsNumber(f.assets[0])
}

// renameByFile names a lone asset by its file, in place of the code in each row.
func (f *frame) renameByFile() {
	f.file.notef("the code %s in column %s is not taken for the asset's name", table.Quote(f.assets[0]), columnLabel(f.layout.cells, f.layout.ticker))
	f.file.nameByFile(f.layout)
	f.assets = f.layout.assets
}

// renameSharedCodes finds files whose rows all have the same code, but whose
// values are of different assets. The code is then a market's or a vendor's.
func renameSharedCodes(frames []*frame) {
	sharing := map[string][]*frame{}
	for _, f := range frames {
		if l := f.layout; l.ticker >= 0 && len(f.assets) == 1 && f.file.opts.AssetColumn == "" {
			sharing[f.assets[0]] = append(sharing[f.assets[0]], f)
		}
	}
	for _, group := range sharing {
		if len(group) > 1 && unrelated(group[0], group[1]) {
			for _, f := range group {
				f.renameByFile()
			}
		}
	}
}

// unrelated reports whether two lone assets differ on most of their common
// dates, and not by a steady factor as a restated history does.
func unrelated(a, b *frame) bool {
	const rounding = 1e-3
	var ratios []float64
	for i, day := range a.days {
		if k, shared := slices.BinarySearch(b.days, day); shared && !math.IsNaN(a.values[i]/b.values[k]) {
			ratios = append(ratios, a.values[i]/b.values[k])
		}
	}
	moves := 0
	for i := 1; i < len(ratios); i++ {
		if math.Abs(ratios[i]/ratios[i-1]-1) > rounding {
			moves++
		}
	}
	return len(ratios) >= 5 && 2*moves > len(ratios)
}
