package portfolio

import (
	"container/heap"
	"context"
	"errors"
	"math"
)

// nodeShortfall guesses how far a node's optimum is from its parent's, in the scaled objective.
const nodeShortfall = 1e-3

// node is a part of the region: an interval of ξ for a position-dependent set, and
// choices of what to hold for discrete limits. A concave problem bounds it.
type node struct {
	interval
	choices *choice
	bound   float64
	// start is the solution of that problem, or until then of its parent's.
	start *start
	// accuracy is what that solve aims for, and shortfall guesses how far the start is
	// from it, both in true units.
	accuracy, shortfall float64
	// branch is the asset to decide next, or -1 to split the interval.
	branch int
	// probe is set outside the tree, where no interval of a relative objective is split.
	probe bool
	// weights and dual are those of start, kept only until the node is filed.
	weights []float64
	dual    *dual
	err     error
}

// nodes is a heap with the highest bound on top.
type nodes []*node

func (h nodes) Len() int           { return len(h) }
func (h nodes) Less(i, j int) bool { return h[i].bound > h[j].bound }
func (h nodes) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *nodes) Push(n any)        { *h = append(*h, n.(*node)) }
func (h *nodes) Pop() (last any) {
	last, *h = (*h)[len(*h)-1], (*h)[:len(*h)-1]
	return last
}

// split returns parts that cover a node.
func (g *search) split(n *node) (parts []*node) {
	if parts = g.ladder(n); parts != nil {
		return parts
	}
	n.shortfall = min(n.bound-g.best.score, nodeShortfall*g.objective.scale)
	if g.counts == nil {
		n.shortfall /= 5
	}
	n.accuracy = g.roughly(min(n.shortfall, n.understated/16))
	if n.branch < 0 {
		low, high, middle := *n, *n, g.splitPoint(n.interval)
		low.high, high.low = middle, middle
		return []*node{&low, &high}
	}
	for _, side := range g.counts.sides(n.branch) {
		part := *n
		part.choices = &choice{n.branch, side, n.choices}
		parts = append(parts, &part)
	}
	return parts
}

// roughly returns the accuracy for a node that would do with a rough one. Telling held
// weights from 0 needs the finest, and so does a cap, whose price magnifies every error.
func (g *search) roughly(enough float64) float64 {
	if g.counts != nil || g.region.curved() {
		enough = 0
	}
	return max(enough, g.gap/20)
}

// relax solves the concave problem of a node. If that fails, the node keeps its
// parent's bound.
func (g *search) relax(ctx context.Context, worker *optimiser, n *node) {
	region, pattern := g.region, (*pattern)(nil)
	if g.counts != nil {
		if region, pattern = g.counts.narrow(n.choices); region == nil {
			n.bound, n.err = math.Inf(-1), errEmpty
			return
		}
	}
	o := g.objective
	o.shortfall, o.cutoff, o.smooth = n.shortfall/o.scale, new(g.cutoff()), g.relaxation(n, pattern)
	worker.resume(region, n.start)
	switch n.err = worker.solve(ctx, &o, max(n.accuracy/o.scale, finestTolerance)); {
	case errors.Is(n.err, errEmpty):
		n.bound = math.Inf(-1)
	case n.err != nil:
		worker.resume(region, n.start)
		n.weights = worker.weights()
	default:
		n.bound, n.weights, n.dual = min(n.bound, o.bound(worker.dual)), worker.weights(), worker.dual
		n.start = worker.snapshot()
	}
}

// file looks for better weights near a node's solution, and then closes the node
// or chooses how to split it.
func (g *search) file(ctx context.Context, n *node) {
	g.count++
	w := n.weights
	if n.weights, n.dual, n.branch = nil, nil, -1; n.bound > g.cutoff() && g.counts != nil {
		n.branch = g.counts.violator(n.choices, w)
	}
	if n.bound > g.cutoff() {
		g.improve(ctx, n, w)
	}
	if n.bound > g.cutoff() && g.chooseSplit(n, w) {
		heap.Push(&g.open, n)
	} else {
		g.closed = max(g.closed, n.bound)
	}
}

// chooseSplit attacks whichever relaxation explains more of a node's gap. It reports
// false if there is nothing left to split.
func (g *search) chooseSplit(n *node, w []float64) bool {
	if g.bent(g.theta) || g.tracking() && g.counts.pattern(n.choices).spare > 0 {
		relaxed := g.locate(n, w)
		if n.branch < 0 && (n.understated > g.gap/1000 || n.accuracy > g.gap/10) || relaxed > max(min((n.bound-g.best.score)/4, g.objective.scale/100), g.gap/2) {
			n.branch = -1
			return true
		}
	}
	if n.branch < 0 && g.counts != nil {
		n.branch = g.counts.anyUndecided(n.choices, w)
	}
	return n.branch >= 0
}
