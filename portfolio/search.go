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
	// A round splits one more node for every nodesPerSplit that are open, up to widestRound, for
	// the cores to share.
	nodesPerSplit, widestRound = 16, 16
)

// search is a best-first branch and bound: the nodes with the highest bounds are
// split until the best portfolio seen meets them all.
//
// A node's solve depends only on its parent's, and results are processed in order. So
// the answer is the same on any number of cores, unless the time limit ends it.
type search struct {
	*sweep
	objective    objective
	theta        float64
	gap          float64 // the aim, in true units
	workers      []*optimiser
	perspectives map[*limit.Curve]*uncertainty.Perspective
	timed        context.Context // ends with the time limit

	open        nodes
	closedBound float64 // the highest among the nodes that are not split
	solved      int     // the number of nodes
	nextDive    int     // that number at which to dive again

	// best is the incumbent, and bestNode has the engine's solution for it.
	best     solution
	bestNode *node
	failure  error // of the last local solve
}

// branchAndBound returns the best portfolio found, with a bound on them all.
func (s *sweep) branchAndBound(ctx context.Context, o *objective, theta float64) (solution, error) {
	timed := ctx
	if s.counts != nil {
		var cancel context.CancelFunc
		timed, cancel = context.WithTimeout(ctx, s.timeLimit())
		defer cancel()
	}
	return newSearch(timed, s, o, theta).run(ctx)
}

func (s *sweep) timeLimit() time.Duration { return cmp.Or(s.model.Search.TimeLimit, DefaultTimeLimit) }

func newSearch(timed context.Context, shared *sweep, o *objective, theta float64) *search {
	s := &search{sweep: shared, objective: *o, theta: theta, timed: timed, closedBound: math.Inf(-1)}
	s.best.score = math.Inf(-1)
	s.gap = fixedGap * 0.8 // above what a local solve aims for
	if s.nonconvex(theta) {
		s.gap = positionGap * min(0.9, o.scale)
	}
	for range runtime.GOMAXPROCS(0) {
		s.workers = append(s.workers, newOptimiser(s.region, s.optimiser.selective))
	}
	return s
}

func (s *search) run(ctx context.Context) (solution, error) {
	nextStart, err := s.begin(ctx)
	if err != nil {
		return solution{}, err
	}
	for s.unfinished() && s.timed.Err() == nil {
		s.round(s.timed)
		s.report()
	}
	s.best.oneMore = s.oneMore(ctx)
	s.best.bound = s.bound()

	// The next level starts from the best peak, or under discrete limits from the root.
	if s.counts == nil && s.best.Weights != nil {
		nextStart = s.bestNode.start
	}
	s.optimiser.resume(s.region, nextStart)
	for _, worker := range s.workers {
		s.optimiser.work.add(worker.work)
	}

	switch {
	case ctx.Err() != nil:
		return solution{}, ctx.Err()
	case math.IsInf(s.best.bound, -1):
		return solution{}, errEmpty
	case s.best.Weights != nil:
		return s.best, nil
	case s.timed.Err() != nil:
		return solution{}, fmt.Errorf("in %v the search neither found weights that meet the mandate nor ruled "+
			"them out; raise time-limit, or loosen a limit", s.timeLimit().Round(time.Millisecond))
	}
	return solution{}, errors.New("the search found no weights that meet the mandate")
}

// begin solves the root, and returns its solution. That, and the first weights from it,
// are found however short the time.
func (s *search) begin(ctx context.Context) (*snapshot, error) {
	root := &node{
		interval:  interval{high: s.largestRisk()},
		bound:     math.Inf(1),
		start:     s.optimiser.save(),
		accuracy:  s.finestAccuracy(),
		shortfall: s.objective.shortfall * s.objective.scale,
		branch:    noAsset,
	}
	// The last level's peak leads to a better one than the root's wide interval does.
	if s.counts == nil && s.last != nil && s.nonconvex(s.last.Theta) {
		s.solveFrom(ctx, s.region, root, s.objective.shortfall)
	}
	if s.best.Weights != nil {
		s.locate(root, s.best.Weights)
		heap.Push(&s.open, root)
		return root.start, nil
	}

	s.relax(ctx, s.workers[0], root)
	if root.err != nil {
		return nil, root.err
	}
	if s.counts != nil {
		s.addPerspectives(root.weights, root.dual)
	}
	// A relative objective's first interval is too wide to gain by a perspective.
	if len(s.perspectives) > 0 && !s.splitsActiveRisk() {
		s.relax(s.timed, s.workers[0], root)
	}
	s.process(ctx, root)
	if s.counts != nil {
		s.tryOtherStarts(ctx, root)
	} else if s.best.Weights == nil && !s.floored {
		return nil, s.failure // every node has the same region, so none would fare better
	}
	return root.start, nil
}

// bound is one on the whole region.
func (s *search) bound() float64 {
	if len(s.open) == 0 {
		return s.closedBound
	}
	return max(s.closedBound, s.open[0].bound)
}

// cutoff is the bound that a node must beat to be worth splitting.
func (s *search) cutoff() float64 { return s.best.score + s.gap }

func (s *search) unfinished() bool {
	switch {
	case s.counts == nil && s.solved >= maxIntervals:
		return false
	case s.counts != nil && s.firstFeasible && s.best.Weights != nil:
		return false
	case s.counts != nil && s.goodEnough != nil && s.best.score > *s.goodEnough:
		return false
	}
	return len(s.open) > 0 && s.open[0].bound > s.cutoff()
}

func (s *search) report() {
	if progress := s.model.Search.Progress; progress != nil && s.counts != nil && s.goal == nil {
		progress(SearchState{Theta: s.theta, Nodes: s.solved, Best: s.best.score, Bound: s.bound()})
	}
}

// round splits the best few nodes, and solves their parts side by side.
func (s *search) round(ctx context.Context) {
	var parts []*node
	for width := min(1+len(s.open)/nodesPerSplit, widestRound); width > 0 && s.unfinished(); width-- {
		highest := heap.Pop(&s.open).(*node)
		parts = append(parts, s.split(highest)...)
	}
	var taken atomic.Int64
	take := func() int { return int(taken.Add(1)) - 1 }
	work := func(worker *optimiser) {
		for k := take(); k < len(parts); k = take() {
			s.relax(ctx, worker, parts[k])
		}
	}
	var others sync.WaitGroup
	busy := max(min(len(s.workers), len(parts)), 1)
	for _, worker := range s.workers[1:busy] {
		others.Go(func() { work(worker) })
	}
	work(s.workers[0])
	others.Wait()
	for _, part := range parts {
		s.process(ctx, part)
	}
}
