package report

import (
	"cmp"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg/draw"
)

// snapshot is a portfolio at one point of a stacked chart.
type snapshot struct {
	x       float64
	assets  []string
	weights []float64
}

// band is an asset, or all the small holdings, across the snapshots. Only the
// latter can be long and short at once.
type band struct {
	label       string
	colour      color.RGBA
	long, short []float64
}

// stack is the allocation across θ or across dates.
type stack struct {
	xs    []float64
	bands []band
}

// newStack gives a band to each of the largest holdings, by mean size, and one
// to the rest.
func newStack(snapshots []snapshot, colours palette) stack {
	ranked := rankHoldings(snapshots)
	named := ranked[:min(len(ranked), len(assetColours))]
	colours.assign(named)

	var s stack
	addBand := func(label string, colour color.RGBA) {
		s.bands = append(s.bands, band{label, colour, make([]float64, len(snapshots)), make([]float64, len(snapshots))})
	}
	for _, asset := range named {
		addBand(asset, colours.of(asset))
	}
	if rest := len(ranked) - len(named); rest > 0 {
		addBand(count(rest, "other"), otherColour)
	}
	for k, snap := range snapshots {
		s.xs = append(s.xs, snap.x)
		for i, w := range snap.weights {
			if w == 0 {
				continue
			}
			b := slices.Index(named, snap.assets[i])
			if b < 0 {
				b = len(named)
			}
			s.bands[b].long[k] += max(w, 0)
			s.bands[b].short[k] += min(w, 0)
		}
	}
	return s
}

func rankHoldings(snapshots []snapshot) []string {
	size := map[string]float64{}
	for _, snap := range snapshots {
		for i, w := range snap.weights {
			if w != 0 {
				size[snap.assets[i]] += math.Abs(w)
			}
		}
	}
	return slices.SortedFunc(maps.Keys(size), func(a, b string) int {
		return cmp.Or(cmp.Compare(size[b], size[a]), cmp.Compare(a, b))
	})
}

// figure stacks long positions upward from zero and short ones downward.
func (s stack) figure(title string, x axis) figure {
	c := newChart(title, x, axis{"Weight (% of portfolio)", percentTicks})
	above, below := make([]float64, len(s.xs)), make([]float64, len(s.xs))
	var areas []area
	for _, b := range s.bands {
		areas = append(areas, s.pile(b, above, b.long), s.pile(b, below, b.short))
		c.legend = append(c.legend, key{b.label, thumbnail(&plotter.Polygon{Color: b.colour})})
	}
	for _, a := range areas {
		a.fill(c)
	}
	for _, a := range areas {
		a.name(c)
	}
	c.rule(0)
	if c.Y.Min < 0 {
		c.note = "Short positions are stacked below zero."
	}
	return c.figure(fullWidth, tallHeight)
}

// table gives the chart's values. head and lead are the columns before the weights.
func (s stack) table(caption string, head []string, lead func(k int) []string) table {
	t := table{Caption: caption, Head: head}
	for _, b := range s.bands {
		t.Head = append(t.Head, b.label)
	}
	for k := range s.xs {
		row := lead(k)
		for _, b := range s.bands {
			if b.long[k] == 0 && b.short[k] == 0 {
				row = append(row, absent)
			} else {
				row = append(row, roughPercent(b.long[k]+b.short[k]))
			}
		}
		t.add(row...)
	}
	return t
}

// area is the long or the short side of a band, between two edges.
type area struct {
	band
	from, to plotter.XYs
}

// pile lays weights on top of level, which it moves to the new edge.
func (s stack) pile(b band, level, weights []float64) area {
	a := area{band: b}
	for k, x := range s.xs {
		a.from = append(a.from, plotter.XY{X: x, Y: level[k]})
		level[k] += weights[k]
		a.to = append(a.to, plotter.XY{X: x, Y: level[k]})
	}
	return a
}

func (a area) fill(c *chart) {
	if slices.Equal(a.from, a.to) {
		return
	}
	ring := slices.Clone(a.to)
	slices.Reverse(ring)
	c.Add(&plotter.Polygon{
		XYs: []plotter.XYs{append(ring, a.from...)}, Color: a.colour,
		LineStyle: draw.LineStyle{Color: color.White, Width: 0.5},
	})
}

// name writes the label where the area has most room for it, if it has enough,
// so that the chart can be read without telling colours apart.
func (a area) name(c *chart) {
	style := text.Style{Color: inkOn(a.colour), Font: sans, XAlign: text.XCenter, YAlign: text.YCenter, Handler: c.TextHandler}
	label := shorten(a.label)
	// The axes take about an eighth of the chart's width and a sixth of its height.
	reach := float64(style.Width(label)/2+4) / (fullWidth * 7 / 8) * (c.X.Max - c.X.Min)
	room := float64(sans.Size) / (tallHeight * 5 / 6) * (c.Y.Max - c.Y.Min)

	const places = 100
	var best plotter.XYs
	for i := range places + 1 {
		x := c.X.Min + reach + (c.X.Max-c.X.Min-2*reach)*float64(i)/places
		low, high := math.Inf(-1), math.Inf(1)
		for _, at := range []float64{x - reach, x - reach/2, x, x + reach/2, x + reach} {
			from, to := interpolate(a.from, at), interpolate(a.to, at)
			low, high = max(low, min(from, to)), min(high, max(from, to))
		}
		if high-low > room {
			room, best = high-low, plotter.XYs{{X: x, Y: (low + high) / 2}}
		}
	}
	if best != nil {
		c.Add(&plotter.Labels{XYs: best, Labels: []string{label}, TextStyle: []text.Style{style}})
	}
}

// interpolate returns the height at x of a line whose points rise in X.
func interpolate(line plotter.XYs, x float64) float64 {
	i, _ := slices.BinarySearchFunc(line, x, func(p plotter.XY, x float64) int { return cmp.Compare(p.X, x) })
	i = min(max(i, 1), len(line)-1)
	left, right := line[i-1], line[i]
	return left.Y + (right.Y-left.Y)*(x-left.X)/(right.X-left.X)
}
