package report

import (
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// compareRuns overlays the curves of several runs, and lists their levels.
func compareRuns(runs []*portfolio.Run) section {
	var shown []*portfolio.Run
	for _, run := range runs {
		shown = append(shown, withLevels(*run, view.Spread(levelsOf(run), maxLevels)...))
	}
	c, labels := view.Compare(shown), view.Labels(runs)
	overlay := part{Table: c.Figures(), Notes: labels}
	if len(c.Levels) > len(runs) {
		worst, expected := newChart(worstCaseName(runs...), thetaAxis(runs...), returnAxis(c.Units)), newChart("Expected return", thetaAxis(runs...), returnAxis(c.Units))
		for i, run := range shown {
			worst.series(labels[i], curve(run.Allocations, worstCaseOf), seriesStroke(i))
			expected.series(labels[i], curve(run.Allocations, expectedOf), seriesStroke(i))
		}
		overlay.Pair, overlay.Notes = sideBySide(worst, expected), nil // The legends name the runs.
	}
	return section{"Runs compared", view.Unlike(runs), []part{overlay}}
}

// withLevels returns a copy of a run that has only some of its levels.
func withLevels(run portfolio.Run, levels ...portfolio.Allocation) *portfolio.Run {
	run.Allocations = levels
	return &run
}

// compareBacktests overlays wealth at one level each, and two figures across
// the levels. Each backtest's own section has their values.
func compareBacktests(results []*backtest.Result) section {
	var runs []*portfolio.Run
	for _, r := range results {
		runs = append(runs, &r.Run)
	}
	first, warnings := newWalk(results[0]), view.Unlike(runs)
	if slices.ContainsFunc(results, func(r *backtest.Result) bool { return newWalk(r).span() != first.span() }) {
		warnings = append(warnings, "these backtests differ in dates, so their figures are not like for like")
	}
	wealth := newWealthChart(first.timeAxis())
	growth := newChart("Annual return", thetaAxis(runs...), axis{"Return a year (%)", percentTicks})
	breaches := newChart("Breach rate", thetaAxis(runs...), axis{"Promises broken (%)", percentTicks})
	for i, label := range view.Labels(runs) {
		w := newWalk(results[i])
		if s := w.rising[nearest(w.rising, usualTheta, strategyTheta)]; w.Dated() == first.Dated() {
			wealth.series(label+", "+w.Name(s), w.points(s.Wealth), stroke{colour: seriesStroke(i).colour, width: 1.1})
		}
		var returns, rates plotter.XYs
		for _, s := range w.rising {
			returns = append(returns, plotter.XY{X: s.Theta, Y: s.AnnualReturn})
			if rate := s.BreachRate(); rate != nil {
				rates = append(rates, plotter.XY{X: s.Theta, Y: *rate})
			}
		}
		growth.series(label, returns, seriesStroke(i))
		breaches.series(label, rates, seriesStroke(i))
	}
	wealth.scaleWealth()
	return section{"Backtests compared", warnings, []part{{Figure: wealth.figure(fullWidth, tallHeight), Pair: sideBySide(growth, breaches)}}}
}

// sideBySide finishes the charts that have something to show.
func sideBySide(charts ...*chart) []*figure {
	var figures []*figure
	for _, c := range charts {
		if len(c.legend) > 0 {
			c.markZero()
			c.roundOut()
			figures = append(figures, c.figure(halfWidth, tallHeight))
		}
	}
	return figures
}
