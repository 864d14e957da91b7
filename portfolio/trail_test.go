package portfolio_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

func TestATrailFindsNearlyTheBestWeightsInFewSteps(t *testing.T) {
	const rows, assets, dates, every = 1000, 50, 8, 10
	random := rand.New(rand.NewPCG(1, 2))
	returns := mat.NewDense(rows+dates*every, assets, nil)
	draw := func(_, i int, _ float64) float64 { return (0.01 + 0.001*float64(i)) * random.NormFloat64() }
	returns.Apply(draw, returns)
	model := portfolio.Model{Set: uncertainty.Set{Kind: uncertainty.CVaR, Tail: 0.05}}
	for i := range assets {
		model.Assets = append(model.Assets, fmt.Sprint("A", i))
	}
	solve := func(trail *portfolio.Trail) portfolio.Allocation {
		model.Search.Trail = trail
		found, err := model.Sweep(t.Context(), []float64{1}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return found[0]
	}
	trail := new(portfolio.Trail)
	var coldSteps, trailSteps int
	for date := range dates {
		var err error
		window := returns.Slice(0, rows+date*every, 0, assets).(*mat.Dense)
		model.Estimate, err = uncertainty.FromReturns(t.Context(), window, uncertainty.Options{Horizon: 21})
		if err != nil {
			t.Fatal(err)
		}
		best, cold, rough := solve(nil), solve(new(portfolio.Trail)), solve(trail)
		shortfall := best.WorstCase - rough.WorstCase
		if shortfall > 0.01*best.Risk || *rough.UpperBound < best.WorstCase {
			t.Errorf("on date %d the trail falls short by %g, with the bound %g", date, shortfall, *rough.UpperBound)
		}
		coldSteps += cold.Diagnostics.Iterations
		trailSteps += rough.Diagnostics.Iterations
	}
	if 3*trailSteps > 2*coldSteps {
		t.Errorf("the trail took %d steps, and cold starts %d", trailSteps, coldSteps)
	}
}
