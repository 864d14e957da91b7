package limit_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/uncertainty"
)

// costly has every term of the objective.
var costly = mandate.Mandate{
	Holdings: []float64{0.25, 0.5, 0}, Costs: []float64{10, 20, 0}, Impact: []float64{0.08, 0, 0.01},
	BorrowBps: []float64{100, 300, 0}, MinCash: -1, MaxCash: 1, RiskFree: 0.03,
}

func TestTheWorstCaseAddsUpItsTerms(t *testing.T) {
	w := []float64{0.5, -0.25, 0.64}
	const spread, impact, fee = 0.001*0.25 + 0.002*0.75, 0.08*0.125 + 0.01*0.512, 0.03 * 0.25
	if got := limit.Cost(&costly, 3).Value(w); math.Abs(got-(spread+impact+fee)) > 1e-16 {
		t.Errorf("the cost is %v, want %v", got, spread+impact+fee)
	}
	want := 0.0478 + 0.03*0.11 - (spread + impact + fee) - 2*math.Hypot(0.15, 0.1)
	if got := limit.WorstCase(&costly, market(t)).Value(w); math.Abs(got-want) > 1e-15 {
		t.Errorf("the worst case is %v, want %v", got, want)
	}
}

func randomPoint(rng *rand.Rand) []float64 {
	return []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
}

func TestATangentTouchesAConcaveMeasureFromAbove(t *testing.T) {
	rng, worst := rand.New(rand.NewPCG(1, 1)), limit.WorstCase(&costly, market(t))
	for range 200 {
		at := randomPoint(rng)
		tangent := worst.Tangent(at)
		near := floats.AddScaledTo(make([]float64, 3), at, 0.01, randomPoint(rng))
		if math.Abs(tangent.Value(at)-worst.Value(at)) > 1e-14 || tangent.Value(near) < worst.Value(near)-1e-14 {
			t.Fatalf("the tangent at %v misses, or is below the measure at %v", at, near)
		}
		if got := worst.Negated().Value(at); math.Abs(got+worst.Value(at)) > 1e-14 {
			t.Fatalf("the negated measure is %v, for %v", got, worst.Value(at))
		}
	}
}

func TestSlopesMatchDifferencesOnBothSidesOfEveryKink(t *testing.T) {
	const step = 1e-6
	flat := limit.WorstCase(&costly, market(t)).Piecewise
	for i := range assets {
		for _, w := range []float64{-1, 0, 0.1, 0.25, 0.5, 2} {
			above := (flat.Term(i, w+step) - flat.Term(i, w)) / step
			below := (flat.Term(i, w) - flat.Term(i, w-step)) / step
			if math.Abs(flat.SlopeAbove(i, w)-above) > 1e-9 || math.Abs(flat.SlopeBelow(i, w)-below) > 1e-9 {
				t.Errorf("asset %d at %v: the slopes are not %v and %v", i, w, below, above)
			}
		}
	}
}

func TestASpanHoldsEveryPortfolioAndIsReached(t *testing.T) {
	limits := compile(t, mandate.Mandate{
		Groups: firstTwo, Limits: []mandate.Limit{{Name: "Shares", Max: new(1.0)}},
		Holdings: []float64{1, 0, 0}, MaxLeverage: new(9.0), MaxTurnover: new(9.0),
	})
	lower, upper, total := []float64{-0.25, 0.25, 0}, []float64{0.5, 1, 0.25}, limit.Range{Min: 0.75, Max: 1}
	_, _, rows := limit.Gather(limits, 3)
	for _, row := range rows {
		seen := limit.Range{Min: inf, Max: -inf}
		for code := range 16 * 16 * 16 {
			w := []float64{float64(code%16-4) / 8, float64(code/16%16) / 8, float64(code/256) / 8}
			inRange := w[0] >= lower[0] && w[0] <= upper[0] && w[1] >= lower[1] && w[1] <= upper[1] && w[2] <= upper[2]
			if sum := floats.Sum(w); inRange && sum >= total.Min && sum <= total.Max {
				seen = limit.Range{Min: min(seen.Min, row.Value(w)), Max: max(seen.Max, row.Value(w))}
			}
		}
		if span := row.Span(lower, upper, total); span.Min != seen.Min || span.Max != seen.Max && span.Max != inf {
			t.Errorf("the span of %s is %v, and a grid finds %v", row.Name, span, seen)
		}
	}
}

// Against a pull of y, an impact of k is best paid on a trade of (y / 1.5 k)², on either side of 0 and at 0 itself.
func TestTheEngineFindsTheTradesThatImpactAllowsAndItsTangentProvesThem(t *testing.T) {
	rates, pull := []float64{0.05, 2, 0.3, 0.1}, []float64{0.03, -0.6, 0, 0.09}
	term := limit.Cost(&mandate.Mandate{Impact: rates}, 4).Curved[0]
	loss := term.Smoothed(1, uncertainty.Subspace{Free: []int{0, 1, 2}, Base: []float64{0, 0, 0, 0.36}})
	problem := gsipcore.Problem{
		Minimax: loss, Cost: []float64{-0.03, 0.6, 0}, Convex: true,
		Lower: slices.Repeat([]float64{-1}, 3), Upper: slices.Repeat([]float64{1}, 3),
	}
	result, err := gsipcore.Solve(t.Context(), problem, []float64{-0.5, 0.5, 0.9}, &gsipcore.Settings{Tolerance: 1e-11})
	if err != nil || !floats.EqualApprox(result.X, []float64{0.16, -0.04, 0}, 1e-7) {
		t.Fatalf("got %v, %v", result.X, err)
	}
	slope, trades := make([]float64, 4), append(slices.Clone(result.X), 0.36)
	intercept := loss.Tangent(slope)
	if short := term.Value(trades) - intercept - floats.Dot(slope, trades); short < -1e-15 || short > 1e-10 {
		t.Errorf("the tangent is %g below the impact", short)
	}
	if !floats.EqualApprox(slope, pull, 1e-9) {
		t.Errorf("the tangent's slope is %v, want %v", slope, pull)
	}
}

func TestSumsKeepTheirDigitsAndCashLosesItsRounding(t *testing.T) {
	if got := limit.Sum(slices.Repeat([]float64{1e-5}, 100_000)); math.Abs(got-1) > 3e-16 {
		t.Errorf("the sum is %v", got)
	}
	m := &mandate.Mandate{MinCash: 0.03, MaxCash: 0.2}
	for want, w := range map[float64][]float64{0.03: {0.9, 0.07}, 0.125: {0.875}, 0: {0.1, 0.2, 0.7}, 1: {0.3, -0.3}} {
		if got := limit.Cash(m, w); got != want {
			t.Errorf("%v leave %v in cash, want %v", w, got, want)
		}
	}
}
