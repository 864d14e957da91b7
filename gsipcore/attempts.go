package gsipcore

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Before a problem is called infeasible, scatteredPoints other starts are considered,
// each within scatterRadius times the size of the given one.
const (
	scatteredPoints = 64
	scatterRadius   = 2
)

// approach is how one attempt treats the sets that have a V.
type approach int

const (
	detectMovement approach = iota // a set is fixed if its V seem free of x
	allMove                        // none is
	allFixed                       // each is, so a y that was once in Y(x) keeps its cut
	moveSetAway                    // none is, and Y(x) is to leave the y where g is positive: see [boxed.chooseWeights]
	trackersOnly                   // none is, not even a box without V: no cuts, and a trust region
)

// solveByExchange runs the exchange, and runs it again where the outcome may be due
// to the approach or the start. All the attempts share the limit on iterations.
func solveByExchange(ctx context.Context, p *Problem, start []float64, settings Settings) (*Result, error) {
	e := newExchange(ctx, p, start, settings, detectMovement)
	start = e.x
	err := e.run(ctx)
	if e.fixedSetMoved(start) {
		e, err = e.rerun(ctx, start, allMove)
	}
	e, err = e.retryIfInfeasible(ctx, start, err)
	if err == nil {
		e = e.descendOtherBranches(ctx)
	}
	return e.result(ctx, err)
}

// fixedSetMoved reports whether a Y(x) that was taken to be fixed differs between the start and the answer.
func (e *exchange) fixedSetMoved(start []float64) bool {
	moved := func(c *boxConstraint) bool { return c.fixed && !c.sameSet(start, e.last.X) }
	return e.last != nil && slices.ContainsFunc(e.constraints, moved)
}

// retryIfInfeasible makes up to three more attempts after a run that ended with err at an
// infeasible point. It returns the exchange whose outcome stands, and that outcome.
func (e *exchange) retryIfInfeasible(ctx context.Context, start []float64, err error) (*exchange, error) {
	try := func(from []float64, how approach) {
		if from == nil {
			return
		}
		next, failure := e.rerun(ctx, from, how)
		if failure == nil {
			e, err = next, nil
		}
	}
	var feasible []float64
	if e.moves() && (errors.Is(err, Infeasible) || errors.Is(err, Stalled) && !e.satisfied()) {
		feasible = e.nearestFeasible(ctx, start)
		try(feasible, allMove)
	}
	if errors.Is(err, Infeasible) && e.moves() {
		try(start, moveSetAway)
	}
	if errors.Is(err, Infeasible) {
		try(e.leastViolatingStart(start), allMove)
	}
	if errors.Is(err, Infeasible) && feasible != nil {
		const finding = "the steps end where a constraint is broken"
		err = fmt.Errorf("%w: %s, though x = %.6g is feasible", Stalled, finding, feasible)
	}
	return e, err
}

// rerun runs another exchange, and counts its work as e's too.
func (e *exchange) rerun(ctx context.Context, start []float64, how approach) (*exchange, error) {
	next := newExchange(ctx, e.problem, start, e.settings, how)
	next.iterations, next.stages = e.iterations, e.stages
	for k, c := range e.constraints {
		next.constraints[k].proof.counterexamples = slices.Clone(c.proof.counterexamples)
	}
	err := next.run(ctx)
	e.iterations, e.stages = next.iterations, next.stages
	return next, err
}

// nearestFeasible ignores the objective and only lowers g, which a tracker does not
// ask for where Y(x) is thin. It returns nil if that finds no feasible point.
func (e *exchange) nearestFeasible(ctx context.Context, start []float64) []float64 {
	next := newExchange(ctx, nearest(e.problem, start), start, e.settings.forFeasibilitySearch(), allFixed)
	next.iterations = e.iterations
	err := next.run(ctx)
	e.iterations = next.iterations
	if err != nil {
		return nil
	}
	return next.last.X
}

// scattered returns point k of a sequence that fills the bounds, as far as they are near a centre.
func (e *exchange) scattered(centre []float64, k int) []float64 {
	x := make([]float64, len(centre))
	for i, v := range centre {
		lower, upper := e.problem.bounds(i)
		room := scatterRadius * max(math.Abs(v), 1)
		lower, upper = max(lower, v-room), min(upper, v+room)
		_, share := math.Modf(float64(k) * math.Sqrt(float64(i)+math.Phi))
		x[i] = min(lower+share*(upper-lower), upper)
	}
	return x
}

// leastViolatingStart returns a point around the start that breaks the boxed constraints less than
// the last round's did, as the coarse grids see it, or nil. The first that holds them will do.
func (e *exchange) leastViolatingStart(start []float64) (best []float64) {
	least := progressShare * e.gridViolation(e.last.X)
	for k := 1; k <= scatteredPoints && least > 0; k++ {
		x := e.scattered(start, k)
		if violation := e.gridViolation(x); violation < least {
			best, least = x, violation
		}
	}
	return best
}

// gridViolation is the largest g in Y(x) on the coarse grids, or +∞ if one is undefined.
func (e *exchange) gridViolation(x []float64) (violation float64) {
	for _, c := range e.constraints {
		if c.j > 0 {
			continue
		}
		s, err := c.sample(x, c.grid(e.settings.SearchPoints, false))
		if err != nil {
			return math.Inf(1)
		}
		for _, values := range s.g {
			for k, g := range values {
				if s.inside[k] {
					violation = max(violation, g)
				}
			}
		}
	}
	return violation
}
