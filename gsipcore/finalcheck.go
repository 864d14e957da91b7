package gsipcore

import (
	"fmt"
	"math"
)

const (
	// A minimum is sharp if, over probeStep times the typical x, the objective rises on both
	// sides by sharpness times what the residual gradient accounts for.
	probeStep = 1e-6
	sharpness = 100
	// onBound is the distance, relative to the typical x, within which a variable seems to be on its bound.
	onBound = 1e-9
)

// breaks reports whether a term's value at X is more than a solution may have.
func (a *auditor) breaks(r *row, value float64) bool {
	if a.strict && !r.equality && value > 0 {
		return true
	}
	return !(r.violation(value) <= allowedViolation*a.settings.Tolerance*max(r.unit.size, 1))
}

func (s *safeguarded) check(a *auditor) error {
	switch {
	case a.farFromStationary(s.typicalX):
		return fmt.Errorf("%w: the Fritz John residual is still %.3g", Stalled, a.fritzJohn)
	case a.fallsTowardBound(s.typicalX):
		return fmt.Errorf("%w: the objective still falls steeply toward a bound, and may be unbounded there", Stalled)
	}
	return nil
}

// farFromStationary reports whether the residuals of the Fritz John conditions are
// comparable to the terms they sum. Only plain functions are judged: at a kink, an
// Inspector may choose any worst y.
func (a *auditor) farFromStationary(typicalX []float64) bool {
	if a.problem.Minimax != nil || len(a.problem.Structured) > 0 {
		return false
	}
	if a.fritzJohn <= a.settings.Tolerance*min(a.scale, 1) {
		return false // even if it is small only because the multipliers are unbounded
	}
	if a.complementarity > max(maxSlope, 100*a.settings.Tolerance)*max(a.unit.size, 1) {
		return true
	}
	allowed := maxSlope * a.gradientTerms()
	for i, typical := range typicalX {
		if !(math.Abs(a.residual[i])*typical <= allowed) && !a.atSharpMinimum(i, typical) {
			return true
		}
	}
	return false
}

// atSharpMinimum reports whether the objective curves so sharply in x[i] that
// an error in the ninth digit explains the residual there.
func (a *auditor) atSharpMinimum(i int, typical float64) bool {
	if a.objective == nil {
		return false
	}
	copy(a.trial.x, a.at.x)
	foot, ok := a.valueAtTrial(a.objective, a.unit)
	step := probeStep * typical
	rises := func(side float64) bool {
		a.trial.x[i] = a.at.x[i] + side*step
		value, ok := a.valueAtTrial(a.objective, a.unit)
		return ok && value-foot >= sharpness*math.Abs(a.residual[i])*step
	}
	return ok && rises(1) && rises(-1)
}

// fallsTowardBound reports whether the objective falls by much when the variables
// that seem to be on their bounds move nearer still, as ln x does at zero.
func (a *auditor) fallsTowardBound(typicalX []float64) bool {
	if a.objective == nil {
		return false
	}
	copy(a.trial.x, a.at.x)
	before, ok := a.valueAtTrial(a.objective, a.unit)
	for _, b := range a.bounds {
		if room := a.at.x[b.variable] - b.limit; math.Abs(room) <= onBound*typicalX[b.variable] {
			a.trial.x[b.variable] = b.limit + finestShare*room
		}
	}
	after, defined := a.valueAtTrial(a.objective, a.unit)
	return ok && defined && before-after > maxSlope*max(a.unit.size, 1)
}

// valueAtTrial evaluates a term at the trial point, brought within the bounds.
func (a *auditor) valueAtTrial(term Structured, u unit) (value float64, ok bool) {
	a.clamp(a.trial.x)
	for _, i := range a.fixed {
		a.trial.x[i] = a.at.x[i]
	}
	sumBlocks(a.problem.Blocks, a.trial.sums, a.trial.x)
	value, err := term.Value(a.trial.sums, a.tauFor(u))
	return value, err == nil && isFinite(value)
}
