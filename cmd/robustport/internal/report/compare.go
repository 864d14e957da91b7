package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// runsPerTable is as many runs as fit side by side on paper.
const runsPerTable = 5

// comparisonView overlays the curves of several runs.
type comparisonView struct {
	Title, Note string
	// Wide is above the Pair.
	Wide   *figure
	Pair   []figure
	Values []table
}

func compareRuns(runs []*portfolio.Run) comparisonView {
	view := comparisonView{Title: "Runs compared"}
	u, labels := unitOf(runs[0].Input), runLabels(runs)
	if !sameUnits(runs) {
		u = plainUnit("in each run's own units")
		view.Note = "These runs differ in horizon or units, so their returns are not like for like."
	}
	if !slices.ContainsFunc(runs, func(run *portfolio.Run) bool { return len(run.Allocations) > 1 }) {
		view.Values = []table{pointsTable(runs, labels, u)}
		return view
	}
	worst, expected := newChart(worstCaseName(runs...), thetaAxis, u.axis), newChart("Expected return", thetaAxis, u.axis)
	for i, run := range runs {
		levels := spread(levelsOf(run), maxLevels)
		worst.series(labels[i], curve(levels, worstCaseOf), seriesStroke(i))
		expected.series(labels[i], curve(levels, expectedOf), seriesStroke(i))
	}
	view.Pair = sideBySide(worst, expected)
	for some := range slices.Chunk(runs, runsPerTable) {
		view.Values = append(view.Values, curvesTable(some, u))
	}
	return view
}

// compareBacktests overlays wealth at one level each, and two figures across
// the levels. Each backtest's own section has their values.
func compareBacktests(results []*backtest.Result) comparisonView {
	view := comparisonView{Title: "Backtests compared"}
	var runs []*portfolio.Run
	for _, r := range results {
		runs = append(runs, &r.Run)
	}
	first := walk{results[0]}
	if !sameUnits(runs) || slices.ContainsFunc(results, func(r *backtest.Result) bool { return walk{r}.span() != first.span() }) {
		view.Note = "These backtests differ in dates or horizon, so their figures are not like for like."
	}
	wealth := newWealthChart(first.timeAxis())
	growth := newChart("Annual return", thetaAxis, axis{"Return a year (%)", percentTicks})
	breaches := newChart("Breach rate", thetaAxis, axis{"Promises broken (%)", percentTicks})
	for i, label := range runLabels(runs) {
		w, strategies := walk{results[i]}, strategiesOf(results[i])
		if s := strategies[nearest(strategies, usualTheta, strategyTheta)]; w.dated() == first.dated() {
			wealth.series(label+", "+strategyName(s), w.points(s.Wealth), stroke{colour: seriesStroke(i).colour, width: 1.1})
		}
		var returns, rates plotter.XYs
		for _, s := range strategies {
			returns = append(returns, plotter.XY{X: s.Theta, Y: s.AnnualReturn})
			if rate := s.BreachRate(); rate != nil {
				rates = append(rates, plotter.XY{X: s.Theta, Y: *rate})
			}
		}
		growth.series(label, returns, seriesStroke(i))
		breaches.series(label, rates, seriesStroke(i))
	}
	wealth.scaleWealth()
	view.Wide, view.Pair = new(wealth.figure(fullWidth, tallHeight)), sideBySide(growth, breaches)
	return view
}

// sideBySide finishes the charts that have something to show.
func sideBySide(charts ...*chart) []figure {
	var figures []figure
	for _, c := range charts {
		if len(c.legend) > 0 {
			c.markZero()
			c.roundOut()
			figures = append(figures, c.figure(halfWidth, tallHeight))
		}
	}
	return figures
}

func sameUnits(runs []*portfolio.Run) bool {
	return !slices.ContainsFunc(runs, func(r *portfolio.Run) bool { return unitOf(r.Input).span != unitOf(runs[0].Input).span })
}

// runLabels names each run by its number, its set and what else sets it apart.
func runLabels(runs []*portfolio.Run) []string {
	const mostTraits = 4
	traits, shared := make([][]string, len(runs)), map[string]int{}
	for i, run := range runs {
		traits[i] = []string{run.Portfolio, date(run.AsOf)}
		for _, s := range settingFacts(run.Settings) {
			if !slices.Contains([]string{"set", "kappa", "gamma", "theta", "confidence", "to"}, s.Label) && s != (fact{"anchor", "equal"}) {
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
		own = slices.Insert(own[:min(len(own), mostTraits)], 0, setName(run.Settings))
		labels[i] = fmt.Sprintf("Run %d: %s", run.ID, strings.Join(own, ", "))
	}
	return labels
}

// pointsTable has a row for each run of one level.
func pointsTable(runs []*portfolio.Run, labels []string, u unit) table {
	t := table{Caption: "Returns " + u.span, Head: []string{"Run", "θ", "Worst case", "Expected", "Risk (σ)"}}
	for i, run := range runs {
		a := run.Allocations[0]
		t.add(labels[i], brief(a.Theta), u.format(a.WorstCase), u.format(a.Expected), u.format(a.Risk))
	}
	return t
}

// curvesTable has a row for each θ and a column for each run.
func curvesTable(runs []*portfolio.Run, u unit) table {
	t := table{Caption: "Worst case / expected return " + u.span, Head: []string{"θ"}}
	var thetas []float64
	for _, run := range runs {
		t.Head = append(t.Head, fmt.Sprintf("Run %d", run.ID))
		for _, a := range run.Allocations {
			thetas = append(thetas, a.Theta)
		}
	}
	slices.Sort(thetas)
	for _, theta := range spread(slices.CompactFunc(thetas, sameTheta), maxLevels) {
		row := []string{brief(theta)}
		for _, run := range runs {
			cell := absent
			if a, ok := levelAt(run, theta); ok {
				cell = u.format(a.WorstCase) + " / " + u.format(a.Expected)
			}
			row = append(row, cell)
		}
		t.add(row...)
	}
	return t
}

func sameTheta(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func levelAt(run *portfolio.Run, theta float64) (portfolio.Allocation, bool) {
	a := run.Allocations[nearest(run.Allocations, theta, thetaOf)]
	return a, sameTheta(a.Theta, theta)
}
