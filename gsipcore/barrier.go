package gsipcore

import (
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	maxBarrierSteps = 100
	// barrierDecrement is the Newton decrement, in μ, below which the barrier function counts as maximised.
	barrierDecrement = 1e-3
)

// goal is what a barrier maximises, beside μ Σ ln(slack).
type goal int

const (
	towardInterior goal = iota // -η, over (y, η) with slack = η - v/unit
	towardCentre               // nothing
	towardWorst                // g
)

// barrier maximises a barrier function of an inner problem by damped Newton
// steps. It is slower than Newton's method on the KKT conditions, but converges
// from any interior point.
type barrier struct {
	in    *inner
	goal  goal
	unit  []float64 // of each v
	limit float64   // on y
	mu    float64

	at, trial        barrierPoint
	grad, step       []float64
	normal           []float64
	hessian, factors []float64
}

type barrierPoint struct {
	u, slack  []float64 // u is y, or (y, η)
	objective float64
}

func newBarrier(in *inner, to goal, start []float64) *barrier {
	k, s := len(start), len(in.v)
	return &barrier{
		in:      in,
		goal:    to,
		unit:    slices.Repeat([]float64{1}, s),
		limit:   farthest * (1 + kernel.MaxAbs(in.guess) + kernel.MaxAbs(in.x)),
		at:      barrierPoint{u: slices.Clone(start), slack: make([]float64, s)},
		trial:   barrierPoint{u: make([]float64, k), slack: make([]float64, s)},
		grad:    make([]float64, k),
		step:    make([]float64, k),
		normal:  make([]float64, k),
		hessian: make([]float64, k*k),
		factors: make([]float64, k*k),
	}
}

func (b *barrier) evaluate(p *barrierPoint) error {
	in, eta := b.in, 0.0
	copy(in.y, p.u)
	if err := in.evaluateSet(); err != nil {
		return err
	}
	if in.pieces > 0 {
		in.optimiseEta(b.mu)
		copy(p.u, in.y)
	}
	if b.goal == towardInterior {
		eta = p.u[in.m]
	}
	for l, v := range in.v {
		p.slack[l] = eta - v.value/b.unit[l]
	}
	p.objective = -eta
	if b.goal != towardWorst || slices.Min(p.slack) <= 0 {
		return nil
	}
	err := in.g.evaluate()
	p.objective = in.g.value
	return err
}

// maximise moves near the maximiser for the weight mu.
func (b *barrier) maximise(mu float64) error {
	b.mu = mu
	if err := b.evaluate(&b.at); err != nil {
		return err
	}
	for range maxBarrierSteps {
		if err := b.in.ctx.Err(); err != nil {
			return err
		}
		if b.foundInterior() {
			return nil
		}
		moved, err := b.ascend(mu)
		if !moved {
			return err
		}
		if b.in.lowerY == nil && kernel.MaxAbs(b.at.u[:b.in.m]) > b.limit {
			return fmt.Errorf("%w in %s", UnboundedSet, b.in.name)
		}
	}
	return nil
}

// ascend takes a Newton step, or failing that a step along the gradient. If neither
// gains, the error says whether an undefined function was the cause.
func (b *barrier) ascend(mu float64) (moved bool, err error) {
	if err := b.differentiate(mu); err != nil {
		return false, err
	}
	decrement := b.findStep(mu)
	if decrement > barrierDecrement*mu {
		moved, err = b.search(mu, decrement)
	}
	if !moved {
		moved = b.gradientStep(mu)
	}
	if moved {
		return true, nil
	}
	return false, err
}

// foundInterior reports whether a search for an interior point has found one.
func (b *barrier) foundInterior() bool {
	return b.goal == towardInterior && slices.Min(b.at.slack) > max(b.at.u[b.in.m], 0)*(1+1e-6)
}

// differentiate finds the barrier function's gradient, and minus its Hessian.
func (b *barrier) differentiate(mu float64) error {
	in, k := b.in, len(b.grad)
	copy(in.y, b.at.u)
	clear(b.grad)
	clear(b.hessian)
	switch b.goal {
	case towardInterior:
		b.grad[in.m], b.normal[in.m] = -1, -1
	case towardWorst:
		if err := in.g.expand(in.n); err != nil {
			return err
		}
		copy(b.grad, in.g.gradY())
		in.g.addHessian(b.hessian, k, in.m, -1)
	}
	if err := in.expandSet(in.n); err != nil {
		return err
	}
	for l, v := range in.v {
		gamma := mu / b.at.slack[l]
		copy(b.normal, v.gradY())
		kernel.Scale(b.normal[:in.m], 1/b.unit[l])
		kernel.Axpy(-gamma, b.normal, b.grad)
		v.addHessian(b.hessian, k, in.m, gamma/b.unit[l])
		addSquare(b.hessian, k, gamma/b.at.slack[l], b.normal)
	}
	return nil
}

// findStep finds an ascending Newton step, and returns the slope along it.
func (b *barrier) findStep(mu float64) float64 {
	k := len(b.grad)
	for shift := 1e-14; shift < maxShift; shift *= 30 {
		copy(b.factors, b.hessian)
		for i, u := range b.at.u {
			b.factors[i*k+i] += shift * (math.Abs(b.hessian[i*k+i]) + mu/(1+u*u))
		}
		definite := kernel.Cholesky(b.factors, k)
		if definite {
			copy(b.step, b.grad)
			kernel.CholeskySolve(b.factors, b.step)
			return kernel.Dot(b.step, b.grad)
		}
	}
	return 0
}

// search moves along the step. If an undefined function prevents that, it returns the error.
func (b *barrier) search(mu, slope float64) (moved bool, err error) {
	length := 1.0
	for range 2 * maxBacktracks {
		var gain float64
		gain, err = b.try(mu, length)
		if gain > armijo*length*slope {
			b.at, b.trial = b.trial, b.at
			return true, nil
		}
		length /= 2
		if length*slope < 1e-9*mu {
			break
		}
	}
	return false, err
}

// gradientStep tries a step along the gradient, and reports whether it gained. A v
// written as a norm has a kink at the centre, where Newton's steps are tiny.
func (b *barrier) gradientStep(mu float64) bool {
	if b.goal != towardWorst {
		return false
	}
	set := &b.in.shape
	for i, width := range set.width {
		b.step[i] = b.grad[i] * width * width
	}
	for _, length := range []float64{0.3, 0.03} {
		gain, _ := b.try(mu, length/max(set.measure(b.step), 1e-300))
		if gain > 1e-2*mu {
			b.at, b.trial = b.trial, b.at
			return true
		}
	}
	return false
}

// try returns the gain from a step, or -∞ if it leaves Y(x).
func (b *barrier) try(mu, length float64) (float64, error) {
	copy(b.trial.u, b.at.u)
	kernel.Axpy(length, b.step, b.trial.u)
	for i, lower := range b.in.lowerY {
		if u := b.trial.u[i]; !(lower < u && u < b.in.upperY[i]) {
			return math.Inf(-1), nil
		}
	}
	if err := b.evaluate(&b.trial); err != nil {
		return math.Inf(-1), err
	}
	gain := b.trial.objective - b.at.objective
	for l, slack := range b.trial.slack {
		if slack <= 0 {
			return math.Inf(-1), nil
		}
		gain += mu * math.Log(slack/b.at.slack[l])
	}
	return gain, nil
}

// store makes the point reached, with γ = -μ/v, the inner problem's own.
func (b *barrier) store(mu float64) {
	copy(b.in.y, b.at.u)
	for l, slack := range b.at.slack {
		b.in.gamma[l] = mu / slack
	}
}
