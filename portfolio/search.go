package portfolio

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/robustport/robustport/uncertainty"
)

const (
	// maxIntervals limits a search without discrete limits; real cases close the gap within about 30.
	maxIntervals = 400
	// widestRound is the most nodes that are split at once, for the cores to share.
	widestRound = 16
	// nodeShortfall guesses how far a node's optimum is from its parent's, in the scaled objective.
	nodeShortfall = 1e-3
)

// node is a part of the region: an interval of ξ for a position-dependent set, and
// choices of what to hold for discrete limits. A concave problem bounds it.
type node struct {
	interval
	choices *choice
	bound   float64
	// start is the solution of that problem, or until then of its parent's.
	start *start
	// branch is the asset to decide next, or -1 to split the interval.
	branch int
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

// search is a best-first branch and bound: the nodes with the highest bounds are
// split until the best portfolio seen meets them all.
//
// A node's solve depends only on its parent's, and results are filed in order. So
// the answer is the same on any number of cores, unless the time limit ends it.
type search struct {
	*sweep
	objective    objective
	theta        float64
	gap          float64 // the aim, in true units
	workers      []*optimiser
	perspectives map[*uncertainty.Covariance]*uncertainty.Perspective

	open    nodes
	closed  float64 // the highest bound among the nodes that are not split
	count   int     // of the nodes solved
	best    answer
	failure error // of the last climb
	dives   dives
	timed   context.Context // ends with the time limit
}

// branchAndBound returns the best portfolio found, with a bound on them all.
func (s *sweep) branchAndBound(ctx context.Context, o *objective, theta float64) (answer, error) {
	g := &search{sweep: s, objective: *o, theta: theta, gap: s.allowedGap(theta) * min(0.5, o.scale), closed: math.Inf(-1)}
	g.best.score = math.Inf(-1)
	if !s.bent(theta) {
		g.gap = fixedGap * 0.8 // above what a climb aims for
	}
	for range runtime.GOMAXPROCS(0) {
		g.workers = append(g.workers, newOptimiser(s.region, s.optimiser.selective))
	}
	timed, allowed := ctx, cmp.Or(s.model.Search.TimeLimit, DefaultTimeLimit)
	if s.counts != nil {
		var cancel context.CancelFunc
		timed, cancel = context.WithTimeout(ctx, allowed)
		defer cancel()
	}
	// The root, and the first weights from it, are found however short the time.
	root := &node{interval: interval{high: s.largestRisk()}, bound: math.Inf(1), start: s.optimiser.snapshot()}
	if g.relax(ctx, g.workers[0], root, o.shortfall); root.err != nil {
		return answer{}, root.err
	}
	if s.counts != nil && g.tighten(root.weights, root.dual) {
		g.relax(timed, g.workers[0], root, nodeShortfall)
	}
	g.timed = timed
	if g.file(ctx, root); g.best.Weights == nil && s.counts == nil && !s.floored {
		return answer{}, g.failure // every node has the same region, so none would fare better
	}
	for g.unfinished() && timed.Err() == nil {
		g.round(timed)
		g.report()
	}
	s.optimiser.resume(s.region, root.start)
	for _, worker := range g.workers {
		s.optimiser.work.add(worker.work)
	}
	g.best.bound = g.bound()
	switch {
	case ctx.Err() != nil:
		return answer{}, ctx.Err()
	case math.IsInf(g.best.bound, -1):
		return answer{}, errEmpty
	case g.best.Weights == nil && timed.Err() != nil:
		return answer{}, fmt.Errorf("in %v the search neither found weights that meet the mandate nor ruled them out; raise time-limit, or loosen a limit", allowed.Round(time.Millisecond))
	case g.best.Weights == nil:
		return answer{}, errors.New("the search found no weights that meet the mandate")
	}
	return g.best, nil
}

// bound is one on the whole region.
func (g *search) bound() float64 {
	if len(g.open) == 0 {
		return g.closed
	}
	return max(g.closed, g.open[0].bound)
}

func (g *search) cutoff() float64 { return g.best.score + g.gap }

func (g *search) unfinished() bool {
	if g.anyWill && g.best.Weights != nil || g.counts == nil && g.count >= maxIntervals {
		return false
	}
	return len(g.open) > 0 && g.open[0].bound > g.cutoff()
}

func (g *search) report() {
	if progress := g.model.Search.Progress; progress != nil && g.counts != nil {
		progress(SearchState{Theta: g.theta, Nodes: g.count, Best: g.best.score, Bound: g.bound()})
	}
}

// round splits the best few nodes, and solves their parts side by side.
func (g *search) round(ctx context.Context) {
	var parts []*node
	for width := min(1+len(g.open)/16, widestRound); width > 0 && g.unfinished(); width-- {
		parts = append(parts, g.split(heap.Pop(&g.open).(*node))...)
	}
	var next atomic.Int64
	work := func(worker *optimiser) {
		for k := int(next.Add(1)) - 1; k < len(parts); k = int(next.Add(1)) - 1 {
			g.relax(ctx, worker, parts[k], min((parts[k].bound-g.best.score)/g.objective.scale, nodeShortfall))
		}
	}
	var others sync.WaitGroup
	for _, worker := range g.workers[1:max(min(len(g.workers), len(parts)), 1)] {
		others.Go(func() { work(worker) })
	}
	work(g.workers[0])
	others.Wait()
	for _, part := range parts {
		g.file(ctx, part)
	}
}

// split returns parts that cover a node.
func (g *search) split(n *node) (parts []*node) {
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

// relax solves the concave problem of a node. If that fails, the node keeps its
// parent's bound.
func (g *search) relax(ctx context.Context, worker *optimiser, n *node, shortfall float64) {
	region, pattern := g.region, (*pattern)(nil)
	if g.counts != nil {
		if region, pattern = g.counts.narrow(n.choices); region == nil {
			n.bound, n.err = math.Inf(-1), errEmpty
			return
		}
	}
	o := g.objective
	o.shortfall, o.cutoff, o.smooth = shortfall, new(g.cutoff()), g.relaxation(n, pattern)
	worker.resume(region, n.start)
	switch n.err = worker.solve(ctx, &o, max(g.gap/20/o.scale, finestTolerance)); {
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
	if g.bent(g.theta) {
		relaxed, most := g.locate(&n.interval, w)
		if n.branch < 0 && most > g.gap/1000 || relaxed > max(min((n.bound-g.best.score)/4, g.objective.scale/100), g.gap/2) {
			n.branch = -1
			return true
		}
	}
	if n.branch < 0 && g.counts != nil {
		n.branch = g.counts.anyUndecided(n.choices, w)
	}
	return n.branch >= 0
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
	region, o := g.region, g.objective
	if g.counts != nil {
		if region, _ = g.counts.narrow(g.counts.fixing(w)); region == nil {
			return false
		}
	}
	o.shortfall = min((n.bound-g.score(g.model.value(w, g.theta)))/o.scale, coldGap/10)
	g.optimiser.resume(region, n.start)
	peak, err := g.climb(ctx, &o, g.theta)
	if g.failure = err; err != nil || peak.score <= g.best.score {
		return false
	}
	g.best, g.dives.from = peak, &node{interval: n.interval, bound: math.Inf(1), start: g.optimiser.snapshot()}
	return true
}
