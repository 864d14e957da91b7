package rebalance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// randomBook returns a model that holds an account with odd lots and remnants.
func randomBook(t *testing.T, rng *rand.Rand) (portfolio.Model, Account) {
	const n = 10
	var model portfolio.Model
	account, mean, sigma := Account{Cash: 1e5 * rng.Float64()}, make([]float64, n), make([]float64, n)
	for i := range n {
		mean[i], sigma[i] = 0.2*rng.Float64(), 0.1+0.3*rng.Float64()
		model.Assets = append(model.Assets, fmt.Sprint("A", i))
		account.Prices = append(account.Prices, 5+100*rng.Float64())
		account.Shares = append(account.Shares, []float64{0, 3, 0.4, 1237, 4001}[rng.IntN(5)])
	}
	var err error
	if model.Estimate, err = uncertainty.FromMoments(mean, sigma, nil); err != nil {
		t.Fatal(err)
	}
	if model.Mandate.Holdings, err = account.Weights(); err != nil {
		t.Fatal(err)
	}
	return model, account
}

func TestRoundingKeepsTheNumberAndTheLeastSizeOfHoldings(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		model, account := randomBook(t, rng)
		md := &model.Mandate
		md.MaxHoldings, md.MinPosition, md.CostBps = 3+rng.IntN(5), []float64{0.02, 0.05, 0.1, 0.2}[rng.IntN(4)], 30
		md.MinWeight = []float64{0, 0, -0.3}[rng.IntN(3)]
		levels, err := model.Sweep(t.Context(), []float64{0.5 + 2*rng.Float64()}, nil)
		if err != nil {
			t.Fatal(err)
		}
		rules := Rules{LotSize: []int{1, 10, 100}[rng.IntN(3)], MinTrade: 500 * float64(rng.IntN(2))}
		plan, err := InShares(model, levels[0], account, rules)
		if err != nil {
			t.Fatal(err)
		}
		// Costs and lots leave no way to fit as many positions as the least size allows.
		hasRoom := func(w float64) bool { return math.Abs(w) >= md.MinPosition+0.05 }
		if !slices.ContainsFunc(levels[0].Weights, hasRoom) && Warnings(model, levels[0], plan) != nil {
			continue
		}
		held := slices.DeleteFunc(slices.Clone(plan.Weights), func(w float64) bool { return w == 0 })
		isSmall := func(w float64) bool { return math.Abs(w) < md.MinPosition-1e-9 }
		if len(held) > md.MaxHoldings || slices.ContainsFunc(held, isSmall) || plan.Account.Cash < 0 {
			t.Errorf("seed %d: %v and %v in cash, for at most %d of %v or more",
				seed, held, plan.Account.Cash, md.MaxHoldings, md.MinPosition)
		}
	}
}

func TestRoundingPaysEachAssetsCostAndWarnsOfABrokenCap(t *testing.T) {
	estimate, err := uncertainty.FromMoments([]float64{0.05, 0.15}, []float64{0.3, 0.4}, nil)
	if err != nil {
		t.Fatal(err)
	}
	model := portfolio.Model{Assets: []string{"A", "B"}, Estimate: estimate, Mandate: portfolio.Mandate{
		Costs: []float64{0, 100}, Benchmark: []float64{0.5, 0.5}, MaxTrackingError: new(0.01),
	}}
	target := portfolio.Allocation{Weights: []float64{0.49, 0.51}}
	plan, err := InShares(model, target, inCash(100, 10, 10), Rules{})
	said := strings.Join(Warnings(model, target, plan), "; ")
	if err != nil || plan.Costs != 0.4 || !strings.Contains(said, "tracking error is 0.04, above 0.01") {
		t.Errorf("got %+v, %v, %q", plan, err, said)
	}
}
