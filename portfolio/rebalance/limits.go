package rebalance

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

// boundedSum is a sum over some assets, with the range that the mandate allows it.
type boundedSum struct {
	name          string
	min, max, sum float64
	// term is what asset i adds to the sum at weight w.
	term func(i int, w float64) float64
}

// excess is how far outside the range a sum is.
func (b *boundedSum) excess(sum float64) float64 {
	return max(0, sum-b.max-negligible, b.min-sum-negligible)
}

// limits follows the mandate while weights change one at a time.
type limits struct {
	// own has each asset's bounds on its weight, and shared the limits on several assets.
	own     []boundedSum
	shared  []*boundedSum
	byAsset [][]*boundedSum
	weights []float64
	// discrete is set if the number or the least size of holdings is limited, and
	// least is then the weight nearest to 0 at which each may be held.
	discrete bool
	least    []float64
}

// newLimits starts from the given weights. Caps and a floor are followed by their
// tangents at the target, which are exact if that is where the weights are.
func newLimits(model portfolio.Model, weights []float64, target portfolio.Allocation) (*limits, error) {
	loss := limit.Curve{Estimate: model.Estimate, Set: model.Set, Theta: target.Theta}
	compiled, err := limit.Compile(&model.Mandate, model.Assets, loss)
	if err != nil {
		return nil, err
	}
	n := len(weights)
	ls := &limits{
		own: make([]boundedSum, n), byAsset: make([][]*boundedSum, n),
		weights: slices.Clone(weights), least: make([]float64, n),
		discrete: slices.ContainsFunc(compiled, limit.Limit.Discrete),
	}
	lower, upper, rows := limit.Gather(compiled, n)
	itself := func(_ int, w float64) float64 { return w }
	for i, asset := range model.Assets {
		ls.own[i] = boundedSum{name: asset, min: lower[i], max: upper[i], sum: weights[i], term: itself}
		ls.byAsset[i] = []*boundedSum{&ls.own[i]}
	}
	for _, l := range compiled {
		switch l.Form {
		case limit.Count:
			ls.addCount(l.Bound)
		case limit.LeastSize:
			ls.addLeastSize(l, target.Weights)
		}
	}
	for _, row := range rows {
		tangent := row.Tangent(target.Weights)
		sum := &boundedSum{name: row.Name, min: row.Min, max: row.Max, sum: tangent.Value(weights), term: tangent.Term}
		ls.add(sum, tangent.Assets)
	}
	return ls, nil
}

// addCount limits the number of holdings.
func (ls *limits) addCount(most float64) {
	oneIfHeld := func(_ int, w float64) float64 { return math.Ceil(min(math.Abs(w), 1)) }
	count := &boundedSum{name: "the number of holdings", max: most, term: oneIfHeld}
	for i, w := range ls.weights {
		count.sum += oneIfHeld(i, w)
	}
	ls.add(count, limit.Every(len(ls.weights)))
}

// addLeastSize keeps each position of the target at the least size, on its own side.
func (ls *limits) addLeastSize(l limit.Limit, target []float64) {
	for _, i := range l.Assets {
		leastLong, leastShort := l.Edges(i)
		own := &ls.own[i]
		if target[i] > 0 {
			own.min, ls.least[i] = max(own.min, leastLong), leastLong
		} else if target[i] < 0 {
			own.max, ls.least[i] = min(own.max, leastShort), leastShort
		}
	}
}

func (ls *limits) add(b *boundedSum, assets []int) {
	for _, i := range assets {
		ls.byAsset[i] = append(ls.byAsset[i], b)
	}
	ls.shared = append(ls.shared, b)
}

// lowest is the least weight that asset i may have.
func (ls *limits) lowest(i int) float64 { return ls.own[i].min }

// effect tells whether moving asset i to weight w would take any sum further
// outside its limit, and whether it would bring any nearer.
func (ls *limits) effect(i int, w float64) (harms, helps bool) {
	for _, b := range ls.byAsset[i] {
		now := b.excess(b.sum)
		then := b.excess(b.sum + b.term(i, w) - b.term(i, ls.weights[i]))
		harms = harms || then > now
		helps = helps || then < now
	}
	return harms, helps
}

func (ls *limits) move(i int, w float64) {
	for _, b := range ls.byAsset[i] {
		b.sum += b.term(i, w) - b.term(i, ls.weights[i])
	}
	ls.weights[i] = w
}

// breaches lists the limits that are not met.
func (ls *limits) breaches() (breaches []portfolio.Breach) {
	check := func(b *boundedSum) {
		if b.excess(b.sum) > 0 {
			nearest := min(max(b.sum, b.min), b.max)
			breaches = append(breaches, portfolio.Breach{Name: b.name, Value: b.sum, Limit: nearest})
		}
	}
	for i := range ls.own {
		check(&ls.own[i])
	}
	for _, b := range ls.shared {
		check(b)
	}
	return breaches
}
