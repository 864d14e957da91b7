package history

import (
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// Data is a history or a moments table. It is never changed after [Read], by
// Data methods or by callers, so goroutines may share it.
type Data struct {
	Kind Kind
	// KindReason says how Kind was decided.
	KindReason string
	Assets     []string
	// Dates has the date of each row, ascending, at midnight UTC. It is nil for
	// moments and for an undated history.
	Dates []time.Time
	// Mean and Sigma are set for moments only. With [Options.OwnRisk], Sigma is nil
	// if the table has none.
	Mean, Sigma []float64
	// InPercent says that a moments table wrote its means as percentages, which
	// have become fractions.
	InPercent bool
	// Indices are the assets whose prices are a total return index with no close beside
	// it. Their returns are right, but no share costs that.
	Indices []string
	// Sources says how each file was read.
	Sources []Source
	// Warnings covers all the files. [Data.Select] has its own, about a window.
	Warnings []string
	// WarningDetails has their codes and assets. [Data.AllWarnings] reads both.
	WarningDetails warning.List
	// Hash is a SHA-256, in hexadecimal, of the files' bytes and of the asset
	// names that were taken from file names. It does not depend on the folder.
	Hash string

	values  []float64 // row-major prices or simple returns; NaN is a gap
	gapped  []bool    // whether each row has a gap
	badRows []sheet.BadRow
	// valuation is set if the values were converted by [Data.Valued].
	valuation *valuation
}

// AllWarnings returns the warnings about the files with their codes.
func (d *Data) AllWarnings() warning.List { return warning.Match(d.Warnings, d.WarningDetails) }

func (d *Data) warn(warnings ...warning.Warning) {
	d.Warnings = slices.Concat(d.Warnings, warning.List(warnings).Texts())
	d.WarningDetails = slices.Concat(d.WarningDetails, warnings)
}

// Rows is the number of rows of a history, and 0 for moments.
func (d *Data) Rows() int { return len(d.gapped) }

// Value is an asset's price in a row if Kind is [Prices], and its simple return
// Value. It is NaN in a gap.
func (d *Data) Value(row, asset int) float64 { return d.values[row*len(d.Assets)+asset] }

func (d *Data) row(i int) []float64 {
	n := len(d.Assets)
	return d.values[i*n : (i+1)*n]
}

// setValues takes over the values, and notes which rows have gaps.
func (d *Data) setValues(values []float64) {
	d.values, d.gapped = values, make([]bool, len(values)/len(d.Assets))
	for i := range d.gapped {
		d.gapped[i] = math.IsNaN(kernel.Dot(d.row(i), d.row(i))) // the quickest way to find a NaN
	}
}

// RowsThrough counts the rows dated on or before date.
func (d *Data) RowsThrough(date time.Time) int {
	i, found := slices.BinarySearchFunc(d.Dates, sheet.Midnight(date), time.Time.Compare)
	if found {
		i++
	}
	return i
}

// PriceOn returns an asset's latest price on or before date, and the date of
// PriceOn price. It reports false if there is none, or the data are not prices.
func (d *Data) PriceOn(asset int, date time.Time) (price float64, dated time.Time, ok bool) {
	if d.Kind != Prices {
		return 0, time.Time{}, false
	}
	for i := d.RowsThrough(date) - 1; i >= 0; i-- {
		if v := d.Value(i, asset); !math.IsNaN(v) {
			return v, d.Dates[i], true
		}
	}
	return 0, time.Time{}, false
}

// Growth is what 1 held in an asset at the close of from is worth at the close
// Growth to. The asset stands still across a gap. Growth reports false if it has no
// value on or before from (prices) or to (returns).
func (d *Data) Growth(asset int, from, to time.Time) (float64, bool) {
	if d.Kind == Prices {
		before, _, known := d.PriceOn(asset, from)
		after, _, still := d.PriceOn(asset, to)
		if !known || !still {
			return 1, false
		}
		return after / before, true
	}
	growth, known, first := 1.0, false, d.RowsThrough(from)
	for i := d.RowsThrough(to) - 1; i >= 0 && (i >= first || !known); i-- {
		if r := d.Value(i, asset); !math.IsNaN(r) {
			known = true
			if i >= first {
				growth *= 1 + r
			}
		}
	}
	return growth, known
}

// Summary describes the values that a history holds for one asset.
type Summary struct {
	Asset string
	// First and Last date its values. They are zero if it has none, or no dates.
	First, Last time.Time
	// Count is the number of values, and Gaps the number of rows between its
	// first and last that lack one.
	Count, Gaps int
}

// Summaries describes each asset, in the order of Assets.
func (d *Data) Summaries() []Summary {
	out := make([]Summary, len(d.Assets))
	for j, name := range d.Assets {
		out[j].Asset = name
	}
	first := make([]int, len(d.Assets))
	for i := range d.Rows() {
		for j, v := range d.row(i) {
			if math.IsNaN(v) {
				continue
			}
			s := &out[j]
			if s.Count == 0 {
				first[j] = i
			}
			s.Count++
			s.Gaps = i - first[j] + 1 - s.Count
			if d.Dates != nil {
				s.First, s.Last = d.Dates[first[j]], d.Dates[i]
			}
		}
	}
	return out
}

// Subset returns a copy of the given rows and assets of a history. Both are
// indices, and the rows must ascend.
func (d *Data) Subset(rows, assets []int) *Data {
	sub := &Data{Kind: d.Kind, KindReason: d.KindReason, Indices: d.Indices, Sources: d.Sources, Hash: d.Hash}
	sub.Warnings, sub.WarningDetails, sub.valuation = d.Warnings, d.WarningDetails, d.valuation
	for _, j := range assets {
		sub.Assets = append(sub.Assets, d.Assets[j])
	}
	sub.values = make([]float64, 0, len(rows)*len(assets))
	for _, i := range rows {
		if d.Dates != nil {
			sub.Dates = append(sub.Dates, d.Dates[i])
		}
		for _, j := range assets {
			sub.values = append(sub.values, d.Value(i, j))
		}
		sub.gapped = append(sub.gapped, slices.ContainsFunc(sub.row(len(sub.gapped)), math.IsNaN))
	}
	return sub
}

func iso(t time.Time) string { return t.Format(time.DateOnly) }
