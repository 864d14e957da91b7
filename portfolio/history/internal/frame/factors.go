package frame

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// factored is a price, and the row that has its factors.
type factored struct {
	frame *frame
	row   int // of the file
	day   table.Day
	price *float64
}

var divisorWords = lexicon.Ranked("divisor")

// applyFactors adjusts each asset's prices, over all the files, so that its latest one stays as it is.
func applyFactors(frames []*frame) error {
	byAsset := map[string][]factored{}
	for _, f := range frames {
		if f.layout.Factors != nil {
			f.collectFactored(byAsset)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(byAsset)) {
		if err := adjust(name, byAsset[name]); err != nil {
			return err
		}
	}
	return nil
}

// collectFactored adds each of the frame's prices once, under its asset.
func (f *frame) collectFactored(byAsset map[string][]factored) {
	_, rowOf := distinctDays(f.days)
	seen := make([]bool, len(f.values))
	for i, row := range f.layout.Rows {
		asset, day := f.assetOf(i, 0), f.layout.Days[i]
		at, name := rowOf(day)*len(f.assets)+asset, f.assets[asset]
		if !seen[at] && !math.IsNaN(f.values[at]) {
			seen[at] = true
			byAsset[name] = append(byAsset[name], factored{f, row, day, &f.values[at]})
		}
	}
}

// assetOf returns the asset whose value a record has in the kth column of values.
func (f *frame) assetOf(record, k int) int {
	if f.owners != nil {
		return f.owners[record]
	}
	return k
}

// adjust goes back from an asset's latest price.
func adjust(asset string, prices []factored) error {
	const split = 0.3
	slices.SortStableFunc(prices, func(a, b factored) int { return cmp.Compare(b.day, a.day) })
	laterFactors := map[string]float64{}
	scale, laterPrice := 1.0, math.NaN()
	for _, p := range prices {
		step, raw := p.step(laterFactors), *p.price
		jumpsMore := math.Abs(sheet.Change(raw*step, laterPrice)) > math.Abs(sheet.Change(raw, laterPrice))
		if l := p.frame.layout; jumpsMore && math.Abs(sheet.Change(1, step)) > split {
			return p.frame.file.Errorf(p.row, "the factor in %s makes the price of %s jump after this line, so it is "+
				"not a running factor for these prices; set --value-column %d to read them as they are",
				sheet.ListColumns(l.Cells, l.Factors), sheet.Printable(asset), l.Columns[0]+1)
		}
		scale, laterPrice = scale*step, raw
		*p.price = raw * scale
	}
	return nil
}

// step returns the ratio of the row's factors to the later ones, and puts them in
// their place. A factor stands still across a gap.
func (p factored) step(later map[string]float64) float64 {
	l, f, step := p.frame.layout, p.frame.file, 1.0
	for _, c := range l.Factors {
		name, v := lexicon.Key(l.Cells[c]), f.Number(f.Cell(p.row, c))
		if usable := v > 1e-12 && v < 1e12; !usable {
			continue
		}
		if divisorWords.HasKey(name) {
			v = 1 / v
		}
		step = step * v / cmp.Or(later[name], v)
		later[name] = v
	}
	return step
}
