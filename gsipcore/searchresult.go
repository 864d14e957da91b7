package gsipcore

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// activeViolation is how far below 0, in tolerances, φ may be at an active y. The barrier
// leaves that much slack where a multiplier is small.
const activeViolation = 1e3

// Search says how the box of SemiInfinite[Set] was searched at X for a y that breaks
// its G[G]: on a grid, and uphill from the grid's peaks. A peak narrower than the
// spacing may have been missed, unless the constraint is Proven.
type Search struct {
	Set, G int
	// Points is the size of the grid, and Spacing its step along each axis.
	Points  int
	Spacing []float64
	// Active holds, in order of y, each local maximiser where the constraint is
	// active or broken. Where a whole region is active, it has some of its points.
	Active []Active
	// Bound is what the set's Bound proved of G[G] on Y(X), or +∞. Proven is set if
	// it shows X to be feasible: see [Feasibility].
	Bound  float64
	Proven bool
}

// Active is a y at which a constraint binds.
type Active struct {
	Y []float64
	// Value is g(X, Y). It is positive at a solution only if Y is just outside Y(X),
	// and what binds is that it must stay so.
	Value float64
	// Multiplier is this point's part of the constraint's multiplier.
	Multiplier float64
}

func (s Search) String() string {
	if s.Proven {
		return fmt.Sprintf("SemiInfinite[%d].G[%d] is proven to be at most %.2g; %d active",
			s.Set, s.G, s.Bound, len(s.Active))
	}
	return fmt.Sprintf("SemiInfinite[%d].G[%d] was checked by search, not proven: %d points, %.2g apart; %d active",
		s.Set, s.G, s.Points, s.Spacing, len(s.Active))
}

// result completes the last round's result from a search with the whole grid.
func (e *exchange) result(ctx context.Context, err error) (*Result, error) {
	r := e.last
	if r == nil {
		r = &Result{X: e.x, F: math.NaN(), Violation: math.NaN(), FritzJohn: math.NaN()}
	}
	r.Iterations, r.Stages, r.Multipliers.exchanged = e.iterations, e.stages, nil
	e.reportMultipliers(r)

	searched := err == nil // since the exchange ends with a search of the whole grid
	e.fine = true
	if !searched && ctx.Err() == nil {
		searched = e.search(r.X) == nil && e.prove(r.X) == nil
	}
	if err == nil {
		r.Degenerate = e.degenerate()
	}
	broken := false
	if searched {
		broken = e.reportSearches(r)
	} else {
		r.Worst, r.Violation, r.FritzJohn = nil, math.NaN(), math.NaN()
	}
	if broken && err == nil {
		err = fmt.Errorf("%w: a constraint is still broken, by up to %.3g", Stalled, r.Violation)
	}
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	r.setStatus(err)
	return r, err
}

// position is the constraint's index among the G of every SemiInfinite.
func (c *boxConstraint) position() int {
	position := c.j
	for _, set := range c.problem.SemiInfinite[:c.set] {
		position += len(set.G)
	}
	return position
}

// reportMultipliers gives each boxed G the sum of its rows' multipliers, in a result that has the others.
func (e *exchange) reportMultipliers(r *Result) {
	list := r.Multipliers.SemiInfinite
	for _, c := range e.constraints {
		list = slices.Insert(list, min(c.position(), len(list)), c.multiplier())
	}
	r.Multipliers.SemiInfinite = list
}

// reportSearches adds what the last search found to a result, and reports whether a
// constraint is broken by more than a solution may be.
func (e *exchange) reportSearches(r *Result) (broken bool) {
	tolerance := e.settings.Tolerance
	for _, c := range e.constraints {
		w := c.worst(c.samples, coarsePeaks, c.peaks, c.mu(tolerance))
		r.Violation = max(r.Violation, w.Value)
		broken = broken || w.Value > allowedViolation*tolerance*max(c.unit, 1)
		if !math.IsNaN(r.FritzJohn) {
			r.Worst = slices.Insert(r.Worst, c.position(), w)
		}
		r.Searches = append(r.Searches, c.describeSearch(tolerance))
	}
	return broken
}

func (c *boxConstraint) describeSearch(tolerance float64) Search {
	search := Search{Set: c.set, G: c.j, Points: c.samples.size, Bound: c.provenBound()}
	search.Proven = search.Bound <= math.Sqrt(tolerance)*max(c.unit, 1)
	for i := range c.Lower {
		search.Spacing = append(search.Spacing, c.samples.spacing(i))
	}
	for _, p := range c.peaks {
		if p.phi >= -activeViolation*tolerance*c.unit {
			search.Active = append(search.Active, Active{Y: p.y, Value: p.g, Multiplier: p.multiplier})
		}
	}
	slices.SortFunc(search.Active, func(a, b Active) int { return slices.Compare(a.Y, b.Y) })
	return search
}
