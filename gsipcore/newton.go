package gsipcore

import (
	"fmt"
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// proximal keeps the Newton system solvable where the problem is flat.
	proximal = 1e-9
	// leastGive keeps the multipliers of dependent rows from following rounding errors.
	leastGive = 1e-15
	// The shift that corrects an indefinite Hessian, relative to the gradient's scale,
	// starts at firstShift, or near the last one if that is below staleShift.
	firstShift = 1e-4
	staleShift = 1e6
	maxShift   = 1e30
	// maxRefinements limits the steps spent on an inner solution that may be down to rounding.
	maxRefinements = 5
	// mostOfStep is the share of a Newton step that ends a stage before the last.
	mostOfStep = 0.6
)

// step is a Newton step, and what became of it.
type step struct {
	x, sums     []float64
	multiplier  []float64
	slack, dual []float64

	force     []float64 // the right-hand side in x
	inverse   []float64 // of each slack
	curvature float64   // dx' H dx, without the barrier
	shift     float64   // added to H to make it convex
	lastShift float64   // the last shift that was not zero

	rowError float64 // what rounding leaves of the rows' linearised residuals

	primalLength, dualLength float64
	negligible               bool    // the step is down to the rounding of x
	forgone                  float64 // by the Steppers
	refinements              int     // steps of this stage taken only to reduce that
}

func newStep(n, rows, pairs int) step {
	return step{
		x: make([]float64, n), force: make([]float64, n), multiplier: make([]float64, rows),
		slack: make([]float64, pairs), dual: make([]float64, pairs),
		inverse: make([]float64, pairs),
	}
}

// newtonStep linearises the barrier problem's optimality conditions, and solves them.
func (s *solver) newtonStep() error {
	if err := s.differentiate(); err != nil {
		return err
	}
	if s.curved != nil {
		if err := s.rescale(unitDrift); err != nil {
			return err
		}
	}
	if err := s.factorise(); err != nil {
		return err
	}
	d := &s.step
	s.solveStep()
	d.negligible = kernel.MaxAbs(d.x) <= roundoff*kernel.MaxAbs(s.at.x)
	if c := s.curved; c != nil {
		s.restrain()
		d.negligible = c.length(d.x) <= 2*epsilon
	}
	if !finite(d.x) {
		return NotANumber
	}
	return nil
}

// factorise eliminates the pairs, and shifts the Hessian until it is positive
// definite along the active rows.
func (s *solver) factorise() error {
	d, barrier := &s.step, s.system.barrier
	for i := range barrier {
		if barrier[i] = proximal * s.scale; s.curved != nil {
			// The part in mu keeps the barrier from driving an idle variable far away.
			barrier[i] = (barrier[i] + s.mu) / (s.curved.extent[i] * s.curved.extent[i])
		}
	}
	for k, v := range s.at.slack {
		d.inverse[k] = 1 / v
	}
	for k, b := range s.bounds {
		barrier[b.variable] += s.dual[k] * d.inverse[k]
	}
	for _, i := range s.fixed {
		barrier[i] = 1e100
	}
	for i := range s.rows {
		r := &s.rows[i]
		least := leastGive * r.unit.size * r.unit.size / s.scale
		if s.curved != nil {
			// A slack may be smaller than the row's rounding.
			least = max(least, 10*epsilon*r.unit.terms/min(s.dual[r.pair], s.dual[r.pair+1]))
		}
		s.system.give[i] = least + s.at.slack[r.pair]/s.dual[r.pair] + s.at.slack[r.pair+1]/s.dual[r.pair+1]
	}
	return s.findShift()
}

// findShift factorises with the least shift, in a rising sequence, that is enough.
func (s *solver) findShift() error {
	d := &s.step
	if s.curved != nil {
		// A shift from where the functions were far steeper would freeze x.
		d.lastShift = min(d.lastShift, staleShift*s.scale)
	}
	for d.shift = 0; !s.factoriseShifted(); {
		switch {
		case d.shift > 0:
			d.shift *= 8
		case d.lastShift > 0:
			d.shift = max(d.lastShift/4, proximal*s.unit.size)
		default:
			d.shift = firstShift * s.scale
		}
		// This also holds if the scale has overflowed or underflowed.
		if !(d.shift > 0 && d.shift/maxShift < s.scale) {
			return fmt.Errorf("%w: the Newton system cannot be solved at this scale", NotANumber)
		}
	}
	if d.shift > 0 {
		d.lastShift = d.shift
	}
	return nil
}

func (s *solver) factoriseShifted() bool {
	if s.curved != nil {
		return s.factoriseCurved()
	}
	return s.system.factorise(s.step.shift)
}

// solveSystem replaces a and b by dx and dλ.
func (s *solver) solveSystem(a, b []float64) {
	if s.curved != nil {
		s.solveCurved(a, b)
	} else {
		s.system.solve(a, b)
	}
	for _, i := range s.fixed {
		a[i] = 0
	}
}

// solveStep finds the step that takes each pair's product to mu.
func (s *solver) solveStep() {
	d, slack := &s.step, s.at.slack
	for i, g := range s.gradient {
		d.force[i] = -g
	}
	for k, b := range s.bounds {
		d.force[b.variable] += b.sign * s.mu * d.inverse[k]
	}
	for i := range s.rows {
		r := &s.rows[i]
		kernel.Axpy(-r.multiplier, r.gradient, d.force)
		d.multiplier[i] = -s.at.rows[i] - s.mu/s.dual[r.pair] + s.mu/s.dual[r.pair+1]
	}
	copy(d.x, d.force)
	s.solveSystem(d.x, d.multiplier)
	// Adding up d.x instead would lose a small sum among large moves within a block.
	copy(d.sums, s.system.bySum)

	for k, b := range s.bounds {
		d.slack[k] = b.sign * d.x[b.variable]
		d.dual[k] = (s.mu-s.dual[k]*d.slack[k])*d.inverse[k] - s.dual[k]
	}
	d.rowError = 0
	for i := range s.rows {
		r := &s.rows[i]
		d.dual[r.pair], d.dual[r.pair+1] = d.multiplier[i], -d.multiplier[i]
		for k := r.pair; k < r.pair+2; k++ {
			d.slack[k] = (s.mu-slack[k]*d.dual[k])/s.dual[k] - slack[k]
		}
		// A slack with room to spare takes up the solve's rounding.
		left := s.residual(&s.at, i) + kernel.Dot(r.gradient, d.x) + d.slack[r.pair] - d.slack[r.pair+1]
		if math.Abs(left) < slack[r.pair]/100 && !r.equality {
			d.slack[r.pair] -= left
		}
		d.rowError += s.weight(i) * math.Abs(left)
	}
}

// measureCurvature finds dx' H dx from the equations that the step solved.
func (s *solver) measureCurvature() {
	d := &s.step
	d.curvature = kernel.Dot(d.x, d.force)
	for i := range s.rows {
		d.curvature -= d.multiplier[i] * kernel.Dot(s.rows[i].gradient, d.x)
	}
	for k := range s.bounds {
		d.curvature -= s.dual[k] * d.inverse[k] * d.slack[k] * d.slack[k]
	}
}

// centred reports whether the last step came near enough to the barrier's path:
// it was nearly whole, and the terms that its linearisation left out are small
// beside the gap.
func (s *solver) centred(closely bool) bool {
	d := &s.step
	least, allowed := mostOfStep, 5*s.gap
	if closely {
		least, allowed = 1, s.gap/2
	}
	if s.curved != nil {
		return s.centredCurved(least, allowed, closely)
	}
	if !s.nearPath(least, allowed) {
		return false
	}
	if closely && d.forgone > allowed && d.refinements < maxRefinements {
		d.refinements++
		return false
	}
	d.refinements = 0
	return true
}

func (s *solver) nearPath(least, allowed float64) bool {
	d := &s.step
	return min(d.primalLength, d.dualLength) >= least && (math.Abs(d.curvature) <= allowed || d.negligible) &&
		s.violation(&s.at) <= allowed && kernel.Dot(s.at.slack, s.dual) <= s.gap+allowed
}
