package gsipcore

import (
	"cmp"
	"fmt"
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// leastDualDiagonal regularises the rows, whose multipliers would follow rounding errors
	// if some of them depended on each other.
	leastDualDiagonal = 1e-15
	// firstShift is the first multiple of I, relative to the gradient, that inertia correction tries.
	firstShift = 1e-4
	// An early stage ends with a step that is at least longStep of the whole Newton step,
	// and whose error is at most stageError duality gaps.
	longStep   = 0.6
	stageError = 5
)

// linearSolver solves the Newton system, with a multiple of I added to its Hessian.
type linearSolver interface {
	// factorise reports false if the system has the wrong inertia.
	factorise(shift float64) bool
	// solve replaces a and b by dx and dλ.
	solve(a, b []float64)
}

// step is a Newton step, and what became of it.
type step struct {
	x, sums     []float64
	multiplier  []float64
	slack, dual []float64

	correction, rowChange []float64 // scratch, by variable and by row

	rhs       []float64 // the right-hand side in x
	inverse   []float64 // of each slack
	curvature float64   // dx' H dx, without the barrier
	shift     float64   // added to H to make it convex
	lastShift float64   // the last shift that was not zero

	rowError float64 // what rounding leaves of the rows' linearised residuals

	primalLength, dualLength float64
	negligible               bool    // the step is down to the rounding of x
	projectionError          float64 // by the Steppers
	halvings                 int     // by the line search
	failure                  error   // why it refused a longer step
}

func newStep(room *arena, n, rows, pairs int) step {
	return step{
		x: room.zeros(n), rhs: room.zeros(n), multiplier: room.zeros(rows),
		slack: room.zeros(pairs), dual: room.zeros(pairs),
		inverse: room.zeros(pairs),
	}
}

// newtonStep linearises the barrier problem's optimality conditions, and solves them.
// On entry, the system's barrier holds the proximal term.
func (s *primalDual) newtonStep() error {
	d, barrier := &s.step, s.system.barrier
	for k, v := range s.at.slack {
		d.inverse[k] = 1 / v
	}
	for k, b := range s.bounds {
		barrier[b.variable] += s.dual[k] * d.inverse[k]
	}
	for _, i := range s.fixed {
		barrier[i] = 1e100 // so much curvature that the variable takes no step
	}
	for i := range s.rows {
		r := &s.rows[i]
		size := min(r.unit.size, cmp.Or(r.unit.slope, 1))
		slackDual, excessDual := s.dual[r.pair], s.dual[r.pair+1]
		// Eliminating the row's pairs leaves Σ slack / dual. No slack counts as smaller than the row's rounding.
		rounding := 10 * epsilon * r.unit.terms / min(slackDual, excessDual)
		least := max(leastDualDiagonal*size*size/s.scale, rounding)
		s.system.dualDiagonal[i] = least + s.at.slack[r.pair]/slackDual + s.at.slack[r.pair+1]/excessDual
	}
	if err := s.findShift(); err != nil {
		return err
	}
	s.solveStep()
	if !finite(d.x) {
		return NotANumber
	}
	return nil
}

// findShift corrects the inertia: it factorises with the least shift, in a rising
// sequence, that makes the Hessian positive definite along the active rows.
func (s *primalDual) findShift() error {
	d := &s.step
	d.shift = 0
	for {
		rightInertia := s.linear.factorise(d.shift)
		if rightInertia {
			break
		}
		d.shift = s.nextShift()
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

// nextShift follows a shift that was too small. The sequence starts a little below the last step's shift.
func (s *primalDual) nextShift() float64 {
	switch d := &s.step; {
	case d.shift > 0:
		return d.shift * 8
	case d.lastShift > 0:
		return max(d.lastShift/4, proximal*s.unit.size)
	}
	return firstShift * s.scale
}

// solveSystem replaces a and b by dx and dλ.
func (s *primalDual) solveSystem(a, b []float64) {
	s.linear.solve(a, b)
	for _, i := range s.fixed {
		a[i] = 0
	}
}

// solveStep finds the step that takes each pair's product to mu.
func (s *primalDual) solveStep() {
	d, slack := &s.step, s.at.slack
	// The right-hand side is minus the gradient of the barrier Lagrangian, f + λ·c - μ Σ ln(slack).
	for i, g := range s.gradient {
		d.rhs[i] = -g
	}
	for k, b := range s.bounds {
		d.rhs[b.variable] += b.sign * s.mu * d.inverse[k]
	}
	for i := range s.rows {
		r := &s.rows[i]
		kernel.Axpy(-r.multiplier, r.gradient, d.rhs)
		d.multiplier[i] = -s.at.rows[i] - s.mu/s.dual[r.pair] + s.mu/s.dual[r.pair+1]
	}
	copy(d.x, d.rhs)
	s.solveSystem(d.x, d.multiplier)
	// Adding up d.x instead would lose a small sum among large moves within a block.
	copy(d.sums, s.system.bySum)

	// Each pair's step follows from dual × d(slack) + slack × d(dual) = μ - slack × dual.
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
func (s *primalDual) measureCurvature() {
	d := &s.step
	d.curvature = kernel.Dot(d.x, d.rhs)
	for i := range s.rows {
		d.curvature -= d.multiplier[i] * kernel.Dot(s.rows[i].gradient, d.x)
	}
	for k := range s.bounds {
		d.curvature -= s.dual[k] * d.inverse[k] * d.slack[k] * d.slack[k]
	}
}

// centringTolerances returns the arguments of nearPath that end a stage.
func (s *primalDual) centringTolerances(closely bool) (least, allowed float64) {
	if closely {
		return 1, s.gap / 2
	}
	return longStep, stageError * s.gap
}

// nearPath reports whether the last step came near the central path: its length was
// at least least, and the terms that its linearisation left out at most allowed.
func (s *primalDual) nearPath(least, allowed float64) bool {
	d := &s.step
	longEnough := min(d.primalLength, d.dualLength) >= least
	nearlyLinear := math.Abs(d.curvature) <= allowed || d.negligible
	return longEnough && nearlyLinear && s.violation(&s.at) <= allowed &&
		kernel.Dot(s.at.slack, s.dual) <= s.gap+allowed
}
