package job

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
)

// Costs returns the basis points of each asset in the file of costs, or nil without one.
func (j *Job) Costs(ctx context.Context) (map[string]float64, error) {
	if j.Settings.Costs == "" {
		return nil, nil //nolint:nilnil // a nil map lists no asset
	}
	if _, err := j.readCosts(ctx, j.Settings.Costs); err != nil {
		return nil, fmt.Errorf("--costs: %w", err)
	}
	return j.costs, nil
}

// readCosts reads the file only once, as it may be standard input. It may cover
// more assets than the data, but a misspelt one would trade at the wrong cost.
func (j *Job) readCosts(ctx context.Context, path string) (history.Source, error) {
	if j.costs != nil {
		return j.costsSource, nil
	}
	costs, source, err := history.ReadCosts(ctx, path, j.Data.Assets, j.readOptions())
	if err != nil {
		return source, err
	}
	listed := slices.Sorted(maps.Keys(costs))
	if strangers, omitted := except(listed, j.Data.Assets), except(j.Data.Assets, listed); strangers != nil {
		if misspelt(strangers, omitted, j.Data.Assets) {
			return source, fault.Inputf("%s: %q is not an asset of the data%s", path, strangers[0], suggest.Hint(strangers[0], omitted))
		}
		source.Warnings = append(source.Warnings, path+": not in the data, and so ignored: "+suggest.List(strangers))
	}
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
