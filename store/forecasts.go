package store

import (
	"context"
	"encoding/json"
	"math"
	"strconv"

	"github.com/robustport/robustport/portfolio"
)

// forecastsVersion is the version of the schema that added the table forecasts.
const forecastsVersion = 9

// insertForecasts restates a run's mean and sigma for the view run_forecasts.
func (t *transaction) insertForecasts(ctx context.Context, id int64, run *portfolio.Run) error {
	if len(run.Mean) == 0 || len(run.Mean) != len(run.Assets) {
		return nil
	}
	text := []byte("{")
	for i, asset := range run.Assets {
		name, err := json.Marshal(asset)
		if err != nil {
			return err
		}
		sigma := math.NaN()
		if len(run.Sigma) == len(run.Assets) {
			sigma = run.Sigma[i]
		}
		text = append(append(text, name...), ":["...)
		text = append(appendJSONNumber(text, run.Mean[i]), ',')
		text = append(appendJSONNumber(text, sigma), "],"...)
	}
	text[len(text)-1] = '}'
	return t.insert(ctx, "forecasts", record{{"run_id", id}, {"by_asset", string(text)}})
}

func appendJSONNumber(text []byte, number float64) []byte {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return append(text, "null"...)
	}
	return strconv.AppendFloat(text, number, 'g', -1, 64)
}

// restateEarlierForecasts fills the table forecasts for the runs from before it
// existed, which have a mean and no sigma.
func (t *transaction) restateEarlierForecasts(ctx context.Context) error {
	const nextPage = `runs WHERE id > $1 AND NOT EXISTS (SELECT 1 FROM forecasts WHERE run_id = id)
		ORDER BY id LIMIT 100`
	recordOf := func(run *portfolio.Run) record {
		return record{{"id", &run.ID}, {"assets", asJSON(&run.Assets)}, {"mean", vectorColumn{&run.Mean}}}
	}
	for last := int64(0); ; {
		runs, err := selectAll(ctx, t, recordOf, nextPage, last)
		if err != nil || len(runs) == 0 {
			return err
		}
		for _, run := range runs {
			if err := t.insertForecasts(ctx, run.ID, &run); err != nil {
				return err
			}
			last = run.ID
		}
	}
}
