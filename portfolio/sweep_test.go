package portfolio_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

func TestThesisProblems(t *testing.T) {
	position := uncertainty.Set{Kind: uncertainty.Position, Kappa: 1}
	for _, c := range []struct {
		n    int
		set  uncertainty.Set
		want []float64 // at θ = 0.5, 1.5 and 3, by SciPy's SLSQP
	}{
		{10, uncertainty.Set{}, []float64{1.17504206, 1.15, 1.12584271}},
		{10, position, []float64{1.17354696, 1.15, 1.12493723}},
		{150, uncertainty.Set{}, []float64{1.17395358, 1.15, 1.13146282}},
		{150, position, []float64{1.17381603, 1.15, 1.13089110}},
	} {
		m := thesisModel(t, c.n)
		m.Set = c.set
		for k, a := range provenSweep(t, m, 0.5, 1.5, 3) {
			if math.Abs(a.WorstCase-c.want[k]) > 1e-8 {
				t.Errorf("N = %d, %q, θ = %v: %v, want %v", c.n, c.set.Kind, a.Theta, a.WorstCase, c.want[k])
			}
		}
	}
}

// With only Σw = 1, the optimum λ is the smaller root of (ȳ - λ)' S⁻¹ (ȳ - λ) = θ².
func TestLongShortMatchesTheClosedForm(t *testing.T) {
	const n, theta = 60, 12.0
	returns := dailyReturns(rand.New(rand.NewPCG(3, 3)), 500, n)
	m := historyModel(t, returns, uncertainty.Options{Estimator: uncertainty.Sample})
	m.Mandate.MinWeight = -10
	s := mat.NewDense(n, n, nil)
	s.Apply(func(i, j int, _ float64) float64 { return m.Estimate.Covariance.At(i, j) }, s)
	var inverse mat.Dense
	if err := inverse.Inverse(s); err != nil {
		t.Fatal(err)
	}
	ones, mean := mat.NewVecDense(n, slices.Repeat([]float64{1}, n)), mat.NewVecDense(n, m.Estimate.Mean)
	a, b, c := mat.Inner(ones, &inverse, ones), mat.Inner(ones, &inverse, mean), mat.Inner(mean, &inverse, mean)
	want := (b - math.Sqrt(b*b-a*(c-theta*theta))) / a
	if got := provenSweep(t, m, theta)[0].WorstCase; !(math.Abs(got-want) < 1e-9) {
		t.Errorf("worst case %v, want %v", got, want)
	}
}

func TestEdgeCasesHaveExactWeights(t *testing.T) {
	kinds := []uncertainty.Kind{uncertainty.Ellipsoid, uncertainty.Position, uncertainty.Box, uncertainty.Budget}
	three, risks := []float64{0.1, 0.2, 0.15}, []float64{0.1, 0.3, 0.2}
	for name, c := range map[string]struct {
		mean, sigma []float64
		mandate     portfolio.Mandate
		theta       float64
		want        []float64
	}{
		"theta 0":         {three, risks, terms{}, 0, []float64{0, 1, 0}},
		"theta 0, capped": {three, risks, terms{MaxWeight: new(0.5)}, 0, []float64{0, 0.5, 0.5}},
		"one asset":       {[]float64{0.1}, []float64{0.2}, terms{}, 2, []float64{1}},
		"cash wins":       {[]float64{0.02, 0.1, 0.12}, []float64{0, 0.2, 0.3}, terms{}, 3, []float64{1, 0, 0}},
		"cash wins over shorts": {
			[]float64{0.02, 0.1, -0.05}, []float64{0, 0.2, 0.3}, terms{MinWeight: -1}, 3, []float64{1, 0, 0},
		},
		"all riskless":   {three, []float64{0, 0, 0}, terms{}, 5, []float64{0, 1, 0}},
		"caps leave one": {three[:2], risks[:2], terms{MaxWeight: new(0.5)}, 1, []float64{0.5, 0.5}},
		"all pinned":     {three[:2], risks[:2], terms{MinWeight: 0.5, MaxWeight: new(0.5)}, 1, []float64{0.5, 0.5}},
		"no turnover": {
			three, risks, terms{Holdings: []float64{0.3, 0.6, 0.1}, MaxTurnover: new(0.0)}, 1, []float64{0.3, 0.6, 0.1},
		},
		"not worth trading": {
			three, risks, terms{Holdings: []float64{0.3, 0.6, 0.1}, CostBps: 3000}, 1, []float64{0.3, 0.6, 0.1},
		},
	} {
		for _, kind := range kinds {
			t.Run(name+"/"+string(kind), func(t *testing.T) {
				m := momentsModel(t, c.mean, c.sigma)
				m.Set, m.Mandate = uncertainty.Set{Kind: kind, Kappa: 1, Gamma: 1.5}, c.mandate
				if got := provenSweep(t, m, c.theta)[0].Weights; !slices.Equal(got, c.want) {
					t.Errorf("weights %v, want %v", got, c.want)
				}
			})
		}
	}
}

func TestTwinsAreWorthOneAsset(t *testing.T) {
	options := uncertainty.Options{Estimator: uncertainty.Sample}
	returns := dailyReturns(rand.New(rand.NewPCG(4, 4)), 100, 5)
	var twice mat.Dense
	twice.Augment(returns, returns)
	want := provenSweep(t, historyModel(t, returns, options), 2)[0]
	got := provenSweep(t, historyModel(t, &twice, options), 2)[0]
	if math.Abs(got.WorstCase-want.WorstCase) > 1e-9 {
		t.Errorf("worst case %v, want %v", got.WorstCase, want.WorstCase)
	}
}

// With far more assets than rows, some portfolio had the same return on every day.
func TestMoreAssetsThanRowsFindsTheRisklessMix(t *testing.T) {
	returns := dailyReturns(rand.New(rand.NewPCG(5, 5)), 5, 200)
	a := provenSweep(t, historyModel(t, returns, uncertainty.Options{Estimator: uncertainty.Sample}), 50)[0]
	for day := range 5 {
		if earned := 252 * floats.Dot(returns.RawRowView(day), a.Weights); math.Abs(earned-a.WorstCase) > 1e-7 {
			t.Errorf("day %d earned %v a year, not the worst case %v", day, earned, a.WorstCase)
		}
	}
}

func TestTheHigherOfTwoPeaksIsFound(t *testing.T) {
	m := momentsModel(t, []float64{0.2, 0.04}, []float64{0.3, 0})
	m.Set = uncertainty.Set{Kind: uncertainty.Position, Kappa: 8}
	for theta, wantCash := range map[float64]bool{0.3: false, 0.6: true} {
		peaks, best, at := 0, math.Inf(-1), func(k int) float64 {
			if k < 0 || k > 1e4 {
				return math.Inf(-1)
			}
			return worstCase(m, []float64{float64(k) / 1e4, 1 - float64(k)/1e4}, theta)
		}
		for k := range 10_001 {
			if at(k) > at(k-1) && at(k) > at(k+1) {
				peaks, best = peaks+1, max(best, at(k))
			}
		}
		a := provenSweep(t, m, theta)[0]
		if peaks != 2 || math.Abs(a.WorstCase-best) > 1e-7 || (a.Weights[1] == 1) != wantCash {
			t.Errorf("θ = %v: %v at %v, but the best of %d peaks is %v", theta, a.WorstCase, a.Weights, peaks, best)
		}
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	type model = portfolio.Model
	refused := func(m model, theta float64, want string) {
		_, err := m.Sweep(t.Context(), []float64{theta}, nil)
		if !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
	refused(thesisModel(t, 3), -1, "theta")
	refused(thesisModel(t, 3), math.NaN(), "not NaN")
	for want, change := range map[string]func(*model){
		"kappa":                 func(m *model) { m.Set = uncertainty.Set{Kind: uncertainty.Position, Kappa: -1} },
		"gamma":                 func(m *model) { m.Set = uncertainty.Set{Kind: uncertainty.Budget, Gamma: -1} },
		`unknown set "ball"`:    func(m *model) { m.Set.Kind = "ball" },
		"cost-bps":              func(m *model) { m.Mandate.CostBps = -1 },
		"max-turnover":          func(m *model) { m.Mandate.MaxTurnover = new(-1.0) },
		"min-weight":            func(m *model) { m.Mandate.MinWeight = math.Inf(-1) },
		"set max-leverage":      func(m *model) { m.Mandate.MinWeight = -1e6 },
		"1 holdings for 3":      func(m *model) { m.Mandate.Holdings = []float64{1} },
		`impact of "A1" is neg`: func(m *model) { m.Mandate.Impact = []float64{0, -1, 0} },
		"2 borrow fees for 3":   func(m *model) { m.Mandate.BorrowBps = []float64{1, 1} },
		"is above the most":     func(m *model) { m.Mandate.MinCash = 0.1 },
		`did you mean "Growth"`: func(m *model) { m.Mandate.Limits = limits{{Name: "Grwoth"}} },
		`"A1" twice`:            func(m *model) { m.Mandate.Limits = limits{{Name: "A1"}, {Name: "A1"}} },
		`lists "B7"`:            func(m *model) { m.Mandate.Groups[0].Assets = []string{"B7"} },
		"ambiguous": func(m *model) {
			m.Mandate.Groups[0].Name, m.Mandate.Limits = "A2", limits{{Name: "A2"}}
		},
	} {
		m := thesisModel(t, 3)
		m.Mandate.Groups = []portfolio.Group{{Name: "Growth", Assets: []string{"A0", "A1"}}}
		change(&m)
		refused(m, 1, want)
	}
}

func TestSweepReportsProgressAndStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var seen []int
	_, err := thesisModel(t, 10).Sweep(ctx, []float64{1, 2, 3, 4}, func(done int) {
		if seen = append(seen, done); done == 2 {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || !slices.Equal(seen, []int{1, 2}) {
		t.Errorf("error %v after progress %v", err, seen)
	}
}

func TestSweepsShareAModel(t *testing.T) {
	returns := dailyReturns(rand.New(rand.NewPCG(6, 6)), 6, 100)
	m := historyModel(t, returns, uncertainty.Options{Estimator: uncertainty.Sample})
	results := make([][]portfolio.Allocation, 4)
	var group sync.WaitGroup
	for k := range results {
		group.Go(func() { results[k], _ = m.Sweep(context.Background(), []float64{30}, nil) })
	}
	group.Wait()
	want := provenSweep(t, m, 30)[0]
	for _, got := range results {
		if len(got) != 1 || !slices.Equal(got[0].Weights, want.Weights) {
			t.Error("a sweep beside others differs from one alone")
		}
	}
}
