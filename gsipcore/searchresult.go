package gsipcore

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// Search says how the box of SemiInfinite[Set] was searched at X for a y that breaks
// its G[G]: on a grid, and uphill from the grid's peaks. A peak narrower than the
// spacing may have been missed.
type Search struct {
	Set, G int
	// Points is the size of the grid, and Spacing its step along each axis.
	Points  int
	Spacing []float64
	// Active holds, in order of y, each local maximiser where the constraint is
	// active or broken. Where a whole region is active, it has some of its points.
	Active []Active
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
	return fmt.Sprintf("SemiInfinite[%d].G[%d] was checked by search, not proven: %d points, %.2g apart; %d active", s.Set, s.G, s.Points, s.Spacing, len(s.Active))
}

// result completes the last round's result from a search with the whole grid.
func (e *exchange) result(ctx context.Context, err error) (*Result, error) {
	r := e.last
	if r == nil {
		r = &Result{X: e.x, F: math.NaN(), Violation: math.NaN(), FritzJohn: math.NaN()}
	}
	r.Iterations, r.Stages, r.Multipliers.exchanged = e.iterations, e.stages, nil
	searched := err == nil
	if e.fine = true; !searched && ctx.Err() == nil {
		searched = e.search(r.X) == nil
	}
	if !searched {
		r.Worst, r.Violation, r.FritzJohn = nil, math.NaN(), math.NaN()
	}
	if broken := e.report(r, searched); broken && err == nil {
		err = fmt.Errorf("%w: a constraint is still broken, by up to %.3g", Stalled, r.Violation)
	}
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	r.setStatus(err)
	return r, err
}

// report adds the boxed constraints to a result that has the others, and reports
// whether one is broken by more than a solution may be.
func (e *exchange) report(r *Result, searched bool) (broken bool) {
	for _, c := range e.constraints {
		position, multiplier := c.j, 0.0
		for _, set := range e.problem.SemiInfinite[:c.set] {
			position += len(set.G)
		}
		for _, row := range c.rows {
			multiplier += row.multiplier
		}
		list := &r.Multipliers.SemiInfinite
		if *list = slices.Insert(*list, min(position, len(*list)), multiplier); !searched {
			continue
		}
		allowed := allowedViolation * e.settings.Tolerance * max(c.unit, 1)
		w := c.worst(c.samples, coarsePeaks, c.peaks, c.mu(e.settings.Tolerance))
		r.Violation, broken = max(r.Violation, w.Value), broken || w.Value > allowed
		if !math.IsNaN(r.FritzJohn) {
			r.Worst = slices.Insert(r.Worst, position, w)
		}
		search := Search{Set: c.set, G: c.j, Points: c.samples.size}
		for i := range c.Lower {
			search.Spacing = append(search.Spacing, c.samples.spacing(i))
		}
		for _, p := range c.peaks {
			if p.phi >= -activeViolation*e.settings.Tolerance*c.unit {
				search.Active = append(search.Active, Active{Y: p.y, Value: p.g, Multiplier: p.multiplier})
			}
		}
		slices.SortFunc(search.Active, func(a, b Active) int { return slices.Compare(a.Y, b.Y) })
		r.Searches = append(r.Searches, search)
	}
	return broken
}
