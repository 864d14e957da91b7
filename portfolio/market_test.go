package portfolio_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// These keep tables of cases short.
type (
	terms  = portfolio.Mandate
	limits = []portfolio.Limit
)

func names(n int) []string {
	assets := make([]string, n)
	for i := range assets {
		assets[i] = fmt.Sprintf("A%d", i)
	}
	return assets
}

func momentsModel(t testing.TB, mean, sigma []float64) portfolio.Model {
	t.Helper()
	estimate, err := uncertainty.FromMoments(mean, sigma, nil)
	if err != nil {
		t.Fatal(err)
	}
	return portfolio.Model{Assets: names(len(mean)), Estimate: estimate}
}

// thesisModel is problem 2-1 of the thesis.
func thesisModel(t testing.TB, n int) portfolio.Model {
	mean, sigma, size := make([]float64, n), make([]float64, n), float64(n)
	for i := range mean {
		mean[i] = 1.15 + float64(i+1)*0.05/size
		sigma[i] = 0.05 / (3 * size) * math.Sqrt(2*size*(size+1)*float64(i+1))
	}
	return momentsModel(t, mean, sigma)
}

// dailyReturns simulates a market with four common factors.
func dailyReturns(rng *rand.Rand, days, n int) *mat.Dense {
	const factors = 4
	loadings, shocks := mat.NewDense(factors, n, nil), mat.NewDense(days, factors, nil)
	noise := make([]float64, n)
	loadings.Apply(func(k, _ int, _ float64) float64 { return 0.3*rng.NormFloat64() + max(1-float64(k), 0) }, loadings)
	shocks.Apply(func(_, _ int, _ float64) float64 { return 0.01 * rng.NormFloat64() }, shocks)
	for i := range noise {
		noise[i] = 0.005 + 0.02*rng.Float64()
	}
	var returns mat.Dense
	returns.Mul(shocks, loadings)
	returns.Apply(func(_, i int, v float64) float64 { return 4e-4 + v + noise[i]*rng.NormFloat64() }, &returns)
	return &returns
}

// histories holds the past behind each covariance, for the definition of the CVaR set.
var histories sync.Map

type past struct {
	returns *mat.Dense
	horizon float64
}

func historyModel(t testing.TB, returns *mat.Dense, options uncertainty.Options) portfolio.Model {
	t.Helper()
	if options.Horizon == 0 {
		options.Horizon = 252
	}
	estimate, err := uncertainty.FromReturns(context.Background(), returns, options)
	if err != nil {
		t.Fatal(err)
	}
	histories.Store(estimate.Covariance, past{returns, options.Horizon})
	t.Cleanup(func() { histories.Delete(estimate.Covariance) })
	return portfolio.Model{Assets: names(len(estimate.Mean)), Estimate: estimate}
}

func pick[T any](rng *rand.Rand, options ...T) T { return options[rng.IntN(len(options))] }

// randomMarket is any estimate of n assets, often singular, with cash or with twins.
func randomMarket(t testing.TB, rng *rand.Rand, n int) portfolio.Model {
	days := pick(rng, 4, n/2+4, 2*n+10, 300)
	returns := dailyReturns(rng, days, n)
	if rng.IntN(3) == 0 {
		cash, rate, wobble := rng.IntN(n), pick(rng, 0, 1e-4), pick(rng, 0, 1e-5)
		for day := range days {
			returns.Set(day, cash, rate+wobble*rng.NormFloat64())
		}
	}
	if rng.IntN(5) == 0 {
		from, to, sign := rng.IntN(n), rng.IntN(n), pick(rng, 1.0, 1, -1)
		for day := range days {
			returns.Set(day, to, sign*returns.At(day, from))
		}
	}
	options := uncertainty.Options{
		Estimator: pick(rng, uncertainty.Shrunk, uncertainty.Sample, uncertainty.Diagonal, uncertainty.Factor),
		Horizon:   pick(rng, 1.0, 21, 252),
	}
	if options.Estimator == uncertainty.Factor && n == 1 {
		options.Estimator = uncertainty.Sample
	} else if options.Estimator == uncertainty.Factor {
		options.Factors = min(n-1, 2)
	}
	return historyModel(t, returns, options)
}

// randomWeights returns long weights that sum to 1, some of them zero.
func randomWeights(rng *rand.Rand, n int) []float64 {
	w, total, share := make([]float64, n), 1.0, pick(rng, 0.1, 0.5, 1)
	for i := range w {
		if rng.Float64() < share {
			w[i] = rng.ExpFloat64()
			total += w[i]
		}
	}
	w[rng.IntN(n)]++
	for i := range w {
		w[i] /= total
	}
	return w
}

func randomSet(rng *rand.Rand, n int) uncertainty.Set {
	set := uncertainty.Set{Kind: pick(rng, uncertainty.Ellipsoid, uncertainty.Ellipsoid,
		uncertainty.Position, uncertainty.Box, uncertainty.Budget, uncertainty.CVaR)}
	set.Tail = pick(rng, 0.001, 0.05, 0.05, 0.25, 0.9, 1)
	set.Kappa, set.Gamma = pick(rng, 0.2, 1, 10, 50), pick(rng, 0, 0.5, 1, 2.5, 3, float64(n)/2, float64(n))
	if rng.IntN(2) == 0 {
		set.Anchor = randomWeights(rng, n)
	}
	return set
}

func distance(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum += math.Abs(a[i] - b[i])
	}
	return sum
}

func equalWeights(n int) []float64 { return slices.Repeat([]float64{1 / float64(n)}, n) }
