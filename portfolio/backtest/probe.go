package backtest

import (
	"context"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
)

const (
	// probeTheta is where a model is solved once to learn what kind of weights it leads
	// to, for all targets. It is near the normal quantile of 10%.
	probeTheta = 1.25
	// firstWeights is a time limit that has always passed. A search under a limit on
	// holdings then stops at the first weights it finds, the same on every machine.
	// The record asks how such weights fare, and needs no proof that they are the best.
	firstWeights = 10 * time.Nanosecond
	// Two portfolios are of different kinds if their difference has more than this share
	// of the larger one's volatility. At equal volatilities, that is a correlation under 7/8.
	mostDifference = 0.5
)

// probed is what a record needs to know of the weights that are to be promised.
type probed struct {
	// weights are nil if they are not known.
	weights                    []float64
	optimism, volatilityFactor float64
}

// unprobed stands for weights that no optimiser has chosen. Their volatility is measured later.
var unprobed = probed{optimism: 1, volatilityFactor: 1}

// probe solves a model from cash. If it cannot, the error is left to the solve that the record is for.
func probe(ctx context.Context, model portfolio.Model) probed {
	model = fromCash(model)
	weights := probeWeights(ctx, &model)
	if weights == nil {
		return unprobed
	}
	return probed{weights, model.Optimism(weights), model.VolatilityRatios(weights).Ahead}
}

// probeWeights solves a model at probeTheta without its floor, and returns nil if it cannot.
func probeWeights(ctx context.Context, model *portfolio.Model) []float64 {
	model.Mandate.Floor = nil
	model.Search = portfolio.Search{TimeLimit: firstWeights, Serial: true}
	found, _, err := easing(model, sweepAt(ctx, probeTheta))
	if err != nil {
		return nil
	}
	return found[0].Weights
}

// fromCash returns the model of a record, whose portfolios are bought from cash: today's
// holdings were chosen with hindsight, and a cost lowers the promise and the return alike.
func fromCash(model portfolio.Model) portfolio.Model {
	m := &model.Mandate
	m.Holdings, m.MaxTurnover = nil, nil
	m.CostBps, m.Costs, m.Impact = 0, nil, nil
	m.NoSell, m.NoBuy, m.Approach = nil, nil, false
	model.Search = portfolio.Search{TimeLimit: firstWeights, Serial: true} // the dates share the cores
	return model
}

// HeldBack returns the positions that a model leads to, if its holdings keep it from
// anything like the portfolio that it would buy from cash, and otherwise nil. A turnover
// cap, restrictions or costs can do that. The record of what was bought from cash then
// says nothing of the portfolio that is promised, and [RecordsOf] gives its own.
func HeldBack(ctx context.Context, model portfolio.Model) []Position {
	if model.Mandate.Holdings == nil || !model.Mandate.DependsOnHoldings() {
		return nil
	}
	weights := heldBack(ctx, model, probe(ctx, model).weights)
	if weights == nil {
		return nil
	}
	return append([]Position{}, Positions(model.Assets, weights)...)
}

// heldBack is [HeldBack], given the weights that are bought from cash.
func heldBack(ctx context.Context, model portfolio.Model, free []float64) []float64 {
	mandate := model.Mandate
	switch {
	case mandate.Holdings == nil || !mandate.DependsOnHoldings():
		return nil
	case mandate.MaxTurnover != nil && *mandate.MaxTurnover == 0:
		return mandate.Holdings
	}
	weights := probeWeights(ctx, &model)
	if weights == nil || free == nil {
		return weights
	}
	distance := func(a, b []float64) float64 {
		return model.Estimate.Volatility(floats.SubTo(make([]float64, len(a)), a, b))
	}
	riskless := make([]float64, len(free))
	if mandate.Relative {
		riskless = mandate.Benchmark
	}
	risk := max(distance(weights, riskless), distance(free, riskless))
	if distance(weights, free) <= max(mostDifference*risk, leastSpread) {
		return nil
	}
	return weights
}
