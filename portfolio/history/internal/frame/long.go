package frame

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// hasVendorsCode reports whether the one name in a long table is a number, which
// neither the user nor the header says is a ticker.
func (f *frame) hasVendorsCode() bool {
	asked := f.file.Options.AssetColumn != "" || lexicon.Tickers.Has(f.layout.Cells[f.layout.Ticker])
	return len(f.assets) == 1 && !asked && table.IsNumber(f.assets[0])
}

// readLong spreads rows of date, asset and value into a matrix.
func (f *frame) readLong(ctx context.Context) error {
	place := sheet.Sequence(len(f.layout.Rows))
	values, err := f.readValues(ctx, place)
	if err != nil && f.mayKeepBadRows(ctx) {
		values, err = f.readGoodValues(ctx, place, err)
	}
	if err != nil {
		return err
	}
	if err := f.findOwners(); err != nil {
		return err
	}
	if err := f.spread(values); err != nil {
		return err
	}
	if f.hasVendorsCode() {
		f.renameByFile()
	}
	return nil
}

// spread puts the value of each record in its place.
func (f *frame) spread(values []float64) error {
	days, rowOf := distinctDays(f.layout.Days)
	matrix, err := gaps(len(days), len(f.assets), len(values))
	if err != nil {
		return fmt.Errorf("%s: %w", f.file.Name, err)
	}
	f.days, f.values = days, matrix
	copies := 0
	for i, v := range values {
		at := rowOf(f.layout.Days[i])
		switch slot := &f.row(at)[f.owners[i]]; {
		case math.IsNaN(*slot):
			*slot = v
		case v == *slot:
			copies++
		case !math.IsNaN(v):
			if err := f.setAsideClash(i, f.record(at, f.owners[i]), 0); err != nil {
				return err
			}
			*slot = math.NaN()
		}
	}
	f.reportCopies(copies, "a resampled history needs a column for each asset, and --date-column none")
	return nil
}

// findOwners names the assets in order of appearance. Names that differ only in case are one.
func (f *frame) findOwners() error {
	asWritten, folded := map[string]int{}, map[string]int{}
	f.owners = make([]int, len(f.layout.Rows))
	for i, row := range f.layout.Rows {
		cell := f.file.Cell(row, f.layout.Ticker)
		if j, known := asWritten[cell]; known {
			f.owners[i] = j
			continue
		}
		name := sheet.CleanName(cell)
		j, known := folded[sheet.Fold(name)]
		switch {
		case name == "":
			return f.file.Errorf(row, "column %s: the asset has no name; --asset-column chooses another column",
				f.tickerLabel())
		case !known && len(f.assets) == sheet.MaxAssets:
			return f.file.Errorf(row, "%v", sheet.ErrTooManyAssets)
		case !known:
			j = len(f.assets)
			f.assets = append(f.assets, name)
		}
		f.owners[i], asWritten[cell], folded[sheet.Fold(name)] = j, j, j
	}
	return nil
}

func (f *frame) tickerLabel() string { return sheet.ColumnLabel(f.layout.Cells, f.layout.Ticker) }

// renameByFile names a lone asset by its file, in place of the code in each row.
func (f *frame) renameByFile() {
	f.file.Notef("the code %s in column %s is not taken for the asset's name",
		table.Quote(f.assets[0]), f.tickerLabel())
	f.assets = []string{f.file.NameByFile()}
}

// renameSharedCodes finds files whose rows all have the same code, but whose
// values are of different assets. The code is then a market's or a vendor's.
func renameSharedCodes(frames []*frame) {
	sharing := map[string][]*frame{}
	for _, f := range frames {
		if l := f.layout; l.Ticker >= 0 && len(f.assets) == 1 && f.file.Options.AssetColumn == "" {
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
