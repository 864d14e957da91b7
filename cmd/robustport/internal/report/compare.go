package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/cmd/robustport/internal/cause"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

type compared = *view.Compared

// compareRuns says what differs between several runs, charts them across their
// levels, and sets them side by side at each level that they share.
func compareRuns(runs []*portfolio.Run, causes []cause.Attribution) section {
	c, labels := view.Compare(runs), view.Labels(runs)
	matches := view.Spread(c.Matches, maxLevels)
	panels, chosen := make([]panel, len(matches)), view.Usual(matches)
	for i, m := range matches {
		panels[i] = panel{m.Name(), i == chosen, matchParts(c, m)}
	}
	charts := comparisonCharts(c, matches[chosen])
	parts := []part{{Lead: c.Summary(), Key: runKeys(labels), Pair: charts, Panels: panels}}
	c.Attributions = causes
	parts = append(parts, tableParts(c.Causes()...)...)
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
	summary := []string{
		fmt.Sprintf("Measured against run %d: %s", first.ID, view.Subject(first)),
		view.Input(first.Input, len(first.Assets)),
	}
	whose := view.RunsHave(runs, func(run *portfolio.Run) bool { return len(warningsOf(run)) > 0 })
	if whose != "" {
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

// dimension is a figure of a level, and the axis that shows it.
type dimension struct {
	axis
	of func(compared) float64
}

// comparisonCharts draws only what all the runs measure alike.
func comparisonCharts(c view.Comparison, usual view.Match[compared]) []*figure {
	u := c.Units
	theta := dimension{thetaAxis(c.Runs...), func(l compared) float64 { return l.Theta }}
	expected := dimension{unitAxis("Expected return", u), func(l compared) float64 { return l.Expected }}
	volatility := dimension{unitAxis("Volatility", u), func(l compared) float64 { return l.Volatility }}
	effective := dimension{
		axis{"Effective number of holdings", numberTicks},
		func(l compared) float64 { return view.ConcentrationOf(l.Weights).Effective },
	}
	hasSweep := len(c.Levels) > len(c.Runs)
	draw := func(title, note string, x, y dimension) *figure {
		chart := runsChart(c, title, x, y)
		chart.note = note
		for i, l := range usual {
			if hasSweep {
				chart.encircle(plotter.XY{X: x.of(l), Y: y.of(l)}, seriesStroke(i).colour)
			}
		}
		return chart.scatter(u.Percent)
	}
	circled := ""
	if hasSweep {
		circled = fmt.Sprintf("Each point is a risk level. The circled ones are at %s.", usual.Name())
	}
	if !view.SameHorizon(c.Runs...) {
		return []*figure{draw("Diversification", circled, theta, effective)}
	}

	const diversified = "Further right, the result rests less on the estimate of any one holding."
	figures := []*figure{
		draw("Expected return against volatility", circled, volatility, expected),
		draw("Expected return against diversification", diversified, effective, expected),
	}
	lacksBenchmark := func(l compared) bool { return l.TrackingError == nil || l.ActiveExpected == nil }
	if !slices.ContainsFunc(c.Levels, lacksBenchmark) {
		tracking := dimension{unitAxis("Tracking error", u), func(l compared) float64 { return *l.TrackingError }}
		active := dimension{
			unitAxis("Expected active return", u),
			func(l compared) float64 { return *l.ActiveExpected },
		}
		figures = append(figures, draw("Active return against tracking error", "", tracking, active))
	}
	if c.OneYardstick() && hasSweep {
		worstCase := dimension{returnAxis(u), func(l compared) float64 { return l.WorstCase }}
		figures = append(figures, draw(worstCaseName(c.Runs...), "", theta, worstCase))
	}
	return figures
}

// runsChart has a line for each run, through its levels.
func runsChart(c view.Comparison, title string, x, y dimension) *chart {
	chart := newChart(title, x.axis, y.axis)
	rising := func(a, b compared) int { return byTheta(a.Allocation, b.Allocation) }
	for i, levels := range c.ByRun {
		var points plotter.XYs
		for _, l := range view.Spread(slices.SortedFunc(slices.Values(levels), rising), maxLevels) {
			points = append(points, plotter.XY{X: x.of(l), Y: y.of(l)})
		}
		chart.series("", points, runStroke(i, points))
	}
	return chart
}

// matchParts sets one level of each run side by side.
func matchParts(c view.Comparison, levels []compared) []part {
	// More runs than this leave no room for a chart beside their weights.
	const mostBeside = 3
	var weights part
	weights.Table, _ = c.Weights(mainHoldings, levels...)
	ranked := c.Ranked(levels...)
	if len(levels) <= mostBeside && len(ranked) > 0 {
		ranked = ranked[:min(len(ranked), mainHoldings)]
		chart := newRowChart("Weights side by side", axis{"% of portfolio", percentTicks}, namesOf(c.Assets, ranked))
		for k, l := range levels {
			chart.bars(l.RunName, k, len(levels), func(row int) float64 { return l.Weights[ranked[row]] })
		}
		weights.Figure = chart.figure(halfWidth, rowsHeight(len(ranked), 18))
		weights.Beside = true
	}
	figures := tableParts(c.Figures(levels...), c.Changes(levels...), c.Records(levels...))
	return append(figures, weights, part{Table: c.Totals(levels...)})
}
