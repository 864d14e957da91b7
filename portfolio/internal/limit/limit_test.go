package limit_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/uncertainty"
)

var (
	assets   = []string{"A", "B", "C"}
	firstTwo = []mandate.Group{{Name: "Shares", Assets: []string{"A", "B", "A"}}}
	inf      = math.Inf(1)
)

// market has three independent assets, at θ = 2.
func market(t *testing.T) limit.Curve {
	estimate, err := uncertainty.FromMoments([]float64{0.1, 0.06, 0.02}, []float64{0.3, 0.4, 0}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return limit.Curve{Estimate: estimate, Theta: 2}
}

func compile(t *testing.T, m mandate.Mandate) []limit.Limit {
	t.Helper()
	limits, err := limit.Compile(&m, assets, market(t))
	if err != nil {
		t.Fatal(err)
	}
	return limits
}

func TestEachWeightGetsTheRangeThatItsLimitsLeave(t *testing.T) {
	held := []float64{0.5, 0.375, 0.125}
	for name, c := range map[string]struct {
		mandate      mandate.Mandate
		lower, upper []float64
	}{
		"the default": {mandate.Mandate{}, []float64{0, 0, 0}, []float64{inf, inf, inf}},
		"an own limit replaces its side of the flag": {
			mandate.Mandate{MinWeight: 0.1, MaxWeight: new(0.4), Limits: []mandate.Limit{{Name: "B", Max: new(0.7)}}},
			[]float64{0.1, 0.1, 0.1}, []float64{0.4, 0.7, 0.4},
		},
		"a band": {
			mandate.Mandate{Benchmark: held, MaxActive: new(0.25)},
			[]float64{0.25, 0.125, 0}, []float64{0.75, 0.625, 0.375},
		},
		"a pin replaces all": {
			mandate.Mandate{MaxWeight: new(0.4), Pins: []mandate.Pin{{Asset: "A", Weight: 0.6}}},
			[]float64{0.6, 0, 0}, []float64{0.6, 0.4, 0.4},
		},
		"restrictions on a group and an asset": {
			mandate.Mandate{Holdings: held, Groups: firstTwo, NoSell: []string{"Shares"}, NoBuy: []string{"C"}},
			[]float64{0.5, 0.375, 0}, []float64{inf, inf, 0.125},
		},
		"a cap gives way to what may not be sold": {
			mandate.Mandate{Holdings: held, MaxWeight: new(0.4), NoSell: []string{mandate.All}},
			held, []float64{0.5, 0.4, 0.4},
		},
		"a least weight gives way to what may not be bought": {
			mandate.Mandate{Holdings: held, MinWeight: 0.25, NoBuy: []string{"C"}},
			[]float64{0.25, 0.25, 0.125}, []float64{inf, inf, 0.125},
		},
		"a cap does not give way to what may be sold": {
			mandate.Mandate{Holdings: held, MaxWeight: new(0.4), NoBuy: []string{"A"}},
			[]float64{0, 0, 0}, []float64{0.4, 0.4, 0.4},
		},
	} {
		lower, upper, _ := limit.Gather(compile(t, c.mandate), len(assets))
		if !slices.Equal(lower, c.lower) || !slices.Equal(upper, c.upper) {
			t.Errorf("%s: got %v to %v, want %v to %v", name, lower, upper, c.lower, c.upper)
		}
	}
}

func TestEachMeasureIsOneRowWithItsValue(t *testing.T) {
	limits := compile(t, mandate.Mandate{
		Groups:  firstTwo,
		Factors: []mandate.Factor{{Name: "Beta", Exposures: []float64{1, 2, 4}}},
		Limits:  []mandate.Limit{{Name: "Shares", Min: new(0.2), Max: new(0.7)}, {Name: "Beta", Min: new(1.0)}},
		MinCash: -0.25, MaxCash: 0.5, Holdings: []float64{1, 0, 0}, Benchmark: []float64{0, 0, 1},
		MaxLeverage: new(2.0), MaxTurnover: new(0.3),
		MaxVolatility: new(0.2), MaxTrackingError: new(0.1), Floor: new(-0.5),
	})
	type row struct {
		name            string
		min, max, value float64
	}
	want := []row{
		{"Shares", 0.2, 0.7, 0.5},
		{"Beta", 1, inf, 3.4},
		{"leverage", -inf, 2, 1.9},
		{"turnover", -inf, 0.3, 1.3},
		{"volatility", -inf, 0.2, math.Hypot(0.24, 0.12)},
		{"tracking error", -inf, 0.1, math.Hypot(0.24, 0.12)},
		{"worst case", -0.5, inf, 0.078 - 2*math.Hypot(0.24, 0.12)},
		{"the sum of the weights", 0.5, 1.25, 1.3},
	}
	_, _, rows := limit.Gather(limits, len(assets))
	rows = append(rows, limit.Budget(limits))
	if len(rows) != len(want) {
		t.Fatalf("got %d rows, want %d", len(rows), len(want))
	}
	for k, r := range rows {
		got := row{r.Name, r.Min, r.Max, r.Value([]float64{0.8, -0.3, 0.8})}
		if math.Abs(got.value-want[k].value) < 1e-14 {
			got.value = want[k].value
		}
		if got != want[k] {
			t.Errorf("got %+v, want %+v", got, want[k])
		}
	}
}

func TestAnAssetsOwnLeastPositionReplacesTheFlagAndYieldsToARestrictedHolding(t *testing.T) {
	limits := compile(t, mandate.Mandate{
		MinPosition: 0.1, Limits: []mandate.Limit{{Name: "A", MinPosition: new(0.3)}},
		Holdings: []float64{0.9, 0.06, 0.04}, NoSell: []string{"B"},
	})
	least := make([]float64, len(assets))
	for _, l := range limit.Only(limits, limit.Limit.Discrete) {
		for _, i := range l.Assets {
			least[i] += l.Bound
		}
	}
	if want := []float64{0.3, 0.06, 0.1}; !slices.Equal(least, want) {
		t.Errorf("the least positions are %v, want %v", least, want)
	}
}

func TestLimitsAreWordedAsTheyWereGiven(t *testing.T) {
	limits := compile(t, mandate.Mandate{
		MaxWeight: new(0.4), MaxCash: 0.1, Holdings: []float64{0.5, 0.5, 0}, NoSell: []string{"A"},
		Limits: []mandate.Limit{{Name: "B", Min: new(0.1), MinPosition: new(0.2)}}, Pins: []mandate.Pin{{Asset: "C"}},
	})
	var got []string
	for _, l := range limits {
		got = append(got, l.String())
	}
	want := []string{
		"C fixed at 0 (it cannot be traded)", "min-weight 0", "max-weight 0.4", "B min 0.1", "B min-position 0.2",
		"cash min 0", "cash max 0.1", "A held at 0.5", "no-sell",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAMandateThatCannotBeCompiledOrProvenIsTheInputsFault(t *testing.T) {
	sameName := []mandate.Group{{Name: "A", Assets: []string{"A", "B"}}}
	leastOfGroup := []mandate.Limit{{Name: "Shares", MinPosition: new(0.1)}}
	factor := []mandate.Factor{{Name: "A", Exposures: make([]float64, 3)}}
	for want, m := range map[string]mandate.Mandate{
		`did you mean "Shares"`:      {Groups: firstTwo, Limits: []mandate.Limit{{Name: "Shars"}}},
		`"A" twice`:                  {Limits: []mandate.Limit{{Name: "A"}, {Name: "A"}}},
		"an asset and a group both":  {Groups: sameName, Limits: []mandate.Limit{{Name: "A"}}},
		"a factor has that name":     {Factors: factor, Limits: []mandate.Limit{{Name: "A"}}},
		`lists "D"`:                  {Groups: []mandate.Group{{Name: "G", Assets: []string{"D"}}}},
		`"D" is pinned`:              {Pins: []mandate.Pin{{Asset: "D"}}},
		`no-buy names "D"`:           {NoBuy: []string{"D"}},
		`no-sell "A" is ambiguous`:   {Groups: sameName, NoSell: []string{"A"}},
		"has a least position":       {Groups: firstTwo, Limits: leastOfGroup},
		"must be a finite number":    {MaxWeight: &inf},
		"set max-leverage":           {MinWeight: -2000},
		"cash is a fraction":         {MaxCash: 50_000},
		"max-turnover -1: it cannot": {MaxTurnover: new(-1.0)},
		"A min-position -1: it":      {Limits: []mandate.Limit{{Name: "A", MinPosition: new(-1.0)}}},
	} {
		limits, err := limit.Compile(&m, assets, market(t))
		if err == nil {
			err = limit.Provable(limits)
		}
		if !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
	allowed := mandate.Mandate{MinWeight: -2000, MaxLeverage: new(2.0), MinCash: -1, Floor: new(-1.0)}
	if err := limit.Provable(compile(t, allowed)); err != nil {
		t.Error(err)
	}
}

func TestBoundsYieldToHoldingsAndTheirExcessIsMeasured(t *testing.T) {
	m := mandate.Mandate{MinWeight: 0.1, MaxWeight: new(0.5)}
	eased, excess := limit.YieldToHoldings(compile(t, m), []float64{0.7, 0.3, 0}, assets)
	lower, upper, _ := limit.Gather(eased, len(assets))
	if !slices.Equal(lower, []float64{0.1, 0.1, 0}) || !slices.Equal(upper, []float64{0.7, 0.5, 0.5}) {
		t.Errorf("the eased ranges are %v to %v", lower, upper)
	}
	for want, w := range map[float64][]float64{0.3: {0.7, 0.3, 0}, 0.05: {0.55, 0.2, 0.25}, 0: {0.3, 0.3, 0.4}} {
		if got := excess.Value(w); math.Abs(got-want) > 1e-15 {
			t.Errorf("the excess of %v is %v, want %v", w, got, want)
		}
	}
	if _, excess := limit.YieldToHoldings(compile(t, m), []float64{0.5, 0.4, 0.1}, assets); excess != nil {
		t.Error("holdings within their bounds have an excess")
	}
}
