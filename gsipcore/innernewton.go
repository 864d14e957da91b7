package gsipcore

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// newton solves ∇_y (g - γ·v) = 0 and ψ_τ(γ, -v) = 0 from the present (y, γ),
// and reports whether it converged. The start need not be feasible: ψ_τ makes
// each γ and slack positive, and primal-dual steps keep them so.
func (in *inner) newton(mu float64) bool {
	k := &in.system
	if in.evaluateSet() != nil {
		return false
	}
	for l, v := range in.v {
		if k.gamma[l], k.slack[l] = in.gamma[l], -v.value; k.slack[l] <= 0 || k.gamma[l]*k.slack[l] < mu {
			k.gamma[l], k.slack[l] = in.smoothPair(l, mu)
		}
	}
	last, setbacks := math.Inf(1), 0
	for range maxInnerSteps {
		if in.ctx.Err() != nil || in.expandAll(in.n) != nil || !in.linearise(mu) {
			return false
		}
		magnitude := in.magnitude()
		in.setResiduals(mu)
		k.solve(k.step, 1)
		change, modest := in.measureStep(mu)
		if !isFinite(change) || !in.advance() {
			return false
		}
		// Steps that have stopped shrinking, and are this short, follow rounding errors.
		short := change <= innerTolerance*mu+4*epsilon*magnitude || change > last/2 && change <= 10*innerTolerance*mu+innerNoise*magnitude
		if short && modest {
			copy(in.gamma, k.gamma)
			return true
		}
		if change > last || in.shape.measure(k.step) > 1 {
			if setbacks++; setbacks == maxSetbacks {
				return false
			}
		}
		last = change
	}
	return false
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
