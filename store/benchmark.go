package store

import (
	"context"

	"github.com/robustport/robustport/portfolio"
)

func (t *transaction) insertBenchmark(ctx context.Context, id int64, run *portfolio.Run) error {
	var rows [][]any
	for i, weight := range run.Benchmark {
		if weight != 0 {
			rows = append(rows, []any{id, run.Assets[i], weight})
		}
	}
	return t.copyRows(ctx, "benchmark_weights", []string{"run_id", "asset", "weight"}, rows)
}

func (t *transaction) loadBenchmark(ctx context.Context, run *portfolio.Run) error {
	type holding struct {
		asset  string
		weight float64
	}
	recordOf := func(h *holding) record { return record{{"asset", &h.asset}, {"weight", &h.weight}} }
	holdings, err := selectAll(ctx, t, recordOf, "benchmark_weights WHERE run_id = $1", run.ID)
	if len(holdings) == 0 {
		return err
	}
	weights := make(map[string]float64, len(holdings))
	for _, h := range holdings {
		weights[h.asset] = h.weight
	}
	for _, asset := range run.Assets {
		run.Benchmark = append(run.Benchmark, weights[asset])
	}
	return err
}
