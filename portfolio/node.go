package portfolio

import (
	"container/heap"
	"context"
	"errors"
	"math"
)

const (
	// nodeShortfall guesses how far a node's optimum is from its parent's, in the scaled objective.
	nodeShortfall = 1e-3
	// noAsset stands where there is no asset to branch on.
	noAsset = -1
)

// node is a part of the region: an interval of ξ for a position-dependent set, and
// choices of what to hold for discrete limits. A concave relaxation bounds it.
type node struct {
	interval
	choices *choice
	bound   float64
	// start is the solution of that relaxation, or until then of its parent's.
	start *snapshot
	// accuracy is what that solve aims for, and shortfall guesses how far the start is
	// from it, both in true units.
	accuracy, shortfall float64
	// branch is the asset to decide next, or noAsset to split the interval.
	branch int
	// probe is set outside the tree, where no interval of a relative objective is split.
	probe bool
	// weights and dual are those of start, kept only until the node is processed.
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
func (h *nodes) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// split returns parts that cover a node.
func (s *search) split(n *node) []*node {
	if parts := s.splitAroundPeak(n); parts != nil {
		return parts
	}
	n.shortfall = min(n.bound-s.best.score, nodeShortfall*s.objective.scale)
	if s.counts == nil { // half an interval is nearer to its parent than a choice is
		n.shortfall /= 5
	}
	n.accuracy = s.accuracy(min(n.shortfall, n.understated/16))
	if n.branch == noAsset {
		low, high := *n, *n
		low.high = s.splitPoint(n.interval)
		high.low = low.high
		return []*node{&low, &high}
	}
	var parts []*node
	for _, side := range s.counts.sides(n.branch) {
		part := *n
		part.choices = n.choices.and(n.branch, side)
		parts = append(parts, &part)
	}
	return parts
}

// finestAccuracy leaves most of the search's gap to the relaxations.
func (s *search) finestAccuracy() float64 { return s.gap / 20 }

// accuracy returns that for a node that would do with a rough one. Telling held
// weights from 0 needs the finest, and so does a cap, whose price magnifies every error.
func (s *search) accuracy(enough float64) float64 {
	if s.counts != nil || s.region.curved() {
		return s.finestAccuracy()
	}
	return max(enough, s.finestAccuracy())
}

// relax solves the concave relaxation of a node. If that fails, the node keeps its
// parent's bound.
func (s *search) relax(ctx context.Context, worker *optimiser, n *node) {
	region := s.region
	var decided *pattern
	if s.counts != nil {
		region, decided = s.counts.narrow(n.choices)
	}
	if region == nil {
		n.bound, n.err = math.Inf(-1), errEmpty
		return
	}
	o := s.objective
	o.shortfall = n.shortfall / o.scale
	o.cutoff = new(s.cutoff())
	o.smooth = s.relaxation(n, decided)
	worker.resume(region, n.start)
	n.err = worker.solve(ctx, &o, max(n.accuracy/o.scale, finestTolerance))
	switch {
	case errors.Is(n.err, errEmpty):
		n.bound = math.Inf(-1)
	case n.err != nil:
		worker.resume(region, n.start)
		n.weights = worker.weights()
	default:
		n.bound = min(n.bound, o.bound(worker.dual))
		n.weights, n.dual = worker.weights(), worker.dual
		n.start = worker.save()
	}
}

// process looks for better weights near a relaxed node's solution, and then closes the node
// or chooses how to split it.
func (s *search) process(ctx context.Context, n *node) {
	s.solved++
	w := n.weights
	n.weights, n.dual, n.branch = nil, nil, noAsset
	if n.bound > s.cutoff() {
		if s.counts != nil {
			n.branch = s.counts.violator(n.choices, w)
		}
		s.improve(ctx, n, w)
	}
	splittable := false
	if n.bound > s.cutoff() { // which better weights may have raised
		splittable = s.chooseSplit(n, w)
	}
	if splittable {
		heap.Push(&s.open, n)
	} else {
		s.closedBound = max(s.closedBound, n.bound)
	}
}

// chooseSplit attacks whichever relaxation explains more of a node's gap. It reports
// false if there is nothing left to split.
func (s *search) chooseSplit(n *node, w []float64) bool {
	if s.nonconvex(s.theta) || s.splitsActiveRisk() && s.counts.pattern(n.choices).spare > 0 {
		understatedHere := s.locate(n, w)
		nodeGap := n.bound - s.best.score
		explainsGap := understatedHere > max(min(nodeGap/4, s.objective.scale/100), s.gap/2)
		canTighten := n.understated > s.gap/1000 || n.accuracy > s.gap/10
		if explainsGap || n.branch == noAsset && canTighten {
			n.branch = noAsset
			return true
		}
	}
	if n.branch == noAsset && s.counts != nil {
		n.branch = s.counts.largestUndecided(n.choices, w)
	}
	return n.branch != noAsset
}
