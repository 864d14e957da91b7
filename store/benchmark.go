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

// benchmarkWeight is a row of the table benchmark_weights.
type benchmarkWeight struct {
	asset  string
	weight float64
}

func benchmarkRecord(b *benchmarkWeight) record {
	return record{{"asset", &b.asset}, {"weight", &b.weight}}
}

// benchmarkOn returns the weights of a run's assets, or nil if it has no rows.
func benchmarkOn(assets []string, rows []benchmarkWeight) (benchmark []float64) {
	if len(rows) == 0 {
		return nil
	}
	weights := make(map[string]float64, len(rows))
	for _, row := range rows {
		weights[row.asset] = row.weight
	}
	for _, asset := range assets {
		benchmark = append(benchmark, weights[asset])
	}
	return benchmark
}
