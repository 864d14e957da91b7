package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
)

// Comparison sets the levels of some runs side by side.
type Comparison struct {
	Runs  []*portfolio.Run
	Units Units
	// Assets are those of any run, in order of first appearance.
	Assets []string
	// Levels are in the order of the runs.
	Levels []*Compared
}

// Compared is one level, and how it differs from an earlier one.
type Compared struct {
	Run *portfolio.Run
	// Allocation has weights for the comparison's assets, 0 for those that the run lacks.
	portfolio.Allocation
	// Against is the same θ in the nearest earlier run that has it, or else the
	// level before. It and the fields below are nil for the first level.
	Against *Compared
	// Change is the rise in the worst case, and Turnover the sum of the absolute changes in weight.
	Change, Turnover *float64
}

// Compare returns the view of some runs together.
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
			if l.Against != nil {
				l.Change, l.Turnover = new(l.WorstCase-l.Against.WorstCase), new(floats.Distance(l.Weights, l.Against.Weights, 1))
			}
			c.Levels = append(c.Levels, l)
			previous, sameTheta[a.Theta] = l, l
		}
	}
	return c
}

// byTheta returns the levels with those of equal θ next to each other.
func (c Comparison) byTheta() []*Compared {
	if len(c.Levels) == len(c.Runs) {
		return c.Levels
	}
	return slices.SortedStableFunc(slices.Values(c.Levels), func(a, b *Compared) int { return cmp.Compare(a.Theta, b.Theta) })
}

func (c Comparison) label(l *Compared) string {
	switch {
	case l == nil:
		return Absent
	case len(c.Runs) == 1:
		return levelLabel(l.Allocation)
	}
	return fmt.Sprintf("#%d %s", l.Run.ID, levelLabel(l.Allocation))
}

// Figures has a row for each level of each run.
func (c Comparison) Figures() Table {
	levels := c.byTheta()
	name := func(l *Compared) string {
		if l.Status != portfolio.Optimal {
			return fmt.Sprintf("%s (%s)", c.label(l), l.Status)
		}
		return c.label(l)
	}
	change := func(v float64) string { return Signed(v, c.Units.Format) }
	t := tableOf("Returns "+c.Units.Span, slices.Concat(
		[]Column{{Label: "Level", Cells: each(levels, name)}},
		returnColumns(each(levels, func(l *Compared) level { return l.Allocation }), c.Units, c.Runs...),
		[]Column{
			{Label: "Against", Cells: each(levels, func(l *Compared) string { return c.label(l.Against) })},
			{Label: changeLabel, Cells: each(levels, func(l *Compared) string { return optional(l.Change, change) })},
			{Label: "Turnover", Cells: each(levels, func(l *Compared) string { return optional(l.Turnover, Percent) })},
		}))
	t.Words = []string{"Against"}
	t.Notes = []string{"Change is the rise in the worst case, and turnover the sum of the absolute changes in weight."}
	return t
}

// Weights is [Run.Weights] for all the levels. If there are two, it adds the
// change, and the largest changes come first.
func (c Comparison) Weights(mostRows int) (t Table, complete bool) {
	levels := c.byTheta()
	labels, columns := each(levels, c.label), each(levels, func(l *Compared) []float64 { return l.Weights })
	scores := prominence(columns)
	if len(levels) == 2 {
		moves := floats.SubTo(make([]float64, len(scores)), columns[1], columns[0])
		labels, columns = append(labels, changeLabel), append(columns, moves)
		for i, score := range scores {
			if score > 0 {
				scores[i] = 1 + math.Abs(moves[i]) // Adding 1 keeps a holding that did not move in the ranking.
			}
		}
	}
	return weightsTable(c.Assets, labels, columns, len(levels), scores, mostRows)
}

// Unlike warns of runs whose returns are not in the units of the first's.
func Unlike(runs []*portfolio.Run) (warnings []string) {
	first := runs[0]
	for _, run := range runs[1:] {
		if run.Input.Horizon != first.Input.Horizon || run.Input.Frequency != first.Input.Frequency {
			warnings = append(warnings, fmt.Sprintf(
				"runs %d and %d differ in horizon or kind of data, so their returns may not be comparable", first.ID, run.ID))
		}
	}
	return warnings
}

// Labels names each run by its number, its set and what else sets it apart.
func Labels(runs []*portfolio.Run) []string {
	const mostTraits = 4
	traits, shared := make([][]string, len(runs)), map[string]int{}
	for i, run := range runs {
		traits[i] = []string{run.Portfolio, Date(run.AsOf)}
		for _, s := range Settings(run) {
			if !slices.Contains([]string{"set", "theta", "confidence", "to"}, s.Label) && !shapesSet(run.Settings, s.Label) {
				traits[i] = append(traits[i], s.Label+" "+s.Value)
			}
		}
		for _, trait := range traits[i] {
			shared[trait]++
		}
	}
	labels := make([]string, len(runs))
	for i, run := range runs {
		own := slices.DeleteFunc(traits[i], func(trait string) bool { return shared[trait] >= len(runs) })
		own = slices.Insert(own[:min(len(own), mostTraits)], 0, SetName(run.Settings))
		labels[i] = fmt.Sprintf("Run %d: %s", run.ID, strings.Join(own, ", "))
	}
	return labels
}
