package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
)

var benchmarkStroke = stroke{colour: inkColour, width: 0.9, dashed: true}

// walk is a backtest, with the means to chart it.
type walk struct{ view.Backtest }

// parts leads with whether the promises held. The warnings follow, then all risk
// levels together, and then one at a time.
func (w walk) parts(warnings []string) []part {
	all := w.Rising()
	strategies := view.Spread(all, maxLevels)
	panels := make([]panel, len(strategies))
	chosen := view.Nearest(strategies, view.UsualTheta, func(s view.Strategy) float64 { return s.Theta })
	for i, s := range strategies {
		detail := part{Figure: w.promiseChart(s).figure(fullWidth, tallHeight), Table: s.Years()}
		if len(all) > 1 {
			detail.Pair = []*figure{
				w.wealthChart(s).figure(halfWidth, lowHeight),
				w.drawdownChart(s).figure(halfWidth, lowHeight),
			}
		}
		panels[i] = panel{s.LevelName(), i == chosen, []part{detail, {Table: view.WalkTotals(s)}}}
	}
	last := part{Panels: panels}
	if len(strategies) < len(all) {
		const note = "The menu has %d of the %d levels, evenly spaced."
		last.Notes = []string{fmt.Sprintf(note, len(strategies), len(all))}
	}
	return []part{
		{Lead: w.Finding(), Figure: ratesChart(all), Table: view.Promises(all...)},
		{Table: view.Clustering(all...)},
		{Table: view.Active(all...)},
		{Warnings: warnings, Totalled: w.Performance(all...)},
		{Figure: w.wealthChart(all...).figure(fullWidth, tallHeight)},
		{Figure: w.drawdownChart(all...).figure(fullWidth, lowHeight)},
		last,
	}
}

// ratesChart sets each level's observed breach rate beside the promised one. It is
// nil if no promise could be judged.
func ratesChart(strategies []view.Strategy) *figure {
	strategies = slices.DeleteFunc(slices.Clone(strategies), func(s view.Strategy) bool { return s.Promises == 0 })
	if len(strategies) == 0 {
		return nil
	}
	var names []string
	for _, s := range strategies {
		names = append(names, s.Name)
	}
	c := newRowChart("How often the worst case was broken", axis{"Share of trades (%)", percentTicks}, names)
	var promised, observed plotter.XYs
	for i, s := range strategies {
		y, label := float64(-i), ""
		if i == 0 {
			label = "90% interval of the observed rate"
		}
		_, low, high := s.Walk.BreachInterval(s.Strategy)
		c.series(label, plotter.XYs{{X: low, Y: y}, {X: high, Y: y}}, stroke{colour: intervalColour, width: 7})
		observed = append(observed, plotter.XY{X: *s.BreachRate(), Y: y})
		if rate := s.PromisedRate(); rate != nil {
			promised = append(promised, plotter.XY{X: *rate, Y: y})
		}
	}
	c.series("Observed", observed, stroke{colour: mainColour, shape: draw.CircleGlyph{}, radius: 3.4})
	c.series("Promised", promised, stroke{colour: accentColour, shape: draw.PyramidGlyph{}, radius: 4})
	slices.Reverse(c.legend)
	c.X.Min = 0
	return c.figure(fullWidth, rowsHeight(len(names), 16))
}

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

// draw adds a curve for each strategy, and a dashed one for each rival and the benchmark. Many
// curves share a budget of points, so that the page stays small enough to mail.
func (w walk) draw(c *chart, strategies []view.Strategy, values func(view.Strategy) []float64) {
	const budget, fewest = 12 * maxPoints, 50
	most := min(max(budget/(len(strategies)+len(w.Rivals)), fewest), maxPoints)
	for i, s := range strategies {
		c.series(s.Name, w.points(values(s), most), stroke{colour: levelColour(i, len(strategies)), width: 1.1})
	}
	others := w.Others()
	for i, s := range others {
		line := benchmarkStroke
		if isRival := i < len(others)-1; isRival {
			line.colour = assetColours[len(assetColours)-1-i%len(assetColours)]
		}
		c.series(s.Name, w.points(values(s), most), line)
	}
}

// points places a value for each row of the walk, and keeps about most of them.
func (w walk) points(values []float64, most int) plotter.XYs {
	points := make(plotter.XYs, len(values))
	for row, v := range values {
		points[row] = plotter.XY{X: w.x(row), Y: v}
	}
	return thin(points, most)
}

func (w walk) wealthChart(strategies ...view.Strategy) *chart {
	c := newWealthChart(w.timeAxis())
	w.draw(c, strategies, func(s view.Strategy) []float64 { return s.Wealth })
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

func (w walk) drawdownChart(strategies ...view.Strategy) *chart {
	c := newChart("Drawdown", w.timeAxis(), axis{"Change from peak (%)", percentTicks})
	w.draw(c, strategies, func(s view.Strategy) []float64 {
		falls := s.Drawdowns()
		for i := range falls {
			falls[i] = -falls[i]
		}
		return falls
	})
	c.roundOut()
	return c
}

func (w walk) promiseChart(s view.Strategy) *chart {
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
	c := newChart(title, x, returnAxis(s.Units()))
	promisedStroke := stroke{colour: inkColour, width: 1.1, shape: draw.BoxGlyph{}}
	realisedStroke := stroke{colour: mainColour, width: 1.3, shape: draw.RingGlyph{}}
	c.series("Promised worst case", thin(promised, maxPoints), promisedStroke)
	c.series("Realised by the same weights", thin(realised, maxPoints), realisedStroke)
	c.series("Breach", view.Spread(breaches, maxPoints), stroke{colour: accentColour, shape: draw.CircleGlyph{}})
	c.X.Max = w.x(len(w.Dates) - 1)
	c.markZero()
	c.roundOut()
	return c
}
