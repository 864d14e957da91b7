package job

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
)

func (r sideReader) readBenchmark(ctx context.Context, path string) (history.Source, error) {
	weights, source, err := history.ReadWeights(ctx, path, r.known, r.options)
	if err != nil {
		return source, err
	}
	if sum := floats.Sum(weights); math.Abs(sum-1) > roundedSum {
		r.warnf("%s: the benchmark's weights sum to %.4g rather than 1, and are used as they are", path, sum)
	}
	r.benchmark = byName(r.known, weights)
	return source, checkWeightSum(path, floats.Sum(weights))
}

// benchmarkFor returns the benchmark's weights on assets, which are equal without
// a file. What it holds of assets that were left out is spread over the rest.
func (s *sides) benchmarkFor(assets []string) (weights []float64, warnings []string, err error) {
	if s.benchmark == nil {
		return slices.Repeat([]float64{1 / float64(len(assets))}, len(assets)), nil, nil
	}
	for _, asset := range assets {
		weights = append(weights, s.benchmark[asset])
	}
	var weighted []string
	for asset, w := range s.benchmark {
		if w != 0 {
			weighted = append(weighted, asset)
		}
	}
	slices.Sort(weighted)
	dropped, kept := except(weighted, assets), floats.Sum(weights)
	if kept <= 0 {
		return nil, nil, fault.Inputf("the benchmark holds none of the assets that have data")
	}
	if dropped == nil {
		return weights, nil, nil
	}
	whole := kept
	for _, asset := range dropped {
		whole += s.benchmark[asset]
	}
	floats.Scale(whole/kept, weights)
	return weights, []string{"the benchmark's weights on assets that were left out are spread over the rest: " + suggest.List(dropped)}, nil
}
