package gsipcore

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// review searches at the end of a round. It reports whether the exchange is done, and
// if not chooses the next round's start, stiffness and radius.
func (e *exchange) review(r *Result, outcome error) (done bool, err error) {
	followed, violation, excess := slices.ContainsFunc(e.constraints, (*exchanged).hasFollowers), e.violation, e.excess
	step := e.distance(r.X)
	confined := step > (1-confinedShare)*e.radius
	err = e.search(r.X)
	if err == nil && e.satisfied() && !e.fine && !confined {
		e.fine = true
		err = e.search(r.X)
		e.fine = e.satisfied() || e.violation > coarseMiss
	}
	if err != nil {
		e.failures++
		return !e.avoid(err) || e.failures > maxFailures, cmp.Or(outcome, err)
	}
	far := slices.ContainsFunc(e.constraints, (*exchanged).farFromHolding)
	improved := e.satisfied() || e.violation < progressShare*violation || r.Status == Infeasible && e.excess < progressShare*excess
	switch {
	case e.satisfied() && !confined && (outcome == nil || r.Status == Unbounded):
		return true, outcome
	case e.satisfied() && kernel.MaxAbs(r.X) > e.limit:
		return true, Unbounded
	case r.Status == Infeasible && !followed:
		return true, outcome
	case outcome != nil && (!improved || e.satisfied() || !e.moves()):
		if e.failures++; e.failures > maxFailures || r.Status == Infeasible && e.moves() && step < shortStep {
			return true, outcome
		}
	}
	e.following = outcome == nil && (e.rounds > 0 || !far)
	switch {
	case !followed || e.satisfied() && outcome == nil:
	case !improved && (far || outcome != nil && r.Status != Infeasible):
		e.stiffness = min(e.stiffness*stiffnessRatio, firstStiffness)
	case !far:
		e.stiffness = max(e.stiffness/stiffnessRatio, leastStiffness)
	}
	switch {
	case !e.moves():
		if outcome != nil && (!improved || r.Status == Unbounded) {
			return false, nil
		}
	case improved && confined:
		e.radius *= radiusRatio
	case !improved:
		e.radius = max(min(e.radius, step)/radiusRatio, leastRoundRadius)
	}
	e.x = r.X
	return false, nil
}

// avoid adds a row where a G was undefined, which keeps the next round's steps short
// of that. It reports false for any other error.
func (e *exchange) avoid(err error) bool {
	at, _ := errors.AsType[undefinedAt](err)
	for _, c := range e.constraints {
		if c.pieces[0].name == at.name {
			c.peaks = append([]peak{{y: at.y}}, c.peaks...)
			return true
		}
	}
	return false
}

func (e *exchange) satisfied() bool {
	if e.settings.StrictlyFeasible {
		return e.violation < 0
	}
	return e.violation <= exchangeViolation*e.settings.Tolerance
}

// reach is the length that counts as 1 for variable i.
func (e *exchange) reach(i int) float64 {
	return max(math.Abs(e.x[i]), e.extent, borrowedSize*kernel.MaxAbs(e.x))
}

// distance is that of x from the round's start.
func (e *exchange) distance(x []float64) (distance float64) {
	for i, v := range x {
		distance = max(distance, math.Abs(v-e.x[i])/e.reach(i))
	}
	return distance
}
