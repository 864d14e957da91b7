package report

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// rowChart has a named row for each item, the first at the top. Row i is at the height -i.
type rowChart struct {
	*chart
	rows int
}

func newRowChart(title string, x axis, names []string) rowChart {
	ticks := make(plot.ConstantTicks, len(names))
	for i, name := range names {
		ticks[i] = plot.Tick{Value: float64(-i), Label: shorten(name)}
	}
	return rowChart{newChart(title, x, axis{ticks: ticks.Ticks}), len(names)}
}

// barWidth is that of a row's only bar, in points.
const barWidth = 11

func rowsHeight(rows, pitch int) vg.Length { return vg.Length(pitch*max(rows, 2) + 48) }

func (c rowChart) bar(row int, value float64, width, offset vg.Length, colour color.Color) {
	c.Add(&plotter.BarChart{
		Values: plotter.Values{value}, XMin: float64(-row), Horizontal: true,
		Width: width, Offset: offset, Color: colour,
	})
}

// bars draws the k-th of n bars in every row.
func (c rowChart) bars(label string, k, n int, value func(row int) float64) {
	colour, width := seriesStroke(k).colour, (barWidth+2)/vg.Length(n)
	for row := range c.rows {
		c.bar(row, value(row), width, width*(vg.Length(n-1)/2-vg.Length(k)), colour)
	}
	c.legend = append(c.legend, key{label, thumbnail(&plotter.Polygon{Color: colour})})
}

func (c rowChart) figure(width, height vg.Length) *figure {
	c.Y.Min, c.Y.Max = 0.4-float64(c.rows), 0.6
	c.X.Max += 0.03 * (c.X.Max - c.X.Min)
	return c.chart.figure(width, height)
}
