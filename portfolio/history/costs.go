package history

import (
	"context"
	"strings"

	"github.com/robustport/robustport/portfolio/warning"
)

var costWords = listed("basis points")

// ReadCosts reads asset,bps: the cost of trading each asset, in basis points. A
// cost with a percent sign is converted. Names are spelled as in [ReadHoldings].
func ReadCosts(ctx context.Context, path string, known []string, opts Options) (map[string]float64, Source, error) {
	const whole, leastUsual = 10_000, 0.05
	return readSide(ctx, path, opts, func(f *file) (map[string]float64, error) {
		r, err := f.readRecords("asset,bps", spellingOf(known), 1, costWords)
		if err != nil {
			return nil, err
		}
		fields, err := r.complete()
		if err != nil {
			return nil, err
		}
		kept, err := r.distinct(fields...)
		if err != nil {
			return nil, err
		}
		costs, largest := make(map[string]float64, len(kept)), 0.0
		for _, i := range kept {
			bps, column := fields[0][i], r.columns[0]
			if saysPercent(r.header[column]) || strings.ContainsAny(r.Cell(r.rows[i], column), "%％") {
				bps *= whole
			}
			if bps < 0 || bps >= whole {
				return nil, r.errorAt(i, 0, "must be at least 0 and below 10000 basis points (10 means 0.1%)")
			}
			costs[r.names[i]], largest = bps, max(largest, bps)
		}
		if largest > 0 && largest < leastUsual {
			f.warnf(warning.UnitsGuessed, r.headerRow, "the costs look like fractions, but are taken as basis points; write 10 for 0.1%%")
		}
		return costs, nil
	})
}
