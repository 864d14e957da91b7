package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// proximal keeps the Newton system solvable where the problem is flat.
	proximal = 1e-9
	// leastGive keeps the multipliers of dependent rows from following rounding errors.
	leastGive = 1e-15
	// The shift that corrects an indefinite Hessian starts at firstShift.
	firstShift = 1e-4
	maxShift   = 1e30
	// maxRefinements limits the steps spent on an inner solution that may be down to rounding.
	maxRefinements = 5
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
	if err := s.factorise(); err != nil {
		return err
	}
	d := &s.step
	s.solveStep()
	d.negligible = maxAbs(d.x) <= roundoff*maxAbs(s.at.x)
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
		barrier[i] = proximal * s.scale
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
	for i, r := range s.rows {
		s.system.give[i] = leastGive/s.scale + s.at.slack[r.pair]/s.dual[r.pair] + s.at.slack[r.pair+1]/s.dual[r.pair+1]
	}
	for d.shift = 0; !s.system.factorise(d.shift); {
		switch {
		case d.shift > maxShift:
			return NotANumber
		case d.shift > 0:
			d.shift *= 8
		case d.lastShift > 0:
			d.shift = max(d.lastShift/4, proximal)
		default:
			d.shift = firstShift * s.scale
		}
	}
	if d.shift > 0 {
		d.lastShift = d.shift
	}
	return nil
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
	s.system.solve(d.x, d.multiplier)
	for _, i := range s.fixed {
		d.x[i] = 0
	}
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
		d.rowError += math.Abs(left)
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
	least, allowed := 0.6, 5*s.gap
	if closely {
		least, allowed = 1, s.gap/2
	}
	if min(d.primalLength, d.dualLength) < least {
		return false
	}
	violation := 0.0
	for i := range s.rows {
		violation += math.Abs(s.residual(&s.at, i))
	}
	if math.Abs(d.curvature) > allowed && !d.negligible || violation > allowed || kernel.Dot(s.at.slack, s.dual) > s.gap+allowed {
		return false
	}
	if closely && d.forgone > allowed && d.refinements < maxRefinements {
		d.refinements++
		return false
	}
	d.refinements = 0
	return true
}

func (s *solver) diverged() bool {
	return s.at.objective < -1e20*s.scale || maxAbs(s.at.x) > 1e20
}
