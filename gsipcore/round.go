package gsipcore

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// A tracker's proximal weight σ keeps it on its peak, but slows the rounds. It is divided by
// proximalWeightRatio after a round that converged, and multiplied by it after one that failed.
const (
	firstProximalWeight = 1
	leastProximalWeight = 1e-8
	proximalWeightRatio = 30
)

// Trackers know only the peaks that there are at a round's start, so a round stays within a
// trust region. Its radius is relative to the typical x, and changes by the factor radiusRatio.
const (
	firstRoundRadius = 0.4
	leastRoundRadius = 0.02
	radiusRatio      = 2
	// confinedShare is how near its edge, as a share of the radius, a step counts as stopped by the region.
	confinedShare = 1e-2
)

const (
	// progressShare is the share of the last violation below which a round has made progress.
	progressShare = 0.999
	// maxFailures is the most rounds that may fail.
	maxFailures = 10
	// exchangeViolation is the φ, in tolerances, that ends the exchange. It allows for a tracker's own error.
	exchangeViolation = 2
	// coarseMiss is the violation, overlooked by the coarse grid, from which every round uses the whole grid.
	coarseMiss = 1e-6
)

// From manyVariables on, trackers wait until the violation is within trackedViolation
// tolerances, or until cuts have had maxCutRounds rounds to bring it there.
const (
	manyVariables    = 20
	trackedViolation = 100
	maxCutRounds     = 20
)

// round is what came of solving one relaxation.
type round struct {
	status Status
	err    error   // that goes with the status
	step   float64 // from the round's start, relative to the typical x

	tracked  bool // the relaxation had trackers
	confined bool // the trust region stopped the step
	improved bool // the violation fell, or is gone
	far      bool // some constraint is still far from holding
}

// finishRound searches the boxes at a relaxation's solution. It reports whether the exchange
// is done, and with what outcome. If not, it prepares the next round.
func (e *exchange) finishRound(r *Result, outcome error) (done bool, err error) {
	last := round{status: r.Status, err: outcome, step: e.distance(r.X), tracked: e.hasTrackers()}
	last.confined = last.step > (1-confinedShare)*e.radius
	violation, excess := e.violation, e.excess
	if err := e.searchInStages(r.X, last.confined); err != nil {
		e.failures++
		avoidable := e.addUndefinedPoint(err)
		return !avoidable || e.failures > maxFailures, cmp.Or(outcome, err)
	}
	last.far = slices.ContainsFunc(e.constraints, (*boxConstraint).farFromFeasible)
	last.improved = e.satisfied() || e.violation < progressShare*violation ||
		r.Status == Infeasible && e.excess < progressShare*excess

	switch {
	case e.satisfied() && !last.confined && (outcome == nil || r.Status == Unbounded):
		return true, outcome
	case e.satisfied() && kernel.MaxAbs(r.X) > e.limit:
		return true, Unbounded
	case r.Status == Infeasible && !last.tracked:
		return true, outcome // cuts only relax the problem, so it is infeasible too
	}
	giveUp := e.countFailure(last)
	if giveUp {
		return true, outcome
	}
	e.prepareRound(last, r.X)
	return false, nil
}

// searchInStages searches at x. Before it lets x pass as a solution, it uses the whole grid, and then any Bound.
func (e *exchange) searchInStages(x []float64, confined bool) error {
	err := e.search(x)
	if err != nil || !e.satisfied() || confined {
		return err
	}
	if !e.fine {
		e.fine = true
		err = e.search(x)
		e.fine = e.satisfied() || e.violation > coarseMiss
	}
	if err != nil || !e.satisfied() {
		return err
	}
	return e.prove(x)
}

// countFailure counts a round that failed, and reports whether the exchange should give up.
func (e *exchange) countFailure(last round) (giveUp bool) {
	// While Y(x) moves, a round may fail within its trust region and still lead toward feasibility.
	approaching := last.improved && !e.satisfied() && e.moves()
	if last.err == nil || approaching {
		return false
	}
	e.failures++
	stuck := last.status == Infeasible && e.moves() && last.step < shortStep
	return stuck || e.failures > maxFailures
}

// prepareRound chooses the next round's kind of rows, proximal weight, trust region and start.
func (e *exchange) prepareRound(last round, reached []float64) {
	// The first round's cuts may leave x too far away to track from, unless the coarse grid found it feasible.
	nearSolution := e.rounds > 0 || !last.far || e.fine
	e.tracking = last.err == nil && nearSolution && !e.cutsAreCheaper()
	e.updateProximalWeight(last)
	if e.moves() {
		e.updateRadius(last)
		e.x = reached
		return
	}
	// Without a trust region, a round that failed may have ended anywhere.
	lost := last.err != nil && (!last.improved || last.status == Unbounded)
	if !lost {
		e.x = reached
	}
}

// cutsAreCheaper reports whether a fixed set should do without trackers for now. With many variables, a round with
// trackers costs as much as ten with cuts, and often fails until the active points are nearly in place.
func (e *exchange) cutsAreCheaper() bool {
	nearlyFeasible := e.violation <= trackedViolation*e.settings.Tolerance
	return len(e.x) >= manyVariables && e.rounds < maxCutRounds && !nearlyFeasible
}

func (e *exchange) updateProximalWeight(last round) {
	if !last.tracked || e.satisfied() && last.err == nil {
		return
	}
	brokeDown := last.err != nil && last.status != Infeasible
	switch {
	case !last.improved && (last.far || brokeDown):
		e.proximalWeight = min(e.proximalWeight*proximalWeightRatio, firstProximalWeight)
	case !last.far:
		e.proximalWeight = max(e.proximalWeight/proximalWeightRatio, leastProximalWeight)
	}
}

func (e *exchange) updateRadius(last round) {
	switch {
	case !last.improved:
		e.radius = max(min(e.radius, last.step)/radiusRatio, leastRoundRadius)
	case last.confined:
		e.radius *= radiusRatio
	}
}

// addUndefinedPoint makes a peak of the y at which a G was undefined. Its row keeps the next
// round's steps short of that x. It reports false for any other error.
func (e *exchange) addUndefinedPoint(err error) bool {
	at, _ := errors.AsType[undefinedAt](err)
	for _, c := range e.constraints {
		if c.pieces[0].name == at.name {
			c.peaks = append([]peak{{y: at.y}}, c.peaks...)
			return true
		}
	}
	return false
}

// satisfied reports whether the last search found every boxed constraint to hold.
func (e *exchange) satisfied() bool {
	if e.settings.StrictlyFeasible {
		return e.violation < 0
	}
	return e.violation <= exchangeViolation*e.settings.Tolerance
}

// typicalX is the length that counts as 1 for variable i.
func (e *exchange) typicalX(i int) float64 {
	return max(math.Abs(e.x[i]), e.leastTypicalX, leastRelativeSize*kernel.MaxAbs(e.x))
}

// distance is that of x from the round's start, relative to the typical x.
func (e *exchange) distance(x []float64) (distance float64) {
	for i, v := range x {
		distance = max(distance, math.Abs(v-e.x[i])/e.typicalX(i))
	}
	return distance
}
