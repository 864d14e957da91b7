package gsipcore

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

const (
	// The first relaxation has seedCuts cuts for each variable, on a grid. A grid has at least
	// 2^m points, so a y of more than maxSeededDimension gets none.
	seedCuts           = 3
	maxSeededDimension = 6
	// coarseRatio is how many times fewer points the grid of the early rounds has.
	coarseRatio = 16
	// Beyond two for each variable, so many peaks of the coarse and of the whole grid are climbed.
	coarsePeaks = 8
	finePeaks   = 100
	// activeShare is the share of a constraint's multiplier from which one of its rows counts as active.
	activeShare = 1e-4
)

// defaultSearchPoints is the size of the whole grid, by the dimension of y.
var defaultSearchPoints = [...]int{1 << 10, 1 << 14, 1 << 15, 1 << 16, 1 << 17}

// boxConstraint is a boxed G, with the rows that stand for it and its last search.
type boxConstraint struct {
	boxed
	fixed   bool // whether Y(x) seems not to depend on x
	rows    []relaxationRow
	samples *samples
	peaks   []peak
	proof   proof
}

// relaxationRow is a row of the relaxation: a cut at y, or a tracker that starts there.
type relaxationRow struct {
	term       Structured
	y          []float64
	multiplier float64
	active     bool // in the last round
}

func (r relaxationRow) isTracker() bool {
	_, ok := r.term.(*tracker)
	return ok
}

// position is the y that the row last stood for.
func (r relaxationRow) position() []float64 {
	if f, ok := r.term.(*tracker); ok && f.mu > 0 {
		return slices.Clone(f.y[:len(r.y)])
	}
	return r.y
}

func (e *exchange) newBoxConstraint(ctx context.Context, set, j int) *boxConstraint {
	p, n := e.problem, len(e.x)
	c := &boxConstraint{boxed: boxed{SemiInfinite: &p.SemiInfinite[set], ctx: ctx, problem: p, n: n, set: set, j: j}}
	c.pieces = []piece{{f: c.G[j], name: fmt.Sprintf("SemiInfinite[%d].G[%d]", set, j)}}
	for l, v := range c.V {
		c.pieces = append(c.pieces, piece{f: v, name: fmt.Sprintf("SemiInfinite[%d].V[%d]", set, l)})
	}
	c.fixed = len(c.V) == 0 && e.approach != trackersOnly || e.approach == allFixed ||
		e.approach == detectMovement && c.sameSet(e.x, e.scattered(e.x, 1))
	if m := len(c.Lower); c.fixed && m <= maxSeededDimension {
		// A few cuts for each variable keep the first relaxation bounded.
		nodes := math.Ceil(math.Pow(float64(seedCuts*n), 1/float64(m)))
		seed := newGrid(c.SemiInfinite, int(math.Pow(nodes, float64(m))))
		for k := range seed.size {
			if y := seed.newPoint(k); c.inSet(e.x, y) {
				c.rows = append(c.rows, relaxationRow{term: c.cut(y), y: y})
			}
		}
	}
	return c
}

// moves reports whether Y(x) may depend on x, so that no fixed y can stand for it.
func (c *boxConstraint) moves() bool { return !c.fixed }

// sameSet reports whether each V has the same values at two x, at one point of the box and at the rows' points.
func (c *boxConstraint) sameSet(x, other []float64) bool {
	differs := func(r relaxationRow) bool {
		return slices.ContainsFunc(c.V, func(v Joint) bool { return v.Func(x, r.y) != v.Func(other, r.y) })
	}
	probe := relaxationRow{y: slices.Clone(c.Lower)}
	for i := range probe.y {
		probe.y[i] += oblique(i) * (c.Upper[i] - c.Lower[i])
	}
	return !differs(probe) && !slices.ContainsFunc(c.rows, differs)
}

// inSet reports whether y is in Y(x), to within the margins.
func (c *boxConstraint) inSet(x, y []float64) bool {
	return !slices.ContainsFunc(c.pieces[1:], func(p piece) bool { return !(p.f.Func(x, y) <= p.margin) })
}

func (c *boxConstraint) hasTrackers() bool {
	return slices.ContainsFunc(c.rows, relaxationRow.isTracker)
}

func (c *boxConstraint) farFromFeasible() bool {
	return len(c.peaks) > 0 && c.peaks[0].phi > nearlyActive*c.phiRange
}

// grid returns the search's whole grid, or the coarse one that serves the early rounds.
func (c *boxConstraint) grid(points int, fine bool) grid {
	if points == 0 {
		points = defaultSearchPoints[min(len(c.Lower), len(defaultSearchPoints))-1]
	}
	if !fine {
		points /= coarseRatio
	}
	return newGrid(c.SemiInfinite, points)
}

// sampleSet samples the grid at x. A fine search also samples around a small Y(x).
func (c *boxConstraint) sampleSet(x []float64, points int, fine bool) (*samples, error) {
	s, err := c.sample(x, c.grid(points, fine))
	if err != nil || !fine {
		return s, err
	}
	s.closer, err = c.refineGrid(s)
	return s, err
}

// peakLimit is how many peaks of a grid are climbed. At most n are active as a rule.
func (c *boxConstraint) peakLimit(fine bool) int {
	if fine {
		return 2*c.n + finePeaks
	}
	return 2*c.n + coarsePeaks
}

// mu is the τ² of the search, whose error must be well within the tolerance.
func (c *boxConstraint) mu(tolerance float64) float64 {
	return max(searchSmoothing*tolerance, finestSmoothing) * c.unit
}

// findPeaks finds the local maximisers of φ from the last samples, with the highest first.
func (c *boxConstraint) findPeaks(fine bool, mu float64) {
	s := c.samples
	c.peaks = c.search(s, c.peakLimit(fine), c.starts(), mu)
	for _, y := range c.proof.counterexamples {
		c.peaks = c.withPeak(c.peaks, c.maximise(s, y, 0, mu))
	}
	slices.SortStableFunc(c.peaks, highestFirst)
	if fine && len(c.Lower) >= scanDimension {
		c.peaks = c.scanAxes(s, c.peaks, mu)
	}
}

// multiplier is the constraint's: the sum of its rows'.
func (c *boxConstraint) multiplier() (sum float64) {
	for _, r := range c.rows {
		sum += r.multiplier
	}
	return sum
}

// starts returns the points of the trackers and the active cuts, whose peaks the grid may miss.
func (c *boxConstraint) starts() (starts []peak) {
	for _, r := range c.rows {
		if r.isTracker() || r.active {
			starts = append(starts, peak{y: r.position()})
		}
	}
	return starts
}

// takeMultipliers takes the multipliers, and the unit of φ, from the solved rows.
func (c *boxConstraint) takeMultipliers(solved []row) {
	total, unit := 0.0, 0.0
	for k := range c.rows {
		total += solved[k].multiplier
	}
	for k := range c.rows {
		r := &c.rows[k]
		r.multiplier = solved[k].multiplier
		r.active = r.multiplier >= activeShare*total
		if r.active {
			unit = max(unit, solved[k].unit.size)
		}
	}
	c.unit = cmp.Or(unit, c.unit)
}

// shareMultipliers gives each row's multiplier to the nearest peak.
func (c *boxConstraint) shareMultipliers() {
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

// exchangeRows adds rows for the peaks, in place of the trackers that stood for them. If Y(x)
// moves they are trackers. Otherwise they are cuts, unless tracking is set and the peak nearly active.
func (c *boxConstraint) exchangeRows(tracking bool, proximalWeight float64) {
	rows := c.rowsToKeep()
	tracked := false
	for _, p := range c.peaks[:min(len(c.peaks), c.peakLimit(false))] {
		switch {
		case c.moves() || tracking && p.tracker != nil && p.phi > -nearlyActive*c.phiRange:
			term := c.track(p.y, proximalWeight, trackerWeight*c.phiRange)
			rows = append(rows, relaxationRow{term: term, y: p.y, multiplier: p.multiplier})
			tracked = true
		case p.phi > -c.phiRange/2:
			rows = c.appendCut(rows, p.y)
		}
	}
	// The trackers have taken over the cuts' multipliers.
	for k := range rows {
		if tracked && !rows[k].isTracker() {
			rows[k].multiplier = 0
		}
	}
	c.rows = rows
}

// rowsToKeep returns what the next round keeps of the last one's rows.
func (c *boxConstraint) rowsToKeep() (rows []relaxationRow) {
	for _, r := range c.rows {
		switch {
		case !r.isTracker():
			rows = append(rows, r)
		case !c.moves():
			rows = c.appendCut(rows, r.y)
		case !c.isNearOneOf(c.peaks, r.position()):
			// No new tracker replaces this one, and it keeps x from returning to where it was broken.
			r.multiplier = 0
			rows = append(rows, r)
		}
	}
	return rows
}

// appendCut adds a cut at y, unless there is one already or y is outside Y(x).
func (c *boxConstraint) appendCut(rows []relaxationRow, y []float64) []relaxationRow {
	same := func(r relaxationRow) bool { return !r.isTracker() && slices.Equal(r.y, y) }
	if slices.ContainsFunc(rows, same) || !c.inSet(c.samples.x, y) {
		return rows
	}
	return append(rows, relaxationRow{term: c.cut(y), y: y})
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
