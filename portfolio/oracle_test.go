package portfolio_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/uncertainty"
)

// The functions here state the model straight from its definition, and share no code with the solver.

func worstCase(m portfolio.Model, w []float64, theta float64) float64 {
	exposed := judged(m, w)
	return floats.Dot(m.Estimate.Mean, exposed) + cashIncome(m, w) - cost(m, w) - loss(m, w, theta)
}

// judged returns the weights whose return counts.
func judged(m portfolio.Model, w []float64) []float64 {
	if m.Mandate.Relative {
		return active(m, w)
	}
	return w
}

func loss(m portfolio.Model, w []float64, theta float64) float64 {
	exposed := judged(m, w)
	ambiguity := m.Set.Ambiguity * floats.Norm(exposed, 2)
	switch m.Set.Kind {
	case uncertainty.Box:
		return theta * largestFalls(m, exposed, float64(len(w)))
	case uncertainty.Budget:
		return theta * largestFalls(m, exposed, m.Set.Gamma)
	case uncertainty.CVaR:
		return theta*valueAtRisk(m, exposed) + ambiguity*(1-theta+theta/m.Set.Tail)
	case uncertainty.Position:
		anchor := m.Set.Anchor
		if anchor == nil {
			anchor = equalWeights(len(w))
		}
		away := floats.Distance(w, anchor, 2)
		return theta * (1 + m.Set.Kappa*away*away) * deviation(m, exposed)
	}
	doubt := math.Sqrt(m.Set.CovarianceError) * largestFalls(m, exposed, float64(len(w)))
	return theta*math.Hypot(deviation(m, exposed), doubt) + ambiguity*math.Hypot(1, theta)
}

// largestFalls sums so many of the largest σ_i |w_i|.
func largestFalls(m portfolio.Model, w []float64, count float64) (total float64) {
	falls := make([]float64, len(w))
	for i := range w {
		falls[i] = math.Sqrt(m.Estimate.Covariance.At(i, i)) * math.Abs(w[i])
	}
	slices.Sort(falls)
	for _, fall := range slices.Backward(falls) {
		total += fall * min(count, 1)
		count = max(count-1, 0)
	}
	return total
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

// entry is values[i], or a default if there are no values.
func entry(values []float64, i int, fallback float64) float64 {
	if values == nil {
		return fallback
	}
	return values[i]
}

func cost(m portfolio.Model, w []float64) (total float64) {
	md := &m.Mandate
	for i, weight := range w {
		trade := math.Abs(weight - entry(md.Holdings, i, 0))
		total += entry(md.Costs, i, md.CostBps) / 1e4 * trade
		total += entry(md.Impact, i, 0) * math.Pow(trade, 1.5)
		total += entry(md.BorrowBps, i, 0) / 1e4 * max(-weight, 0)
	}
	return total
}

func cashIncome(m portfolio.Model, w []float64) float64 {
	return m.Mandate.RiskFree * (1 - floats.Sum(w))
}

// objective is what the model maximises.
func objective(m portfolio.Model, w []float64, theta float64) float64 {
	if m.Mandate.Floor != nil {
		return floats.Dot(m.Estimate.Mean, w) + cashIncome(m, w) - cost(m, w)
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
	return cmp.Or(weightBreach(m, w), namedBreach(m, w, tolerance), portfolioBreach(m, w, tolerance))
}

// ownLimit returns the mandate's limit on a name, or an empty one.
func ownLimit(m portfolio.Model, name string) portfolio.Limit {
	for _, l := range m.Mandate.Limits {
		if l.Name == name {
			return l
		}
	}
	return portfolio.Limit{}
}

// isNamed reports whether some names take in an asset, by itself or through a group.
func isNamed(m portfolio.Model, names []string, asset string) bool {
	inNamedGroup := func(g portfolio.Group) bool {
		return slices.Contains(names, g.Name) && slices.Contains(g.Assets, asset)
	}
	return slices.Contains(names, asset) || slices.Contains(names, mandate.All) ||
		slices.ContainsFunc(m.Mandate.Groups, inNamedGroup)
}

// allowedWeights returns the range of asset i, and its least position.
func allowedWeights(m portfolio.Model, i int) (lower, upper, least float64) {
	md, own := &m.Mandate, ownLimit(m, m.Assets[i])
	lower, upper = or(own.Min, md.MinWeight), or(own.Max, or(md.MaxWeight, math.Inf(1)))
	if md.MaxActive != nil {
		lower, upper = max(lower, md.Benchmark[i]-*md.MaxActive), min(upper, md.Benchmark[i]+*md.MaxActive)
	}
	least = or(own.MinPosition, md.MinPosition)
	held := entry(md.Holdings, i, 0)
	noSell, noBuy := isNamed(m, md.NoSell, m.Assets[i]), isNamed(m, md.NoBuy, m.Assets[i])
	if noSell {
		lower, upper = max(lower, held), max(upper, held)
	}
	if noBuy {
		lower, upper = min(lower, held), min(upper, held)
	}
	if (noSell || noBuy) && held != 0 {
		least = min(least, math.Abs(held))
	}
	return lower, upper, least
}

func weightBreach(m portfolio.Model, w []float64) string {
	for i, v := range w {
		lower, upper, least := allowedWeights(m, i)
		if !(v >= lower && v <= upper) || v != 0 && math.Abs(v) < least {
			return fmt.Sprintf("weight %d is %v", i, v)
		}
	}
	return ""
}

// namedBreach is for the limits on groups and factors.
func namedBreach(m portfolio.Model, w []float64, tolerance float64) string {
	outside := func(name string, value, allowed float64) bool {
		l := ownLimit(m, name)
		return value < or(l.Min, value)-allowed || value > or(l.Max, value)+allowed
	}
	for _, f := range m.Mandate.Factors {
		exposure := floats.Dot(f.Exposures, w)
		if outside(f.Name, exposure, tolerance*floats.Norm(f.Exposures, math.Inf(1))) {
			return fmt.Sprintf("the exposure to %s is %v", f.Name, exposure)
		}
	}
	for _, g := range m.Mandate.Groups {
		total := 0.0
		for _, name := range g.Assets {
			total += w[slices.Index(m.Assets, name)]
		}
		if outside(g.Name, total, tolerance) {
			return fmt.Sprintf("group %s holds %v", g.Name, total)
		}
	}
	return ""
}

func portfolioBreach(m portfolio.Model, w []float64, tolerance float64) string {
	md := &m.Mandate
	// The definition loses half its digits to the square root where the risk vanishes.
	beyond := func(limit *float64, w []float64) bool {
		return limit != nil && deviation(m, w) > *limit+tolerance+min(1e-7, 1e-14 / *limit)*floats.Norm(w, 1)
	}
	holdings := floats.Count(func(v float64) bool { return v != 0 }, w)
	switch cash := 1 - floats.Sum(w); {
	case md.MaxHoldings > 0 && holdings > md.MaxHoldings:
		return fmt.Sprintf("%d assets are held", holdings)
	case beyond(md.MaxVolatility, w):
		return fmt.Sprintf("the volatility is %v, for %v", deviation(m, w), *md.MaxVolatility)
	case md.MaxTrackingError != nil && beyond(md.MaxTrackingError, active(m, w)):
		return fmt.Sprintf("the tracking error is %v, for %v", deviation(m, active(m, w)), *md.MaxTrackingError)
	case cash < md.MinCash-tolerance || cash > md.MaxCash+tolerance:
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
		if fault := cmp.Or(breach(m, a.Weights, 1e-10), misvaluation(m, a)); fault != "" {
			t.Errorf("θ = %v: %s", a.Theta, fault)
		}
		gap := *a.UpperBound - score(m, a)
		if a.Theta != thetas[k] || a.Status != portfolio.Optimal || gap < 0 || gap > allowedGap(m) {
			t.Errorf("θ = %v: status %s with gap %g", a.Theta, a.Status, gap)
		}
		if a.WorstCase < or(m.Mandate.Floor, a.WorstCase)-1e-10 {
			t.Errorf("θ = %v: the worst case %v is below the floor %v", a.Theta, a.WorstCase, *m.Mandate.Floor)
		}
	}
	return allocations
}

// misvaluation names a figure of an allocation that is not that of its weights, or a weight that is only rounding.
func misvaluation(m portfolio.Model, a portfolio.Allocation) string {
	exposed := judged(m, a.Weights)
	attained := floats.Dot(a.WorstCaseReturns, exposed) - a.Cost + m.Mandate.RiskFree*a.Cash
	want := worstCase(m, a.Weights, a.Theta)
	// The definition loses half its digits to the square root where the risk vanishes.
	allowed := 1e-9 + a.Radius*min(1e-7, 1e-14/deviation(m, exposed))*floats.Norm(exposed, 1)
	dust := slices.IndexFunc(a.Weights, func(w float64) bool { return w != 0 && math.Abs(w) < 1e-10 })
	switch {
	case math.Abs(attained-a.WorstCase) > 1e-9:
		return fmt.Sprintf("the worst returns give %v, not %v", attained, a.WorstCase)
	case math.Abs(want-a.WorstCase) > allowed:
		return fmt.Sprintf("worst case %v, by definition %v", a.WorstCase, want)
	case math.Abs(a.Cash+floats.Sum(a.Weights)-1) > 1e-9:
		return fmt.Sprintf("the cash is %v, and the weights sum to %v", a.Cash, floats.Sum(a.Weights))
	case dust >= 0:
		return fmt.Sprintf("weight %d is %g, not 0", dust, a.Weights[dust])
	}
	return ""
}

// boundsWitness checks that weights within the mandate do no better than each level's bound.
func boundsWitness(t *testing.T, m portfolio.Model, witness []float64, levels []portfolio.Allocation) {
	t.Helper()
	for _, a := range levels {
		if rival := objective(m, witness, a.Theta); rival > *a.UpperBound+1e-9 {
			t.Errorf("θ = %v: a feasible portfolio gets %v, above the bound %v", a.Theta, rival, *a.UpperBound)
		}
	}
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
