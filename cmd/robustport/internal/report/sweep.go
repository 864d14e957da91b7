package report

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// maxLevels is the most risk levels that the page lists for one run.
const maxLevels = 101

// sweepParts shows a solve, a sweep or a rebalance.
func sweepParts(r view.Run, colours palette) []part {
	var parts []part
	if r.Plan != nil {
		parts = append(parts, part{Table: r.Orders(), Notes: r.OrderNotes()})
	}
	all := levelsOf(r.Run)
	levels := view.Spread(all, maxLevels)
	if len(levels) < len(all) {
		note := fmt.Sprintf("This page shows %d of the run's %d levels, evenly spaced.", len(levels), len(all))
		parts = append(parts, part{Notes: []string{note}})
	}
	if len(levels) > 1 {
		parts = append(parts, acrossParts(r, levels, colours)...)
	}
	panels := make([]panel, len(levels))
	chosen := view.Nearest(levels, view.UsualTheta, thetaOf)
	for i, a := range levels {
		panels[i] = panel{r.LevelName(a), i == chosen, levelParts(r, a, colours)}
	}
	return append(parts, part{Panels: panels})
}

// acrossParts shows how the answer moves with θ.
func acrossParts(r view.Run, levels []portfolio.Allocation, colours palette) []part {
	s := levelStack(r, levels, colours)
	return []part{
		{Pair: []*figure{frontierFigure(r, levels), returnsFigure(r, levels)}, Table: r.Figures(levels...)},
		{Table: r.Record(levels...)},
		{Figure: s.figure(allocationTitle, thetaAxis(r.Run), fullWidth, tallHeight), Table: s.table(maxLevels, "θ")},
	}
}

const allocationTitle = "Allocation across risk levels"

func levelStack(r view.Run, levels []portfolio.Allocation, colours palette) stack {
	var snapshots []snapshot
	for _, a := range levels {
		snapshots = append(snapshots, snapshot{a.Theta, []string{view.Short(a.Theta)}, a.Weights})
	}
	return newStack(r.Assets, snapshots, colours)
}

func returnsFigure(r view.Run, levels []portfolio.Allocation) *figure {
	c := newChart("Worst-case and expected return", thetaAxis(r.Run), returnAxis(r.Units))
	c.note = "A higher θ faces a harsher worst case, and gives up expected return to soften it."
	c.series(worstCaseName(r.Run), curve(levels, worstCaseOf), seriesStroke(0))
	if r.Settings.Relative {
		c.series("Expected active return", curve(levels, activeExpectedOf), seriesStroke(1))
	} else {
		c.series("Expected", curve(levels, expectedOf), seriesStroke(1))
	}
	c.markZero()
	c.roundOut()
	return c.figure(halfWidth, tallHeight)
}

func worstCaseName(runs ...*portfolio.Run) string {
	paysCosts := func(run *portfolio.Run) bool { return run.Settings.CostBps > 0 || run.Settings.Costs != "" }
	if slices.ContainsFunc(runs, paysCosts) {
		return view.WorstCaseLabel(runs...) + ", after costs"
	}
	return view.WorstCaseLabel(runs...)
}

// levelsOf returns a run's allocations by rising θ, each θ once.
func levelsOf(run *portfolio.Run) []portfolio.Allocation {
	levels := slices.Clone(run.Allocations)
	slices.SortStableFunc(levels, byTheta)
	return slices.CompactFunc(levels, func(a, b portfolio.Allocation) bool { return a.Theta == b.Theta })
}

func byTheta(a, b portfolio.Allocation) int { return cmp.Compare(a.Theta, b.Theta) }

func thetaOf(a portfolio.Allocation) float64     { return a.Theta }
func worstCaseOf(a portfolio.Allocation) float64 { return a.WorstCase }
func expectedOf(a portfolio.Allocation) float64  { return a.Expected }

func activeExpectedOf(a portfolio.Allocation) float64 { return *a.ActiveExpected }

func curve(levels []portfolio.Allocation, value func(portfolio.Allocation) float64) plotter.XYs {
	points := make(plotter.XYs, len(levels))
	for i, a := range levels {
		points[i] = plotter.XY{X: a.Theta, Y: value(a)}
	}
	return points
}
