package portfolio_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/uncertainty"
)

// The functions here draw random mandates around a witness: weights that meet them.

func sometimes(rng *rand.Rand) bool { return rng.IntN(3) == 0 }

// room is how far a limit is from the witness, which is often not at all.
func room(rng *rand.Rand) float64 { return pick(rng, 0, 0.01, 0.1, 0.5) }

// randomMandate returns a fully invested mandate, and its witness.
func randomMandate(rng *rand.Rand, assets []string) (m portfolio.Mandate, witness []float64) {
	n := len(assets)
	witness = randomWeights(rng, n)
	if sometimes(rng) {
		witness = equalWeights(n)
		m.MaxWeight = new(witness[0] * pick(rng, 1, 1.25, 2, 5))
		m.MinWeight = witness[0] * pick(rng, 0, 0, 0.3)
	}
	if sometimes(rng) {
		m.MinWeight = -pick(rng, 0.01, 0.1, 1)
		if !sometimes(rng) {
			m.MaxLeverage = new(pick(rng, 1, 1.2, 2, 50))
		}
	}
	if !sometimes(rng) {
		addHoldings(rng, &m, witness)
	}
	addGroups(rng, &m, assets, witness)
	addOwnLimits(rng, &m, assets, witness)
	return m, witness
}

func addHoldings(rng *rand.Rand, m *portfolio.Mandate, witness []float64) {
	m.Holdings, m.CostBps = randomWeights(rng, len(witness)), pick(rng, 0.0, 5, 100)
	if rng.IntN(2) != 0 {
		return
	}
	if rng.IntN(2) == 0 {
		copy(m.Holdings, witness)
	}
	m.MaxTurnover = new(distance(witness, m.Holdings) + room(rng))
}

func limitAround(rng *rand.Rand, name string, at float64) portfolio.Limit {
	l := portfolio.Limit{Name: name}
	if !sometimes(rng) {
		l.Min = new(at - room(rng))
	}
	if !sometimes(rng) {
		l.Max = new(at + room(rng))
	}
	return l
}

func addGroups(rng *rand.Rand, m *portfolio.Mandate, assets []string, witness []float64) {
	add := func(name string, isMember func(i int) bool) {
		group, total := portfolio.Group{Name: name}, 0.0
		for i, asset := range assets {
			if isMember(i) {
				group.Assets = append(group.Assets, asset)
				total += witness[i]
			}
		}
		m.Groups = append(m.Groups, group)
		m.Limits = append(m.Limits, limitAround(rng, name, total))
	}
	for g := range pick(rng, 0, 0, 2, 6) {
		add(fmt.Sprint("G", g), func(int) bool { return sometimes(rng) })
	}
	if len(assets) < 20 || rng.IntN(4) != 0 {
		return
	}
	// These are sectors, and industries within them or across them.
	for _, count := range []int{4, pick(rng, 12, 17, len(assets)/2+5)} {
		for g := range count {
			add(fmt.Sprint("G", count, "-", g), func(i int) bool { return i%count == g })
		}
	}
}

func addOwnLimits(rng *rand.Rand, m *portfolio.Mandate, assets []string, witness []float64) {
	n := len(assets)
	for _, i := range rng.Perm(n)[:min(n, pick(rng, 0, 0, 1, 3))] {
		l := limitAround(rng, assets[i], witness[i])
		if l.Min != nil && m.MaxLeverage == nil && m.MinWeight >= 0 {
			*l.Min = max(*l.Min, 0)
		}
		m.Limits = append(m.Limits, l)
	}
}

// addCaps gives a mandate a benchmark, caps, factors and costs by asset.
func addCaps(rng *rand.Rand, m *portfolio.Model, witness []float64) {
	md := &m.Mandate
	if !sometimes(rng) {
		addBenchmark(rng, m, witness)
	}
	if sometimes(rng) {
		md.MaxVolatility = new(deviation(*m, witness) + capRoom(rng))
	}
	for k := range pick(rng, 0, 0, 1, 3) {
		f, unit := portfolio.Factor{Name: fmt.Sprint("F", k)}, pick(rng, 1e-3, 1, 1e6)
		for range witness {
			f.Exposures = append(f.Exposures, unit*(1+rng.NormFloat64()))
		}
		at := floats.Dot(f.Exposures, witness)
		least, most := at-unit*pick(rng, 0, 0.1), at+unit*pick(rng, 0, 0.1)
		md.Factors = append(md.Factors, f)
		md.Limits = append(md.Limits, portfolio.Limit{Name: f.Name, Min: &least, Max: &most})
	}
	if md.Holdings != nil && sometimes(rng) {
		md.Costs = picks(rng, len(witness), 0.0, 5, 300)
	}
}

func capRoom(rng *rand.Rand) float64 { return pick(rng, 1e-6, 1e-3, 0.01, 0.1) }

func picks(rng *rand.Rand, n int, options ...float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = pick(rng, options...)
	}
	return values
}

func addBenchmark(rng *rand.Rand, m *portfolio.Model, witness []float64) {
	md := &m.Mandate
	md.Benchmark, md.Relative = randomWeights(rng, len(witness)), sometimes(rng)
	if sometimes(rng) {
		copy(md.Benchmark, witness)
	}
	if sometimes(rng) {
		md.MaxActive = new(floats.Distance(witness, md.Benchmark, math.Inf(1)) + capRoom(rng))
	}
	if !sometimes(rng) {
		md.MaxTrackingError = new(deviation(*m, active(*m, witness)) + capRoom(rng))
	}
}

// addFloor sometimes gives a mandate a floor that the witness meets at θ.
func addFloor(rng *rand.Rand, m *portfolio.Model, witness []float64, theta float64) {
	if sometimes(rng) {
		m.Mandate.Floor = new(worstCase(*m, witness, theta) - pick(rng, 1e-4, 0.01))
	}
}

// addCounts gives a mandate discrete limits.
func addCounts(rng *rand.Rand, m *portfolio.Model, witness []float64) {
	var sizes []float64
	for _, w := range witness {
		if w != 0 {
			sizes = append(sizes, math.Abs(w))
		}
	}
	which := rng.IntN(3)
	if which != 0 {
		m.Mandate.MaxHoldings = len(sizes) + pick(rng, 0, 0, 1)
	}
	if which != 1 && sizes != nil {
		m.Mandate.MinPosition = slices.Min(sizes) * pick(rng, 0.5, 1)
	}
}

// randomAccount returns a mandate with cash, and its witness. That may be a buffer, a loan or a neutral book.
func randomAccount(rng *rand.Rand, assets []string) (m portfolio.Mandate, witness []float64) {
	n := len(assets)
	witness = randomWeights(rng, n)
	cash := pick(rng, 0, 0.03, 0.5, -0.3, 1)
	if cash == 1 || sometimes(rng) {
		floats.Scale(2-cash, witness)
		floats.Sub(witness, randomWeights(rng, n))
		m.MinWeight = min(slices.Min(witness), 0) - pick(rng, 0, 0.02, 0.5)
	} else {
		floats.Scale(1-cash, witness)
	}
	m.MinCash, m.MaxCash, m.RiskFree = cash, cash, pick(rng, 0, 0.001, 0.05)
	if rng.IntN(2) == 0 {
		m.MinCash, m.MaxCash = cash-room(rng), cash+2*room(rng)
	}
	if sometimes(rng) {
		m.MaxWeight = new(slices.Max(witness) + room(rng))
	}
	if sometimes(rng) {
		m.MaxLeverage = new(floats.Norm(witness, 1) + room(rng))
	}
	if !sometimes(rng) {
		addHoldings(rng, &m, witness)
		addRestrictions(rng, &m, assets, witness)
	}
	addGroups(rng, &m, assets, witness)
	return m, witness
}

// addRestrictions forbids some of the trades that the witness does not need.
func addRestrictions(rng *rand.Rand, m *portfolio.Mandate, assets []string, witness []float64) {
	share := pick(rng, 0, 0.2, 1)
	for i, asset := range assets {
		if witness[i] >= m.Holdings[i] && rng.Float64() < share {
			m.NoSell = append(m.NoSell, asset)
		}
		if witness[i] <= m.Holdings[i] && rng.Float64() < share {
			m.NoBuy = append(m.NoBuy, asset)
		}
	}
	if len(m.NoSell) == len(assets) {
		m.NoSell = []string{mandate.All}
	}
}

// addFrictions gives a model market impact, borrow fees, and what doubt its set allows.
func addFrictions(rng *rand.Rand, m *portfolio.Model) {
	n := len(m.Assets)
	if !sometimes(rng) {
		m.Mandate.Impact = picks(rng, n, pick(rng, 0, 0.05), 0.05, pick(rng, 0.001, 0.05, 3))
	}
	if rng.IntN(2) == 0 {
		m.Mandate.BorrowBps = picks(rng, n, 0, 30, 500)
	}
	if m.Set.Kind == uncertainty.Ellipsoid {
		m.Set.CovarianceError = pick(rng, 0, 1e-8, 0.02, 0.02, 0.5)
	}
	if m.Set.Kind == uncertainty.Ellipsoid || m.Set.Kind == uncertainty.CVaR {
		m.Set.Ambiguity = pick(rng, 0, 0, 0.001, 0.05)
	}
}
