package formula

import (
	"container/heap"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore/internal/interval"
)

const (
	// relativeGap is how far, as a share of a violation that was found, the bound may stay above it.
	relativeGap = 0.01
	// maxOpenBoxes limits the memory of a proof. Reaching it counts as running out of time.
	maxOpenBoxes = 1 << 20
	// plainSplitPeriod is how often a box on the edge of Y(x) is split across its longest side.
	// The sides that the Taylor models suggest may never separate it from the set.
	plainSplitPeriod = 4
)

// gapAfter is how far the bound may stay above 0, or above the largest g found, after so many splits.
// An easy proof is made tight, and a hard one settles for less.
func gapAfter(splits int) float64 {
	switch {
	case splits < 1<<10:
		return 1e-8
	case splits < 1<<13:
		return 1e-6
	}
	return 8e-6
}

// proofBudget is the time that is left for the proofs of a solve.
type proofBudget struct{ left time.Duration }

// prover bounds the g of one set.
type prover struct {
	set    set
	g, v   []*tape
	budget *proofBudget
}

// bound is the set's gsipcore.SemiInfinite.Bound.
func (p *prover) bound(ctx context.Context, x []float64, j int) (float64, []float64) {
	began := time.Now()
	ctx, cancel := context.WithTimeout(ctx, p.budget.left)
	defer cancel()
	search := branchAndBound{prover: p, g: p.g[j], x: x, basis: interval.NewBasis(len(p.set.lower))}
	bound := search.run(ctx)
	p.budget.left -= time.Since(began)
	return bound, search.worstY
}

// branchAndBound bounds one g over Y(x), by always splitting the box whose bound is highest.
type branchAndBound struct {
	*prover
	g     *tape
	x     []float64
	basis *interval.Basis

	open      boxHeap
	violation float64   // the largest g found in Y(x), or 0
	worstY    []float64 // where it was found, if it is positive
	undefined bool      // whether g is NaN at some point of Y(x)
}

// box is a part of the set's box that may hold points of Y(x).
type box struct {
	sides []interval.Interval
	bound float64 // on g, at those points
	split int     // the side to halve next, or -1 if no split would lower the bound
	depth int
}

// run returns the bound, or +∞ if there is none.
func (b *branchAndBound) run(ctx context.Context) float64 {
	var whole []interval.Interval
	for i, lower := range b.set.lower {
		whole = append(whole, interval.Interval{Lo: lower, Hi: b.set.upper[i]})
	}
	b.examine(whole, 0)
	for splits := 0; ctx.Err() == nil && len(b.open) < maxOpenBoxes && !b.undefined; splits++ {
		if len(b.open) == 0 {
			return 0
		}
		top := heap.Pop(&b.open).(box)
		if top.split < 0 || top.bound <= b.violation*(1+relativeGap)+gapAfter(splits) {
			return top.bound
		}
		lower, upper := slices.Clone(top.sides), top.sides
		cut := middle(top.sides[top.split])
		lower[top.split].Hi, upper[top.split].Lo = cut, cut
		b.examine(lower, top.depth+1)
		b.examine(upper, top.depth+1)
	}
	return math.Inf(1)
}

func middle(side interval.Interval) float64 { return min(max(side.Lo/2+side.Hi/2, side.Lo), side.Hi) }

// examine bounds g on a box. Unless that clears the box, it tries some of its points, and keeps it for splitting.
func (b *branchAndBound) examine(sides []interval.Interval, depth int) {
	var undecided []interval.Model // the v that may have either sign in the box
	for _, tape := range b.v {
		v := tape.enclose(b.basis, b.x, sides)
		if !(v.Range.Lo <= 0) {
			return
		}
		if v.Range.Hi > 0 {
			undecided = append(undecided, v)
		}
	}
	g := b.g.enclose(b.basis, b.x, sides)
	lagrangian := b.lagrangian(g, undecided)
	bound := min(g.Range.Hi, lagrangian.Range.Hi)
	if bound <= 0 {
		return
	}
	b.tryPoints(sides, lagrangian.Slopes())
	if math.IsNaN(bound) { // g is defined nowhere in the box
		return
	}
	next := box{sides: sides, bound: bound, depth: depth}
	next.split = b.chooseSplit(next, lagrangian, undecided)
	heap.Push(&b.open, next)
}

// lagrangian returns g - λ·v, which is at least g on Y(x) for any λ ≥ 0. On the edge of Y(x) it is the
// better bound, if λ cancels the slope of g. That λ is found by least squares, one entry at a time.
func (b *branchAndBound) lagrangian(g interval.Model, undecided []interval.Model) interval.Model {
	const sweeps = 20
	lambda, slope := make([]float64, len(undecided)), slices.Clone(g.Slopes())
	for range sweeps {
		for l, v := range undecided {
			normal := v.Slopes()
			change := max(finiteOrZero(floats.Dot(slope, normal)/floats.Dot(normal, normal)), -lambda[l])
			lambda[l] += change
			floats.AddScaled(slope, -change, normal)
		}
	}
	for l, v := range undecided {
		if lambda[l] > 0 {
			g = g.Add(b.basis.Constant(interval.Point(-lambda[l])).Mul(v))
		}
	}
	return g
}

// tryPoints evaluates g at a box's centre, and at the corner toward which it slopes.
func (b *branchAndBound) tryPoints(sides []interval.Interval, slopes []float64) {
	centre, corner := make([]float64, len(sides)), make([]float64, len(sides))
	for i, side := range sides {
		centre[i], corner[i] = middle(side), side.Lo
		if slopes[i] > 0 {
			corner[i] = side.Hi
		}
	}
	for _, y := range [][]float64{centre, corner} {
		outside := slices.ContainsFunc(b.v, func(v *tape) bool { return v.value(b.x, y) > 0 })
		if outside {
			continue
		}
		g := b.g.value(b.x, y)
		b.undefined = b.undefined || math.IsNaN(g)
		if g > b.violation {
			b.violation, b.worstY = g, y
		}
	}
}

// chooseSplit returns the side that does most to make a box's bound too high, or -1 if only rounding does.
func (b *branchAndBound) chooseSplit(of box, lagrangian interval.Model, undecided []interval.Model) int {
	// Within Y(x) a linear term is bounded exactly. On its edge, the best corner may be outside.
	scores := lagrangian.Nonlinearity()
	if len(undecided) > 0 {
		scores = lagrangian.Variation()
	}
	settled := lagrangian.WithinRounding(scores)
	scores = asShares(scores)
	lengths := make([]float64, len(scores)) // of the sides on which some undecided v depends
	for _, v := range undecided {
		variation := v.Variation()
		settled = settled && v.WithinRounding(variation)
		floats.Add(scores, asShares(v.Nonlinearity()))
		for i, side := range of.sides {
			if variation[i] > 0 {
				lengths[i] = (side.Hi - side.Lo) / (b.set.upper[i] - b.set.lower[i])
			}
		}
	}
	if floats.Max(lengths) > 0 && (of.depth%plainSplitPeriod == 0 || floats.Max(scores) == 0) {
		scores = lengths
	}
	best := floats.MaxIdx(scores)
	side := of.sides[best]
	if cut := middle(side); settled || cut == side.Lo || cut == side.Hi {
		return -1
	}
	return best
}

// asShares scales some sizes to sum to 1, unless all are 0.
func asShares(sizes []float64) []float64 {
	total := floats.Sum(sizes)
	for i, size := range sizes {
		sizes[i] = finiteOrZero(size / total)
	}
	return sizes
}

// boxHeap is a [heap.Interface] whose first box has the highest bound.
type boxHeap []box

func (h boxHeap) Len() int           { return len(h) }
func (h boxHeap) Less(i, j int) bool { return h[i].bound > h[j].bound }
func (h boxHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *boxHeap) Push(b any)        { *h = append(*h, b.(box)) }

func (h *boxHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
