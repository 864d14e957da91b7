package report

import (
	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio/backtest"
)

// compareBacktests says what differs between several backtests, charts them across
// their levels, and sets them side by side at each level that they share.
func compareBacktests(results []*backtest.Result) section {
	w := view.CompareWalks(results)
	matches := view.Spread(w.Matches, maxLevels)
	panels, chosen := make([]panel, len(matches)), view.Usual(matches)
	for i, m := range matches {
		tables := tableParts(view.Promises(m...), view.Performance(m...), view.Active(m...))
		panels[i] = panel{m.Name(), i == chosen, append(tables, part{Figure: matchedWealth(m)})}
	}
	overview := part{Lead: w.Summary(), Key: runKeys(view.Labels(w.Runs)), Panels: panels}
	if rates := promisedAgainstObserved(w); rates != nil {
		overview.Pair = append(overview.Pair, rates)
	}
	overview.Pair = append(overview.Pair, returnAgainstVolatility(w))
	return comparison("Backtests compared", w.Runs, []part{overview})
}

func returnAgainstVolatility(w view.Walks) *figure {
	x, y := axis{"Volatility a year (%)", percentTicks}, axis{"Return a year (%)", percentTicks}
	c := newChart("Return against volatility", x, y)
	c.note = "Each point is a risk level."
	for i, strategies := range w.ByRun {
		var points plotter.XYs
		for _, s := range strategies {
			points = append(points, plotter.XY{X: s.AnnualVolatility, Y: s.AnnualReturn})
		}
		c.series("", points, runStroke(i, points))
	}
	return c.scatter(true)
}

// promisedAgainstObserved charts the breach rates. It is nil if none was promised.
func promisedAgainstObserved(w view.Walks) *figure {
	x, y := axis{"Promised (%)", percentTicks}, axis{"Observed (%)", percentTicks}
	c := newChart("Observed against promised breach rate", x, y)
	c.note = "Points above the dashed line missed their promise."
	highest := 0.0
	for i, strategies := range w.ByRun {
		var points plotter.XYs
		for _, s := range strategies {
			if promised, observed := s.PromisedRate(), s.BreachRate(); promised != nil && observed != nil {
				points = append(points, plotter.XY{X: *promised, Y: *observed})
				highest = max(highest, *promised)
			}
		}
		c.series("", points, runStroke(i, points))
	}
	if highest == 0 {
		return nil
	}
	c.series("", plotter.XYs{{}, {X: highest, Y: highest}}, benchmarkStroke)
	return c.scatter(true)
}

// matchedWealth charts the wealth of the strategies of a match that can share the first's axis of time.
func matchedWealth(m view.Match[view.Strategy]) *figure {
	first := walk{m[0].Walk}
	c := newWealthChart(first.timeAxis())
	for k, s := range m {
		if s.Walk.Dated() == first.Dated() {
			line := stroke{colour: seriesStroke(k).colour, width: 1.1}
			c.series(s.Name, walk{s.Walk}.points(s.Wealth, maxPoints), line)
		}
	}
	c.scaleWealth()
	return c.figure(fullWidth, tallHeight)
}
