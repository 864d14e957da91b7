package portfolio_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// worstCase is the model's objective, straight from its definition.
func worstCase(m portfolio.Model, held []float64, theta float64) float64 {
	n, c, w := len(held), m.Estimate.Covariance, held
	if m.Mandate.Relative {
		w = active(m, held)
	}
	value := floats.Dot(m.Estimate.Mean, w) - cost(m, held)
	if m.Set.Kind == uncertainty.Box || m.Set.Kind == uncertainty.Budget {
		falls, left := make([]float64, n), m.Set.Gamma
		for i := range w {
			falls[i] = theta * math.Sqrt(c.At(i, i)) * math.Abs(w[i])
		}
		if m.Set.Kind == uncertainty.Box {
			left = float64(n)
		}
		slices.Sort(falls)
		for _, fall := range slices.Backward(falls) {
			value, left = value-fall*min(left, 1), max(left-1, 0)
		}
		return value
	}
	if m.Set.Kind == uncertainty.CVaR {
		return value - theta*valueAtRisk(m, w)
	}
	away := 0.0
	for i := range w {
		anchor := 1 / float64(n)
		if m.Set.Anchor != nil {
			anchor = m.Set.Anchor[i]
		}
		away += (held[i] - anchor) * (held[i] - anchor)
	}
	if m.Set.Kind == uncertainty.Position {
		theta *= 1 + m.Set.Kappa*away
	}
	return value - theta*deviation(m, w)
}

func deviation(m portfolio.Model, w []float64) float64 {
	variance := 0.0
	for i := range w {
		for j := range w {
			if w[i] != 0 && w[j] != 0 {
				variance += w[i] * m.Estimate.Covariance.At(i, j) * w[j]
			}
		}
	}
	return math.Sqrt(max(variance, 0))
}

func active(m portfolio.Model, w []float64) []float64 {
	return floats.SubTo(make([]float64, len(w)), w, m.Mandate.Benchmark)
}

func cost(m portfolio.Model, w []float64) (total float64) {
	for i, held := range m.Mandate.Holdings {
		bps := m.Mandate.CostBps
		if m.Mandate.Costs != nil {
			bps = m.Mandate.Costs[i]
		}
		total += bps / 1e4 * math.Abs(w[i]-held)
	}
	return total
}

// objective is what the model maximises.
func objective(m portfolio.Model, w []float64, theta float64) float64 {
	if m.Mandate.Floor != nil {
		return floats.Dot(m.Estimate.Mean, w) - cost(m, w)
	}
	return worstCase(m, w, theta)
}

// valueAtRisk is the conditional one, as the least z + mean(max(loss - z, 0)) / α over z.
func valueAtRisk(m portfolio.Model, w []float64) float64 {
	stored, _ := histories.Load(m.Estimate.Covariance)
	var earned mat.VecDense
	earned.MulVec(stored.(past).returns, mat.NewVecDense(len(w), w))
	days := earned.RawVector().Data
	mean, least := stat.Mean(days, nil), math.Inf(1)
	for _, at := range days {
		beyond := 0.0
		for _, v := range days {
			beyond += max(at-v, 0)
		}
		least = min(least, mean-at+beyond/float64(len(days))/m.Set.Tail)
	}
	return math.Sqrt(stored.(past).horizon) * least
}

// breach names a limit that w breaks: any on single weights at all, others by
// more than the tolerance.
func breach(m portfolio.Model, w []float64, tolerance float64) string {
	md := m.Mandate
	lower, upper := slices.Repeat([]float64{md.MinWeight}, len(w)), slices.Repeat([]float64{math.Inf(1)}, len(w))
	if md.MaxWeight != nil {
		upper = slices.Repeat([]float64{*md.MaxWeight}, len(w))
	}
	for _, l := range md.Limits {
		if i := slices.Index(m.Assets, l.Name); i >= 0 {
			lower[i], upper[i] = or(l.Min, lower[i]), or(l.Max, upper[i])
			continue
		}
		if k := slices.IndexFunc(md.Factors, func(f portfolio.Factor) bool { return f.Name == l.Name }); k >= 0 {
			exposure, allowed := floats.Dot(md.Factors[k].Exposures, w), tolerance*floats.Norm(md.Factors[k].Exposures, math.Inf(1))
			if exposure < or(l.Min, exposure)-allowed || exposure > or(l.Max, exposure)+allowed {
				return fmt.Sprintf("the exposure to %s is %v", l.Name, exposure)
			}
			continue
		}
		total := 0.0
		for _, name := range md.Groups[slices.IndexFunc(md.Groups, func(g portfolio.Group) bool { return g.Name == l.Name })].Assets {
			total += w[slices.Index(m.Assets, name)]
		}
		if total < or(l.Min, total)-tolerance || total > or(l.Max, total)+tolerance {
			return fmt.Sprintf("group %s holds %v", l.Name, total)
		}
	}
	holdings := 0
	for i, v := range w {
		if md.MaxActive != nil {
			lower[i], upper[i] = max(lower[i], md.Benchmark[i]-*md.MaxActive), min(upper[i], md.Benchmark[i]+*md.MaxActive)
		}
		if v != 0 {
			holdings++
		}
		if !(v >= lower[i] && v <= upper[i]) || v != 0 && math.Abs(v) < md.MinPosition {
			return fmt.Sprintf("weight %d is %v", i, v)
		}
	}
	// The definition loses half its digits to the square root where the risk vanishes.
	beyond := func(limit *float64, w []float64) bool {
		return limit != nil && deviation(m, w) > *limit+tolerance+min(1e-7, 1e-14 / *limit)*floats.Norm(w, 1)
	}
	switch {
	case md.MaxHoldings > 0 && holdings > md.MaxHoldings:
		return fmt.Sprintf("%d assets are held", holdings)
	case beyond(md.MaxVolatility, w):
		return fmt.Sprintf("the volatility is %v, for %v", deviation(m, w), *md.MaxVolatility)
	case md.MaxTrackingError != nil && beyond(md.MaxTrackingError, active(m, w)):
		return fmt.Sprintf("the tracking error is %v, for %v", deviation(m, active(m, w)), *md.MaxTrackingError)
	case math.Abs(floats.Sum(w)-1) > tolerance:
		return fmt.Sprintf("the weights sum to %v", floats.Sum(w))
	case md.MaxLeverage != nil && floats.Norm(w, 1) > *md.MaxLeverage+tolerance:
		return fmt.Sprintf("leverage is %v", floats.Norm(w, 1))
	case md.MaxTurnover != nil && distance(w, md.Holdings) > *md.MaxTurnover+tolerance:
		return fmt.Sprintf("turnover is %v", distance(w, md.Holdings))
	}
	return ""
}

func or(v *float64, fallback float64) float64 {
	if v == nil {
		return fallback
	}
	return *v
}

// provenSweep solves, and checks all that an allocation promises by itself.
func provenSweep(t *testing.T, m portfolio.Model, thetas ...float64) []portfolio.Allocation {
	t.Helper()
	allocations, err := m.Sweep(context.Background(), thetas, nil)
	if err != nil {
		t.Fatal(err)
	}
	for k, a := range allocations {
		if fault := breach(m, a.Weights, 1e-10); fault != "" {
			t.Errorf("θ = %v: %s", a.Theta, fault)
		}
		if gap := *a.UpperBound - score(m, a); a.Theta != thetas[k] || a.Status != portfolio.Optimal || gap < 0 || gap > allowedGap(m) {
			t.Errorf("θ = %v: status %s with gap %g", a.Theta, a.Status, gap)
		}
		judged := a.Weights
		if m.Mandate.Relative {
			judged = active(m, a.Weights)
		}
		if a.WorstCase < or(m.Mandate.Floor, a.WorstCase)-1e-10 {
			t.Errorf("θ = %v: the worst case %v is below the floor %v", a.Theta, a.WorstCase, *m.Mandate.Floor)
		}
		if attained := floats.Dot(a.WorstCaseReturns, judged) - a.Cost; math.Abs(attained-a.WorstCase) > 1e-9 {
			t.Errorf("θ = %v: the worst returns give %v, not %v", a.Theta, attained, a.WorstCase)
		}
		// The definition loses half its digits to the square root where the risk vanishes.
		if want := worstCase(m, a.Weights, a.Theta); math.Abs(want-a.WorstCase) > 1e-9+a.Radius*min(1e-7, 1e-14/deviation(m, judged))*floats.Norm(judged, 1) {
			t.Errorf("θ = %v: worst case %v, by definition %v", a.Theta, a.WorstCase, want)
		}
		for i, w := range a.Weights {
			if w != 0 && math.Abs(w) < 1e-10 {
				t.Errorf("θ = %v: weight %d is %g, not 0", a.Theta, i, w)
			}
		}
	}
	return allocations
}

// score is the objective as an allocation reports it.
func score(m portfolio.Model, a portfolio.Allocation) float64 {
	if m.Mandate.Floor != nil {
		return a.Expected - a.Cost
	}
	return a.WorstCase
}

func allowedGap(m portfolio.Model) float64 {
	if m.Set.Kind == uncertainty.Position {
		return 1e-6
	}
	return 1e-8
}
