package portfolio_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

func levels(count int) []float64 {
	thetas := make([]float64, count)
	for k := range thetas {
		thetas[k] = 3 * float64(k+1) / float64(count)
	}
	return thetas
}

func simulated(b *testing.B, n int, options uncertainty.Options) portfolio.Model {
	return historyModel(b, dailyReturns(rand.New(rand.NewPCG(1, 1)), 1260, n), options)
}

func benchmarkSweep(b *testing.B, m portfolio.Model, thetas ...float64) {
	b.ReportAllocs()
	var work portfolio.Diagnostics
	for b.Loop() {
		allocations, err := m.Sweep(context.Background(), thetas, nil)
		if err != nil {
			b.Fatal(err)
		}
		work = portfolio.Diagnostics{}
		for _, a := range allocations {
			if a.Status != portfolio.Optimal {
				b.Fatalf("θ = %v is not proven", a.Theta)
			}
			work.Iterations += a.Diagnostics.Iterations
			work.Solves += a.Diagnostics.Solves
		}
	}
	b.ReportMetric(float64(work.Iterations), "iterations")
	b.ReportMetric(float64(work.Solves), "solves")
}

func BenchmarkSweep(b *testing.B) {
	at := func(name string, sizes []int, run func(b *testing.B, n int)) {
		for _, n := range sizes {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) { run(b, n) })
		}
	}
	at("diagonal", []int{150, 10_000, 100_000}, func(b *testing.B, n int) { benchmarkSweep(b, thesisModel(b, n), 1.5) })
	at("position", []int{150, 1500}, func(b *testing.B, n int) {
		m := thesisModel(b, n)
		m.Set = uncertainty.Set{Kind: uncertainty.Position, Kappa: 1}
		benchmarkSweep(b, m, 0.5)
	})
	at("budget", []int{10_000, 100_000}, func(b *testing.B, n int) {
		m := scatteredMoments(b, n)
		m.Set = uncertainty.Set{Kind: uncertainty.Budget, Gamma: 10.5}
		benchmarkSweep(b, m, 1.5)
	})
	for _, kind := range []uncertainty.Kind{uncertainty.Box, uncertainty.Budget} {
		at(string(kind)+"-long-short", []int{100, 1000}, func(b *testing.B, n int) {
			m := simulated(b, n, uncertainty.Options{Estimator: uncertainty.Diagonal})
			m.Set, m.Mandate.MinWeight = uncertainty.Set{Kind: kind, Gamma: 10.5}, -0.05
			benchmarkSweep(b, m, levels(10)...)
		})
	}
	at("cvar", []int{43, 432}, func(b *testing.B, n int) {
		m := simulated(b, n, uncertainty.Options{})
		m.Set = uncertainty.Set{Kind: uncertainty.CVaR, Tail: 0.05}
		benchmarkSweep(b, m, levels(50)...)
	})
	at("factor", []int{1000, 10_000}, func(b *testing.B, n int) {
		m := simulated(b, n, uncertainty.Options{Estimator: uncertainty.Factor, Factors: 50})
		benchmarkSweep(b, m, levels(10)...)
	})
	at("factor-long-short", []int{1000, 10_000}, func(b *testing.B, n int) {
		m := simulated(b, n, uncertainty.Options{Estimator: uncertainty.Factor, Factors: 50})
		m.Mandate.MinWeight = -0.05
		benchmarkSweep(b, m, 20)
	})
	at("dense", []int{200, 432, 2000}, func(b *testing.B, n int) {
		benchmarkSweep(b, simulated(b, n, uncertainty.Options{}), levels(50)...)
	})
	dense := func(name string, thetas []float64, mandate func(n int) portfolio.Mandate) {
		at(name, []int{43, 432}, func(b *testing.B, n int) {
			m := simulated(b, n, uncertainty.Options{})
			m.Mandate = mandate(n)
			benchmarkSweep(b, m, thetas...)
		})
	}
	dense("tracking", levels(50), func(n int) terms {
		return terms{Benchmark: slices.Repeat([]float64{1 / float64(n)}, n), MaxTrackingError: new(0.03)}
	})
	dense("holdings", []float64{3}, func(int) terms { return terms{MaxHoldings: 12, MaxWeight: new(0.1)} })
	at("groups", []int{40, 400}, func(b *testing.B, groups int) {
		m := simulated(b, 2000, uncertainty.Options{Estimator: uncertainty.Factor, Factors: 10})
		m.Mandate = industries(m.Assets, groups, 0.05)
		benchmarkSweep(b, m, levels(10)...)
	})
	dense("capped", levels(50), func(n int) terms { return terms{MaxWeight: new(4.32 / float64(n))} })
	dense("long-short", []float64{4, 6, 8, 10, 12}, func(int) terms { return terms{MinWeight: -0.2} })
	dense("leverage", levels(10), func(n int) terms {
		return terms{MinWeight: -0.2, MaxWeight: new(10 / float64(n)), MaxLeverage: new(3.0)}
	})
	at("frictions", []int{43, 432}, func(b *testing.B, n int) {
		m := simulated(b, n, uncertainty.Options{})
		m.Set.CovarianceError = 0.02
		m.Mandate = terms{
			MinWeight: -0.02, Holdings: equalWeights(n), CostBps: 10,
			Impact: slices.Repeat([]float64{0.05}, n), BorrowBps: slices.Repeat([]float64{100}, n),
		}
		benchmarkSweep(b, m, levels(50)...)
	})
	dense("costs", levels(10), func(n int) terms {
		return terms{Holdings: randomWeights(rand.New(rand.NewPCG(2, 2)), n), CostBps: 20, MaxTurnover: new(0.5)}
	})
}
