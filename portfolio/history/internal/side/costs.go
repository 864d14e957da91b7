package side

import (
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

var costsSchema = newSchema("asset,bps", 1, lexicon.Ranked("basis points"))

// Costs reads asset,bps. A cost with a percent sign is converted.
func Costs(f *sheet.File, known []string) (map[string]float64, error) {
	const whole, leastUsual = 10_000, 0.05
	r, err := costsSchema.read(f, sheet.NewSpelling(known))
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
		if lexicon.SaysPercent(r.Header[column]) || strings.ContainsAny(r.Cell(r.rows[i], column), "%％") {
			bps *= whole
		}
		if bps < 0 || bps >= whole {
			return nil, r.errorAt(i, 0, "must be at least 0 and below 10000 basis points (10 means 0.1%)")
		}
		costs[r.names[i]], largest = bps, max(largest, bps)
	}
	if largest > 0 && largest < leastUsual {
		f.Warnf(warning.UnitsGuessed, r.headerRow,
			"the costs look like fractions, but are taken as basis points; write 10 for 0.1%%")
	}
	return costs, nil
}
