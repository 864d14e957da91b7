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

	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

const (
	// maxIntervals limits a search without discrete limits; real cases close the gap within about 30.
	maxIntervals = 400
	// widestRound is the most nodes that are split at once, for the cores to share.
	widestRound = 16
)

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
	perspectives map[*limit.Curve]*uncertainty.Perspective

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
	g := &search{sweep: s, objective: *o, theta: theta, gap: s.allowedGap(theta) * min(0.9, o.scale), closed: math.Inf(-1)}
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
	g.timed = timed
	rest, err := g.begin(ctx)
	if err != nil {
		return answer{}, err
	}
	for g.unfinished() && timed.Err() == nil {
		g.round(timed)
		g.report()
	}
	if g.best.oneMore = g.oneMore(ctx); s.counts == nil && g.best.Weights != nil {
		rest = g.dives.from.start
	}
	s.optimiser.resume(s.region, rest)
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

// begin files the root, and returns its solution. That, and the first weights from it,
// are found however short the time.
func (g *search) begin(ctx context.Context) (*start, error) {
	root := &node{
		interval: interval{high: g.largestRisk()}, bound: math.Inf(1), start: g.optimiser.snapshot(),
		accuracy: g.gap / 20, shortfall: g.objective.shortfall * g.objective.scale, branch: -1,
	}
	// The last level's peak leads to a better one than the root's wide interval does.
	if g.counts == nil && g.last != nil && g.bent(g.last.Theta) && g.climbFrom(ctx, g.region, root, g.objective.shortfall) {
		g.locate(root, g.best.Weights)
		heap.Push(&g.open, root)
		return root.start, nil
	}
	if g.relax(ctx, g.workers[0], root); root.err != nil {
		return nil, root.err
	}
	if g.counts != nil && g.tighten(root.weights, root.dual) && !g.tracking() { // whose first interval is too wide to gain
		g.relax(g.timed, g.workers[0], root)
	}
	if g.file(ctx, root); g.best.Weights == nil && g.counts == nil && !g.floored {
		return nil, g.failure // every node has the same region, so none would fare better
	}
	if g.counts != nil && g.last != nil && root.bound > g.cutoff() && g.settle(ctx, root, g.last.Weights) {
		g.swap() // from the assets of the level before
	}
	if g.best.Weights == nil && !g.floored {
		g.diveUnderCap(ctx, root)
	}
	return root.start, nil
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
	if g.counts == nil && g.count >= maxIntervals {
		return false
	}
	if g.counts != nil && (g.anyWill && g.best.Weights != nil || g.enough != nil && g.best.score > *g.enough) {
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
			g.relax(ctx, worker, parts[k])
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
