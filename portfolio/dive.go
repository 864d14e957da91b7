package portfolio

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// The heuristics here find good weights early. They never touch a bound.

const (
	// diveEvery is the number of nodes from one dive to the next.
	diveEvery = 100
	// swapsTried is the number of outsiders that are offered to the best portfolio.
	swapsTried = 24
	// additionsTried is the number of those that price a limit on holdings.
	additionsTried = 3
)

// improve solves the true problem from a node's solution w, if that meets the discrete limits
// and is the best so far. If it does not meet them, it dives from time to time.
func (s *search) improve(ctx context.Context, n *node, w []float64) {
	improved := false
	switch {
	case n.branch == noAsset && s.score(w) > s.best.score+s.gap/10:
		improved = s.solveWithHoldings(ctx, n, w)
	case n.branch != noAsset && s.solved >= s.nextDive:
		s.nextDive = s.solved + diveEvery
		improved = s.dive(ctx, *n, w)
	}
	if improved {
		s.swapWhileGaining()
	}
}

func (s *search) score(w []float64) float64 {
	_, score := s.evaluate(w, s.theta)
	return score
}

// tryOtherStarts tries the assets of the level before. If there are still no weights, a cap may be why:
// a dive keeps the largest holdings, and not those that hedge. It then tries those of the least risk.
func (s *search) tryOtherStarts(ctx context.Context, root *node) {
	try := func(w []float64) {
		improved := s.solveWithHoldings(ctx, root, w)
		if improved {
			s.swapWhileGaining()
		}
	}
	if s.last != nil && root.bound > s.cutoff() {
		try(s.last.Weights)
	}
	caps := limit.Only(s.limits, limit.Limit.IsCap)
	if s.best.Weights != nil || s.floored || len(caps) == 0 {
		return
	}
	capped := caps[len(caps)-1]
	safest, err := s.model.leastRisk(capped, s.limits, time.Nanosecond).level(ctx, 1)
	if err == nil && -safest.WorstCase <= capped.Bound {
		try(safest.Weights)
	}
}

// probe solves a node that is no part of the tree: n with other choices.
func (s *search) probe(ctx context.Context, n node, choices *choice) node {
	n.choices, n.probe = choices, true
	n.accuracy, n.shortfall = s.finestAccuracy(), nodeShortfall*s.objective.scale
	s.relax(ctx, s.workers[0], &n)
	return n
}

// dive rounds a node's solution w: it decides the smallest holdings a few at a time,
// and solves again, until the discrete limits are met. It reports whether that gave
// the best weights so far.
func (s *search) dive(ctx context.Context, n node, w []float64) bool {
	for n.bound > s.cutoff() {
		roundings := s.counts.roundings(n.choices, w)
		if roundings == nil {
			return s.solveWithHoldings(ctx, &n, w)
		}
		var next node
		for _, choices := range roundings {
			next = s.probe(ctx, n, choices)
			if next.err == nil {
				break
			}
		}
		if next.err != nil {
			return false
		}
		n, w = next, next.weights
	}
	return false
}

// roundings returns the next steps of a dive to try, the boldest first, or nil if w meets the limits.
func (c *counts) roundings(choices *choice, w []float64) []*choice {
	assets, excess := c.undecidedAbove(choices, w, heldWeight)
	var small []int // the smallest first
	for _, i := range slices.Backward(assets) {
		if len(small) >= excess && !c.tooSmall(w, i) {
			break
		}
		small = append(small, i)
	}
	if small == nil { // a larger holding may be short of a least size of its own
		small = slices.DeleteFunc(assets, func(i int) bool { return !c.tooSmall(w, i) })
	}
	if len(small) == 0 {
		return nil
	}
	several := choices
	for _, i := range small[:1+len(small)/4] {
		side := out
		if excess <= 0 && math.Abs(w[i]) > c.least[i]/2 {
			side = c.holdingSide(i, w[i])
		}
		several = several.and(i, side)
	}
	if excess > 0 {
		several = several.andOut(func(i int) bool { return math.Abs(w[i]) <= heldWeight }, len(w))
	}
	first := small[0]
	return []*choice{several, choices.and(first, out), choices.and(first, c.holdingSide(first, w[first]))}
}

// andOut returns the choices with each of n assets out that matches.
func (c *choice) andOut(matches func(asset int) bool, n int) *choice {
	for i := range n {
		if matches(i) {
			c = c.and(i, out)
		}
	}
	return c
}

// swapWhileGaining improves the best portfolio by exchanges, for as long as they gain.
func (s *search) swapWhileGaining() {
	gained := s.counts != nil && !s.firstFeasible
	for gained {
		gained = s.swapByModel()
		if !gained {
			gained = s.swapOnce()
		}
	}
}

// swapOnce forces in each of the outsiders that the dual prices highest, and then out each holding
// in favour of those, and dives from there. It stops at the first gain, and reports whether there was one.
func (s *search) swapOnce() bool {
	outsiders := s.outsiders()
	for _, outsider := range outsiders {
		gained := s.exchange(outsider.index, s.enteringSide(outsider.index), nil)
		if gained {
			return true
		}
	}
	for i, weight := range s.best.Weights {
		if weight == 0 || s.counts.forced[i] != undecided {
			continue
		}
		gained := s.exchange(i, out, outsiders)
		if gained {
			return true
		}
	}
	return false
}

// enteringSide is the side on which the best portfolio would hold an outsider.
func (s *search) enteringSide(i int) side { return s.counts.holdingSide(i, s.best.dual.Weight[i]) }

// exchange dives among the best portfolio's holdings and some others, with one asset on a given side.
func (s *search) exchange(asset int, side side, others []candidate) bool {
	if s.timed.Err() != nil {
		return false
	}
	staysOut := func(i int) bool {
		offered := func(c candidate) bool { return c.index == i }
		return s.best.Weights[i] == 0 && i != asset && !slices.ContainsFunc(others, offered)
	}
	choices := s.bestNode.choices.andOut(staysOut, len(s.best.Weights)).and(asset, side)
	n := s.probe(s.timed, *s.bestNode, choices)
	if n.err != nil {
		return false
	}
	return s.dive(s.timed, n, n.weights)
}

// outsiders returns the assets that the best portfolio lacks and would gain most by.
func (s *search) outsiders() []candidate {
	var all []candidate
	for i, w := range s.best.Weights {
		if w != 0 || s.counts.forced[i] != undecided {
			continue
		}
		gain := s.best.dual.SlopeAbove(i, 0)
		if s.counts.lower[i] < 0 {
			gain = max(gain, -s.best.dual.SlopeBelow(i, 0))
		}
		if gain > 0 {
			all = append(all, candidate{index: i, gain: gain})
		}
	}
	return highest(all, swapsTried)
}

// oneMore returns what the best portfolio gains by one more holding, if it has as many
// as it may. It tries the likeliest few outsiders, so the true gain may be larger.
func (s *search) oneMore(ctx context.Context) (gain float64) {
	if s.counts == nil || s.unpriced || s.best.Weights == nil {
		return 0
	}
	if holdings := s.counts.decideAll(nil, s.best.Weights); s.counts.pattern(holdings).spare > 0 {
		return 0
	}
	more := *s.counts
	more.most++
	o := s.objective
	o.shortfall = nodeShortfall
	outsiders := s.outsiders()
	for _, outsider := range outsiders[:min(len(outsiders), additionsTried)] {
		added := &choice{asset: outsider.index, side: s.enteringSide(outsider.index)}
		region, _ := more.narrow(more.decideAll(added, s.best.Weights))
		if region == nil {
			continue
		}
		s.optimiser.resume(region, s.bestNode.start)
		if found, err := s.solveLocally(ctx, &o, s.theta); err == nil {
			gain = max(gain, found.score-s.best.score)
		}
	}
	return gain
}

// solveWithHoldings solves the true problem from a node's solution w, with the same assets held.
// It reports whether that gave the best weights so far.
func (s *search) solveWithHoldings(ctx context.Context, n *node, w []float64) bool {
	region := s.region
	if s.counts != nil {
		region, _ = s.counts.narrow(s.counts.decideAll(n.choices, w))
	}
	if region == nil {
		return false
	}
	shortfall := (n.bound - s.score(w)) / s.objective.scale
	return s.solveFrom(ctx, region, n, min(shortfall, coldGap/10))
}

// solveFrom solves the true problem locally from a node's start, and reports whether that is the new incumbent.
func (s *search) solveFrom(ctx context.Context, r *region, n *node, shortfall float64) bool {
	o := s.objective
	o.shortfall = shortfall
	s.optimiser.resume(r, n.start)
	found, err := s.solveLocally(ctx, &o, s.theta)
	s.failure = err
	if err != nil || found.score <= s.best.score {
		return false
	}
	s.best = found
	s.bestNode = &node{interval: n.interval, bound: math.Inf(1), start: s.optimiser.save()}
	return true
}
