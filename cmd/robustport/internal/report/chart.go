package report

import (
	"cmp"
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Sizes of charts, in points. The page scales them to its width.
const (
	fullWidth  = 720
	halfWidth  = 350
	tallHeight = 270
	liveHeight = 225
	lowHeight  = 200
)

var sans = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9.5}

// figure is a finished chart.
type figure struct {
	Title, Note string
	SVG         template.HTML
	Legend      []key
	// Spots are buttons that lie over the chart.
	Spots []spot
}

// spot is a point of a chart that can be chosen.
type spot struct {
	Label string
	// Left and Top are in percent of the chart's size.
	Left, Top float64
	Level     int
	Chosen    bool
}

// key is one entry of a legend. Legends are HTML, which wraps long names and
// has every script's glyphs.
type key struct {
	Label  string
	Sample template.HTML
}

// chart is a plot in the page's style, and the legend that grows with it.
type chart struct {
	*plot.Plot
	title, note string
	legend      []key
}

func newChart(title string, x, y axis) *chart {
	p := plot.New()
	p.BackgroundColor = nil
	x.style(&p.X)
	y.style(&p.Y)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColour, gridColour
	p.Add(grid)
	return &chart{Plot: p, title: title}
}

// stroke is the look of one series. It is a line if it has a width, and has
// markers if it has a shape.
type stroke struct {
	colour color.Color
	width  vg.Length
	dashed bool
	shape  draw.GlyphDrawer
	// radius is that of the markers, if not the usual.
	radius vg.Length
}

// maxMarkers is the most points on a line that are marked one by one.
const maxMarkers = 30

// series draws points, and lists them in the legend unless label is empty.
func (c *chart) series(label string, points plotter.XYs, s stroke) {
	if len(points) == 0 {
		return
	}
	var samples []plot.Thumbnailer
	if s.width > 0 {
		line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: s.colour, Width: s.width}}
		if s.dashed {
			line.Dashes = []vg.Length{4, 2.5}
		}
		c.Add(line)
		samples = append(samples, line)
	}
	if s.shape != nil && (s.width == 0 || len(points) <= maxMarkers) {
		glyph := draw.GlyphStyle{Color: s.colour, Radius: cmp.Or(s.radius, 2.4), Shape: s.shape}
		marks := &plotter.Scatter{XYs: points, GlyphStyle: glyph}
		c.Add(marks)
		samples = append(samples, marks)
	}
	if label != "" {
		c.legend = append(c.legend, key{label, thumbnail(samples...)})
	}
}

// textStyle is that of a label within the chart.
func (c *chart) textStyle(colour color.Color) text.Style {
	return text.Style{Color: colour, Font: sans, XAlign: text.XCenter, YAlign: text.YCenter, Handler: c.TextHandler}
}

// Where a label stands from its point.
var (
	above      = vg.Point{Y: 11}
	belowRight = vg.Point{X: 22, Y: -11}
)

// label writes a few words near a point.
func (c *chart) label(point plotter.XY, words string, offset vg.Point) {
	c.Add(&plotter.Labels{
		XYs: plotter.XYs{point}, Labels: []string{words},
		TextStyle: []text.Style{c.textStyle(inkColour)}, Offset: offset,
	})
}

// encircle picks out one point.
func (c *chart) encircle(point plotter.XY, colour color.Color) {
	c.series("", plotter.XYs{point}, stroke{colour: colour, shape: draw.RingGlyph{}, radius: 6})
}

// scatter finishes a chart of half the page's width. Its axes start from zero, so that
// a small difference does not look large; the vertical one only if zero means something.
func (c *chart) scatter(fromZero bool) *figure {
	c.X.Min = 0
	if fromZero {
		c.Y.Min, c.Y.Max = min(c.Y.Min, 0), max(c.Y.Max, 0)
	}
	roundOut(&c.X)
	c.markZero()
	c.roundOut()
	return c.figure(halfWidth, tallHeight)
}

// markZero draws a line at zero, if the data so far lies on both sides of it.
func (c *chart) markZero() {
	if c.Y.Min < 0 && 0 < c.Y.Max {
		c.series("", plotter.XYs{{X: c.X.Min}, {X: c.X.Max}}, stroke{colour: mutedColour, width: 0.6})
	}
}

// roundOut widens a linear vertical axis to round numbers, so that every value
// lies between two ticks. A flat line gets a range around it.
func (c *chart) roundOut() { roundOut(&c.Y) }

func roundOut(a *plot.Axis) {
	if room := 1e-4 * max(1, math.Abs(a.Max)); a.Max-a.Min < room {
		a.Min, a.Max = a.Min-room, a.Max+room
	}
	for range 2 { // The wider range may call for a longer step.
		step := roundStep(a.Min, a.Max)
		a.Min, a.Max = step*math.Floor(a.Min/step+1e-9), step*math.Ceil(a.Max/step-1e-9)
	}
}

func (c *chart) figure(width, height vg.Length) *figure {
	svg := inline(width, height, func(canvas draw.Canvas) { c.Draw(withinMargins(canvas)) })
	return &figure{Title: c.title, Note: c.note, SVG: svg, Legend: c.legend}
}

func withinMargins(canvas draw.Canvas) draw.Canvas { return draw.Crop(canvas, 2, -6, 3, -6) }

// spots returns where some points lie in the chart's figure of a size.
func (c *chart) spots(points plotter.XYs, width, height vg.Length) []spot {
	data := c.DataCanvas(withinMargins(draw.New(vgsvg.New(width, height))))
	toX, toY := c.Transforms(&data)
	spots := make([]spot, len(points))
	for i, point := range points {
		spots[i] = spot{Left: float64(100 * toX(point.X) / width), Top: float64(100 - 100*toY(point.Y)/height)}
	}
	return spots
}

func thumbnail(samples ...plot.Thumbnailer) template.HTML {
	return inline(18, 9, func(canvas draw.Canvas) {
		for _, s := range samples {
			s.Thumbnail(&canvas)
		}
	})
}

// inline returns a drawing as an SVG element, without its XML prologue.
func inline(width, height vg.Length, paint func(draw.Canvas)) template.HTML {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var document strings.Builder
	_, _ = canvas.WriteTo(&document) // A Builder cannot fail.
	_, body, _ := strings.Cut(document.String(), "<g")
	// vgsvg escapes all the text that it draws.
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %g %g" aria-hidden="true"><g%s`, width, height, body))
}

// maxPoints is about as many points as a line across the page can show.
const maxPoints = 700

// thin shortens a line to about most points, keeping its ends and each stretch's extremes.
func thin(points plotter.XYs, most int) plotter.XYs {
	if len(points) <= most {
		return points
	}
	stretch := int(math.Ceil(2 * float64(len(points)) / float64(most)))
	last := len(points) - 1
	kept := plotter.XYs{points[0]}
	for start := 1; start < last; start += stretch {
		low, high := start, start
		for i := start; i < min(start+stretch, last); i++ {
			if points[i].Y < points[low].Y {
				low = i
			}
			if points[i].Y > points[high].Y {
				high = i
			}
		}
		kept = append(kept, points[min(low, high)], points[max(low, high)])
	}
	return append(kept, points[last])
}
