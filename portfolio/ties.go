package portfolio

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// leastTieGain is by how much other weights must be nearer to the benchmark to replace a solution.
const leastTieGain = 1e-9

// breakTies chooses among the portfolios that are equally good at θ = 0, where no risk tells them
// apart. The engine would give each a share. With a benchmark, the one nearest to it is wanted.
func (s *sweep) breakTies(ctx context.Context, found solution) solution {
	if !s.mayTie(found) {
		return found
	}
	w := found.Weights
	netReturn := &limit.Measure{
		Constant:  s.worstCase.Constant,
		Piecewise: s.worstCase.Piecewise,
		Assets:    s.worstCase.Assets,
		Unit:      s.worstCase.Unit,
	}
	asGood := limit.Limit{Form: limit.OnMeasure, Measure: netReturn, Bound: netReturn.Value(w)}
	nearness := distanceFromBenchmark(s.model.Mandate.Benchmark).Negated()
	nearest, err := newSweepToward(nearness, s.model, append(slices.Clone(s.limits), asGood)).level(ctx, 0)
	if err != nil || nearness.Value(nearest.Weights) < nearness.Value(w)+leastTieGain {
		return found
	}
	tied := found
	tied.Allocation, tied.score = s.evaluate(nearest.Weights, 0)
	if tied.gap() > max(found.gap(), fixedGap) {
		return found
	}
	return tied
}

// mayTie reports whether a solution is one of several for a linear objective, under a benchmark.
func (s *sweep) mayTie(found solution) bool {
	m := &s.model
	if found.Theta > 0 || m.Mandate.Benchmark == nil || s.goal != nil || s.firstFeasible {
		return false
	}
	if len(s.worstCase.Curved) > 1 || m.Set.Ambiguity > 0 { // the objective is curved even at θ = 0
		return false
	}
	if s.steepest == 0 {
		return true
	}
	// A single solution is a vertex, with no more weights between their landmarks than rows that bind.
	r, spare := found.dual.region, 0
	for k, row := range r.rows {
		priced := math.Abs(found.dual.multipliers[k]) > leastPrice
		if priced && !isFlat(row) {
			return false
		}
		if priced || row.Min == row.Max {
			spare--
		}
	}
	for i, weight := range found.Weights {
		if weight != r.nearestLandmark(i, weight) {
			spare++
		}
	}
	return spare > 0
}

// distanceFromBenchmark measures Σ|w - b|, with the assets outside the benchmark counted twice.
// Weight that a limit forces away from one of its members then goes to another.
func distanceFromBenchmark(benchmark []float64) *limit.Measure {
	rates := make([]float64, len(benchmark))
	for i, weight := range benchmark {
		rates[i] = 1
		if weight == 0 {
			rates[i] = 2
		}
	}
	distance := &limit.Measure{Assets: limit.Every(len(benchmark)), Unit: 1}
	distance.Kinks = []limit.Kink{{At: benchmark, Rate: rates}}
	return distance
}
