package portfolio_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/uncertainty"
)

// threeAssets expects most of the first and least of the last.
func threeAssets(t *testing.T) portfolio.Model {
	return momentsModel(t, []float64{0.12, 0.08, 0.04}, []float64{0.3, 0.2, 0.1})
}

func TestAnApproachComesAsCloseAsTheTurnoverAndTheRestrictionsAllow(t *testing.T) {
	type breaches = []portfolio.Breach
	firstTwo := []portfolio.Group{{Name: "Shares", Assets: []string{"A0", "A1"}}}
	for name, c := range map[string]struct {
		mandate portfolio.Mandate
		want    []float64
		broken  breaches
	}{
		"one weight": {
			terms{Holdings: []float64{1, 0, 0}, MaxWeight: new(0.5), MaxTurnover: new(0.2)},
			[]float64{0.9, 0.1, 0}, breaches{{Name: "A0", Value: 0.9, Limit: 0.5}},
		},
		"one trade serves a weight and a group": {
			terms{
				Holdings: []float64{0.6, 0.4, 0}, MaxTurnover: new(0.3),
				Groups: firstTwo, Limits: limits{atMost("Shares", 0.6), atMost("A1", 0.3)},
			},
			[]float64{0.6, 0.25, 0.15}, breaches{{Name: "Shares", Value: 0.85, Limit: 0.6}},
		},
		"cash is invested first": {
			terms{Holdings: []float64{0, 0, 0.5}, MaxTurnover: new(0.2)},
			[]float64{0.2, 0, 0.5}, breaches{{Name: "cash", Value: 0.3, Limit: 0}},
		},
		"a buffer that takes a sale": {
			terms{Holdings: []float64{0.5, 0.25, 0.25}, MinCash: 0.1, MaxCash: 0.1, NoSell: []string{mandate.All}},
			[]float64{0.5, 0.25, 0.25}, breaches{{Name: "cash", Value: 0, Limit: 0.1}},
		},
		"a group that may not be sold": {
			terms{
				Holdings: []float64{0.4, 0.4, 0.2}, NoSell: []string{"Shares"},
				Groups: firstTwo, Limits: limits{atMost("Shares", 0.5)},
			},
			[]float64{0.4, 0.4, 0.2}, breaches{{Name: "Shares", Value: 0.8, Limit: 0.5}},
		},
		"a cap": {
			terms{Holdings: []float64{1, 0, 0}, MaxVolatility: new(0.1), MaxTurnover: new(0.4)},
			nil, breaches{{Name: "max-volatility", Value: math.Sqrt(0.05792), Limit: 0.1}}, // at 0.8, 0.04 and 0.16
		},
	} {
		m := threeAssets(t)
		m.Mandate = c.mandate
		if _, err := m.Sweep(t.Context(), []float64{0}, nil); !errors.Is(err, fault.ErrInfeasible) {
			t.Errorf("%s: got %v, want an infeasible mandate", name, err)
		}
		m.Mandate.Approach = true
		levels, err := m.Sweep(t.Context(), []float64{0}, nil)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		same := func(a, b portfolio.Breach) bool {
			return a.Name == b.Name && a.Limit == b.Limit && math.Abs(a.Value-b.Value) < 1e-5
		}
		a := levels[0]
		wrongWeights := c.want != nil && !floats.EqualApprox(a.Weights, c.want, 1e-10)
		if wrongWeights || !slices.EqualFunc(a.Broken, c.broken, same) {
			t.Errorf("%s: got %v breaking %+v, want %v breaking %+v", name, a.Weights, a.Broken, c.want, c.broken)
		}
	}
}

func TestLimitsThatNoTradesCouldMeetAreNotApproached(t *testing.T) {
	held := []float64{0.5, 0.3, 0.2}
	for want, md := range map[string]terms{
		"meet max-weight 0.3; no trades": {Holdings: held, MaxWeight: new(0.3), MaxTurnover: new(0.1)},
		"does not ease":                  {Holdings: held, MaxHoldings: 1, MaxTurnover: new(0.1)},
	} {
		m := threeAssets(t)
		m.Mandate = md
		m.Mandate.Approach = true
		_, err := m.Sweep(t.Context(), []float64{1}, nil)
		if !errors.Is(err, fault.ErrInfeasible) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheHighestSharpeRatioIsFoundAmongTheNearestWeights(t *testing.T) {
	m := threeAssets(t)
	m.Mandate = terms{Holdings: []float64{1, 0, 0}, MaxWeight: new(0.5), MaxTurnover: new(0.2), Approach: true}
	a, err := m.MaxSharpe(t.Context(), 0)
	if err != nil || !floats.EqualApprox(a.Weights, []float64{0.9, 0.1, 0}, 1e-9) || len(a.Broken) != 1 {
		t.Errorf("got %+v, %v", a, err)
	}
}

// excesses returns by how much some weights break each limit that they do.
func excesses(t *testing.T, m portfolio.Model, w []float64, theta float64) map[string]float64 {
	broken, err := m.Broken(w, theta)
	if err != nil {
		t.Fatal(err)
	}
	excess := map[string]float64{}
	for _, b := range broken {
		excess[b.Name] = math.Abs(b.Value - b.Limit)
	}
	return excess
}

// An account that starts anywhere never strays further from a limit, and never trades more than it may.
func TestRandomAccountsApproachTheirMandates(t *testing.T) {
	forSeeds(t, 0.3, func(t *testing.T, rng *rand.Rand) {
		n := pick(rng, 2, 3, 5, 20, 50)
		m, _, theta := randomAccountModel(t, rng, n)
		md := &m.Mandate
		md.Holdings, md.MaxTurnover, md.Approach = randomWeights(rng, n), new(pick(rng, 0, 0.05, 0.3)), true
		floats.Scale(pick(rng, 1, 1, 0.7), md.Holdings)
		if m.Set.Kind == uncertainty.Position && md.Floor != nil { // whose search is slow in so narrow a region
			m.Set.Kappa = 0
		}
		before := excesses(t, m, md.Holdings, theta)
		levels, err := m.Sweep(t.Context(), []float64{theta}, nil)
		if err != nil {
			t.Fatal(err)
		}
		a := levels[0]
		if turnover := distance(a.Weights, md.Holdings); turnover > *md.MaxTurnover+1e-10 {
			t.Errorf("the turnover is %v, for %v", turnover, *md.MaxTurnover)
		}
		checkNoWorse(t, m, a, before)
	}, 568, 1156, 1406) // whose nearest values leave less room than rounding takes
}

// checkNoWorse checks that an allocation breaks only limits that were broken, and by no more.
func checkNoWorse(t *testing.T, m portfolio.Model, a portfolio.Allocation, before map[string]float64) {
	after := excesses(t, m, a.Weights, a.Theta)
	for name, excess := range after {
		if was, known := before[name]; !known || excess > was*(1+1e-9)+1e-4 {
			t.Errorf("%s is off by %v, and was by %v", name, excess, was)
		}
	}
	meets := breach(m, a.Weights, 1e-9) == "" && a.WorstCase >= or(m.Mandate.Floor, a.WorstCase)-1e-9
	if len(after) != len(a.Broken) || meets != (len(after) == 0) {
		t.Errorf("%+v are said to be broken, and by definition %q", a.Broken, breach(m, a.Weights, 1e-9))
	}
}

func TestAnApproachMeetsTheMandateInTheFewestNights(t *testing.T) {
	m := denseMarket(t, 30)
	m.Mandate = terms{Holdings: make([]float64, 30), MaxWeight: new(0.1), MaxTurnover: new(0.25), Approach: true}
	m.Mandate.Holdings[0], m.Mandate.Holdings[1] = 0.6, 0.4
	// 0.8 has to be sold, and each night sells 0.125.
	for night := 1; night <= 7; night++ {
		levels, err := m.Sweep(t.Context(), []float64{1.5}, nil)
		if err != nil || levels[0].Status != portfolio.Optimal || (levels[0].Broken == nil) != (night == 7) {
			t.Fatalf("night %d: got %+v, %v", night, levels, err)
		}
		m.Mandate.Holdings = levels[0].Weights
	}
}
