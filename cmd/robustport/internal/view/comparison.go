package view

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/cmd/robustport/internal/cause"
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
	// Attributions say why later runs differ from the first. Whoever has them sets them.
	Attributions []cause.Attribution
}

// Compared is one level of a comparison.
type Compared struct {
	Run *portfolio.Run
	// RunName tells the run from the others of the comparison.
	RunName string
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

func (l *Compared) asked() askedLevel { return askedOf(l.Run, l.Allocation) }

func askedOf(run *portfolio.Run, a level) askedLevel {
	switch {
	case a.Record != nil:
		return askedLevel{target: a.Record.Target}
	case run.Settings.MaxSharpe:
		return askedLevel{maxSharpe: true}
	}
	return askedLevel{theta: a.Theta}
}

// LevelName completes "At ...".
func (r Run) LevelName(a level) string { return askedOf(r.Run, a).phrase() }

// Compare returns the view of some runs together. Each has at least one level.
func Compare(runs []*portfolio.Run) Comparison {
	assets := each(runs, func(run *portfolio.Run) []string { return run.Assets })
	c := Comparison{Runs: runs, Units: unitsOf(runs...), Assets: distinct(slices.Concat(assets...))}
	place := make(map[string]int, len(c.Assets))
	for i, asset := range c.Assets {
		place[asset] = i
	}
	for k, name := range RunNames(runs) {
		run := runs[k]
		levels := each(run.Allocations, func(a level) *Compared {
			l := &Compared{Run: run, RunName: name, Allocation: a}
			l.Weights = make([]float64, len(c.Assets))
			for i, asset := range run.Assets {
				l.Weights[place[asset]] = a.Weights[i]
			}
			return l
		})
		c.ByRun = append(c.ByRun, levels)
	}
	c.Levels = slices.Concat(c.ByRun...)
	c.link()
	return c
}

// link finds the matches, and the levels that each level is measured against.
func (c *Comparison) link() {
	var previous *Compared
	sameTheta := map[float64]*Compared{}
	for _, l := range c.Levels {
		l.Against = cmp.Or(sameTheta[l.Theta], previous)
		if len(c.Runs) == 1 {
			l.Baseline = previous
		}
		previous = l
		sameTheta[l.Theta] = l
	}
	if len(c.Runs) == 1 {
		return
	}
	c.Matches = match(c.ByRun)
	for _, m := range c.Matches {
		for _, l := range m[1:] {
			l.Baseline = m[0]
		}
	}
}

// Turnover is the sum of the absolute changes in weight from another level.
func (l *Compared) Turnover(from *Compared) float64 {
	return floats.Distance(l.Weights, from.Weights, 1)
}

// sameYardstick reports whether the worst cases of two runs measure the same thing:
// they are of one set at one θ, or else both are to be broken at the same rate.
func (l *Compared) sameYardstick(other *Compared) bool {
	if !SameHorizon(l.Run, other.Run) || !sameAim(l.Run, other.Run) {
		return false
	}
	return l.sameTarget(other) || l.Theta == other.Theta && sameSet(l.Run, other.Run)
}

func (l *Compared) sameTarget(other *Compared) bool {
	return l.Record != nil && l.asked() == other.asked()
}

// OneYardstick reports whether θ stands for the same worst case in every run.
func (c Comparison) OneYardstick() bool {
	likeFirst := func(run *portfolio.Run) bool { return sameAim(run, c.Runs[0]) && sameSet(run, c.Runs[0]) }
	return SameHorizon(c.Runs...) && every(c.Runs, likeFirst)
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
		change.Expected = new(l.Expected - from.Expected)
		change.Volatility = new(l.Volatility - from.Volatility)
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
	return l.RunName + " " + l.asked().name()
}

// Ranked returns the indices of the assets that any of the levels holds. The
// largest come first, or between two levels the largest changes.
func (c Comparison) Ranked(levels ...*Compared) []int { return Rank(weightScores(levels)) }

func weightScores(levels []*Compared) []float64 {
	scores := prominence(each(levels, func(l *Compared) assetColumn { return assetColumn{values: l.Weights} }))
	for i, score := range scores {
		if len(levels) == 2 && score > 0 {
			// Adding 1 keeps a holding that did not move in the ranking.
			scores[i] = 1 + math.Abs(levels[1].Weights[i]-levels[0].Weights[i])
		}
	}
	return scores
}
