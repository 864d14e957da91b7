package portfolio_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// randomAccountModel has cash, restrictions, frictions and doubt, beside any set and any
// limits but discrete ones. The witness meets them at θ.
func randomAccountModel(t *testing.T, rng *rand.Rand, n int) (m portfolio.Model, witness []float64, theta float64) {
	m = randomMarket(t, rng, n)
	m.Set, theta = randomSet(rng, n), pick(rng, 0.3, 1.5, 3)
	if sometimes(rng) {
		m.Set.Kind = uncertainty.Ellipsoid
	}
	m.Mandate, witness = randomAccount(rng, m.Assets)
	addFrictions(rng, &m)
	if rng.IntN(2) == 0 {
		addCaps(rng, &m, witness)
		addFloor(rng, &m, witness, theta)
	}
	return m, witness, theta
}

func TestRandomAccountsAreMetAndProven(t *testing.T) {
	forSeeds(t, 1, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomAccountModel(t, rng, pick(rng, 1, 2, 3, 5, 10, 20, 50, 90))
		levels := provenSweep(t, m, 0, theta/2, theta)
		boundsWitness(t, m, witness, levels)
		if broken, err := m.Broken(levels[2].Weights, theta); len(broken) > 0 || err != nil {
			t.Errorf("the answer is said to break %+v, %v", broken, err)
		}
	}, 478, 5832) // many groups beside a stiff cvar set; impact as all that there is to the objective
}

func TestBruteForceDoesNoBetterForAnAccount(t *testing.T) {
	forSeeds(t, 0.15, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomAccountModel(t, rng, pick(rng, 1, 2, 2))
		if m.Set.Kind == uncertainty.CVaR { // its definition is slow
			m.Set.Kind, m.Mandate.Floor = uncertainty.Ellipsoid, nil
		}
		a := provenSweep(t, m, theta)[0]
		if found := gridBest(m, theta, witness); found > *a.UpperBound+1e-9 {
			t.Errorf("brute force finds %v, above the bound %v", found, *a.UpperBound)
		}
	}, 246) // a neutral book that holds nothing, at every kink of the covariance error
}

func TestRandomAccountsWithCountsMatchEnumeration(t *testing.T) {
	forSeeds(t, 0.1, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomAccountModel(t, rng, pick(rng, 2, 3, 4))
		addCounts(rng, &m, witness)
		for i, w := range witness {
			if sometimes(rng) {
				least := pick(rng, 0, math.Abs(w), math.Abs(w)/2)
				if w == 0 {
					least = 0.4
				}
				m.Mandate.Limits = append(m.Mandate.Limits, portfolio.Limit{Name: m.Assets[i], MinPosition: &least})
			}
		}
		m.Search.TimeLimit = time.Minute
		matchesEnumeration(t, m, theta)
	})
}

// oneAsset expects 10%, with a σ of 20%.
func oneAsset(t *testing.T) portfolio.Model { return momentsModel(t, []float64{0.1}, []float64{0.2}) }

func TestCashAndFrictionsMatchClosedForms(t *testing.T) {
	impact := []float64{0.1}
	for name, c := range map[string]struct {
		mandate           portfolio.Mandate
		theta             float64
		weight, worstCase float64
	}{
		"a buffer":        {terms{MinCash: 0.25, MaxCash: 0.25, RiskFree: 0.04}, 1, 0.75, -0.075 + 0.01},
		"a loan pays":     {terms{MinCash: -0.5, MaxCash: 0.5, RiskFree: 0.04}, 0.2, 1.5, 0.09 - 0.02},
		"a loan does not": {terms{MinCash: -0.5, MaxCash: 0.5, RiskFree: 0.04}, 0.4, 0.5, 0.01 + 0.02},
		"all cash":        {terms{MaxCash: 1, RiskFree: 0.04}, 1, 0, 0.04},
		// The gain of 0.06 meets the impact's slope, 0.15 sqrt(w), at 0.16.
		"impact": {terms{MaxCash: 1, Impact: impact}, 0.2, 0.16, 0.06*0.16 - 0.1*0.064},
		"a short that pays its fee": {
			terms{MinWeight: -1, MaxCash: 2, RiskFree: 0.2, BorrowBps: []float64{500}}, 0.2, -1, 0.21,
		},
		"a short that cannot": {
			terms{MinWeight: -1, MaxCash: 2, RiskFree: 0.2, BorrowBps: []float64{700}}, 0.2, 0, 0.2,
		},
	} {
		m := oneAsset(t)
		m.Mandate = c.mandate
		a := provenSweep(t, m, c.theta)[0]
		if math.Abs(a.Weights[0]-c.weight) > 1e-8 || math.Abs(a.WorstCase-c.worstCase) > 1e-10 {
			t.Errorf("%s: got %v at %v, want %v at %v", name, a.WorstCase, a.Weights, c.worstCase, c.weight)
		}
	}
}

func TestACautiousNeutralBookHoldsExactlyNothing(t *testing.T) {
	for _, set := range []uncertainty.Set{
		{}, {CovarianceError: 0.02, Ambiguity: 0.01}, {Kind: uncertainty.Position, Kappa: 1},
		{Kind: uncertainty.Box}, {Kind: uncertainty.CVaR, Tail: 0.05},
	} {
		m := denseMarket(t, 30)
		m.Set, m.Mandate = set, terms{MinWeight: -0.2, MinCash: 1, MaxCash: 1, RiskFree: 0.03}
		a := provenSweep(t, m, 20)[0]
		if floats.Norm(a.Weights, 1) != 0 || a.Cash != 1 || a.WorstCase != 0.03 {
			t.Errorf("%+v: got %v at %v", set, a.WorstCase, a.Weights)
		}
	}
}

func TestPricesOfCashAndRestrictionsMatchFiniteDifferences(t *testing.T) {
	held, first := func(first float64) []float64 { return []float64{first, 0.1, 0.1} }, []string{"A0"}
	for _, c := range []struct {
		name, side string
		loosened   func(room float64) terms
	}{
		{"cash", "min", func(room float64) terms { return terms{MinCash: 0.1 - room, MaxCash: 0.1} }},
		{"cash", "max", func(room float64) terms { return terms{MinCash: 0.1, MaxCash: 0.1 + room, RiskFree: 0.2} }},
		{"cash", "min", func(room float64) terms { return terms{MinCash: -0.2 - room, MaxCash: 0.5} }},
		{"max-weight", "max", func(room float64) terms { return terms{MaxWeight: new(0.2 + room), MaxCash: 1} }},
		{"no-sell", "min", func(room float64) terms { return terms{Holdings: held(0.8 - room), NoSell: first} }},
		{"no-buy", "max", func(room float64) terms { return terms{Holdings: held(0.1 + room), NoBuy: first} }},
	} {
		m := threeAssets(t)
		solve := func(room float64) portfolio.Allocation {
			m.Mandate = c.loosened(room)
			return provenSweep(t, m, 0.3)[0]
		}
		a := solve(0)
		want := (solve(1e-5).WorstCase - a.WorstCase) / 1e-5
		if !onlyBinding(a, c.name, want) || a.Binding[0].Side != c.side {
			t.Errorf("binding %+v, want %s %s at %v", a.Binding, c.name, c.side, want)
		}
	}
}

func TestAClashSaysWhatTheWeightsMustSumTo(t *testing.T) {
	held := []float64{0.5, 0.25, 0.25}
	unsold := terms{Holdings: held, MinCash: 0.1, MaxCash: 0.1, NoSell: []string{"all"}}
	for want, md := range map[string]terms{
		"sum to 0.9 (the rest is cash) meet no-sell":                       unsold,
		"sum to between 0.8 and 1 (the rest is cash) meet max-weight 0.25": {MaxCash: 0.2, MaxWeight: new(0.25)},
	} {
		m := threeAssets(t)
		m.Mandate = md
		if _, err := m.Sweep(t.Context(), []float64{1}, nil); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBrokenLimitsAreListedOnceEachAndTheLargestFirst(t *testing.T) {
	m := threeAssets(t)
	m.Mandate = terms{
		MaxWeight: new(0.5), Benchmark: []float64{0.25, 0.25, 0.5}, MaxActive: new(0.375), MinPosition: 0.125,
		MaxHoldings: 2, MaxLeverage: new(1.0), Holdings: []float64{0, 0, 1},
	}
	got, err := m.Broken([]float64{0.75, 0.0625, 0.25}, 1)
	want := []portfolio.Breach{
		{Name: "max-holdings", Value: 3, Limit: 2},
		{Name: "A0", Value: 0.75, Limit: 0.5},
		{Name: "A1", Value: 0.0625, Limit: 0.125},
		{Name: "max-leverage", Value: 1.0625, Limit: 1},
		{Name: "cash", Value: -0.0625, Limit: 0},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestTheHighestSharpeRatioUnderDoubtAndFrictions(t *testing.T) {
	forSeeds(t, 0.05, func(t *testing.T, rng *rand.Rand) {
		m := historyModel(t, dailyReturns(rng, 300, 6), uncertainty.Options{})
		m.Set = uncertainty.Set{Kind: pick(rng, uncertainty.Ellipsoid, uncertainty.CVaR), Tail: 0.1}
		m.Mandate = terms{Holdings: equalWeights(6), MinWeight: -0.1, MaxCash: 0.1}
		addFrictions(rng, &m)
		checkMaxSharpe(t, m, worstCase(m, m.Mandate.Holdings, 0.5))
	})
}

// With nothing to sell and nothing to invest, any multiplier above the best return proves the weights.
func TestCashThatLeavesNoRoomHasThePriceOfTheBestPurchase(t *testing.T) {
	m := threeAssets(t)
	m.Mandate = terms{Holdings: []float64{0.25, 0.25, 0.5}, NoSell: []string{"all"}, MaxCash: 0.2, RiskFree: 0.02}
	a := provenSweep(t, m, 0)[0]
	k := slices.IndexFunc(a.Binding, func(b portfolio.Binding) bool { return b.Name == "cash" })
	if k < 0 || a.Binding[k].Side != "min" || math.Abs(a.Binding[k].Price-0.1) > 1e-8 {
		t.Errorf("binding %+v, want the least cash at 0.1", a.Binding)
	}
}

// Impact has no slope at 0 and infinite curvature, so weights that are best already are its hardest case.
func TestTheBestWeightsAreNotTradedUnderImpact(t *testing.T) {
	forSeeds(t, 0.05, func(t *testing.T, rng *rand.Rand) {
		n := pick(rng, 5, 60, 150)
		m := historyModel(t, dailyReturns(rng, 400, n), uncertainty.Options{})
		m.Mandate.MinWeight, m.Set.CovarianceError = pick(rng, 0, -0.05), pick(rng, 0, 0.02)
		best := provenSweep(t, m, 2)[0]
		m.Mandate.Holdings, m.Mandate.Impact = best.Weights, picks(rng, n, 0.01, pick(rng, 0.05, 2, 500))
		if again := provenSweep(t, m, 2)[0]; distance(again.Weights, best.Weights) > 1e-8 {
			t.Errorf("it trades %v", distance(again.Weights, best.Weights))
		}
	})
}
