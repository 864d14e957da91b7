package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

type compared = *view.Compared

// compareRuns says what differs between several runs, charts them across their
// levels, and sets them side by side at each level that they share.
func compareRuns(runs []*portfolio.Run) section {
	c, labels := view.Compare(runs), view.Labels(runs)
	matches := view.Spread(c.Matches, maxLevels)
	panels, chosen := make([]panel, len(matches)), view.Usual(matches)
	for i, m := range matches {
		panels[i] = panel{m.Name(), i == chosen, matchParts(c, m)}
	}
	parts := []part{{Lead: c.Summary(), Key: runKeys(labels), Pair: comparisonCharts(c, matches[chosen]), Panels: panels}}
	if len(c.Levels) > len(runs) {
		all := c.Figures(view.Spread(c.SideBySide(), maxLevels*len(runs))...)
		all.Caption, all.Notes = "All levels of the runs", nil
		parts = append(parts, part{Folded: all})
	}
	return comparison("Runs compared", runs, parts)
}

// comparison says which run the others are measured against, and which have warnings further down.
func comparison(title string, runs []*portfolio.Run, parts []part) section {
	first := runs[0]
	summary := []string{fmt.Sprintf("Measured against run %d: %s", first.ID, view.Subject(first)), view.Input(first.Input, len(first.Assets))}
	if whose := view.RunsHave(runs, func(run *portfolio.Run) bool { return len(warningsOf(run)) > 0 }); whose != "" {
		summary = append(summary, whose+" warnings, which stand further down")
	}
	return section{Title: title, Summary: summary, Parts: parts}
}

// runStroke is the look of the i-th run, whose marker is larger if it stands alone.
func runStroke(i int, points plotter.XYs) stroke {
	s := seriesStroke(i)
	if len(points) == 1 {
		s.radius = 4.5
	}
	return s
}

// runKeys is the legend of all the charts of a comparison.
func runKeys(labels []string) []key {
	c := newChart("", axis{}, axis{})
	for i, label := range labels {
		c.series(label, plotter.XYs{{}}, seriesStroke(i))
	}
	return c.legend
}

// comparisonCharts draws only what all the runs measure alike.
func comparisonCharts(c view.Comparison, usual view.Match[compared]) (figures []*figure) {
	draw := func(title, note string, x, y axis, point func(compared) plotter.XY) {
		chart := newChart(title, x, y)
		for i, levels := range c.ByRun {
			var points plotter.XYs
			for _, l := range view.Spread(slices.SortedFunc(slices.Values(levels), func(a, b compared) int { return byTheta(a.Allocation, b.Allocation) }), maxLevels) {
				points = append(points, point(l))
			}
			chart.series("", points, runStroke(i, points))
		}
		if chart.note = note; len(c.Levels) > len(c.Runs) {
			for i, l := range usual {
				chart.encircle(point(l), seriesStroke(i).colour)
			}
		}
		figures = append(figures, chart.scatter(c.Units.Percent))
	}
	effective, effectiveAxis := func(l compared) float64 { return view.ConcentrationOf(l.Weights).Effective }, axis{"Effective number of holdings", numberTicks}
	circled := ""
	if len(c.Levels) > len(c.Runs) {
		circled = fmt.Sprintf("Each point is a risk level. The circled ones are at %s.", usual.Name())
	}
	if !view.SameHorizon(c.Runs...) {
		draw("Diversification", circled, thetaAxis(c.Runs...), effectiveAxis, func(l compared) plotter.XY { return plotter.XY{X: l.Theta, Y: effective(l)} })
		return figures
	}

	u := c.Units
	expected := unitAxis("Expected return", u)
	draw("Expected return against volatility", circled, unitAxis("Volatility", u), expected,
		func(l compared) plotter.XY { return plotter.XY{X: l.Volatility, Y: l.Expected} })
	draw("Expected return against diversification", "Further right, the result rests less on the estimate of any one holding.", effectiveAxis, expected,
		func(l compared) plotter.XY { return plotter.XY{X: effective(l), Y: l.Expected} })
	if !slices.ContainsFunc(c.Levels, func(l compared) bool { return l.TrackingError == nil || l.ActiveExpected == nil }) {
		draw("Active return against tracking error", "", unitAxis("Tracking error", u), unitAxis("Expected active return", u),
			func(l compared) plotter.XY { return plotter.XY{X: *l.TrackingError, Y: *l.ActiveExpected} })
	}
	if c.OneYardstick() && len(c.Levels) > len(c.Runs) {
		draw(worstCaseName(c.Runs...), "", thetaAxis(c.Runs...), returnAxis(u), func(l compared) plotter.XY { return plotter.XY{X: l.Theta, Y: l.WorstCase} })
	}
	return figures
}

// matchParts sets one level of each run side by side.
func matchParts(c view.Comparison, levels []compared) []part {
	// More runs than this leave no room for a chart beside their weights.
	const mostBeside = 3
	weights := part{}
	weights.Table, _ = c.Weights(mainHoldings, levels...)
	if len(levels) <= mostBeside {
		ranked := c.Ranked(levels...)
		ranked = ranked[:min(len(ranked), mainHoldings)]
		var names []string
		for _, i := range ranked {
			names = append(names, c.Assets[i])
		}
		chart := newRowChart("Weights side by side", axis{"% of portfolio", percentTicks}, names)
		for k, l := range levels {
			chart.bars(fmt.Sprint("Run ", l.Run.ID), k, len(levels), func(row int) float64 { return l.Weights[ranked[row]] })
		}
		weights.Figure, weights.Beside = chart.figure(halfWidth, rowsHeight(len(names), 18)), true
	}
	return []part{{Table: c.Figures(levels...)}, {Table: c.Changes(levels...)}, {Table: c.Records(levels...)}, weights, {Table: c.Totals(levels...)}}
}

// withLevels returns a copy of a run that has only some of its levels.
func withLevels(run portfolio.Run, levels ...portfolio.Allocation) *portfolio.Run {
	run.Allocations = levels
	return &run
}
