package side

import (
	"maps"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Assets names those that have a forecast.
func (all *Forecasts) Assets() []string { return slices.Sorted(maps.Keys(all.byAsset)) }

// readUndated reads asset,mean for whichever assets the file has. An empty cell is no forecast.
func (all *Forecasts) readUndated(f *sheet.File, known *sheet.Spelling) error {
	all.Dated = false
	r, err := meansSchema.read(f, known)
	if err != nil {
		return err
	}
	fields, err := r.numbers()
	if err != nil {
		return err
	}
	kept, err := r.distinct(fields...)
	for _, i := range kept {
		if mean := fields[0][i]; !math.IsNaN(mean) {
			all.byAsset[r.names[i]] = []Forecast{{Mean: mean}}
		}
	}
	return err
}
