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
	growth := newChart("Return against volatility", axis{"Volatility a year (%)", percentTicks}, axis{"Return a year (%)", percentTicks})
	rates := newChart("Observed against promised breach rate", axis{"Promised (%)", percentTicks}, axis{"Observed (%)", percentTicks})
	growth.note, rates.note = "Each point is a risk level.", "Points above the dashed line missed their promise."
	highest := 0.0
	for i, strategies := range w.ByRun {
		var returns, breaches plotter.XYs
		for _, s := range strategies {
			returns = append(returns, plotter.XY{X: s.AnnualVolatility, Y: s.AnnualReturn})
			if promised, observed := s.PromisedRate(), s.BreachRate(); promised != nil && observed != nil {
				breaches, highest = append(breaches, plotter.XY{X: *promised, Y: *observed}), max(highest, *promised)
			}
		}
		growth.series("", returns, runStroke(i, returns))
		rates.series("", breaches, runStroke(i, breaches))
	}
	charts := []*figure{growth.scatter(true)}
	if highest > 0 {
		rates.series("", plotter.XYs{{}, {X: highest, Y: highest}}, benchmarkStroke)
		charts = []*figure{rates.scatter(true), charts[0]}
	}

	matches := view.Spread(w.Matches, maxLevels)
	panels, chosen := make([]panel, len(matches)), view.Usual(matches)
	for i, m := range matches {
		first := walk{m[0].Walk}
		wealth := newWealthChart(first.timeAxis())
		for k, s := range m {
			if s.Walk.Dated() == first.Dated() {
				wealth.series(s.Name, walk{s.Walk}.points(s.Wealth, maxPoints), stroke{colour: seriesStroke(k).colour, width: 1.1})
			}
		}
		wealth.scaleWealth()
		panels[i] = panel{m.Name(), i == chosen, []part{
			{Table: view.Promises(m...)}, {Table: view.Performance(m...)}, {Table: view.Active(m...)}, {Figure: wealth.figure(fullWidth, tallHeight)},
		}}
	}
	return comparison("Backtests compared", w.Runs, []part{{Lead: w.Summary(), Key: runKeys(view.Labels(w.Runs)), Pair: charts, Panels: panels}})
}
