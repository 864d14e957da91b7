package report

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg/draw"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/suggest"
)

// snapshot is a portfolio at one point of a stacked chart.
type snapshot struct {
	x float64
	// names are the cells that lead its row in a table.
	names   []string
	assets  []string
	weights []float64
}

// band is an asset, or a group of small holdings, across the snapshots. Only a
// group can be long and short at once.
type band struct {
	label       string
	colour      color.RGBA
	long, short []float64
}

// stack is the allocation across θ or across dates.
type stack struct {
	snapshots []snapshot
	bands     []band
}

// position sums up one asset across the snapshots.
type position struct {
	asset string
	// size is the sum of its absolute weights, and change is the last less the first.
	size, change float64
}

// newStack gives a band to each of the largest holdings, and groups the rest.
func newStack(snapshots []snapshot, colours palette) stack {
	ranked := rankPositions(snapshots)
	var named []string
	for _, p := range ranked[:min(len(ranked), len(assetColours))] {
		named = append(named, p.asset)
	}
	colours.assign(named)
	var groups []group
	for _, asset := range named {
		groups = append(groups, group{asset, colours.of(asset), []string{asset}})
	}

	s := stack{snapshots: snapshots}
	bandOf := map[string]int{}
	for b, g := range append(groups, groupSmall(ranked[len(named):])...) {
		s.bands = append(s.bands, band{g.label, g.colour, make([]float64, len(snapshots)), make([]float64, len(snapshots))})
		for _, asset := range g.assets {
			bandOf[asset] = b
		}
	}
	for k, snap := range snapshots {
		for i, w := range snap.weights {
			if w != 0 {
				b := s.bands[bandOf[snap.assets[i]]]
				b.long[k] += max(w, 0)
				b.short[k] += min(w, 0)
			}
		}
	}
	return s
}

// rankPositions returns the assets that are ever held, the largest on average first.
func rankPositions(snapshots []snapshot) []position {
	positions := map[string]position{}
	for k, snap := range snapshots {
		for i, w := range snap.weights {
			if w == 0 {
				continue
			}
			p := positions[snap.assets[i]]
			p.asset, p.size = snap.assets[i], p.size+math.Abs(w)
			switch k {
			case 0:
				p.change -= w
			case len(snapshots) - 1:
				p.change += w
			}
			positions[p.asset] = p
		}
	}
	return slices.SortedFunc(maps.Values(positions), func(a, b position) int {
		return cmp.Or(cmp.Compare(b.size, a.size), cmp.Compare(a.asset, b.asset))
	})
}

// group is the assets of one band.
type group struct {
	label  string
	colour color.RGBA
	assets []string
}

// groupSmall makes one group of a few small holdings. Many would hide in it all
// that moves, so they are grouped by whether they end higher or lower.
func groupSmall(small []position) []group {
	const noticeable = 1e-4
	groups := []group{{"", otherColour, nil}, {", rising", risingColour, nil}, {", falling", fallingColour, nil}}
	for _, p := range small {
		g := &groups[0]
		switch many := len(small) > len(assetColours); {
		case many && p.change > noticeable:
			g = &groups[1]
		case many && p.change < -noticeable:
			g = &groups[2]
		}
		g.assets = append(g.assets, p.asset)
	}
	for i, g := range groups {
		groups[i].label = suggest.Count(len(g.assets), "other") + g.label
	}
	return slices.DeleteFunc(groups, func(g group) bool { return len(g.assets) == 0 })
}

// figure stacks long positions upward from zero and short ones downward.
func (s stack) figure(title string, x axis) *figure {
	c := newChart(title, x, axis{"Weight (% of portfolio)", percentTicks})
	above, below := make([]float64, len(s.snapshots)), make([]float64, len(s.snapshots))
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
	c.markZero()
	if c.Y.Min < 0 {
		c.note = "Short positions are stacked below zero."
	}
	return c.figure(fullWidth, tallHeight)
}

// table gives the chart's values, for at most mostRows snapshots. Head labels their names.
func (s stack) table(mostRows int, head ...string) view.Table {
	for _, b := range s.bands {
		head = append(head, b.label)
	}
	var rows [][]string
	for k, snap := range s.snapshots {
		row := slices.Clip(snap.names)
		for _, b := range s.bands {
			row = append(row, view.Weight(b.long[k]+b.short[k]))
		}
		rows = append(rows, row)
	}
	t := view.NewTable("Weights", head...)
	for _, row := range view.Spread(rows, mostRows) {
		t.Add(row...)
	}
	if len(rows) > mostRows {
		t.Notes = []string{fmt.Sprintf("The table has %d of %d rows, evenly spaced.", mostRows, len(rows))}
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
	for k, snap := range s.snapshots {
		a.from = append(a.from, plotter.XY{X: snap.x, Y: level[k]})
		level[k] += weights[k]
		a.to = append(a.to, plotter.XY{X: snap.x, Y: level[k]})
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
