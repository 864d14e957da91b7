package portfolio_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

var halves = []portfolio.Group{
	{Name: "Low", Assets: []string{"A0", "A1", "A2"}},
	{Name: "High", Assets: []string{"A3", "A4", "A5"}},
	{Name: "None"},
}

func atLeast(name string, v float64) portfolio.Limit { return portfolio.Limit{Name: name, Min: &v} }
func atMost(name string, v float64) portfolio.Limit  { return portfolio.Limit{Name: name, Max: &v} }

func everyAssetAtMost(v float64) (each limits) {
	for _, name := range names(60) {
		each = append(each, atMost(name, v))
	}
	return each
}

func TestAnInfeasibleMandateNamesOnlyTheLimitsThatClash(t *testing.T) {
	for _, c := range []struct {
		mandate portfolio.Mandate
		want    []string
	}{
		{terms{MaxWeight: new(0.01)}, []string{"max-weight 0.01"}},
		{terms{MaxWeight: new(0.016666666666)}, []string{"max-weight 0.016666666666"}},
		{terms{Limits: everyAssetAtMost(0.01)}, []string{"the max of A0 and 59 more assets (0.6 in all)"}},
		{terms{MinWeight: 0.2, MaxWeight: new(0.5)}, []string{"min-weight 0.2"}},
		{terms{MaxLeverage: new(0.9)}, []string{"max-leverage 0.9"}},
		{terms{Limits: limits{atLeast("None", 0.1)}}, []string{"None min 0.1"}},
		{terms{MaxWeight: new(0.3), Limits: limits{atLeast("A1", 0.4)}}, []string{"A1 min 0.4", "max-weight 0.3"}},
		{terms{Limits: limits{{Name: "Low", Min: new(0.5), Max: new(0.4)}}}, []string{"Low min 0.5", "Low max 0.4"}},
		{
			terms{Limits: limits{atLeast("Low", 0.6), atMost("A0", 0.5), atLeast("High", 0.40000000001)}},
			[]string{"min-weight 0", "Low min 0.6", "High min 0.40000000001"},
		},
		{
			terms{
				Holdings: append([]float64{1}, make([]float64, 59)...), MaxTurnover: new(0.3),
				Limits: limits{atMost("A4", 0.2), atLeast("High", 0.2)},
			},
			[]string{"High min 0.2", "max-turnover 0.3"},
		},
	} {
		m := historyModel(t, dailyReturns(rand.New(rand.NewPCG(1, 1)), 100, 60), uncertainty.Options{})
		m.Mandate, m.Mandate.Groups = c.mandate, halves
		for _, kind := range []uncertainty.Kind{uncertainty.Ellipsoid, uncertainty.Position, uncertainty.Budget} {
			m.Set = uncertainty.Set{Kind: kind, Kappa: 1, Gamma: 2}
			if got := clashOf(t, m, 1); !slices.Equal(got.Clash, c.want) {
				t.Errorf("%s: got %v, want a clash of %q", kind, got, c.want)
			}
		}
	}
}

// Making one of a feasible mandate's groups hold more than it can is infeasible, however narrowly.
func TestRandomInfeasibleMandatesAreRecognised(t *testing.T) {
	forSeeds(t, 0.25, func(t *testing.T, rng *rand.Rand) {
		n := pick(rng, 2, 5, 20, 50)
		m := randomMarket(t, rng, n)
		m.Mandate, _ = randomMandate(rng, m.Assets)
		gain := make([]float64, n)
		gain[0] = 1
		most := momentsModel(t, gain, make([]float64, n))
		most.Mandate, most.Mandate.CostBps = m.Mandate, 0
		limit := *provenSweep(t, most, 0)[0].UpperBound + pick(rng, 1e-10, 1e-7, 1e-3, 0.3)

		m.Set = randomSet(rng, n)
		m.Mandate.Groups = append(m.Mandate.Groups, portfolio.Group{Name: "First", Assets: m.Assets[:1]})
		m.Mandate.Limits = append(m.Mandate.Limits, atLeast("First", limit))
		_, err := m.Sweep(context.Background(), []float64{1}, nil)
		got, ok := errors.AsType[*portfolio.InfeasibleError](err)
		if !ok || !slices.ContainsFunc(got.Clash, func(s string) bool { return s[:5] == "First" }) {
			t.Errorf("got %v, want a clash with the new limit", err)
		}
	})
}

func TestPricesMatchFiniteDifferences(t *testing.T) {
	equal := slices.Repeat([]float64{0.1}, 10)
	for _, c := range []struct {
		name, side string
		theta      float64
		mandate    func(room float64) terms
	}{
		{"max-weight", "max", 0.5, func(room float64) terms { return terms{MaxWeight: new(0.17 + room)} }},
		{"max-weight", "max", 0, func(room float64) terms { return terms{MaxWeight: new(0.25 + room)} }},
		{"max-weight", "max", 0.5, func(room float64) terms { return terms{MaxWeight: new(0.1 + room)} }},
		{"min-weight", "min", 0.3, func(room float64) terms { return terms{MinWeight: 0.05 - room} }},
		{"A0", "min", 0.5, func(room float64) terms { return terms{Limits: limits{atLeast("A0", 0.3-room)}} }},
		{"A9", "max", 0.5, func(room float64) terms { return terms{Limits: limits{atMost("A9", room)}} }},
		{"Low", "min", 0.5, func(room float64) terms { return terms{Limits: limits{atLeast("Low", 0.6-room)}} }},
		{"High", "max", 3, func(room float64) terms { return terms{Limits: limits{atMost("High", room)}} }},
		{"max-leverage", "max", 0.1, func(room float64) terms {
			return terms{MinWeight: -1, MaxLeverage: new(1.2 + room)}
		}},
		{"max-turnover", "max", 0.5, func(room float64) terms {
			return terms{Holdings: equal, MaxTurnover: new(0.15 + room)}
		}},
		{"max-turnover", "max", 0.5, func(room float64) terms {
			return terms{Holdings: equal, MaxTurnover: new(room)}
		}},
	} {
		solve := func(room float64) portfolio.Allocation {
			m := thesisModel(t, 10)
			m.Mandate, m.Mandate.Groups = c.mandate(room), halves
			return provenSweep(t, m, c.theta)[0]
		}
		a := solve(0)
		want := (solve(1e-5).WorstCase - a.WorstCase) / 1e-5
		if !onlyBinding(a, c.name, want) || a.Binding[0].Side != c.side {
			t.Errorf("binding %+v, want %s %s at %v", a.Binding, c.name, c.side, want)
		}
	}
}

func TestSlackLimitsDoNotBind(t *testing.T) {
	m := thesisModel(t, 10)
	m.Mandate = terms{MaxWeight: new(0.5), MaxLeverage: new(1.0), Groups: halves, Limits: limits{atMost("Low", 0.9)}}
	if a := provenSweep(t, m, 0.5)[0]; len(a.Binding) > 0 {
		t.Errorf("binding %+v, want none", a.Binding)
	}
	// A group that is not held rests on its minimum of 0, but only as every long portfolio does.
	m.Mandate = terms{Groups: halves, Limits: limits{atLeast("Low", 0)}}
	if a := provenSweep(t, m, 0.1)[0]; len(a.Binding) > 0 || a.Weights[2] != 0 {
		t.Errorf("binding %+v at %v, want none", a.Binding, a.Weights)
	}
}

func TestALeverageCapMakesAnyShortLimitSolvable(t *testing.T) {
	m := thesisModel(t, 10)
	m.Mandate = terms{MinWeight: -0.5, MaxLeverage: new(2.0)}
	want := provenSweep(t, m, 0.1)[0]
	m.Mandate.MinWeight, m.Mandate.MaxWeight = -1e12, new(1e12)
	if got := provenSweep(t, m, 0.1)[0]; math.Abs(got.WorstCase-want.WorstCase) > 1e-9 {
		t.Errorf("worst case %v, want %v", got.WorstCase, want.WorstCase)
	}
}

// The optimum of a budget set ties many positions, which a careless polish would break.
func TestABudgetSetLeavesNoTinyPositionsOrTrades(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	m := historyModel(t, dailyReturns(rng, 500, 300), uncertainty.Options{Estimator: uncertainty.Diagonal})
	m.Set = uncertainty.Set{Kind: uncertainty.Budget, Gamma: 10}
	m.Mandate = terms{Holdings: randomWeights(rng, 300), MaxTurnover: new(0.3)}
	for _, a := range provenSweep(t, m, levels(30)...) {
		for i, w := range a.Weights {
			if away := min(w, math.Abs(w-m.Mandate.Holdings[i])); away > 0 && away < 1e-7 {
				t.Errorf("θ = %v: weight %d is %g from 0 or its holding", a.Theta, i, away)
			}
		}
	}
}

// onlyBinding reports whether one limit binds, with a given name and about a given price.
func onlyBinding(a portfolio.Allocation, name string, price float64) bool {
	return len(a.Binding) == 1 && a.Binding[0].Name == name && math.Abs(a.Binding[0].Price/price-1) <= 0.01
}

// clashOf solves a model that should be infeasible. If it is not, the error that is returned has no clash.
func clashOf(t *testing.T, m portfolio.Model, theta float64) *portfolio.InfeasibleError {
	t.Helper()
	_, err := m.Sweep(t.Context(), []float64{theta}, nil)
	infeasible, ok := errors.AsType[*portfolio.InfeasibleError](err)
	if !ok {
		t.Errorf("got %v, want an infeasible mandate", err)
		return &portfolio.InfeasibleError{}
	}
	return infeasible
}
