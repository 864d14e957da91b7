package backtest_test

import (
	"os"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

// BenchmarkBreachRate times whole jobs, from the file to the answers with their record.
func BenchmarkBreachRate(b *testing.B) {
	path := os.Getenv("ROBUSTPORT_BENCH_DATA")
	if path == "" {
		path = file(b, randomPrices(1, 2521, 432).csv())
	}
	spec := job.Spec{Settings: portfolio.Settings{Data: []string{path}, BreachRate: []float64{0.4, 0.2, 0.1, 0.05}}}
	b.Run("sweep", func(b *testing.B) {
		for b.Loop() {
			run, err := job.Sweep(b.Context(), spec)
			check(b, err)
			b.ReportMetric(float64(run.Allocations[0].Record.Promises), "promises")
		}
	})
	b.Run("backtest", func(b *testing.B) {
		for b.Loop() {
			result, err := job.Backtest(b.Context(), spec)
			check(b, err)
			b.ReportMetric(float64(len(result.Benchmark.Trades)), "trades")
		}
	})
}
