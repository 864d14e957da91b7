package portfolio

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

const (
	// diveEvery is the number of nodes from one dive to the next.
	diveEvery = 100
	// swapsTried is the number of outsiders that are offered to the best portfolio.
	swapsTried = 24
	// additionsTried is the number of those that price a limit on holdings.
	additionsTried = 3
)

// dives is the state of the heuristics, which find good weights early. They never
// touch a bound.
type dives struct {
	due int // the count of nodes at which to dive again
	// from is a node with the solution of the best weights.
	from *node
}

func (g *search) diveIfDue(ctx context.Context, n *node, w []float64) {
	if g.count >= g.dives.due {
		g.dives.due = g.count + diveEvery
		if g.dive(ctx, *n, w) {
			g.swap()
		}
	}
}

// probe solves a node that is no part of the tree.
func (g *search) probe(ctx context.Context, n *node) {
	n.probe, n.accuracy, n.shortfall = true, g.gap/20, nodeShortfall*g.objective.scale
	g.relax(ctx, g.workers[0], n)
}

// dive rounds a node's solution w: it decides the smallest holdings a few at a time,
// and solves again, until the discrete limits are met. It reports whether that gave
// the best weights so far.
func (g *search) dive(ctx context.Context, n node, w []float64) bool {
	// try makes more choices, and reports whether they leave any weights.
	try := func(choices *choice) bool {
		next := n
		next.choices = choices
		if g.probe(ctx, &next); next.err != nil {
			return false
		}
		n, w = next, next.weights
		return true
	}
	for n.bound > g.cutoff() {
		assets, excess := g.counts.doubtful(n.choices, w, heldWeight)
		var small []int // the smallest first
		for k := len(assets) - 1; k >= 0 && (len(small) < excess || g.counts.tooSmall(w, assets[k])); k-- {
			small = append(small, assets[k])
		}
		if small == nil {
			return g.settle(ctx, &n, w)
		}
		first, several := small[0], n.choices
		for _, i := range small[:1+len(small)/4] {
			side := out
			if excess <= 0 && math.Abs(w[i]) > g.counts.least[i]/2 {
				side = g.counts.holding(i, w[i])
			}
			several = &choice{i, side, several}
		}
		for i, v := range w {
			if math.Abs(v) <= heldWeight && excess > 0 {
				several = &choice{i, out, several}
			}
		}
		if !try(several) && !try(&choice{first, out, n.choices}) && !try(&choice{first, g.counts.holding(first, w[first]), n.choices}) {
			return false
		}
	}
	return false
}

// diveUnderCap is for a cap that the objective's own dive could not meet, as that keeps
// the largest holdings and not those that hedge. It takes the assets of a dive for
// the least risk instead.
func (g *search) diveUnderCap(ctx context.Context, root *node) {
	for _, l := range slices.Backward(g.limits) {
		if isCap(l) {
			if a, err := g.model.least(l, g.limits, time.Nanosecond).level(ctx, 1); err == nil && -a.WorstCase <= l.Bound && g.settle(ctx, root, a.Weights) {
				g.swap()
			}
			return
		}
	}
}

// swap improves the best portfolio by exchanges, for as long as they gain. It forces in
// each of the outsiders that the dual prices highest, and then out each holding in
// favour of those, and dives from there.
func (g *search) swap() {
	for gained := g.counts != nil && !g.anyWill; gained; {
		outsiders, w := g.outsiders(), g.best.Weights
		gained = slices.ContainsFunc(outsiders, func(c candidate) bool {
			return g.exchange(choice{asset: c.index, side: g.counts.holding(c.index, g.best.dual.Weight[c.index])}, nil)
		}) || slices.ContainsFunc(limit.Every(len(w)), func(i int) bool {
			return w[i] != 0 && g.counts.forced[i] == undecided && g.exchange(choice{asset: i, side: out}, outsiders)
		})
	}
}

// exchange dives among the best portfolio's holdings and some others, under one more choice.
func (g *search) exchange(first choice, others []candidate) bool {
	if g.timed.Err() != nil {
		return false
	}
	n := *g.dives.from
	for i, v := range g.best.Weights {
		if v == 0 && i != first.asset && !slices.ContainsFunc(others, func(c candidate) bool { return c.index == i }) {
			n.choices = &choice{i, out, n.choices}
		}
	}
	n.choices = &choice{first.asset, first.side, n.choices}
	g.probe(g.timed, &n)
	return n.err == nil && g.dive(g.timed, n, n.weights)
}

// outsiders returns the assets that the best portfolio lacks and would gain most by.
func (g *search) outsiders() []candidate {
	var all []candidate
	for i, w := range g.best.Weights {
		if w != 0 || g.counts.forced[i] != undecided {
			continue
		}
		below, gain := g.best.dual.slopes(i, 0)
		if g.counts.lower[i] < 0 {
			gain = max(gain, -below)
		}
		if gain > 0 {
			all = append(all, candidate{i, gain})
		}
	}
	return highest(all, swapsTried)
}

// oneMore returns what the best portfolio gains by one more holding, if it has as many
// as it may. It tries the likeliest few outsiders, so the true gain may be larger.
func (g *search) oneMore(ctx context.Context) (gain float64) {
	if g.counts == nil || g.anyWill || g.best.Weights == nil || g.counts.pattern(g.counts.fixing(nil, g.best.Weights)).spare > 0 {
		return 0
	}
	more, o, outsiders := *g.counts, g.objective, g.outsiders()
	more.most++
	o.shortfall = nodeShortfall
	for _, c := range outsiders[:min(len(outsiders), additionsTried)] {
		added := &choice{asset: c.index, side: more.holding(c.index, g.best.dual.Weight[c.index])}
		if region, _ := more.narrow(more.fixing(added, g.best.Weights)); region != nil {
			g.optimiser.resume(region, g.dives.from.start)
			if peak, err := g.climb(ctx, &o, g.theta); err == nil {
				gain = max(gain, peak.score-g.best.score)
			}
		}
	}
	return gain
}

// improve climbs from a node's solution if it meets the discrete limits and is the
// best so far, and otherwise rounds it from time to time.
func (g *search) improve(ctx context.Context, n *node, w []float64) {
	if n.branch >= 0 {
		g.diveIfDue(ctx, n, w)
	} else if g.score(g.model.value(w, g.theta)) > g.best.score+g.gap/10 && g.settle(ctx, n, w) {
		g.swap()
	}
}

// settle solves the true problem from a node's solution w, with the same assets held.
// It reports whether that gave the best weights so far.
func (g *search) settle(ctx context.Context, n *node, w []float64) bool {
	region := g.region
	if g.counts != nil {
		if region, _ = g.counts.narrow(g.counts.fixing(n.choices, w)); region == nil {
			return false
		}
	}
	return g.climbFrom(ctx, region, n, min((n.bound-g.score(g.model.value(w, g.theta)))/g.objective.scale, coldGap/10))
}

func (g *search) climbFrom(ctx context.Context, r *region, n *node, shortfall float64) bool {
	o := g.objective
	o.shortfall = shortfall
	g.optimiser.resume(r, n.start)
	peak, err := g.climb(ctx, &o, g.theta)
	if g.failure = err; err != nil || peak.score <= g.best.score {
		return false
	}
	g.best, g.dives.from = peak, &node{interval: n.interval, bound: math.Inf(1), start: g.optimiser.snapshot()}
	return true
}
