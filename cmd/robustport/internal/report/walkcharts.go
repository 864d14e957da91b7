package report

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/robustport/robustport/portfolio/backtest"
)

func (w walk) dated() bool { return !w.Dates[0].IsZero() }

func (w walk) timeAxis() axis {
	if w.dated() {
		return axis{"Date", dateTicks}
	}
	return axis{"Rows since the first trade", numberTicks}
}

func (w walk) x(row int) float64 {
	if w.dated() {
		return day(w.Dates[row])
	}
	return float64(row)
}

// draw adds a curve for each line and for the benchmark.
func (w walk) draw(c *chart, lines []line, values func(backtest.Strategy) []float64) {
	for _, l := range append(slices.Clone(lines), line{benchmarkName, w.Benchmark, benchmarkStroke}) {
		c.series(l.label, w.points(values(l.Strategy)), l.stroke)
	}
}

// points places a value for each row of the walk.
func (w walk) points(values []float64) plotter.XYs {
	points := make(plotter.XYs, len(values))
	for row, v := range values {
		points[row] = plotter.XY{X: w.x(row), Y: v}
	}
	return thin(points)
}

func (w walk) wealthChart(lines []line) *chart {
	c := newWealthChart(w.timeAxis())
	w.draw(c, lines, func(s backtest.Strategy) []float64 { return s.Wealth })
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

func (w walk) drawdownChart(lines []line) *chart {
	c := newChart("Drawdown", w.timeAxis(), axis{"Change from peak (%)", percentTicks})
	w.draw(c, lines, func(s backtest.Strategy) []float64 {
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
	if w.dated() {
		x.label = "Date of the trade"
	}
	c := newChart("Promised against realised return", x, unitOf(w.Input).axis)
	c.series("Promised worst case", thin(promised), stroke{colour: inkColour, width: 1.1, shape: draw.BoxGlyph{}})
	c.series("Realised by the same weights", thin(realised), stroke{colour: mainColour, width: 1.3, shape: draw.RingGlyph{}})
	c.series("Breach", spread(breaches, maxPoints), stroke{colour: accentColour, shape: draw.CircleGlyph{}})
	c.X.Max = w.x(len(w.Dates) - 1)
	c.markZero()
	c.roundOut()
	return c
}
