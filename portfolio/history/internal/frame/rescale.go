package frame

import (
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// level is the ratio of an asset's quoted price to its adjusted one on a day.
type level struct {
	day   table.Day
	ratio float64
}

var (
	// backAdjusted heads the prices that vendors adjust backwards, which end at the quoted price already.
	backAdjusted = lexicon.Ranked("adjusted close")
	indexWords   = lexicon.Ranked("total return index")
)

// rescale makes each reinvested price or index end at the quoted price, by which
// shares are valued and ordered. Its returns stay as they are. It returns the assets
// whose index has no such price.
func rescale(frames []*frame) (unpriced []string) {
	latest := map[string]level{}
	for _, f := range frames {
		f.findLevels(latest)
	}
	for _, f := range frames {
		isIndex := indexWords.Has(f.layout.Field)
		for j, name := range f.assets {
			l, priced := latest[name]
			if priced {
				f.scale(j, l.ratio)
			} else if isIndex {
				unpriced = append(unpriced, name)
			}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(unpriced)))
}

func (f *frame) scale(asset int, ratio float64) {
	for i := range f.rows() {
		f.row(i)[asset] *= ratio
	}
}

// findLevels records each asset's latest level, unless a later one is known.
func (f *frame) findLevels(latest map[string]level) {
	l := f.layout
	if len(l.Quoted) == 0 || f.days == nil || backAdjusted.HasKey(lexicon.Letters(l.Field)) {
		return
	}
	// Going from the newest row of a sorted file, only the latest rows are parsed.
	records := sheet.Sequence(len(l.Rows))
	if l.Days[0] <= l.Days[len(l.Days)-1] {
		slices.Reverse(records)
	}
	for _, i := range records {
		f.findLevelsIn(i, latest)
	}
}

func (f *frame) findLevelsIn(record int, latest map[string]level) {
	l, day := f.layout, f.layout.Days[record]
	var cells []string
	for k, c := range l.Columns {
		asset := f.assets[f.assetOf(record, k)]
		quoted, paired := l.Quoted[c]
		if known, ok := latest[asset]; !paired || ok && known.day >= day {
			continue
		}
		if cells == nil {
			cells = f.file.Cells(l.Rows[record], nil)
		}
		adjusted := f.file.Number(table.At(cells, c))
		if ratio := f.file.Number(table.At(cells, quoted)) / adjusted; adjusted > 0 && ratio > 1e-9 && ratio < 1e9 {
			latest[asset] = level{day, ratio}
		}
	}
}
