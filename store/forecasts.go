package store

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/portfolio"
)

// forecastsVersion is the version of the schema that added the table forecasts.
const forecastsVersion = 9

// insertForecasts restates the means and sigmas of some runs, by their IDs, for the view
// run_forecasts. The accounts of a night mostly have the same, and then share one row.
func (t *transaction) insertForecasts(ctx context.Context, runs map[int64]*portfolio.Run) error {
	var uses []record
	byDigest := map[string]*portfolio.Run{}
	for id, run := range runs {
		if len(run.Mean) > 0 && len(run.Mean) == len(run.Assets) {
			digest := forecastDigest(run)
			byDigest[digest] = run
			uses = append(uses, record{{"run_id", id}, {"digest", digest}})
		}
	}
	if uses == nil {
		return nil
	}
	// In one order, so that two processes cannot wait for each other.
	digests := slices.Sorted(maps.Keys(byDigest))
	among := "forecasts WHERE digest IN ('" + strings.Join(digests, "','") + "')"
	stored, err := selectColumn[string](ctx, t, "digest", among)
	if err != nil {
		return err
	}
	const insert = "INSERT INTO forecasts (digest, by_asset) VALUES ($1, $2) ON CONFLICT DO NOTHING"
	for _, digest := range digests {
		if slices.Contains(stored, digest) {
			continue
		}
		if _, err := t.ExecContext(ctx, insert, digest, forecastJSON(byDigest[digest])); err != nil {
			return err
		}
	}
	return t.insertMany(ctx, "forecast_uses", len(uses), func(i int) record { return uses[i] })
}

func forecastDigest(run *portfolio.Run) string {
	names := strings.Join(run.Assets, "\x00") + "\x00\x00"
	sum := sha256.Sum256(slices.Concat([]byte(names), pack(run.Mean), pack(run.Sigma)))
	return hex.EncodeToString(sum[:16])
}

// forecastJSON writes {"ASSET": [mean, sigma], ...}.
func forecastJSON(run *portfolio.Run) string {
	text := []byte("{")
	for i, asset := range run.Assets {
		name, _ := json.Marshal(asset) // which cannot fail for a string
		sigma := math.NaN()
		if len(run.Sigma) == len(run.Assets) {
			sigma = run.Sigma[i]
		}
		text = append(append(text, name...), ":["...)
		text = append(appendJSONNumber(text, run.Mean[i]), ',')
		text = append(appendJSONNumber(text, sigma), "],"...)
	}
	text[len(text)-1] = '}'
	return string(text)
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
	const nextPage = `runs WHERE id > $1 AND NOT EXISTS (SELECT 1 FROM forecast_uses WHERE run_id = id)
		ORDER BY id LIMIT 200`
	recordOf := func(run *portfolio.Run) record {
		return record{{"id", &run.ID}, {"assets", asJSON(&run.Assets)}, {"mean", vectorColumn{&run.Mean}}}
	}
	for last := int64(0); ; {
		runs, err := selectAll(ctx, t, recordOf, nextPage, last)
		if err != nil || len(runs) == 0 {
			return err
		}
		byID := map[int64]*portfolio.Run{}
		for i, run := range runs {
			byID[run.ID], last = &runs[i], run.ID
		}
		if err := t.insertForecasts(ctx, byID); err != nil {
			return err
		}
	}
}
