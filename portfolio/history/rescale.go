package history

import (
	"slices"

	"github.com/robustport/robustport/internal/table"
)

var (
	// backAdjusted heads the prices that vendors adjust backwards, which end at the quoted price already.
	backAdjusted = listed("adjusted close")
	indexWords   = listed("total return index")
)

// findQuoted notes the close among an asset's columns, if the chosen one of them is adjusted.
func (l *layout) findQuoted(columns []int, keys []string, chosen int) {
	for _, v := range []vocabulary{priceWords, closeWords} {
		if i := v.find(keys); i >= 0 && adjustedWords[keys[chosen]] > 0 {
			l.quoted[columns[chosen]] = columns[i]
		}
	}
}

// level is the ratio of an asset's quoted price to its adjusted one on a day.
type level struct {
	day   table.Day
	ratio float64
}

// rescale makes each reinvested price or index end at the quoted price, by which
// shares are valued and ordered. Its returns stay as they are. It returns the assets
// whose index has no such price.
func rescale(frames []*frame) (unpriced []string) {
	latest := map[string]level{}
	for _, f := range frames {
		f.findLevels(latest)
	}
	for _, f := range frames {
		index := indexWords.has(f.layout.field)
		for j := 0; j < len(f.assets) && (index || len(latest) > 0); j++ {
			if l, ok := latest[f.assets[j]]; !ok && index {
				unpriced = append(unpriced, f.assets[j])
			} else if ok && l.ratio != 1 {
				for i := range f.rows() {
					f.row(i)[j] *= l.ratio
				}
			}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(unpriced)))
}

// findLevels records each asset's latest level, unless a later one is known.
func (f *frame) findLevels(latest map[string]level) {
	l := f.layout
	if len(l.quoted) == 0 || f.days == nil || backAdjusted[letters(l.field)] > 0 {
		return
	}
	var cells []string
	final, newestFirst := len(f.body.rows)-1, f.body.days[0] > f.body.days[len(f.body.days)-1]
	for step := range f.body.rows {
		i := final - step // in a sorted file, only the latest rows are then parsed
		if cells = cells[:0]; newestFirst {
			i = step
		}
		for k, c := range l.columns {
			if f.owners != nil {
				k = f.owners[i]
			}
			quoted, paired := l.quoted[c]
			if known, ok := latest[f.assets[k]]; !paired || ok && known.day >= f.body.days[i] {
				continue
			}
			if len(cells) == 0 {
				cells = f.file.Cells(f.body.rows[i], cells)
			}
			adjusted, _ := table.ParseNumber(table.At(cells, c), f.file.style)
			price, _ := table.ParseNumber(table.At(cells, quoted), f.file.style)
			ratio := price / adjusted
			if !(adjusted > 0 && ratio > 1e-9 && ratio < 1e9) {
				continue
			}
			latest[f.assets[k]] = level{f.body.days[i], ratio}
		}
	}
}
