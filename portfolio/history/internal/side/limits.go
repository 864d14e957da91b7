package side

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/mandate"
)

var limitsSchema = newSchema("name,min,max", 1,
	lexicon.Ranked("min"), lexicon.Ranked("max"), lexicon.Ranked("min position"))

// Limits reads name,min,max,min_position. A name is one of known, or of the factors,
// whose limits may be of any size.
func Limits(f *sheet.File, known, factors []string) ([]mandate.Limit, error) {
	r, err := limitsSchema.read(f, sheet.NewSpelling(slices.Concat(known, factors)))
	if err != nil {
		return nil, err
	}
	fields, err := r.numbers()
	if err != nil {
		return nil, err
	}
	if err := r.checkLimits(fields, factors); err != nil {
		return nil, err
	}
	kept, err := r.distinct(fields...)
	limits := make([]mandate.Limit, len(kept))
	for k, i := range kept {
		limits[k] = mandate.Limit{Name: r.names[i], Min: optional(fields[0][i]), Max: optional(fields[1][i])}
		limits[k].MinPosition = optional(fields[2][i])
	}
	return limits, err
}

// checkLimits refuses what would quietly lift a limit: a side whose header is
// misspelled, and a percentage without its sign.
func (r *records) checkLimits(fields [][]float64, factors []string) error {
	const mostLeveraged = 5
	if err := r.checkStray(2, "is neither min nor max"); err != nil {
		return err
	}
	for k, values := range fields {
		for i, v := range values {
			if math.Abs(v) >= mostLeveraged && !slices.Contains(factors, r.names[i]) {
				return r.errorAt(i, k, "is too large for a weight; write a fraction (0.25) or use a percent sign (25%)")
			}
		}
	}
	return nil
}

func optional(v float64) *float64 {
	if math.IsNaN(v) {
		return nil
	}
	return &v
}
