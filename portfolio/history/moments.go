package history

import (
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/internal/table"
)

var meanWords, sigmaWords = listed("mean"), listed("sigma")

// holdsMoments reports whether the file is a moments table. MU and SD are
// tickers, and return and vol are fields of a long history, so dates rule it out
// unless the column is called mean.
func (f *file) holdsMoments() bool {
	if f.opts.Input != "" {
		return f.opts.Input == Moments
	}
	if f.opts.DateColumn != "" || f.opts.ValueColumn != "" || f.opts.Transpose {
		return false
	}
	r := f.findRecords(len(f.momentFields()), f.momentFields()...)
	if r == nil {
		return false
	}
	_, dated := f.datedHeading(r.headerRow)
	return !dated || key(table.At(r.header, r.columns[0])) == "mean"
}

// holdsOnlyMeans reports whether the file would be a moments table beside a risk model.
func (f *file) holdsOnlyMeans() bool {
	beside := *f
	beside.opts.OwnRisk = true
	return beside.holdsMoments()
}

// momentFields are the mean and the sigma, or the mean alone where that will do.
func (f *file) momentFields() []vocabulary {
	if f.opts.OwnRisk && f.findRecords(2, meanWords, sigmaWords) == nil {
		return []vocabulary{meanWords}
	}
	return []vocabulary{meanWords, sigmaWords}
}

func (f *file) readMoments() (*Data, error) {
	if f.Len() > 2*maxAssets {
		return nil, fmt.Errorf("%s: %w", f.Name, errTooManyAssets)
	}
	wanted := f.momentFields()
	columns := []string{"asset", "mean", "sigma"}[:1+len(wanted)]
	r, err := f.readRecords(strings.Join(columns, ","), nil, len(wanted), wanted...)
	if err != nil {
		return nil, err
	}
	fields, err := r.complete()
	if err != nil {
		return nil, err
	}
	kept, err := r.distinct(fields...)
	switch {
	case err != nil:
		return nil, err
	case len(kept) == 0:
		return nil, f.Errorf(r.headerRow, "there are no rows of data under the header")
	case len(kept) > maxAssets:
		return nil, fmt.Errorf("%s: %w", f.Name, errTooManyAssets)
	}
	d := &Data{Kind: Moments, KindReason: "the header names a " + strings.Join(columns[1:], " and a "), InPercent: r.inPercent(0)}
	for _, i := range kept {
		for k, field := range fields {
			if math.Abs(field[i]) > absurdMoment {
				return nil, r.errorAt(i, k, "is an estimate that no market gives, in any unit")
			}
		}
		if d.Assets, d.Mean = append(d.Assets, r.names[i]), append(d.Mean, fields[0][i]); len(fields) == 1 {
			continue
		}
		if fields[1][i] < 0 {
			return nil, r.errorAt(i, 1, "is negative, which a sigma cannot be")
		}
		d.Sigma = append(d.Sigma, fields[1][i])
	}
	return d, nil
}
