package history

import (
	"fmt"

	"github.com/robustport/robustport/internal/table"
)

var (
	meanWords = words(`mean expectedreturn meanreturn expected expreturn mu μ forecast average averagereturn avg
		return returns meanpct mittelwert erwartungswert rendite 平均 期待収益率 期待リターン`)
	sigmaWords = words(`sigma σ volatility standarddeviation stdev stddev std sd risk vol sigmapct volatilität
		standardabweichung 標準偏差 リスク`)
)

// holdsMoments reports whether the file is a moments table. MU and SD are
// tickers, and return and vol are fields of a long history, so dates rule it out
// unless the column is called mean.
func (f *file) holdsMoments() bool {
	if f.opts.Input != "" {
		return f.opts.Input == Moments
	}
	r := f.findRecords(2, meanWords, sigmaWords)
	if r == nil {
		return false
	}
	_, dated := f.datedHeading(r.headerRow)
	return !dated || key(table.At(r.header, r.columns[0])) == "mean"
}

func (f *file) readMoments() (*Data, error) {
	if f.Len() > 2*maxAssets {
		return nil, fmt.Errorf("%s: %w", f.Name, errTooManyAssets)
	}
	r, err := f.readRecords("asset,mean,sigma", nil, 2, meanWords, sigmaWords)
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
	d := &Data{Kind: Moments, KindReason: "the header names a mean and a sigma"}
	d.Assets, d.Mean, d.Sigma = make([]string, 0, len(kept)), make([]float64, 0, len(kept)), make([]float64, 0, len(kept))
	for _, i := range kept {
		if fields[1][i] < 0 {
			return nil, r.errorAt(i, 1, "is negative, which a sigma cannot be")
		}
		d.Assets, d.Mean, d.Sigma = append(d.Assets, r.names[i]), append(d.Mean, fields[0][i]), append(d.Sigma, fields[1][i])
	}
	return d, nil
}
