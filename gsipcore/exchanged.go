package gsipcore

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// exchanged is a boxed G, with the rows that stand for it and its last search.
type exchanged struct {
	boxed
	fixed   bool // whether Y(x) seems not to depend on x
	rows    []standIn
	samples *samples
	peaks   []peak
}

// standIn is a row of the relaxation: a cut at y, or a follower that starts there.
type standIn struct {
	term       Structured
	y          []float64
	multiplier float64
	active     bool // in the last round
}

func (r standIn) follows() bool {
	_, ok := r.term.(*follower)
	return ok
}

// position is the y that the row last stood for.
func (r standIn) position() []float64 {
	if f, ok := r.term.(*follower); ok && f.mu > 0 {
		return slices.Clone(f.y[:len(r.y)])
	}
	return r.y
}

func (e *exchange) newExchanged(ctx context.Context, set, j int) *exchanged {
	p, n := e.problem, len(e.x)
	c := &exchanged{boxed: boxed{SemiInfinite: &p.SemiInfinite[set], ctx: ctx, problem: p, n: n, set: set, j: j}}
	c.pieces = []piece{{f: c.G[j], name: fmt.Sprintf("SemiInfinite[%d].G[%d]", set, j)}}
	for l, v := range c.V {
		c.pieces = append(c.pieces, piece{f: v, name: fmt.Sprintf("SemiInfinite[%d].V[%d]", set, l)})
	}
	c.fixed = len(c.V) == 0 || e.approach == allFixed || e.approach == asSeen && c.sameSet(e.x, e.scattered(e.x, 1))
	if m := len(c.Lower); c.fixed && m <= maxSeededDimension {
		// A few cuts for each variable keep the first relaxation bounded.
		nodes := math.Ceil(math.Pow(float64(seedCuts*n), 1/float64(m)))
		seed := newGrid(c.SemiInfinite, int(math.Pow(nodes, float64(m))))
		for k := range seed.size {
			if y := seed.point(make([]float64, m), k); c.holds(e.x, y) {
				c.rows = append(c.rows, standIn{term: c.cut(y), y: y})
			}
		}
	}
	return c
}

// moves reports whether Y(x) may depend on x, so that no fixed y can stand for it.
func (c *exchanged) moves() bool { return !c.fixed }

// sameSet reports whether each V has the same values at two x, at one point of the box and at the rows' points.
func (c *exchanged) sameSet(x, other []float64) bool {
	differs := func(r standIn) bool {
		return slices.ContainsFunc(c.V, func(v Joint) bool { return v.Func(x, r.y) != v.Func(other, r.y) })
	}
	probe := standIn{y: slices.Clone(c.Lower)}
	for i := range probe.y {
		probe.y[i] += oblique(i) * (c.Upper[i] - c.Lower[i])
	}
	return !differs(probe) && !slices.ContainsFunc(c.rows, differs)
}

// holds reports whether y is in Y(x), to within the margins.
func (c *exchanged) holds(x, y []float64) bool {
	return !slices.ContainsFunc(c.pieces[1:], func(p piece) bool { return !(p.f.Func(x, y) <= p.margin) })
}

func (c *exchanged) hasFollowers() bool { return slices.ContainsFunc(c.rows, standIn.follows) }

func (c *exchanged) farFromHolding() bool {
	return len(c.peaks) > 0 && c.peaks[0].phi > nearlyActive*c.spread
}

// grid returns the search's whole grid, or the coarse one that serves the early rounds.
func (c *exchanged) grid(points int, fine bool) grid {
	if m := len(c.Lower); points == 0 {
		points = defaultSearchPoints[min(m, len(defaultSearchPoints))-1]
	}
	if !fine {
		points /= coarseRatio
	}
	return newGrid(c.SemiInfinite, points)
}

// limit is how many peaks of a grid are climbed. At most n are active as a rule.
func (c *exchanged) limit(fine bool) int {
	if fine {
		return 2*c.n + finePeaks
	}
	return 2*c.n + coarsePeaks
}

// mu is the τ² of the search, whose error must be well within the tolerance.
func (c *exchanged) mu(tolerance float64) float64 {
	return max(searchSmoothing*tolerance, finestSmoothing) * c.unit
}

// starts returns the points of the followers and the active cuts, whose peaks the grid may miss.
func (c *exchanged) starts() (starts []peak) {
	for _, r := range c.rows {
		if r.follows() || r.active {
			starts = append(starts, peak{y: r.position()})
		}
	}
	return starts
}

// learn takes the multipliers, and the unit of φ, from the solved rows.
func (c *exchanged) learn(solved []row) {
	total, unit := 0.0, 0.0
	for k := range c.rows {
		total += solved[k].multiplier
	}
	for k := range c.rows {
		r := &c.rows[k]
		r.multiplier = solved[k].multiplier
		if r.active = r.multiplier >= activeShare*total; r.active {
			unit = max(unit, solved[k].unit.size)
		}
	}
	c.unit = cmp.Or(unit, c.unit)
}

// shareMultipliers gives each row's multiplier to the nearest peak.
func (c *exchanged) shareMultipliers() {
	for _, r := range c.rows {
		y, nearest := r.position(), -1
		for k, p := range c.peaks {
			if nearest < 0 || c.distance(y, p.y) < c.distance(y, c.peaks[nearest].y) {
				nearest = k
			}
		}
		if nearest >= 0 {
			c.peaks[nearest].multiplier += r.multiplier
		}
	}
}

// exchangeRows adds rows for the peaks, in place of the followers that stood for them.
func (c *exchanged) exchangeRows(following bool, stiffness float64) {
	var rows []standIn
	addCut := func(y []float64) {
		if !slices.ContainsFunc(rows, func(r standIn) bool { return !r.follows() && slices.Equal(r.y, y) }) && c.holds(c.samples.x, y) {
			rows = append(rows, standIn{term: c.cut(y), y: y})
		}
	}
	for _, r := range c.rows {
		switch {
		case !r.follows():
			rows = append(rows, r)
		case !c.moves():
			addCut(r.y)
		case !slices.ContainsFunc(c.peaks, func(p peak) bool { return c.distance(p.y, r.position()) < nearPeak }):
			// It keeps x from returning to where it was broken.
			r.multiplier = 0
			rows = append(rows, r)
		}
	}
	followed := false
	for _, p := range c.peaks[:min(len(c.peaks), c.limit(false))] {
		switch {
		case c.moves() || following && p.smooth != nil && p.phi > -nearlyActive*c.spread:
			rows = append(rows, standIn{term: c.follow(p.y, stiffness, followerWeight*c.spread), y: p.y, multiplier: p.multiplier})
			followed = true
		case p.phi > -c.spread/2:
			addCut(p.y)
		}
	}
	for k := range rows {
		if followed && !rows[k].follows() {
			rows[k].multiplier = 0
		}
	}
	c.rows = rows
}

// withoutBoxes returns the multipliers of the constraints that have no box.
func (m Multipliers) withoutBoxes(p *Problem) *Multipliers {
	all := m.SemiInfinite
	m.SemiInfinite = nil
	for _, c := range p.SemiInfinite {
		count := min(len(c.G), len(all))
		if c.Lower == nil {
			m.SemiInfinite = append(m.SemiInfinite, all[:count]...)
		}
		all = all[count:]
	}
	return &m
}
