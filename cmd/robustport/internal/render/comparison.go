package render

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
)

// comparison sets the levels of some runs side by side.
type comparison struct {
	runs []*portfolio.Run
	// assets are those of any run, in order of first appearance.
	assets []string
	levels []*comparedLevel
}

// comparedLevel is one allocation, and how it differs from an earlier one.
type comparedLevel struct {
	run *portfolio.Run
	portfolio.Allocation
	// weights follows the comparison's assets, with 0 for those that the run lacks.
	weights []float64
	// against is the same θ in the nearest earlier run that has it, or else the
	// level before. It is nil for the first level.
	against *comparedLevel
}

func newComparison(runs []*portfolio.Run) comparison {
	c := comparison{runs: runs}
	index := map[string]int{}
	for _, run := range runs {
		for _, asset := range run.Assets {
			if _, ok := index[asset]; !ok {
				index[asset] = len(c.assets)
				c.assets = append(c.assets, asset)
			}
		}
	}
	var previous *comparedLevel
	sameTheta := map[float64]*comparedLevel{}
	for _, run := range runs {
		for _, a := range run.Allocations {
			level := &comparedLevel{run: run, Allocation: a, weights: make([]float64, len(c.assets)), against: cmp.Or(sameTheta[a.Theta], previous)}
			for i, asset := range run.Assets {
				level.weights[index[asset]] = a.Weights[i]
			}
			c.levels = append(c.levels, level)
			previous, sameTheta[a.Theta] = level, level
		}
	}
	return c
}

// byTheta returns the levels with those of equal θ next to each other.
func (c comparison) byTheta() []*comparedLevel {
	if len(c.levels) == len(c.runs) {
		return c.levels
	}
	return slices.SortedStableFunc(slices.Values(c.levels), func(a, b *comparedLevel) int { return cmp.Compare(a.Theta, b.Theta) })
}

// change is the rise in the worst case, or nil for the first level.
func (l *comparedLevel) change() *float64 {
	if l.against == nil {
		return nil
	}
	return new(l.WorstCase - l.against.WorstCase)
}

// move is the rise in an asset's weight, or nil for the first level.
func (l *comparedLevel) move(asset int) *float64 {
	if l.against == nil {
		return nil
	}
	return new(l.weights[asset] - l.against.weights[asset])
}

// turnover is the sum of the absolute moves, or nil for the first level.
func (l *comparedLevel) turnover() *float64 {
	if l.against == nil {
		return nil
	}
	sum := 0.0
	for i, w := range l.weights {
		sum += math.Abs(w - l.against.weights[i])
	}
	return &sum
}
