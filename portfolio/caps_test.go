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
	"github.com/robustport/robustport/uncertainty"
)

// twoAssets has the least volatility, 0.24, with 0.64 in the first.
func twoAssets(t *testing.T) portfolio.Model {
	return momentsModel(t, []float64{0.05, 0.15}, []float64{0.3, 0.4})
}

func TestCapsAndFloorsMatchClosedForms(t *testing.T) {
	half := []float64{0.5, 0.5}
	beta := []portfolio.Factor{{Name: "Beta", Exposures: []float64{0.5, 1.5}}}
	for name, c := range map[string]struct {
		mandate portfolio.Mandate
		theta   float64
		want    float64 // in the second asset
	}{
		"volatility":     {terms{MaxVolatility: new(0.25)}, 0, 0.5},
		"tracking error": {terms{Benchmark: half, MaxTrackingError: new(0.05)}, 0, 0.6},
		"no tracking":    {terms{Benchmark: half, MaxTrackingError: new(0.0)}, 1, 0.5},
		"active":         {terms{Benchmark: half, MaxActive: new(0.2)}, 0, 0.7},
		"floor":          {terms{Floor: new(-0.4)}, 2, 0.5},
		"relative, bold": {terms{Benchmark: half, Relative: true}, 0.19, 1},
		"relative, shy":  {terms{Benchmark: half, Relative: true}, 0.21, 0.5},
		"relative floor": {terms{Benchmark: half, Relative: true, Floor: new(-0.1)}, 1, 0.75},
		"factor":         {terms{Factors: beta, Limits: limits{atMost("Beta", 0.8)}}, 0, 0.3},
		"free cash":      {terms{Holdings: []float64{1, 0}, Costs: []float64{0, 900}, CostBps: 900}, 0, 1},
		"dear sale":      {terms{Holdings: []float64{1, 0}, Costs: []float64{200, 900}}, 0, 0},
	} {
		m := twoAssets(t)
		m.Mandate = c.mandate
		if a := provenSweep(t, m, c.theta)[0]; math.Abs(a.Weights[1]-c.want) > 1e-8 {
			t.Errorf("%s: weights %v, want %v in the second", name, a.Weights, c.want)
		}
	}
}

func TestWeightsThatStayWithTheBenchmarkAreExactlyIts(t *testing.T) {
	m := denseMarket(t, 4)
	m.Mandate = terms{Benchmark: []float64{0.125, 0.5, 0.25, 0.125}, Relative: true}
	if a := provenSweep(t, m, 25)[0]; !slices.Equal(a.Weights, m.Mandate.Benchmark) || a.WorstCase != 0 {
		t.Errorf("got %v at %v, want 0 at %v", a.WorstCase, a.Weights, m.Mandate.Benchmark)
	}
}

// From no tracking error at all, each unit of it buys 0.1 / 0.5 of return.
func TestACapOfZeroHasThePriceOfLooseningIt(t *testing.T) {
	m := twoAssets(t)
	m.Mandate = terms{Benchmark: []float64{0.5, 0.5}, MaxTrackingError: new(0.0)}
	if a := provenSweep(t, m, 0)[0]; len(a.Binding) != 1 || math.Abs(a.Binding[0].Price-0.2) > 1e-4 {
		t.Errorf("binding %+v, want a price of 0.2", a.Binding)
	}
}

func TestACapWithAlmostNoRoomStillGivesWeights(t *testing.T) {
	for _, room := range []float64{1e-8, 1e-9, 1e-10, 1e-11} {
		m := momentsModel(t, []float64{5, 15}, []float64{30, 40})
		m.Mandate.MaxVolatility = new(24 * (1 + room))
		levels, err := m.Sweep(t.Context(), []float64{0}, nil)
		if want := 0.36 + 0.48*math.Sqrt(2*room); err != nil || math.Abs(levels[0].Weights[1]-want) > 1e-6 {
			t.Errorf("with %g of room: got %+v, %v; want %v in the second", room, levels, err, want)
		}
	}
}

func TestCapsMeasureTheReturnsWhateverTheSetGuardsAgainst(t *testing.T) {
	returns := dailyReturns(rand.New(rand.NewPCG(1, 1)), 500, 8)
	plain := historyModel(t, returns, uncertainty.Options{})
	ofMean := historyModel(t, returns, uncertainty.Options{OfMean: true})
	ofMean.Mandate = terms{MaxVolatility: new(0.19), Benchmark: slices.Repeat([]float64{0.125}, 8)}
	levels, err := ofMean.Sweep(t.Context(), []float64{0}, nil)
	if err != nil {
		t.Fatal(err)
	}
	a := levels[0]
	got, tracking := deviation(plain, a.Weights), deviation(plain, active(ofMean, a.Weights))
	if math.Abs(got-0.19) > 1e-10 || a.Volatility > 0.19 || math.Abs(*a.TrackingError-tracking) > 1e-12 {
		t.Errorf("the volatility is %v, in %+v", got, a.Valuation)
	}
}

func TestPricesOfCapsMatchFiniteDifferences(t *testing.T) {
	equal := slices.Repeat([]float64{0.1}, 10)
	size := []portfolio.Factor{{Name: "Size", Exposures: floats.Span(make([]float64, 10), 1000, 10_000)}}
	for name, loosened := range map[string]func(room float64) terms{
		"max-volatility": func(room float64) terms { return terms{MaxVolatility: new(0.02 + room)} },
		"max-tracking-error": func(room float64) terms {
			return terms{Benchmark: equal, MaxTrackingError: new(0.005 + room)}
		},
		"max-active": func(room float64) terms { return terms{Benchmark: equal, MaxActive: new(0.03 + room)} },
		"floor":      func(room float64) terms { return terms{Floor: new(1.173 - room)} },
		"Size": func(room float64) terms {
			return terms{Factors: size, Limits: limits{atMost("Size", 4000+room)}}
		},
		"min-position": func(room float64) terms { return terms{MinPosition: 0.3 - room} },
	} {
		m := thesisModel(t, 10)
		solve := func(room float64) portfolio.Allocation {
			m.Mandate = loosened(room)
			return provenSweep(t, m, 0.5)[0]
		}
		step := 1e-6
		if name == "Size" {
			step = 1
		}
		a := solve(0)
		want := (score(m, solve(step)) - score(m, a)) / step
		if !onlyBinding(a, name, want) {
			t.Errorf("binding %+v, want %s at %v", a.Binding, name, want)
		}
	}
}

func TestAnInfeasibleCapOrFloorSaysWhatCanBeHad(t *testing.T) {
	tracking := terms{Benchmark: []float64{0.9, 0.1}, MaxWeight: new(0.7), MaxTrackingError: new(0.05)}
	for _, c := range []struct {
		mandate portfolio.Mandate
		clash   []string
		nearest float64
	}{
		{terms{MaxVolatility: new(0.2)}, []string{"max-volatility 0.2"}, 0.24},
		{terms{MaxVolatility: new(0.26), MaxHoldings: 1}, []string{"max-volatility 0.26", "max-holdings 1"}, 0.3},
		{tracking, []string{"max-weight 0.7", "max-tracking-error 0.05"}, 0.1},
		{terms{Floor: new(0.0)}, []string{"floor 0"}, 0.086 - 0.24*math.Sqrt(0.96)},
	} {
		m := twoAssets(t)
		m.Mandate = c.mandate
		got := clashOf(t, m, 1)
		if !slices.Equal(got.Clash, c.clash) || got.Nearest == nil || math.Abs(got.Nearest.Value-c.nearest) > 1e-8 {
			t.Errorf("got %v, want a clash of %q that comes to %v", got, c.clash, c.nearest)
			continue
		}
		takeOffer(t, m, got, 1)
	}
}

// A script that traces a frontier starts from the very figures of an earlier answer.
func TestACapOrFloorThatLeavesNoRoomIsMet(t *testing.T) {
	forSeeds(t, 0.04, func(t *testing.T, rng *rand.Rand) {
		m := historyModel(t, dailyReturns(rng, 300, 6), uncertainty.Options{})
		m.Mandate = terms{MinWeight: pick(rng, 0, -0.2), MaxHoldings: pick(rng, 0, 3)}
		calm, estimate := m, *m.Estimate
		calm.Estimate, estimate.Mean = &estimate, make([]float64, 6)
		safest, best := provenSweep(t, calm, 2)[0], provenSweep(t, m, 2)[0]
		capped, floored := m, m
		capped.Mandate.MaxVolatility, floored.Mandate.Floor = &safest.Volatility, &best.WorstCase
		for k, tight := range []portfolio.Model{capped, floored} {
			levels, err := tight.Sweep(t.Context(), []float64{2}, nil)
			if err != nil {
				t.Fatal(err)
			}
			a, want := levels[0], []portfolio.Allocation{safest, best}[k]
			if breach(tight, a.Weights, 1e-11) != "" || a.WorstCase < or(tight.Mandate.Floor, a.WorstCase)-1e-11 ||
				!floats.EqualApprox(a.Weights, want.Weights, 1e-3) || *a.UpperBound-score(tight, a) > 1e-4 {
				t.Errorf("got %v within %g, want %v", a.Weights, *a.UpperBound-score(tight, a), want.Weights)
			}
		}
	}, 42) // whose leverage lets rounding take the weights furthest past the floor
}

func TestRandomCapsBelowTheLeastAreRecognised(t *testing.T) {
	forSeeds(t, 0.1, func(t *testing.T, rng *rand.Rand) {
		n := pick(rng, 2, 5, 20, 60)
		m := historyModel(t, dailyReturns(rng, 300, n), uncertainty.Options{})
		m.Mandate, _ = randomMandate(rng, m.Assets)
		calm, estimate := m, *m.Estimate
		calm.Estimate, estimate.Mean, calm.Mandate.CostBps = &estimate, make([]float64, n), 0
		least := provenSweep(t, calm, 1)[0].Risk

		m.Set, m.Mandate.MaxVolatility = randomSet(rng, n), new(least-pick(rng, 1e-7, 1e-3, 0.05))
		if got := clashOf(t, m, 1); got.Nearest == nil || math.Abs(got.Nearest.Value-least) > 1e-8 {
			t.Errorf("got %v, want the least volatility %v", got, least)
		}
		*m.Mandate.MaxVolatility = least + 1e-6
		provenSweep(t, m, 1)
	})
}

// With uncorrelated assets, the highest Sharpe ratio is the length of the vector of the positive ones.
func TestMaxSharpeMatchesTheClosedForm(t *testing.T) {
	for name, c := range map[string]struct {
		mean, sigma []float64
		holdings    int
		want        float64
	}{
		"three assets":           {[]float64{0.05, 0.1, 0.01}, []float64{0.1, 0.2, 0.3}, 0, 0.5},
		"one holding":            {[]float64{0.05, 0.1, 0.01}, []float64{0.1, 0.2, 0.3}, 1, 0.4},
		"cash at the rate given": {[]float64{0.05, 0.1, 0.02}, []float64{0.1, 0.2, 0}, 0, 0.5},
	} {
		m := momentsModel(t, c.mean, c.sigma)
		m.Mandate.MaxHoldings = c.holdings
		a, err := m.MaxSharpe(t.Context(), 0.02)
		atRate := math.Abs(a.Theta-c.want) <= 1e-8 && math.Abs(a.WorstCase-0.02) <= 1e-12
		if err != nil || a.Status != portfolio.Optimal || !atRate || a.Risk < 0.01 {
			t.Errorf("%s: got %+v, %v; want θ = %v", name, a, err, c.want)
		}
	}
	m := momentsModel(t, []float64{0.03, 0.1}, []float64{0, 0.2})
	if _, err := m.MaxSharpe(t.Context(), 0.02); !fault.IsInput(err) || !strings.Contains(err.Error(), "without risk") {
		t.Errorf("got %v, want a refusal of an unbounded ratio", err)
	}
	if _, err := m.MaxSharpe(t.Context(), 0.2); !errors.Is(err, fault.ErrInfeasible) {
		t.Errorf("got %v, want an infeasible rate", err)
	}
}

func TestMaxSharpeIsTheLastLevelThatMeetsTheRate(t *testing.T) {
	forSeeds(t, 0.15, func(t *testing.T, rng *rand.Rand) {
		n := pick(rng, 3, 8)
		m := historyModel(t, dailyReturns(rng, 300, n), uncertainty.Options{})
		var witness []float64
		m.Set = randomSet(rng, n)
		m.Set.Gamma, m.Set.Tail = 1.5, 0.1
		m.Mandate, witness = randomMandate(rng, m.Assets)
		addCaps(rng, &m, witness)
		m.Mandate.Relative = false
		if rng.IntN(3) == 0 {
			addCounts(rng, &m, witness)
		}
		checkMaxSharpe(t, m, worstCase(m, witness, 0.5))
	})
}

// checkMaxSharpe checks that the highest θ is found at which the worst case is still the rate.
func checkMaxSharpe(t *testing.T, m portfolio.Model, rate float64) {
	a, err := m.MaxSharpe(t.Context(), rate)
	if err != nil || a.Status != portfolio.Optimal || breach(m, a.Weights, 1e-10) != "" {
		t.Fatalf("got %+v, %v", a, err)
	}
	if got := worstCase(m, a.Weights, a.Theta); math.Abs(got-rate) > 1e-9 {
		t.Errorf("the worst case is %v, want %v", got, rate)
	}
	if beyond := provenSweep(t, m, a.Theta+1e-4)[0]; *beyond.UpperBound >= rate {
		t.Errorf("θ = %v, but %v may still give %v", a.Theta, beyond.Theta, rate)
	}
}

func TestAPinnedAssetIsExemptFromLimitsOnSingleWeights(t *testing.T) {
	m := thesisModel(t, 4)
	m.Mandate = terms{
		MaxWeight: new(0.5), MinPosition: 0.2, MaxHoldings: 3, Limits: limits{atLeast("A1", 0.3)},
		Pins: []portfolio.Pin{{Asset: "A0", Weight: 0.01}, {Asset: "A1"}},
	}
	levels, err := m.Sweep(t.Context(), []float64{0}, nil)
	if err != nil || !floats.EqualApprox(levels[0].Weights, []float64{0.01, 0, 0.49, 0.5}, 1e-12) {
		t.Errorf("got %+v, %v", levels, err)
	}
}

func TestTotalsStandBesideTheirLimits(t *testing.T) {
	m := twoAssets(t)
	m.Mandate = terms{
		Groups:  []portfolio.Group{{Name: "Both", Assets: m.Assets[:1]}, {Name: "Both", Assets: m.Assets}},
		Factors: []portfolio.Factor{{Name: "Beta", Exposures: []float64{2, -1}}}, Limits: limits{atMost("Beta", 1)},
	}
	got, err := m.Totals([]float64{0.25, 0.75})
	want := []portfolio.Total{
		{Name: "Both", Kind: "group", Value: 1},
		{Name: "Beta", Kind: "factor", Value: -0.25, Max: m.Mandate.Limits[0].Max},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}
