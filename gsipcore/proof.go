package gsipcore

import (
	"math"
	"slices"
)

// Feasibility says on what grounds X is held to satisfy the constraints.
type Feasibility int

// The grounds, from the weakest to the strongest. A problem has the weakest of any of its constraints.
const (
	// Unconfirmed means that the solve did not converge.
	Unconfirmed Feasibility = iota
	// Searched means that a search of each box found no y that breaks a constraint. One may still exist.
	Searched
	// ProvenIfConvex means that duality bounds each inner maximum, provided that the inner
	// problems are convex. That is sampled for plain functions, and trusted for structured terms.
	ProvenIfConvex
	// Proven means that every semi-infinite constraint has a Bound, which is at most the
	// square root of the Tolerance, scaled as that is.
	Proven
)

func (f Feasibility) String() string {
	switch f {
	case Searched:
		return "searched, not proven"
	case ProvenIfConvex:
		return "proven if the inner problems are convex"
	case Proven:
		return "proven"
	}
	return "unconfirmed"
}

// feasibility returns the grounds for a result of p.
func (p *Problem) feasibility(r *Result) Feasibility {
	withoutBox := func(c SemiInfinite) bool { return !c.hasBox() }
	switch {
	case r.Status != Converged:
		return Unconfirmed
	case slices.ContainsFunc(r.Searches, func(s Search) bool { return !s.Proven }):
		return Searched
	case len(p.Structured) > 0 || slices.ContainsFunc(p.SemiInfinite, withoutBox):
		return ProvenIfConvex
	}
	return Proven
}

// proof is what a constraint's Bound has shown.
type proof struct {
	x     []float64 // at which it was last called
	bound float64   // on g there
	// counterexamples are the y that it found and the search had missed. Every later search starts from them too.
	counterexamples [][]float64
}

// prove follows a search at x. It calls each constraint's Bound, and searches again
// if that finds a y which breaks the constraint by more than the search had seen.
func (e *exchange) prove(x []float64) error {
	missed := false
	for _, c := range e.constraints {
		if c.Bound == nil || slices.Equal(c.proof.x, x) {
			continue
		}
		bound, y := c.Bound(c.ctx, x, c.j)
		c.proof.x, c.proof.bound = x, bound
		if len(y) != len(c.Lower) {
			continue
		}
		_, phi, _ := c.at(x, y)
		if phi/c.unit > max(e.violation, exchangeViolation*e.settings.Tolerance) {
			c.proof.counterexamples = append(c.proof.counterexamples, slices.Clone(y))
			missed = true
		}
	}
	if !missed {
		return nil
	}
	return e.search(x)
}

// provenBound returns the bound on g at the x of the last search, or +∞ if there is none.
func (c *boxConstraint) provenBound() float64 {
	if !slices.Equal(c.proof.x, c.samples.x) || math.IsNaN(c.proof.bound) {
		return math.Inf(1)
	}
	return c.proof.bound
}
