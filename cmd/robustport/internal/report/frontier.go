package report

import (
	"image/color"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// Mark is a portfolio that is shown beside an answer. Its weights are for the same assets.
type Mark struct {
	Kind MarkKind
	portfolio.Allocation
}

// MarkKind says what a mark is.
type MarkKind int

// The kinds of mark.
const (
	HoldingsMark MarkKind = iota
	BenchmarkMark
	PinnedMark
)

func (k MarkKind) name() string { return []string{"Holdings now", "Benchmark", "Pinned"}[k] }

// stroke is the look of the mark in every chart.
func (k MarkKind) stroke(radius vg.Length) stroke {
	colours := []color.Color{accentColour, inkColour, pinnedColour}
	shapes := []draw.GlyphDrawer{draw.PyramidGlyph{}, draw.SquareGlyph{}, draw.BoxGlyph{}}
	return stroke{colour: colours[k], shape: shapes[k], radius: radius}
}

// frontier is the chart of worst case against expected return.
type frontier struct {
	*chart
	run view.Run
}

// newFrontier draws some levels of a run, by rising θ.
func newFrontier(r view.Run, levels []portfolio.Allocation) frontier {
	x := unitAxis(worstCaseName(r.Run), r.Units)
	y := unitAxis("Expected return", r.Units)
	if r.Settings.Relative {
		y = unitAxis("Expected active return", r.Units)
	}
	f := frontier{newChart("The frontier", x, y), r}
	f.note = "Each point is the best portfolio at one risk level, with its worst case at that level."
	f.series("", f.points(levels), seriesStroke(0))
	return f
}

// canShow reports whether a level, which may be of another run, has the figures of the axes.
func (f frontier) canShow(a portfolio.Allocation) bool {
	return f.run.Settings.Relative == (a.ActiveRisk != nil)
}

func (f frontier) point(a portfolio.Allocation) plotter.XY {
	if f.run.Settings.Relative {
		return plotter.XY{X: a.WorstCase, Y: activeExpectedOf(a)}
	}
	return plotter.XY{X: a.WorstCase, Y: a.Expected}
}

func (f frontier) points(levels []portfolio.Allocation) plotter.XYs {
	points := make(plotter.XYs, len(levels))
	for i, a := range levels {
		points[i] = f.point(a)
	}
	return points
}

// nameEnds writes the θ of the first and the last level beside their points.
func (f frontier) nameEnds(levels []portfolio.Allocation) {
	first, last := levels[0], levels[len(levels)-1]
	f.label(f.point(first), "θ = "+view.Short(first.Theta), above)
	f.label(f.point(last), "θ = "+view.Short(last.Theta), above)
}

// roundOut leaves room around the points on both axes.
func (f frontier) roundOut() {
	const margin = 0.04
	width, height := f.X.Max-f.X.Min, f.Y.Max-f.Y.Min
	f.X.Min, f.X.Max = f.X.Min-margin*width, f.X.Max+margin*width
	f.Y.Min, f.Y.Max = f.Y.Min-2*margin*height, f.Y.Max+2*margin*height
	roundOut(&f.X)
	roundOut(&f.Y)
}

// frontierFigure is the frontier of a sweep on a page.
func frontierFigure(r view.Run, levels []portfolio.Allocation) *figure {
	f := newFrontier(r, levels)
	f.nameEnds(levels)
	f.roundOut()
	return f.figure(halfWidth, tallHeight)
}
