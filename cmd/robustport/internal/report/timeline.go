package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// maxDates is the most dates that a timeline's table lists.
const maxDates = 40

// timelines shows the weights over time of each portfolio that has several dates.
func timelines(runs, earlier []*portfolio.Run, colours palette) (sections []section) {
	seen := map[string]bool{}
	for _, run := range runs {
		if seen[run.Portfolio] {
			continue
		}
		seen[run.Portfolio] = true
		if dates := timeline(run.Portfolio, slices.Concat(runs, earlier)); len(dates) > 1 {
			c := view.Compare(dates)
			var snapshots []snapshot
			for _, l := range c.Levels {
				names := []string{view.Date(l.Run.AsOf), fmt.Sprint(l.Run.ID), view.Short(l.Theta)}
				snapshots = append(snapshots, snapshot{day(l.Run.AsOf), names, l.Weights})
			}
			s := newStack(c.Assets, snapshots, colours)
			sections = append(sections, section{Title: "Portfolio " + run.Portfolio + " over time", Parts: []part{{
				Figure: s.figure("Weights on each stored date", axis{"As-of date", dateTicks}, fullWidth, tallHeight),
				Table:  s.table(maxDates, "As of", "Run", "θ"),
			}}})
		}
	}
	return sections
}

// timeline takes the newest run of each date. A run of one level gives that
// level; a sweep gives the level at which the newest date opens, if it has it.
func timeline(name string, runs []*portfolio.Run) (dates []*portfolio.Run) {
	runs = slices.DeleteFunc(runs, func(r *portfolio.Run) bool {
		return r.Portfolio != name || len(r.Allocations) == 0
	})
	slices.SortFunc(runs, func(a, b *portfolio.Run) int {
		return cmp.Or(b.AsOf.Compare(a.AsOf), cmp.Compare(b.ID, a.ID))
	})
	theta := runs[0].Allocations[view.Nearest(runs[0].Allocations, view.UsualTheta, thetaOf)].Theta
	for _, run := range runs {
		a := run.Allocations[view.Nearest(run.Allocations, theta, thetaOf)]
		if math.Abs(a.Theta-theta) < 1e-9 || len(run.Allocations) == 1 {
			dates = append(dates, withLevels(*run, a))
		}
	}
	dates = slices.CompactFunc(dates, func(a, b *portfolio.Run) bool { return a.AsOf.Equal(b.AsOf) })
	slices.Reverse(dates)
	return dates
}

// withLevels returns a copy of a run that has only some of its levels.
func withLevels(run portfolio.Run, levels ...portfolio.Allocation) *portfolio.Run {
	run.Allocations = levels
	return &run
}
