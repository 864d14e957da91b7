package view

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// walkOf has 100 monthly promises that do not overlap at each of θ = 0, 1, 2 and so on,
// of which so many were broken. Each trade costs 1 basis point.
func walkOf(id int64, broken ...int) Backtest {
	const months = 100
	r := &backtest.Result{Run: *runOf(id), RowsPerYear: 12, Dates: make([]time.Time, months+1)}
	r.Command, r.Input.Horizon = backtest.Command, 1
	for theta, n := range broken {
		s := backtest.Strategy{Theta: float64(theta), Figures: backtest.Figures{Promises: months, Breaches: n}}
		for row := range months {
			s.Trades = append(s.Trades, backtest.Trade{
				Row: row, Theta: s.Theta, Cost: 1e-4, Promised: new(0.0), Realised: new(float64(row - n)),
			})
		}
		r.Strategies = append(r.Strategies, s)
	}
	return Backtest{r}
}

// The worst case of each set is measured on normal returns, and its breaches are counted.
func TestPromisedRateIsThatOfNormalReturns(t *testing.T) {
	random, returns := rand.New(rand.NewPCG(3, 4)), make([]float64, 100_000)
	for i := range returns {
		returns[i] = random.NormFloat64()
	}
	slices.Sort(returns)
	worstTenth := returns[:len(returns)/10]
	worstCases := map[string]float64{"ellipsoid": -stat.StdDev(returns, nil), "cvar": stat.Mean(worstTenth, nil)}
	for set, worst := range worstCases {
		b := walkOf(1, 0, 0)
		b.Settings.Set, b.Settings.Tail = set, new(0.1)
		below, _ := slices.BinarySearch(returns, worst)
		got, want := *b.Levels()[1].PromisedRate(), float64(below)/float64(len(returns))
		if math.Abs(got-want) > 0.002 {
			t.Errorf("%s at θ = 1 promises %.4f, and is broken %.4f of the time", set, got, want)
		}
	}
}

func TestSomeSettingsPromiseACeilingOrNoRate(t *testing.T) {
	for want, s := range map[string]portfolio.Settings{
		"15.9%":   {Set: "ellipsoid", Uncertainty: "both"},
		"≤ 15.9%": {Set: "position"},
		Absent:    {Set: "budget"},
		"":        {Set: "ellipsoid", Uncertainty: "mean"},
	} {
		b := walkOf(1, 0, 0)
		b.Settings = s
		if want == "" {
			wantText(t, b.Finding(), []string{"promises no particular rate"}, []string{"kept"})
		} else if got := b.Levels()[1].promised().Text; got != want {
			t.Errorf("%s promises %s, want %s", s.Set, got, want)
		}
	}
}

func TestFindingJudgesEachLevel(t *testing.T) {
	// The promises are 50%, 15.9%, 2.3% and 0.13%.
	b := walkOf(1, 40, 30, 3, 0)
	got, want := each(b.Levels(), Strategy.verdict), []verdict{kept, missed, missedByLuck, keptBriefly}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	wantText(t, b.Finding(), []string{
		"The promise was kept at 2 of 4 levels (θ=0, θ=3), and missed at the rest. " +
			"At θ = 1 the worst case was broken 30.0% of the time, against a promised 15.9%. " +
			"The walk has 100 independent horizons, so 1 of the 2 misses may be chance, and it cannot vouch for θ=3.",
	}, []string{"benchmark"})

	wantText(t, walkOf(1, 52, 18).Finding(), []string{"missed at every level.", "so each miss may be chance."}, nil)

	b = walkOf(1, 0)
	b.Strategies[0].Target = 0.01
	wantText(t, b.Finding(), []string{"The promise was kept.", "100 independent horizons, so that may be luck."}, nil)

	b = walkOf(1, 8)
	s := &b.Strategies[0]
	b.Settings.Benchmark, s.Target = "index.csv", 0.1
	s.ActiveReturn, s.TrackingError, s.InformationRatio = new(0.02), new(0.04), new(0.5)
	wantText(t, b.Finding(), []string{
		"The promise was kept. At a target breach rate of 10% the worst case was broken 8.0% of the time.",
		"was +2.00% a year, with a tracking error of 4.00% and an information ratio of 0.50.",
	}, nil)
}

func TestCostsAreInBasisPointsAYear(t *testing.T) {
	if got := valueOf(Performance(walkOf(1, 0).Levels()...).Facts(0), "Annual costs"); got != "12.0 bp" {
		t.Errorf("a basis point a month is %q", got)
	}
}

func TestTrackingErrorAndItsCapAreBothAnnual(t *testing.T) {
	b := walkOf(1, 0) // with a horizon of one month
	b.Settings.Benchmark, b.Settings.MaxTrackingError = "index.csv", new(0.01)
	b.Strategies[0].ActiveReturn, b.Strategies[0].TrackingError = new(0.0), new(0.03)
	want := []string{"θ=0", "0.00%", "3.00%", "3.46%", Absent}
	if got := Active(b.Levels()...).Rows()[0]; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWalksOfOtherDatesAreNotWeighed(t *testing.T) {
	a, b := walkOf(1, 50), walkOf(2, 40)
	b.Strategies[0].AnnualReturn, b.Strategies[0].MaxDrawdown = 0.01, 0.2
	summary := func() []string { return CompareWalks([]*backtest.Result{a.Result, b.Result}).Summary() }
	wantText(t, summary(), []string{
		"a higher annual return (1.00% against 0.00%), at the price of a deeper drawdown",
		"40.0% of the time, against 50.0%",
	}, []string{"different"})
	b.Dates, b.Settings.Set = b.Dates[1:], "box"
	wantText(t, summary(), []string{"different dates", "different promises"}, []string{"at the price"})
}
