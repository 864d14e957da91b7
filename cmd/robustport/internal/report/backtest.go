package report

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio/backtest"
)

var benchmarkStroke = stroke{colour: inkColour, width: 0.9, dashed: true}

// walk is a backtest, with the means to chart it.
type walk struct {
	view.Backtest
	// rising has the strategies by rising θ.
	rising []backtest.Strategy
}

func newWalk(r *backtest.Result) walk {
	byTheta := func(a, b backtest.Strategy) int { return cmp.Compare(a.Theta, b.Theta) }
	return walk{view.Backtest{Result: r}, slices.SortedStableFunc(slices.Values(r.Strategies), byTheta)}
}

func strategyTheta(s backtest.Strategy) float64 { return s.Theta }

// parts shows all risk levels together, then one at a time.
func (w walk) parts() []part {
	charted := view.Spread(w.rising, len(seriesColours)-1)
	wealth := w.wealthChart(charted...)
	if len(charted) < len(w.rising) {
		wealth.note = fmt.Sprintf("These two charts show %d of the %d risk levels. Choose any level below.", len(charted), len(w.rising))
	}
	strategies := view.Spread(w.rising, maxLevels)
	panels, chosen := make([]panel, len(strategies)), nearest(strategies, usualTheta, strategyTheta)
	for i, s := range strategies {
		panels[i] = panel{w.Name(s), i == chosen, []part{{
			Tiles:  w.Figures(s).Facts(0),
			Figure: w.promiseChart(s).figure(fullWidth, tallHeight),
			Pair:   []*figure{w.wealthChart(s).figure(halfWidth, lowHeight), w.drawdownChart(s).figure(halfWidth, lowHeight)},
			Table:  w.Years(s),
		}, {Table: w.Totals(s)}}}
	}
	return []part{
		{Text: w.Schedule() + ".", Totalled: w.Figures(w.rising...)},
		{Table: w.Active(w.rising...)},
		{Table: w.Breaches(w.rising...)},
		{Figure: wealth.figure(fullWidth, tallHeight)},
		{Figure: w.drawdownChart(charted...).figure(fullWidth, lowHeight), Panels: panels},
	}
}

// span is where the walk starts and ends on its time axis.
func (w walk) span() [2]float64 { return [2]float64{w.x(0), w.x(len(w.Dates) - 1)} }

func (w walk) timeAxis() axis {
	if w.Dated() {
		return axis{"Date", dateTicks}
	}
	return axis{"Rows since the first trade", numberTicks}
}

func (w walk) x(row int) float64 {
	if w.Dated() {
		return day(w.Dates[row])
	}
	return float64(row)
}

// draw adds a curve for each strategy and for the benchmark.
func (w walk) draw(c *chart, strategies []backtest.Strategy, values func(backtest.Strategy) []float64) {
	for i, s := range strategies {
		c.series(w.Name(s), w.points(values(s)), stroke{colour: seriesColours[i], width: 1.1})
	}
	c.series(w.BenchmarkName(), w.points(values(w.Benchmark)), benchmarkStroke)
}

// points places a value for each row of the walk.
func (w walk) points(values []float64) plotter.XYs {
	points := make(plotter.XYs, len(values))
	for row, v := range values {
		points[row] = plotter.XY{X: w.x(row), Y: v}
	}
	return thin(points)
}

func (w walk) wealthChart(strategies ...backtest.Strategy) *chart {
	c := newWealthChart(w.timeAxis())
	w.draw(c, strategies, func(s backtest.Strategy) []float64 { return s.Wealth })
	c.scaleWealth()
	return c
}

func newWealthChart(x axis) *chart {
	return newChart("Wealth, starting from 1", x, axis{"Multiple of the start", numberTicks})
}

// scaleWealth makes a wide range logarithmic, unless ruin takes it down to 0.
func (c *chart) scaleWealth() {
	if c.Y.Min > 0 && c.Y.Max > 3*c.Y.Min {
		axis{"Multiple (log scale)", logTicks}.style(&c.Y)
		c.Y.Scale = plot.LogScale{}
		c.Y.Min, c.Y.Max = c.Y.Min/1.05, c.Y.Max*1.05
	} else {
		c.roundOut()
	}
}

func (w walk) drawdownChart(strategies ...backtest.Strategy) *chart {
	c := newChart("Drawdown", w.timeAxis(), axis{"Change from peak (%)", percentTicks})
	w.draw(c, strategies, func(s backtest.Strategy) []float64 {
		falls := s.Drawdowns()
		for i := range falls {
			falls[i] = -falls[i]
		}
		return falls
	})
	c.roundOut()
	return c
}

func (w walk) promiseChart(s backtest.Strategy) *chart {
	var promised, realised, breaches plotter.XYs
	for _, t := range s.Trades {
		promised = append(promised, plotter.XY{X: w.x(t.Row), Y: *t.Promised})
		if t.Realised != nil {
			realised = append(realised, plotter.XY{X: w.x(t.Row), Y: *t.Realised})
		}
		if t.Breached() {
			breaches = append(breaches, realised[len(realised)-1])
		}
	}
	x := w.timeAxis()
	if w.Dated() {
		x.label = "Date of the trade"
	}
	title := "Promised against realised return"
	if w.Settings.Relative {
		title += ", above the benchmark's"
	}
	c := newChart(title, x, returnAxis(w.Units(s)))
	c.series("Promised worst case", thin(promised), stroke{colour: inkColour, width: 1.1, shape: draw.BoxGlyph{}})
	c.series("Realised by the same weights", thin(realised), stroke{colour: mainColour, width: 1.3, shape: draw.RingGlyph{}})
	c.series("Breach", view.Spread(breaches, maxPoints), stroke{colour: accentColour, shape: draw.CircleGlyph{}})
	c.X.Max = w.x(len(w.Dates) - 1)
	c.markZero()
	c.roundOut()
	return c
}
