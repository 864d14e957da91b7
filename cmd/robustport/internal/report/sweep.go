package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/portfolio"
)

const (
	// maxLevels is the most risk levels that the page lists for one run.
	maxLevels = 101
	// usualTheta is the level that the page opens at, or the one nearest to it.
	usualTheta = 1.5
)

// sweepView shows a solve, a sweep or a rebalance.
type sweepView struct {
	// Across is nil when there is one level.
	Across   *acrossView
	Selector selector
	Levels   []levelView
}

// acrossView shows how the answer moves with θ.
type acrossView struct {
	Note               string
	Returns, Stack     figure
	Figures, Positions table
}

// selector chooses which of a section's panels is shown.
type selector struct {
	Options []string
	Chosen  int
}

func newSweepView(run *portfolio.Run, colours palette) *sweepView {
	all := levelsOf(run)
	levels := spread(all, maxLevels)
	view := &sweepView{Selector: selector{Chosen: nearest(levels, usualTheta, thetaOf)}}
	if len(levels) > 1 {
		view.Across = newAcrossView(run, levels, colours)
		if len(levels) < len(all) {
			view.Across.Note = fmt.Sprintf("This page shows %d of the run's %d levels, evenly spaced.", len(levels), len(all))
		}
	}
	for _, level := range levels {
		view.Selector.Options = append(view.Selector.Options, "θ = "+brief(level.Theta))
		view.Levels = append(view.Levels, newLevelView(run, level, colours))
	}
	return view
}

func newAcrossView(run *portfolio.Run, levels []portfolio.Allocation, colours palette) *acrossView {
	u := unitOf(run.Input)
	c := newChart("Worst-case and expected return", thetaAxis, u.axis)
	c.note = "A higher θ faces a harsher worst case, and gives up expected return to soften it."
	c.series(worstCaseName(run), curve(levels, worstCaseOf), seriesStroke(0))
	c.series("Expected", curve(levels, expectedOf), seriesStroke(1))
	c.markZero()
	c.roundOut()

	figures := table{
		Caption: "Returns " + u.span,
		Head:    []string{"θ", "Worst case", "Expected", "Risk (σ)", "Cost", "Holdings", "Status"},
	}
	var snapshots []snapshot
	for _, a := range levels {
		figures.add(brief(a.Theta), u.format(a.WorstCase), u.format(a.Expected), u.format(a.Risk), u.format(a.Cost),
			strconv.Itoa(heldCount(a)), string(a.Status))
		snapshots = append(snapshots, snapshot{a.Theta, run.Assets, a.Weights})
	}
	if run.Settings.CostBps == 0 {
		figures.drop("Cost")
	}
	s := newStack(snapshots, colours)
	return &acrossView{
		Returns:   c.figure(fullWidth, tallHeight),
		Figures:   figures,
		Stack:     s.figure("Allocation across risk levels", thetaAxis),
		Positions: s.table("Weights", []string{"θ"}, func(k int) []string { return []string{brief(levels[k].Theta)} }),
	}
}

func worstCaseName(runs ...*portfolio.Run) string {
	if slices.ContainsFunc(runs, func(run *portfolio.Run) bool { return run.Settings.CostBps > 0 }) {
		return "Worst case, after costs"
	}
	return "Worst case"
}

// levelsOf returns a run's allocations by rising θ, each θ once.
func levelsOf(run *portfolio.Run) []portfolio.Allocation {
	levels := slices.Clone(run.Allocations)
	slices.SortStableFunc(levels, func(a, b portfolio.Allocation) int { return cmp.Compare(a.Theta, b.Theta) })
	return slices.CompactFunc(levels, func(a, b portfolio.Allocation) bool { return a.Theta == b.Theta })
}

func thetaOf(a portfolio.Allocation) float64     { return a.Theta }
func worstCaseOf(a portfolio.Allocation) float64 { return a.WorstCase }
func expectedOf(a portfolio.Allocation) float64  { return a.Expected }

func curve(levels []portfolio.Allocation, value func(portfolio.Allocation) float64) plotter.XYs {
	points := make(plotter.XYs, len(levels))
	for i, a := range levels {
		points[i] = plotter.XY{X: a.Theta, Y: value(a)}
	}
	return points
}

// nearest returns the index of the item whose value is closest to target.
func nearest[T any](items []T, target float64, value func(T) float64) int {
	best := 0
	for i, item := range items {
		if math.Abs(value(item)-target) < math.Abs(value(items[best])-target) {
			best = i
		}
	}
	return best
}

func heldCount(a portfolio.Allocation) int {
	n := 0
	for _, w := range a.Weights {
		if w != 0 {
			n++
		}
	}
	return n
}
