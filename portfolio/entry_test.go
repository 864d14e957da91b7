package portfolio_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// entryModel has eight assets that share a factor.
func entryModel(t *testing.T, seed uint64) portfolio.Model {
	t.Helper()
	const rows, assets = 120, 8
	random := rand.New(rand.NewPCG(seed, 7))
	returns := mat.NewDense(rows, assets, nil)
	for row := range rows {
		market := 0.03 * random.NormFloat64()
		for i := range assets {
			returns.Set(row, i, 0.01+market*float64(1+i%3)/2+0.04*random.NormFloat64())
		}
	}
	estimate, err := uncertainty.FromReturns(t.Context(), returns, uncertainty.Options{Horizon: 12})
	if err != nil {
		t.Fatal(err)
	}
	model := portfolio.Model{Estimate: estimate}
	for i := range assets {
		model.Assets = append(model.Assets, fmt.Sprint("A", i))
	}
	return model
}

func TestAssetIsHeldJustAboveItsEntryReturn(t *testing.T) {
	group := []portfolio.Group{{Name: "G", Assets: []string{"A0", "A1", "A2", "A3"}}}
	held := []float64{0.5, 0.5, 0, 0, 0, 0, 0, 0}
	for name, m := range map[string]portfolio.Mandate{
		"plain":    {},
		"cap":      {MaxWeight: new(0.25)},
		"group":    {Groups: group, Limits: []portfolio.Limit{{Name: "G", Max: new(0.3)}}},
		"vertex":   {MaxWeight: new(0.25), Groups: group, Limits: []portfolio.Limit{{Name: "G", Max: new(0.25)}}},
		"banned":   {Groups: group, Limits: []portfolio.Limit{{Name: "G", Max: new(0.0)}}},
		"costs":    {Holdings: held, CostBps: 100},
		"turnover": {Holdings: held, MaxTurnover: new(0.4)},
		"floor":    {Floor: new(0.03)},
		"cash":     {MaxCash: 1, RiskFree: 0.03},
		"risk cap": {MaxVolatility: new(0.13)},
		"relative": {Benchmark: held, Relative: true},
	} {
		for _, set := range []uncertainty.Set{
			{}, {Kind: uncertainty.Box}, {Kind: uncertainty.Budget, Gamma: 2.5}, {Kind: uncertainty.CVaR, Tail: 0.1},
			{Kind: uncertainty.Position, Kappa: 1},
		} {
			t.Run(name+" "+string(set.Kind), func(t *testing.T) {
				for seed := range uint64(8) {
					model := entryModel(t, seed)
					model.Mandate, model.Set = m, set
					checkEntryReturns(t, model, []float64{0, 0.4, 0.8, 1.5}[seed%4])
				}
			})
		}
	}
}

// checkEntryReturns solves again with each asset's expected return on either side of its entry return.
func checkEntryReturns(t *testing.T, model portfolio.Model, theta float64) {
	t.Helper()
	found, err := model.Sweep(t.Context(), []float64{theta}, nil)
	if errors.Is(err, fault.ErrInfeasible) {
		return
	} else if err != nil {
		t.Fatal(err)
	}
	entries, err := model.ProbeEntryReturns(t.Context(), found[0])
	if err != nil {
		t.Fatal(err)
	}
	for i, asset := range model.Assets {
		k := slices.IndexFunc(entries, func(e portfolio.EntryReturn) bool { return e.Asset == asset })
		switch held := found[0].Weights[i] != 0; {
		case k >= 0:
			const step = 5e-4
			below := weightExpecting(t, model, theta, i, entries[k].Return-step)
			above := weightExpecting(t, model, theta, i, entries[k].Return+step)
			if held || below > 0 || above == 0 {
				t.Errorf("at θ = %g, %+v has the weight %g below it and %g above", theta, entries[k], below, above)
			}
		case !held && model.Set.Convex() && weightExpecting(t, model, theta, i, 10) > 0:
			t.Errorf("at θ = %g, %s could be bought but has no entry return", theta, asset)
		}
	}
}

// weightExpecting is an asset's best weight if it has another expected return.
func weightExpecting(t *testing.T, model portfolio.Model, theta float64, asset int, mean float64) float64 {
	t.Helper()
	means := slices.Clone(model.Estimate.Mean)
	means[asset] = mean
	model.Estimate = model.Estimate.WithMean(means)
	found, err := model.Sweep(t.Context(), []float64{theta}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return found[0].Weights[asset]
}
