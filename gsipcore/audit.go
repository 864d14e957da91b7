package gsipcore

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// degenerateRatio is the multiplier, relative to the objective's gradient, from which a solution
// is called degenerate. It is a tenth of the first penalty, which limits the multipliers.
const degenerateRatio = firstPenalty / 10

// result describes where the run ended, and checks a claim of convergence
// against the problem without smoothing.
func (s *solver) result(ctx context.Context, err error) (*Result, error) {
	r := &Result{
		X: slices.Clone(s.at.x), F: s.at.objective, Stages: s.stages, Iterations: s.iterations,
		Violation: math.NaN(), FritzJohn: math.NaN(),
	}
	r.Multipliers.Linear = make([]float64, len(s.problem.Linear))
	for i := range s.rows {
		if row := &s.rows[i]; row.term == nil {
			r.Multipliers.Linear[row.index] += row.sign * row.multiplier
		} else {
			list := r.Multipliers.of(row.kind)
			*list = append(*list, row.multiplier)
		}
	}
	if ctx.Err() == nil {
		err = verdict(err, s.audit(r))
	}
	if ctx.Err() != nil && (err != nil || s.problem.hasFunctions()) {
		err = ctx.Err() // which may have cut an inner solve short
	}
	r.setStatus(err)
	return r, err
}

func (r *Result) setStatus(err error) {
	r.Status = Converged
	if err != nil {
		r.Status, _ = errors.AsType[Status](err)
	}
}

// verdict combines a run's outcome with what the audit found.
func verdict(outcome, finding error) error {
	switch {
	case outcome == nil:
		return finding
	case !errors.Is(finding, NotConvex) || errors.Is(outcome, NotConvex):
		return outcome
	case errors.Is(outcome, Unbounded):
		return finding // since only a relaxation was shown to be unbounded
	}
	return fmt.Errorf("%w (%w)", finding, outcome)
}

// audit fills in what r says of the unsmoothed problem. It returns a reason why
// X should not be called a solution, if it finds one.
func (s *solver) audit(r *Result) error {
	s.tau = min(s.tau, math.Sqrt(s.settings.Tolerance/float64(max(s.size, 1))))
	sumBlocks(s.problem.Blocks, s.at.sums, s.at.x)
	a := auditor{primalDual: s.primalDual, residual: s.step.rhs, total: 1}
	clear(a.residual)
	kernel.Axpy(1, s.problem.Cost, a.residual)
	for i := range s.rows {
		a.addRow(&s.rows[i])
	}
	if a.failure == nil && !a.uninspectable {
		r.Violation = a.violation
	}
	if s.objective != nil {
		a.inspect(s.objective, s.unit, 1)
	}
	if s.problem.Minimax != nil {
		a.inspect(s.problem.Minimax, s.unit, 1)
	}
	if a.failure == nil && !a.uninspectable {
		a.addBounds()
		r.Worst, r.FritzJohn = a.worst, a.fritzJohn
	}
	hugeMultiplier := func(r row) bool { return math.Abs(r.multiplier)*r.unit.size > degenerateRatio*s.scale }
	r.Degenerate = slices.ContainsFunc(s.rows, hugeMultiplier)
	switch {
	case a.notConvex:
		return errNotConvex
	case a.failure != nil:
		return a.failure
	case a.broken:
		return fmt.Errorf("%w: a constraint is still broken, by up to %.3g", Stalled, a.violation)
	}
	return s.method.check(&a)
}

// auditor sums the Fritz John conditions, one function at a time.
type auditor struct {
	*primalDual
	worst           []Worst
	residual        []float64 // the Lagrangian's gradient
	total           float64   // of the multipliers
	complementarity float64
	violation       float64
	fritzJohn       float64

	broken, notConvex, uninspectable bool
	failure                          error
}

// inspect solves a term's inner problem, adds its gradient, and returns its value.
func (a *auditor) inspect(term Structured, u unit, multiplier float64) (value float64, ok bool) {
	inspector, ok := term.(Inspector)
	if !ok {
		a.uninspectable = true
		return 0, false
	}
	w, err := inspector.Worst(a.at.sums, a.tauFor(u))
	if err == nil && len(w.Gradient) != len(a.at.sums) {
		err = fmt.Errorf("gsipcore: an Inspector's Gradient has length %d, not %d", len(w.Gradient), len(a.at.sums))
	}
	if err != nil {
		a.failure = err
		return 0, false
	}
	scatterBlocks(a.problem.Blocks, a.step.x, w.Gradient)
	kernel.Axpy(multiplier, a.step.x, a.residual)
	switch term.(type) {
	case finiteTerm, *tracker:
	default:
		a.worst = append(a.worst, w)
	}
	a.notConvex = a.notConvex || w.NotConvex
	return w.Value, true
}

func (a *auditor) addRow(r *row) {
	var value float64
	if r.term == nil {
		value = kernel.Dot(r.gradient, a.at.x) - r.limit
		kernel.Axpy(r.multiplier, r.gradient, a.residual)
	} else {
		var ok bool
		value, ok = a.inspect(r.term, r.unit, r.multiplier)
		if !ok {
			return
		}
		a.broken = a.broken || a.breaks(r, value)
	}
	a.violation = max(a.violation, r.violation(value))
	a.addMultiplier(r.multiplier, value)
}

func (a *auditor) addMultiplier(multiplier, value float64) {
	a.total += math.Abs(multiplier)
	a.complementarity = max(a.complementarity, math.Abs(multiplier*value))
}

func (a *auditor) addBounds() {
	for k, b := range a.bounds {
		a.residual[b.variable] -= b.sign * a.dual[k]
		a.addMultiplier(a.dual[k], a.at.x[b.variable]-b.limit)
	}
	for _, i := range a.fixed {
		a.residual[i] = 0
	}
	a.fritzJohn = max(kernel.MaxAbs(a.residual), a.complementarity) / a.total
}
