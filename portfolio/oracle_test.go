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
func worstCase(m portfolio.Model, w []float64, theta float64) float64 {
	n, c := len(w), m.Estimate.Covariance
	value := floats.Dot(m.Estimate.Mean, w)
	if m.Mandate.Holdings != nil {
		value -= m.Mandate.CostBps / 1e4 * distance(w, m.Mandate.Holdings)
	}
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
	variance, away := 0.0, 0.0
	for i := range w {
		for j := range w {
			if w[i] != 0 && w[j] != 0 {
				variance += w[i] * c.At(i, j) * w[j]
			}
		}
		anchor := 1 / float64(n)
		if m.Set.Anchor != nil {
			anchor = m.Set.Anchor[i]
		}
		away += (w[i] - anchor) * (w[i] - anchor)
	}
	if m.Set.Kind == uncertainty.Position {
		theta *= 1 + m.Set.Kappa*away
	}
	return value - theta*math.Sqrt(max(variance, 0))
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
		total := 0.0
		for _, name := range md.Groups[slices.IndexFunc(md.Groups, func(g portfolio.Group) bool { return g.Name == l.Name })].Assets {
			total += w[slices.Index(m.Assets, name)]
		}
		if total < or(l.Min, total)-tolerance || total > or(l.Max, total)+tolerance {
			return fmt.Sprintf("group %s holds %v", l.Name, total)
		}
	}
	for i, v := range w {
		if !(v >= lower[i] && v <= upper[i]) {
			return fmt.Sprintf("weight %d is %v", i, v)
		}
	}
	switch {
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
		if gap := *a.UpperBound - a.WorstCase; a.Theta != thetas[k] || a.Status != portfolio.Optimal || gap < 0 || gap > allowedGap(m) {
			t.Errorf("θ = %v: status %s with gap %g", a.Theta, a.Status, gap)
		}
		if attained := floats.Dot(a.WorstCaseReturns, a.Weights) - a.Cost; math.Abs(attained-a.WorstCase) > 1e-9 {
			t.Errorf("θ = %v: the worst returns give %v, not %v", a.Theta, attained, a.WorstCase)
		}
		// The definition loses half its digits to the square root where the risk vanishes.
		if want := worstCase(m, a.Weights, a.Theta); math.Abs(want-a.WorstCase) > 1e-9+a.Radius*min(1e-7, 1e-14/a.Risk)*floats.Norm(a.Weights, 1) {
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

func allowedGap(m portfolio.Model) float64 {
	if m.Set.Kind == uncertainty.Position {
		return 1e-6
	}
	return 1e-8
}
