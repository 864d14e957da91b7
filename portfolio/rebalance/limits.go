package rebalance

import (
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

// tally is a sum over some assets, with the range that the mandate allows it.
type tally struct {
	name          string
	min, max, sum float64
	// term is what asset i adds to the sum at weight w.
	term func(i int, w float64) float64
}

// excess is how far outside the range a sum is.
func (t *tally) excess(sum float64) float64 {
	return max(0, sum-t.max-negligible, t.min-sum-negligible)
}

// limits follows the mandate while weights change one at a time.
type limits struct {
	// all starts with each asset's own bounds.
	all     []*tally
	byAsset [][]*tally
	weights []float64
	// discrete is set if the number or the least size of holdings is limited, and
	// least is then the weight nearest to 0 at which each may be held.
	discrete bool
	least    []float64
}

// newLimits starts from the given weights. Caps and a floor are followed by their
// tangents at the target, which are exact if that is where the weights are.
func newLimits(model portfolio.Model, weights []float64, target portfolio.Allocation) (*limits, error) {
	compiled, err := limit.Compile(&model.Mandate, model.Assets, limit.Curve{Estimate: model.Estimate, Set: model.Set, Theta: target.Theta})
	if err != nil {
		return nil, err
	}
	ls := &limits{byAsset: make([][]*tally, len(weights)), weights: slices.Clone(weights), least: make([]float64, len(weights))}
	lower, upper, rows := limit.Gather(compiled, len(weights))
	for _, l := range compiled {
		if ls.discrete = ls.discrete || l.Discrete(); l.Form == limit.Count {
			ls.addCount(l.Bound)
		} else if l.Form == limit.LeastSize {
			ls.raiseEdges(l, target.Weights, lower, upper)
		}
	}
	for i, asset := range model.Assets {
		ls.add(&tally{asset, lower[i], upper[i], weights[i], func(_ int, w float64) float64 { return w }}, i)
	}
	for _, row := range rows {
		flat := row.Tangent(target.Weights)
		ls.add(&tally{row.Name, row.Min, row.Max, flat.Value(weights), flat.Term}, flat.Assets...)
	}
	return ls, nil
}

// addCount tallies the holdings.
func (ls *limits) addCount(most float64) {
	count := &tally{name: "the number of holdings", max: most, term: func(_ int, w float64) float64 { return math.Ceil(min(math.Abs(w), 1)) }}
	for i, w := range ls.weights {
		count.sum += count.term(i, w)
	}
	ls.add(count, limit.Every(len(ls.weights))...)
}

// raiseEdges keeps each position of the target at the least size, on its own side.
func (ls *limits) raiseEdges(l limit.Limit, target, lower, upper []float64) {
	for _, i := range l.Assets {
		if low, high := l.Edges(i); target[i] > 0 {
			lower[i], ls.least[i] = max(lower[i], low), low
		} else if target[i] < 0 {
			upper[i], ls.least[i] = min(upper[i], high), high
		}
	}
}

func (ls *limits) add(t *tally, assets ...int) {
	for _, i := range assets {
		ls.byAsset[i] = append(ls.byAsset[i], t)
	}
	ls.all = append(ls.all, t)
}

// effect tells whether moving asset i to weight w would take any sum further
// outside its limit, and whether it would bring any nearer.
func (ls *limits) effect(i int, w float64) (harms, helps bool) {
	for _, t := range ls.byAsset[i] {
		now, then := t.excess(t.sum), t.excess(t.sum+t.term(i, w)-t.term(i, ls.weights[i]))
		harms, helps = harms || then > now, helps || then < now
	}
	return harms, helps
}

func (ls *limits) move(i int, w float64) {
	for _, t := range ls.byAsset[i] {
		t.sum += t.term(i, w) - t.term(i, ls.weights[i])
	}
	ls.weights[i] = w
}

// breaches describes the limits that are not met.
func (ls *limits) breaches() []string {
	var breaches []string
	for _, t := range ls.all {
		switch {
		case t.excess(t.sum) == 0:
		case t.sum > t.max:
			breaches = append(breaches, fmt.Sprintf("%s is %.6g, above %g", t.name, t.sum, t.max))
		default:
			breaches = append(breaches, fmt.Sprintf("%s is %.6g, below %g", t.name, t.sum, t.min))
		}
	}
	return breaches
}
