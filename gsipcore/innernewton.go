package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// Beyond these limits a cold start is cheaper. A setback is a step that is longer than the
	// one before, or than Y(x) is wide.
	maxInnerSteps    = 50
	maxSetbacks      = 8
	maxInnerHalvings = 20
	// innerFraction is how much of its way to zero a slack or a γ may go in one step.
	innerFraction = 0.995
	// innerTolerance is the step, relative to μ, that ends Newton's method.
	innerTolerance = 1e-7
	// innerNoise is the step, relative to the Lagrangian's terms, that the errors of finite differences can cause.
	innerNoise = 1e-11
)

// newton solves ∇_y (g - γ·v) = 0 and ψ_τ(γ, -v) = 0 from the present (y, γ),
// and reports whether it converged. The start need not be feasible: ψ_τ makes
// each γ and slack positive, and primal-dual steps keep them so.
func (in *inner) newton(mu float64) bool {
	if err := in.evaluateSet(); err != nil {
		return false
	}
	in.startPairs(mu)
	last, setbacks := math.Inf(1), 0
	for range maxInnerSteps {
		step, ok := in.newtonStep(mu)
		if !ok {
			return false
		}
		if step.converged(mu, last) {
			copy(in.gamma, in.system.gamma)
			return true
		}
		if step.size > last || in.shape.measure(in.system.step) > 1 {
			setbacks++
		}
		if setbacks == maxSetbacks {
			return false
		}
		last = step.size
	}
	return false
}

// startPairs gives Newton's method a positive γ and slack for each v, whose product is at least μ.
func (in *inner) startPairs(mu float64) {
	k := &in.system
	for l, v := range in.v {
		k.gamma[l], k.slack[l] = in.gamma[l], -v.value
		if k.slack[l] <= 0 || k.gamma[l]*k.slack[l] < mu {
			k.gamma[l], k.slack[l] = in.smoothPair(l, mu)
		}
	}
}

// innerStep describes a Newton step in (y, γ).
type innerStep struct {
	size      float64 // in the units of g
	magnitude float64 // of the Lagrangian's terms before it
	modest    bool    // whether it changed every γ and slack by a small part of itself
}

// converged reports whether this step, after one of the size last, may be the final one.
func (s innerStep) converged(mu, last float64) bool {
	withinTolerance := s.size <= innerTolerance*mu+4*epsilon*s.magnitude
	// Steps that have stopped shrinking, and are this short, follow rounding errors.
	withinNoise := s.size > last/2 && s.size <= 10*innerTolerance*mu+innerNoise*s.magnitude
	return s.modest && (withinTolerance || withinNoise)
}

// newtonStep finds a step and takes it. It reports false if there is none.
func (in *inner) newtonStep(mu float64) (step innerStep, ok bool) {
	if in.ctx.Err() != nil {
		return step, false
	}
	if err := in.expandAll(in.n); err != nil {
		return step, false
	}
	regular := in.linearise(mu)
	if !regular {
		return step, false
	}
	step.magnitude = in.magnitude()
	in.setResiduals(mu)
	in.system.solve(in.system.step, 1)
	step.size, step.modest = in.measureStep(mu)
	if !isFinite(step.size) {
		return step, false
	}
	return step, in.advance()
}

// magnitude is the size of the Lagrangian's terms, which sets its rounding.
func (in *inner) magnitude() float64 {
	sum := in.g.magnitude
	for l, v := range in.v {
		sum += in.system.gamma[l] * (v.magnitude + in.shape.centreSlack[l])
	}
	return sum
}

// setResiduals sets the step's right-hand side.
func (in *inner) setResiduals(mu float64) {
	k := &in.system
	gradient := k.step[:in.m]
	copy(gradient, in.g.gradY())
	for l, v := range in.v {
		kernel.Axpy(-k.gamma[l], v.gradY(), gradient)
		k.step[in.m+l] = -v.value - mu/k.gamma[l]
	}
}

// measureStep finds the step in the slacks. It returns the size of the whole step
// in the units of g, and whether it changes every γ and slack by a small part of itself.
func (in *inner) measureStep(mu float64) (change float64, modest bool) {
	k := &in.system
	dy, dGamma := k.step[:in.m], k.step[in.m:]
	kernel.MulVec(k.scratch, k.curvature, in.m, dy)
	change, modest = math.Abs(kernel.Dot(k.scratch, dy)), true
	for l, v := range in.v {
		gamma, slack := k.gamma[l], k.slack[l]
		k.slackStep[l] = (mu-slack*dGamma[l])/gamma - slack
		change += gamma*(math.Abs(k.slackStep[l])+math.Abs(v.value+slack)) + slack*math.Abs(dGamma[l])
		modest = modest && math.Abs(dGamma[l]) < gamma/4 && math.Abs(k.slackStep[l]) < slack/4
	}
	return change, modest
}

// advance takes as much of the step as keeps γ and the slacks positive, and the
// functions defined.
func (in *inner) advance() bool {
	k := &in.system
	dy, dGamma := k.step[:in.m], k.step[in.m:]
	length := longestStep(k.slack, k.slackStep, innerFraction)
	copy(k.scratch, in.y)
	for range maxInnerHalvings {
		kernel.Axpy(length, dy, in.y)
		if err := in.evaluateAll(); err != nil {
			in.undefined = err
		} else {
			kernel.Axpy(length, k.slackStep, k.slack)
			kernel.Axpy(longestStep(k.gamma, dGamma, innerFraction), dGamma, k.gamma)
			return true
		}
		copy(in.y, k.scratch)
		length /= 2
	}
	return false
}

func (in *inner) evaluateAll() error {
	if err := in.g.evaluate(); err != nil {
		return err
	}
	return in.evaluateSet()
}
