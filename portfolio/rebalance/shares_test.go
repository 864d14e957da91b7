package rebalance

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// TestMain makes the property tests repeatable; -rapid.seed tries other cases.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.checks", "2000")
	m.Run()
}

const mean, sigma, theta = 0.08, 0.2, 1.5

// modelOf has uncorrelated assets A0, A1, ... that are all alike, held as in the account.
func modelOf(t rapid.TB, account Account, mandate portfolio.Mandate) portfolio.Model {
	t.Helper()
	n := len(account.Prices)
	estimate, err := uncertainty.FromMoments(slices.Repeat([]float64{mean}, n), slices.Repeat([]float64{sigma}, n), nil)
	if err != nil {
		t.Fatal(err)
	}
	if mandate.Holdings, err = account.Weights(); err != nil {
		t.Fatal(err)
	}
	model := portfolio.Model{Estimate: estimate, Mandate: mandate}
	for i := range n {
		model.Assets = append(model.Assets, fmt.Sprint("A", i))
	}
	return model
}

func inCash(cash float64, prices ...float64) Account {
	return Account{Shares: make([]float64, len(prices)), Prices: prices, Cash: cash}
}

func targetOf(weights ...float64) portfolio.Allocation {
	return portfolio.Allocation{Theta: theta, Weights: weights}
}

func TestInShares(t *testing.T) {
	type shares = []float64
	for name, c := range map[string]struct {
		account Account
		mandate portfolio.Mandate
		rules   Rules
		target  []float64
		want    shares
		cash    float64
	}{
		"an exact fit spends everything": {
			account: inCash(10_000, 100, 0.1), target: []float64{0.7, 0.3}, want: shares{70, 30_000},
		},
		"costs come out of the purchases": {
			account: Account{shares{0}, []float64{100}, 10_000}, mandate: portfolio.Mandate{CostBps: 100},
			target: []float64{1}, want: shares{99}, cash: 1,
		},
		"spare cash goes to the order that is nearest to another share": {
			account: inCash(1000, 100, 100), target: []float64{0.58, 0.42}, want: shares{6, 4},
		},
		"but not past a cap": {
			account: inCash(1000, 100, 100), mandate: portfolio.Mandate{MaxWeight: new(0.58)},
			target: []float64{0.58, 0.42}, want: shares{5, 4}, cash: 100,
		},
		"nor past a group's": {
			account: Account{shares{0, 0, 0}, []float64{100, 10, 10}, 1000},
			mandate: portfolio.Mandate{
				Groups: []portfolio.Group{{Name: "G", Assets: []string{"A0", "A1"}}},
				Limits: []portfolio.Limit{{Name: "G", Max: new(0.68)}},
			},
			target: []float64{0.58, 0.1, 0.32}, want: shares{5, 10, 32}, cash: 80,
		},
		"a sale is rounded up to get under a cap": {
			account: Account{shares{10, 0}, []float64{100, 10}, 0}, mandate: portfolio.Mandate{MaxWeight: new(0.59)},
			target: []float64{0.59, 0.41}, want: shares{5, 41}, cash: 90,
		},
		"an odd lot is kept, not oversold": {
			account: Account{shares{190, 0}, []float64{10, 1}, 0}, mandate: portfolio.Mandate{MinWeight: -1},
			rules:  Rules{LotSize: 100},
			target: []float64{0, 1}, want: shares{90, 1000},
		},
		"a sale below the least trade does not fund a purchase": {
			account: Account{shares{50, 50, 0}, []float64{10, 10, 10}, 0}, rules: Rules{MinTrade: 150},
			target: []float64{0.4, 0.3, 0.3}, want: shares{50, 30, 20},
		},
		"a short sale funds a purchase": {
			account: Account{shares{0, 0}, []float64{10, 20}, 1000}, mandate: portfolio.Mandate{MinWeight: -0.3},
			target: []float64{1.3, -0.3}, want: shares{130, -15},
		},
		"costs do not keep a short position from returning to its limit": {
			account: Account{shares{-2000, 12_000, 0}, []float64{1, 1, 1}, 0},
			mandate: portfolio.Mandate{MinWeight: -0.10005, CostBps: 100},
			target:  []float64{-0.10005, 0.9, 0.20005}, want: shares{-1000, 9000, 1940}, cash: 0.6,
		},
		"nor from being closed": {
			account: Account{shares{-1000, 11_000, 0}, []float64{1, 1, 1}, 0},
			mandate: portfolio.Mandate{MinWeight: -1, CostBps: 100},
			target:  []float64{0, 0.8, 0.2}, want: shares{0, 8000, 1940}, cash: 0.6,
		},
		"but closed whole where the rules allow": {
			account: Account{shares{190.5, 0}, []float64{10, 1}, 0}, rules: Rules{LotSize: 100, CloseWhole: true},
			target: []float64{0, 1}, want: shares{0, 1900}, cash: 5,
		},
		"fractions are counted in whole steps": {
			account: inCash(100, 100, 100), rules: Rules{Lots: &[]float64{0.01, 0.01}},
			target: []float64{0.29, 0.71}, want: shares{0.29, 0.71},
		},
		"and add up to decimals": {
			account: Account{shares{0.1, 0}, []float64{100, 1}, 90}, rules: Rules{Lots: &[]float64{0.1, 35}},
			target: []float64{0.3, 0.7}, want: shares{0.3, 70},
		},
		"a buffer is a share of what costs leave": {
			account: inCash(1000, 1), mandate: portfolio.Mandate{MinCash: 0.1, MaxCash: 0.1, CostBps: 100},
			target: []float64{0.9}, want: shares{891}, cash: 100.09,
		},
		"costs come out of a range of cash": {
			account: inCash(1000, 1), mandate: portfolio.Mandate{MinCash: 0.05, MaxCash: 0.1, CostBps: 100},
			target: []float64{0.9}, want: shares{900}, cash: 91,
		},
		"a loan pays for purchases": {
			account: inCash(1000, 1), mandate: portfolio.Mandate{MinCash: -0.5, MaxCash: -0.5},
			target: []float64{1.5}, want: shares{1500}, cash: -500,
		},
		"a neutral book pays its costs from the cash": {
			account: inCash(1000, 1, 1),
			mandate: portfolio.Mandate{MinWeight: -1, MinCash: 1, MaxCash: 1, CostBps: 100},
			target:  []float64{0.5, -0.5}, want: shares{500, -500}, cash: 990,
		},
		"market impact is paid": {
			account: inCash(10_000, 1), mandate: portfolio.Mandate{Impact: []float64{0.1}, MaxCash: 1},
			target: []float64{0.25}, want: shares{2500}, cash: 7500 - 10_000*0.1*0.125,
		},
		"a buffer is not restored from what may not be sold": {
			account: Account{shares{50, 50}, []float64{10, 10}, 0}, rules: Rules{Lots: &[]float64{1, 30}},
			mandate: portfolio.Mandate{MinCash: 0.4, MaxCash: 0.4, NoSell: []string{"A0"}},
			target:  []float64{0.5, 0.1}, want: shares{50, 20}, cash: 300,
		},
		"an overdraft is repaid, even if small": {
			account: Account{shares{50, 50}, []float64{10, 10}, -1}, rules: Rules{MinTrade: 25},
			target: []float64{500.0 / 999, 499.0 / 999}, want: shares{50, 47}, cash: 29,
		},
	} {
		t.Run(name, func(t *testing.T) {
			plan, err := InShares(modelOf(t, c.account, c.mandate), targetOf(c.target...), c.account, c.rules)
			if err != nil {
				t.Fatal(err)
			}
			if got := plan.Account; !slices.Equal(got.Shares, c.want) || math.Abs(got.Cash-c.cash) > 1e-9 {
				t.Errorf("shares %v and cash %v, want %v and %v", got.Shares, got.Cash, c.want, c.cash)
			}
		})
	}
}

func TestInSharesRefuses(t *testing.T) {
	good := Account{Shares: []float64{50}, Prices: []float64{10}}
	for name, c := range map[string]struct {
		account Account
		rules   Rules
	}{
		"a price of 0":                   {account: Account{[]float64{50}, []float64{0}, 1}},
		"a missing price":                {account: Account{[]float64{50}, nil, 1}},
		"debts above the holdings":       {account: Account{good.Shares, good.Prices, -501}},
		"more shares than can be told":   {account: Account{good.Shares, good.Prices, 1e30}},
		"a negative lot":                 {good, Rules{LotSize: -1}},
		"an overdraft and only odd lots": {Account{good.Shares, good.Prices, -1}, Rules{LotSize: 100}},
	} {
		_, err := InShares(modelOf(t, good, portfolio.Mandate{}), targetOf(1), c.account, c.rules)
		if !fault.IsInput(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestWarnings(t *testing.T) {
	held := Account{Shares: []float64{60, 40}, Prices: []float64{10, 10}}
	limited := portfolio.Mandate{MaxWeight: new(0.55), Limits: []portfolio.Limit{{Name: "A1", Min: new(0.45)}}}
	for name, c := range map[string]struct {
		account Account
		mandate portfolio.Mandate
		rules   Rules
		target  []float64
		want    string
	}{
		"limits met": {held, limited, Rules{}, []float64{0.5, 0.5}, ""},
		"limits missed": {
			held, limited, Rules{MinTrade: 200}, []float64{0.5, 0.5}, "A0 is 0.6, above 0.55, A1 is 0.4, below 0.45",
		},
		"a whole exit": {held, portfolio.Mandate{}, Rules{LotSize: 20}, []float64{0, 1}, ""},
		"an odd lot":   {held, portfolio.Mandate{}, Rules{LotSize: 25}, []float64{0, 1}, "holdings file: A0 (10)"},
		"idle cash":    {inCash(1000, 7), portfolio.Mandate{}, Rules{LotSize: 100}, []float64{1}, "30.0% of the"},
	} {
		model, target := modelOf(t, c.account, c.mandate), targetOf(c.target...)
		plan, err := InShares(model, target, c.account, c.rules)
		if err != nil {
			t.Fatal(err)
		}
		got := Warnings(model, target, plan)
		if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// trade is a random account and target. Some assets keep their weight, and some are sold out.
type trade struct {
	account Account
	model   portfolio.Model
	target  []float64
	rules   Rules
}

func drawTrade(t *rapid.T) trade {
	n, short := rapid.IntRange(1, 12).Draw(t, "assets"), rapid.Bool().Draw(t, "short")
	lowest, mandate := 0, portfolio.Mandate{CostBps: rapid.SampledFrom([]float64{0, 10, 300}).Draw(t, "bps")}
	if short {
		lowest, mandate.MinWeight = -300, math.Inf(-1)
	}
	account := Account{Cash: rapid.Float64Range(0, 1e6).Draw(t, "cash")}
	for range n {
		account.Prices = append(account.Prices, float64(rapid.IntRange(1, 90_000).Draw(t, "cents"))/100)
		account.Shares = append(account.Shares, float64(rapid.IntRange(lowest, 2000).Draw(t, "shares")))
	}
	account.Cash += max(0, 1000-account.Value())
	model := modelOf(t, account, mandate)
	target, rest := slices.Clone(model.Mandate.Holdings), 1.0
	for i := range target {
		switch rapid.IntRange(0, 3).Draw(t, "move") {
		case 0:
		case 1:
			target[i] = 0
		default:
			target[i] = rapid.Float64Range(float64(lowest)/1000, 1).Draw(t, "weight") / float64(n)
		}
		rest -= target[i]
	}
	if target[0] += rest; !short && target[0] < 0 {
		t.Skip("not long-only")
	}
	return trade{account, model, target, Rules{
		LotSize:  rapid.SampledFrom([]int{0, 1, 10, 100}).Draw(t, "lot"),
		MinTrade: rapid.SampledFrom([]float64{0, 0, 100, 5000}).Draw(t, "least"),
	}}
}

func (c trade) plan(t *rapid.T) Plan {
	plan, err := InShares(c.model, targetOf(c.target...), c.account, c.rules)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestAGroupNamedAfterItsOnlyAssetChangesNothing(t *testing.T) {
	estimate, err := uncertainty.FromMoments([]float64{0.2, 0.1}, []float64{0.1, 0.1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	model := portfolio.Model{Assets: []string{"A", "B"}, Estimate: estimate, Mandate: portfolio.Mandate{
		MaxWeight: new(0.3), Groups: []portfolio.Group{{Name: "A", Assets: []string{"A"}}},
		Limits: []portfolio.Limit{{Name: "A", Max: new(0.9)}},
	}}
	target := portfolio.Allocation{Weights: []float64{0.77, 0.23}}
	plan, err := InShares(model, target, inCash(100, 10, 10), Rules{})
	if err != nil || plan.Account.Shares[0] != 8 || Warnings(model, target, plan) != nil {
		t.Errorf("got %+v, %v, %q; want 8 shares of A and no warning", plan.Account, err, Warnings(model, target, plan))
	}
}

// checkOrder wants an order to be allowed, and to lead toward its target.
func (c trade) checkOrder(t *rapid.T, o Order, slack float64) {
	value, lot := c.account.Value(), float64(max(1, c.rules.LotSize))
	target := c.target[slices.Index(c.model.Assets, o.Asset)]
	amount, wanted := o.Shares*o.Price, (target-o.WeightBefore)*value
	switch {
	case math.Mod(o.Shares, lot) != 0 || math.Abs(amount) < c.rules.MinTrade:
		t.Fatalf("%+v is not allowed", o)
	case amount*wanted <= 0 || math.Abs(amount) > math.Abs(wanted)+lot*o.Price/2+slack:
		t.Fatalf("%+v, where %g was wanted", o, wanted)
	case o.WeightAfter*o.WeightBefore < 0 && o.WeightAfter*target <= 0:
		t.Fatalf("%+v changes sides, toward a target of %g", o, target)
	case math.Abs((o.WeightAfter-o.WeightBefore)*value-amount) > slack:
		t.Fatalf("the weights of %+v do not match its shares", o)
	}
}

// worstCase is that of some shares, before costs.
func (c trade) worstCase(shares []float64) float64 {
	expected, variance := 0.0, 0.0
	for i, n := range shares {
		w := n * c.account.Prices[i] / c.account.Value()
		expected, variance = expected+mean*w, variance+sigma*sigma*w*w
	}
	return expected - theta*math.Sqrt(variance)
}

func TestOrdersObeyTheRules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawTrade(t)
		plan, value := c.plan(t), c.account.Value()
		shares, cash, costs := slices.Clone(c.account.Shares), c.account.Cash, 0.0
		slack := 1e-12 * (value + cash + 1e7)
		for _, o := range plan.Orders {
			c.checkOrder(t, o, slack)
			shares[slices.Index(c.model.Assets, o.Asset)] += o.Shares
			cost := math.Abs(o.Amount()) * c.model.Mandate.CostBps / 10_000
			cash, costs = cash-o.Amount()-cost, costs+cost
			// Taken in their order, the orders never overdraw the account.
			if cash < -slack {
				t.Fatalf("after %+v the cash is %g", o, cash)
			}
		}
		after := plan.Account
		moneyError := max(math.Abs(after.Cash-cash), math.Abs(plan.Costs-costs))
		if !slices.Equal(after.Shares, shares) || after.Cash < 0 || moneyError > slack {
			t.Fatalf("left %+v at a cost of %g, want shares %v and cash %g", after, plan.Costs, shares, cash)
		}
		if want := c.worstCase(shares) - costs/value; math.Abs(plan.WorstCase-want) > 1e-9 {
			t.Fatalf("worst case %g, want %g", plan.WorstCase, want)
		}
	})
}

func TestNoWantedLotIsLeftUntraded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawTrade(t)
		c.rules.MinTrade = 0
		plan, value := c.plan(t), c.account.Value()
		for i, w := range plan.Weights {
			lot := float64(max(1, c.rules.LotSize)) * c.account.Prices[i]
			short := (c.target[i] - w) * value / lot
			affordable := plan.Account.Cash > lot*(1+c.model.Mandate.CostBps/10_000)+1e-6
			if short < -1.001 || short > 1.001 && affordable {
				t.Fatalf("A%d is %g lots short, with %g in cash", i, short, plan.Account.Cash)
			}
		}
	})
}

func TestRoundingKeepsCapsThatTheTargetMeets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawTrade(t)
		before, turnover := c.model.Mandate.Holdings, func(w []float64) (sum float64) {
			for i, held := range c.model.Mandate.Holdings {
				sum += math.Abs(w[i] - held)
			}
			return sum
		}
		c.model.Mandate.MaxTurnover, c.model.Mandate.MaxWeight = new(turnover(c.target)), new(slices.Max(c.target))
		plan := c.plan(t)
		if got := turnover(plan.Weights); got > turnover(c.target)+1e-6 {
			t.Fatalf("turnover %g, above %g", got, turnover(c.target))
		}
		for i, w := range plan.Weights {
			if w > max(before[i], slices.Max(c.target))+1e-6 {
				t.Fatalf("A%d was bought up to %g", i, w)
			}
		}
	})
}
