package rebalance

import (
	"fmt"
	"math"

	"github.com/robustport/robustport/portfolio"
)

// limit bounds a sum over some assets.
type limit struct {
	name     string
	min, max float64
	// term is what asset i adds to the sum at weight w.
	term func(i int, w float64) float64
	sum  float64
}

// excess is how far outside the limit a sum is.
func (l *limit) excess(sum float64) float64 {
	return max(0, sum-l.max-negligible, l.min-sum-negligible)
}

// limits follows the mandate while weights change one at a time.
type limits struct {
	all     []*limit
	byAsset [][]*limit
	weights []float64
}

// newLimits starts from the model's holdings.
func newLimits(model portfolio.Model) *limits {
	mandate, before := model.Mandate, held(model)
	ls := &limits{byAsset: make([][]*limit, len(before)), weights: append([]float64(nil), before...)}
	weight := func(_ int, w float64) float64 { return w }
	named, index := map[string]*limit{}, map[string]int{}
	everything := make([]int, len(before))
	for i, asset := range model.Assets {
		everything[i], index[asset] = i, i
		named[asset] = ls.add(asset, mandate.MinWeight, mandate.MaxWeight, weight, i)
	}
	for _, group := range mandate.Groups {
		var members []int
		for _, asset := range group.Assets {
			members = append(members, index[asset])
		}
		named[group.Name] = ls.add(group.Name, math.Inf(-1), nil, weight, members...)
	}
	for _, own := range mandate.Limits {
		if l := named[own.Name]; l != nil {
			l.min, l.max = valueOr(own.Min, l.min), valueOr(own.Max, l.max)
		}
	}
	ls.add("leverage", 0, mandate.MaxLeverage, func(_ int, w float64) float64 { return math.Abs(w) }, everything...)
	ls.add("turnover", 0, mandate.MaxTurnover, func(i int, w float64) float64 { return math.Abs(w - before[i]) }, everything...)
	return ls
}

func valueOr(value *float64, otherwise float64) float64 {
	if value == nil {
		return otherwise
	}
	return *value
}

func (ls *limits) add(name string, lowest float64, highest *float64, term func(int, float64) float64, assets ...int) *limit {
	l := &limit{name: name, min: lowest, max: valueOr(highest, math.Inf(1)), term: term}
	for _, i := range assets {
		l.sum += term(i, ls.weights[i])
		ls.byAsset[i] = append(ls.byAsset[i], l)
	}
	ls.all = append(ls.all, l)
	return l
}

// effect tells whether moving asset i to weight w would take any sum further
// outside its limit, and whether it would bring any nearer.
func (ls *limits) effect(i int, w float64) (harms, helps bool) {
	for _, l := range ls.byAsset[i] {
		now, then := l.excess(l.sum), l.excess(l.sum+l.term(i, w)-l.term(i, ls.weights[i]))
		harms, helps = harms || then > now, helps || then < now
	}
	return harms, helps
}

func (ls *limits) move(i int, w float64) {
	for _, l := range ls.byAsset[i] {
		l.sum += l.term(i, w) - l.term(i, ls.weights[i])
	}
	ls.weights[i] = w
}

// breaches describes the limits that are not met.
func (ls *limits) breaches() []string {
	var breaches []string
	for _, l := range ls.all {
		switch {
		case l.excess(l.sum) == 0:
		case l.sum > l.max:
			breaches = append(breaches, fmt.Sprintf("%s is %.6g, above %g", l.name, l.sum, l.max))
		default:
			breaches = append(breaches, fmt.Sprintf("%s is %.6g, below %g", l.name, l.sum, l.min))
		}
	}
	return breaches
}
