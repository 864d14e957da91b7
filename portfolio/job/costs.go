package job

import (
	"context"
	"maps"
	"slices"

	"github.com/robustport/robustport/portfolio/history"
)

// Costs returns the basis points of each asset in the file of costs, or nil without one.
func (j *Job) Costs(ctx context.Context) (map[string]float64, error) {
	_, err := j.readTables(ctx, tableReader{"costs", j.readCosts})
	return j.costs, err
}

// readCosts reads the file only once. It may cover more assets than the data, but a
// misspelt one would trade at the wrong cost.
func (j *Job) readCosts(ctx context.Context, in input) (history.Source, error) {
	if j.costs != nil {
		return j.costsSource, nil
	}
	costs, source, err := history.ReadCosts(ctx, in.name, j.Data.Assets, in.options)
	if err != nil {
		return source, err
	}
	ignored, err := checkStrangers(in.name, slices.Sorted(maps.Keys(costs)), j.Data.Assets)
	if err != nil {
		return source, err
	}
	source.Warn(ignored...)
	j.costs, j.costsSource = costs, source
	return source, nil
}

// costsOf gives --cost-bps to the assets that the file omits. It is nil without a file.
func (j *Job) costsOf(assets []string) (costs []float64) {
	if j.costs == nil {
		return nil
	}
	for _, asset := range assets {
		bps, listed := j.costs[asset]
		if !listed {
			bps = j.Settings.CostBps
		}
		costs = append(costs, bps)
	}
	return costs
}
