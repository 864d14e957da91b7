package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/suggest"
)

// snapshot is a portfolio at one point of a stacked chart.
type snapshot struct {
	x float64
	// names are the cells that lead its row in a table.
	names   []string
	weights []float64
}

// band is an asset, or a group of small holdings. Only a group can be long and short at once.
type band struct {
	label  string
	colour color.RGBA
	// members index the weights.
	members []int
}

// sides returns the sums of the band's long and of its short weights.
func (b band) sides(snap snapshot) (long, short float64) {
	for _, i := range b.members {
		long, short = long+max(snap.weights[i], 0), short+min(snap.weights[i], 0)
	}
	return long, short
}

// stack is the allocation across θ or across dates.
type stack struct {
	snapshots []snapshot
	bands     []band
	// cursor, unless nil, is where a line is drawn across the chart.
	cursor *float64
}

// newStack gives a band to each of the largest holdings on average, and groups the rest.
func newStack(assets []string, snapshots []snapshot, colours palette) stack {
	sizes := make([]float64, len(assets))
	for _, snap := range snapshots {
		for i, w := range snap.weights {
			sizes[i] += math.Abs(w)
		}
	}
	s := stack{snapshots: snapshots}
	ranked := view.Rank(sizes)
	named := min(len(ranked), len(assetColours))
	for _, i := range ranked[:named] {
		s.bands = append(s.bands, band{assets[i], colours.assign(assets[i]), []int{i}})
	}
	s.bands = append(s.bands, groupSmall(ranked[named:], snapshots[0], snapshots[len(snapshots)-1])...)
	return s
}

// groupSmall makes one band of a few small holdings. Many would hide in it all
// that moves, so they are grouped by whether they end higher or lower.
func groupSmall(small []int, first, last snapshot) []band {
	const noticeable = 1e-4
	groups := []band{{"", otherColour, nil}, {", rising", risingColour, nil}, {", falling", fallingColour, nil}}
	many := len(small) > len(assetColours)
	for _, i := range small {
		g := &groups[0]
		switch change := last.weights[i] - first.weights[i]; {
		case many && change > noticeable:
			g = &groups[1]
		case many && change < -noticeable:
			g = &groups[2]
		}
		g.members = append(g.members, i)
	}
	for i, g := range groups {
		groups[i].label = suggest.Count(len(g.members), "other") + g.label
	}
	return slices.DeleteFunc(groups, func(g band) bool { return len(g.members) == 0 })
}

// figure stacks long positions upward from zero and short ones downward.
func (s stack) figure(title string, x axis, width, height vg.Length) *figure {
	c := newChart(title, x, axis{"Weight (% of portfolio)", percentTicks})
	tops, bottoms := make([]float64, len(s.snapshots)), make([]float64, len(s.snapshots))
	var areas []area
	for _, b := range s.bands {
		up, down := area{band: b}, area{band: b}
		for k, snap := range s.snapshots {
			long, short := b.sides(snap)
			tops[k] = up.pile(snap.x, tops[k], long)
			bottoms[k] = down.pile(snap.x, bottoms[k], short)
		}
		areas = append(areas, up, down)
		c.legend = append(c.legend, key{b.label, thumbnail(&plotter.Polygon{Color: b.colour})})
	}
	for _, a := range areas {
		a.fill(c)
	}
	if x := s.cursor; x != nil {
		c.series("", plotter.XYs{{X: *x, Y: c.Y.Min}, {X: *x, Y: c.Y.Max}}, benchmarkStroke)
	}
	for _, a := range areas {
		a.name(c, width, height)
	}
	c.markZero()
	if c.Y.Min < 0 {
		c.note = "Short positions are stacked below zero."
	}
	return c.figure(width, height)
}

// table gives the chart's values, for at most mostRows snapshots. Head labels their names.
func (s stack) table(mostRows int, head ...string) view.Table {
	for _, b := range s.bands {
		head = append(head, b.label)
	}
	t := view.NewTable("Weights", head...)
	for _, snap := range view.Spread(s.snapshots, mostRows) {
		row := slices.Clip(snap.names)
		for _, b := range s.bands {
			long, short := b.sides(snap)
			row = append(row, view.Weight(long+short))
		}
		t.Add(row...)
	}
	if len(s.snapshots) > mostRows {
		t.Notes = []string{fmt.Sprintf("The table has %d of %d rows, evenly spaced.", mostRows, len(s.snapshots))}
	}
	return t
}

// area is the long or the short side of a band, between two edges.
type area struct {
	band
	from, to plotter.XYs
}

// pile extends the area to x, where it lays a weight on top of an edge. It returns the new edge.
func (a *area) pile(x, edge, weight float64) float64 {
	a.from = append(a.from, plotter.XY{X: x, Y: edge})
	a.to = append(a.to, plotter.XY{X: x, Y: edge + weight})
	return edge + weight
}

func (a *area) fill(c *chart) {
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
func (a *area) name(c *chart, width, height vg.Length) {
	style := c.textStyle(inkOn(a.colour))
	label := shorten(a.label)
	// The axes take about an eighth of the chart's width and a sixth of its height.
	reach := float64(style.Width(label)/2+4) / (float64(width) * 7 / 8) * (c.X.Max - c.X.Min)
	room := float64(sans.Size) / (float64(height) * 5 / 6) * (c.Y.Max - c.Y.Min)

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
