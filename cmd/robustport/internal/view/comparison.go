package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
)

// Comparison sets the levels of some runs side by side.
type Comparison struct {
	Runs  []*portfolio.Run
	Units Units
	// Assets are those of any run, in order of first appearance.
	Assets []string
	// Levels are in the order of the runs, and ByRun has those of each.
	Levels []*Compared
	ByRun  [][]*Compared
	// Matches are the levels at which several runs are set against the first.
	Matches []Match[*Compared]
}

// Compared is one level of a comparison.
type Compared struct {
	Run *portfolio.Run
	// Allocation has weights for the comparison's assets, 0 for those that the run lacks.
	portfolio.Allocation
	// Baseline is the matching level of the first run, or in a comparison of one
	// run the level before. It is nil if there is none.
	Baseline *Compared
	// Against, which only JSON and CSV give, is the same θ in the nearest earlier
	// run that has it, or else the level before.
	Against *Compared
}

func (l *Compared) theta() float64 { return l.Theta }

func (l *Compared) asked() asked { return askedOf(l.Run, l.Allocation) }

func askedOf(run *portfolio.Run, a level) asked {
	if a.Record != nil {
		return asked{target: a.Record.Target}
	} else if run.Settings.MaxSharpe {
		return asked{maxSharpe: true}
	}
	return asked{theta: a.Theta}
}

// LevelName completes "At ...".
func (r Run) LevelName(a level) string { return askedOf(r.Run, a).phrase() }

// Compare returns the view of some runs together. Each has at least one level.
func Compare(runs []*portfolio.Run) Comparison {
	c := Comparison{Runs: runs, Units: unitsOf(runs...)}
	index := map[string]int{}
	for _, run := range runs {
		for _, asset := range run.Assets {
			if _, ok := index[asset]; !ok {
				index[asset] = len(c.Assets)
				c.Assets = append(c.Assets, asset)
			}
		}
	}
	var previous *Compared
	sameTheta := map[float64]*Compared{}
	for _, run := range runs {
		for _, a := range run.Allocations {
			l := &Compared{Run: run, Allocation: a, Against: cmp.Or(sameTheta[a.Theta], previous)}
			l.Weights = make([]float64, len(c.Assets))
			for i, asset := range run.Assets {
				l.Weights[index[asset]] = a.Weights[i]
			}
			if len(runs) == 1 {
				l.Baseline = previous
			}
			c.Levels = append(c.Levels, l)
			previous, sameTheta[a.Theta] = l, l
		}
		c.ByRun = append(c.ByRun, slices.Clip(c.Levels[len(c.Levels)-len(run.Allocations):]))
	}
	if len(runs) > 1 {
		c.Matches = match(c.ByRun)
	}
	for _, m := range c.Matches {
		for _, l := range m[1:] {
			l.Baseline = m[0]
		}
	}
	return c
}

// Turnover is the sum of the absolute changes in weight from another level.
func (l *Compared) Turnover(from *Compared) float64 {
	return floats.Distance(l.Weights, from.Weights, 1)
}

// sameYardstick reports whether the worst cases of two runs measure the same thing:
// they are of one set at one θ, or else both are to be broken at the same rate.
func (l *Compared) sameYardstick(other *Compared) bool {
	return SameHorizon(l.Run, other.Run) && sameAim(l.Run, other.Run) && (sameSet(l.Run, other.Run) && l.Theta == other.Theta || l.sameTarget(other))
}

func (l *Compared) sameTarget(other *Compared) bool {
	return l.Record != nil && l.asked() == other.asked()
}

// OneYardstick reports whether θ stands for the same worst case in every run.
func (c Comparison) OneYardstick() bool {
	return SameHorizon(c.Runs...) && none(c.Runs, func(run *portfolio.Run) bool { return !sameAim(run, c.Runs[0]) || !sameSet(run, c.Runs[0]) })
}

// Change is a level's figures less those of its baseline. One that the two do not
// measure alike is nil.
type Change struct {
	WorstCase, Expected, Volatility *float64
	Turnover                        float64
}

// Change needs a baseline.
func (l *Compared) Change() Change {
	from := l.Baseline
	change := Change{Turnover: l.Turnover(from)}
	if SameHorizon(l.Run, from.Run) {
		change.Expected, change.Volatility = new(l.Expected-from.Expected), new(l.Volatility-from.Volatility)
	}
	if l.Run == from.Run || l.sameYardstick(from) {
		change.WorstCase = new(l.WorstCase - from.WorstCase)
	}
	return change
}

// SideBySide returns every level, with those that were asked for alike next to each other.
func (c Comparison) SideBySide() []*Compared {
	if len(c.Levels) == len(c.Runs) {
		return c.Levels
	}
	return sideBySide(c.Levels)
}

func (c Comparison) label(l *Compared) string {
	if len(c.Runs) == 1 {
		return l.asked().name()
	}
	return fmt.Sprintf("#%d %s", l.Run.ID, l.asked().name())
}

// Ranked returns the indices of the assets that any of the levels holds. The
// largest come first, or between two levels the largest changes.
func (c Comparison) Ranked(levels ...*Compared) []int { return Rank(weightScores(levels)) }

func weightScores(levels []*Compared) []float64 {
	scores := prominence(each(levels, func(l *Compared) []float64 { return l.Weights }))
	for i, score := range scores {
		if len(levels) == 2 && score > 0 {
			scores[i] = 1 + math.Abs(levels[1].Weights[i]-levels[0].Weights[i]) // Adding 1 keeps a holding that did not move in the ranking.
		}
	}
	return scores
}
