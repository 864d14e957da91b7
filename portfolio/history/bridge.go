package history

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Bridged returns a copy of a history in which the given assets have no gaps, so
// that they cost a window nothing. Such an asset stands still between two of its
// values. Before its first and after its last it moves as the average of the
// others, as standing still there would pass for having no risk.
func (d *Data) Bridged(assets []int) *Data {
	bridged := *d
	bridged.values = slices.Clone(d.values)
	average := d.averageReturns()
	for _, j := range assets {
		bridged.bridge(j, average)
	}
	bridged.setValues(bridged.values)
	return &bridged
}

// With returns a copy of a history in which an asset has a value in a row. An
// asset that the history lacks is added, with no other value.
func (d *Data) With(asset string, row int, value float64) *Data {
	with := *d
	column := slices.Index(d.Assets, asset)
	if column < 0 {
		column, with.Assets = len(d.Assets), append(slices.Clip(d.Assets), asset)
	}
	with.values = make([]float64, d.Rows()*len(with.Assets))
	sheet.FillGaps(with.values)
	for i := range d.Rows() {
		copy(with.row(i), d.row(i))
		if i == row {
			with.row(i)[column] = value
		}
	}
	with.setValues(with.values)
	return &with
}

// averageReturns has, for each row, the mean of the returns into it that are known.
func (d *Data) averageReturns() []float64 {
	average := make([]float64, d.Rows())
	var known []float64
	for i := range average {
		known = known[:0]
		for j, v := range d.row(i) {
			if d.Kind == Prices {
				v = v/d.Value(max(i-1, 0), j) - 1
			}
			if !math.IsNaN(v) {
				known = append(known, v)
			}
		}
		slices.Sort(known) // so that the order of the assets cannot change the last bit
		for _, v := range known {
			average[i] += v / float64(len(known))
		}
	}
	return average
}

func (d *Data) bridge(asset int, average []float64) {
	first, last := d.span(asset)
	if last < 0 {
		return
	}
	for i := first + 1; i < d.Rows(); i++ {
		if !math.IsNaN(d.Value(i, asset)) {
			continue
		}
		move := 0.0
		if i > last {
			move = average[i]
		}
		d.row(i)[asset] = move
		if d.Kind == Prices {
			d.row(i)[asset] = d.Value(i-1, asset) * (1 + move)
		}
	}
	for i := first - 1; i >= 0; i-- {
		d.row(i)[asset] = average[i]
		if d.Kind == Prices {
			d.row(i)[asset] = d.Value(i+1, asset) / (1 + average[i+1])
		}
	}
}

// span returns the first and last rows in which an asset has a value. last is -1 if it has none.
func (d *Data) span(asset int) (first, last int) {
	first, last = d.Rows(), -1
	for i := range d.Rows() {
		if !math.IsNaN(d.Value(i, asset)) {
			first, last = min(first, i), i
		}
	}
	return first, last
}
