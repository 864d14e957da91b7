package gsipcore

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// leastAdjoint is the length of p, in widths of Y(x), from which third derivatives matter to ∇²h.
	leastAdjoint = 1e-3
	// thirdStep is the share of p over which they are differenced.
	thirdStep = 0.02
	// leastLag is the ratio of a predicted slack to the true one that shows a kink.
	leastLag = 1.1
)

// sensitivity is an inner solution, and how it moves with x and τ.
type sensitivity struct {
	known        bool
	z            []float64
	gamma, slack []float64
	// byX is d(y, γ)/dx. byTau is -τ² d(y, γ)/dτ², the first-order step to τ = 0,
	// and also the adjoint of g.
	byX   *mat.Dense
	byTau []float64

	// lagged is the slack as the outer Newton steps predict it, and laggedByX is
	// byX with that slack.
	lagged    []float64
	laggedByX *mat.Dense
}

// Derivatives differentiates h(x) = g(x, y(x, τ)) through the smoothed KKT
// conditions. With (p, w) the adjoint, ∇h = ∇_x L + ∇²_xy L p - ∇_x v w.
func (in *inner) Derivatives(grad []float64, hess *Hessian, weight float64) error {
	lagrangian, err := in.findSensitivity()
	if err != nil {
		return err
	}
	d, n, m := &in.local, in.n, in.m
	// The conditions' right-hand side for a move in x.
	rhs := mat.NewDense(m+len(in.v), n, nil)
	rhs.Copy(lagrangian.Slice(n, n+m, 0, n))
	copy(grad, in.g.grad)
	for l, v := range in.v {
		floats.ScaleTo(rhs.RawRowView(m+l), -1, v.grad[:n])
		kernel.Axpy(-d.gamma[l], v.grad[:n], grad)
	}
	kernel.AddRows(grad, 1, rhs.RawMatrix().Data, n, d.byTau)

	d.byX = in.solveFor(rhs)
	damping := in.damping(rhs)
	d.known = true
	if weight != 0 {
		if damping != nil {
			// The damping is found for the barrier function, and h has twice its curvature at a kink.
			hess.AddDense(2*weight, symmetrised(damping), n)
		}
		hess.AddDense(weight, symmetrised(in.hessian(lagrangian)), n)
	}
	return nil
}

// symmetrised returns (A + A')/2 by rows. At a kink, A's rounding errors lie along
// its stiff directions; one triangle alone would spread them to the others.
func symmetrised(a *mat.Dense) []float64 {
	var sum mat.Dense
	sum.Add(a, a.T())
	sum.Scale(0.5, &sum)
	return sum.RawMatrix().Data
}

// findSensitivity linearises the solved conditions, finds byTau, and returns ∇²L in z.
func (in *inner) findSensitivity() (*mat.Dense, error) {
	if err := in.expandAll(0); err != nil {
		return nil, err
	}
	d, k := &in.local, &in.system
	for l := range in.v {
		k.gamma[l], k.slack[l] = in.smoothPair(l, in.mu)
	}
	regular := in.linearise(in.mu)
	if !regular {
		return nil, fmt.Errorf("%w: the inner problem of %s is singular", Stalled, in.g.name)
	}
	d.z, d.gamma, d.slack = slices.Clone(in.z), slices.Clone(k.gamma), slices.Clone(k.slack)
	d.byTau = append(make([]float64, in.m), d.slack...)
	k.solve(d.byTau, 1)
	return in.lagrangian(), nil
}

// lagrangian returns ∇²(g - γ·v) in z, at the point last expanded.
func (in *inner) lagrangian() *mat.Dense {
	size := len(in.z)
	a := make([]float64, size*size)
	in.g.addHessian(a, size, size, 1)
	for l, v := range in.v {
		v.addHessian(a, size, size, -in.local.gamma[l])
	}
	return mat.NewDense(size, size, a)
}

func (in *inner) solveFor(rhs *mat.Dense) *mat.Dense {
	solution := mat.DenseCopyOf(rhs)
	in.system.solve(solution.RawMatrix().Data, in.n)
	return solution
}

// hessian returns ∇²h: the Hessian of g plus the adjoint times the conditions, along
// the solution's tangent. It overwrites lagrangian. With T = dz/dx and Γ = dγ/dx,
//
//	∇²h = T' ∇²L(y + p, γ + w) T - Γ'M - M'Γ,
//
// where row l of M is p' ∇²_yz v_l T + (1 + w_l/γ_l) (slack_l/γ_l) Γ_l.
func (in *inner) hessian(lagrangian *mat.Dense) *mat.Dense {
	d, n, m, size := &in.local, in.n, in.m, len(in.z)
	p, w := d.byTau[:m], d.byTau[m:]
	byY, byGamma := d.byX.Slice(0, m, 0, n), d.byX.Slice(m, m+len(w), 0, n)

	normalChange := mat.NewDense(len(w), size, nil) // row l is p' ∇²_yz v_l
	for l, v := range in.v {
		if len(v.hess) > 0 {
			kernel.AddRows(normalChange.RawRowView(l), 1, v.hess[n*size:], size, p)
		}
	}
	mixed := mat.NewDense(len(w), n, nil) // M
	mixed.Mul(normalChange.Slice(0, len(w), n, size), byY)
	mixed.Add(mixed, normalChange.Slice(0, len(w), 0, n))
	for l, gamma := range d.gamma {
		kernel.Axpy((1+w[l]/gamma)*d.slack[l]/gamma, d.byX.RawRowView(m+l), mixed.RawRowView(l))
	}
	var cross mat.Dense
	cross.Mul(byGamma.T(), mixed)

	shifted := in.extrapolate(lagrangian)
	var half, h mat.Dense
	half.Mul(shifted.Slice(0, size, n, size), byY)
	half.Add(&half, shifted.Slice(0, size, 0, n))
	h.Mul(byY.T(), half.Slice(n, size, 0, n))
	h.Add(&h, half.Slice(0, n, 0, n))
	h.Sub(&h, &cross)
	h.Sub(&h, cross.T())
	return &h
}

// extrapolate returns ∇²L at (y + p, γ + w), to first order. The part in p takes
// third derivatives, which are differenced, and only while p is large.
func (in *inner) extrapolate(shifted *mat.Dense) *mat.Dense {
	d, size := &in.local, len(in.z)
	p, w := d.byTau[:in.m], d.byTau[in.m:]
	data := shifted.RawMatrix().Data
	for l, v := range in.v {
		v.addHessian(data, size, size, -w[l])
	}
	if in.shape.measure(p) > leastAdjoint {
		at := func(length float64) *mat.Dense {
			defer copy(in.z, d.z)
			kernel.Axpy(length, p, in.y)
			if err := in.expandAll(0); err != nil {
				return nil
			}
			return in.lagrangian()
		}
		// The difference is central, and so exact for a quadratic v: where Y(x) is
		// thin, the terms of ∇²h are far larger than their sum.
		ahead, behind := at(thirdStep), at(-thirdStep)
		if ahead != nil && behind != nil {
			ahead.Sub(ahead, behind)
			kernel.Axpy(0.5/thirdStep, ahead.RawMatrix().Data, data)
		}
	}
	return shifted
}

// damping returns the curvature that a primal-dual method would add to ∇²h, or nil.
//
// Just beside a kink of the inner maximum, h is almost flat and Newton's method
// overshoots. The slacks that the last step predicted still show the kink. Once
// the steps are short they agree with the true ones, and nothing is added.
func (in *inner) damping(rhs *mat.Dense) *mat.Dense {
	d := &in.local
	if d.lagged == nil {
		d.lagged = slices.Clone(d.slack)
	}
	lagging := false
	for l, slack := range d.slack {
		if d.lagged[l] > leastLag*slack {
			lagging = true
		} else {
			d.lagged[l] = slack
		}
	}
	d.laggedByX = d.byX
	if !lagging {
		return nil
	}
	regular := in.system.factorise(d.lagged, &in.shape)
	if !regular {
		return nil
	}
	d.laggedByX = in.solveFor(rhs)
	var extra, added mat.Dense
	extra.Sub(d.laggedByX, d.byX)
	added.Mul(rhs.T(), &extra)
	return &added
}

// Step moves the lagged slacks as Newton's method on γ × slack = τ² would.
func (in *inner) Step(dx []float64, _ float64) (projectionError float64) {
	d := &in.local
	change := make([]float64, len(d.lagged))
	for l, lagged := range d.lagged {
		dGamma := kernel.Dot(d.laggedByX.RawRowView(in.m+l), dx)
		change[l] = d.slack[l] - lagged*dGamma/d.gamma[l] - lagged
	}
	kernel.Axpy(longestStep(d.lagged, change, boundaryFraction), change, d.lagged)
	for l, centreSlack := range in.shape.centreSlack {
		d.lagged[l] = min(d.lagged[l], 2*centreSlack)
	}
	return 0
}

// predict sets (y, γ) to their first-order estimate at x.
func (in *inner) predict() {
	d, move := &in.local, in.system.step
	dx := floats.SubTo(in.moved[:in.n], in.x, d.z[:in.n])
	kernel.MulVec(move, d.byX.RawMatrix().Data, in.n, dx)
	floats.AddTo(in.y, d.z[in.n:], move[:in.m])
	floats.AddTo(in.gamma, d.gamma, move[in.m:])
}
