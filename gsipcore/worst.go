package gsipcore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

// Worst solves the inner problem at x without smoothing.
func (in *inner) Worst(x []float64, tau float64) (Worst, error) {
	if err := in.solve(x, tau*tau); err != nil {
		notConvex := in.provenNotConvex()
		if notConvex {
			err = errNotConvex
		}
		return Worst{}, err
	}
	exact, bound := in.exact, in.dualBound()
	if _, err := in.findSensitivity(); err != nil {
		return Worst{}, err
	}
	d := &in.local
	d.known = false
	w := Worst{Value: bound}
	in.classify(&w)
	if err := in.dropSmoothing(&w); err != nil {
		return Worst{}, err
	}
	in.mu = 0
	if err := in.measureSet(); err != nil {
		return Worst{}, err
	}
	w.NotConvex = in.seemsNotConvex(&w)
	if !exact && !w.NotConvex {
		return w, in.unsolved()
	}
	return w, nil
}

// dualBound returns g - γ·v, which bounds the maximum from above where its
// gradient in y is zero.
func (in *inner) dualBound() float64 {
	bound := in.g.Func(in.z)
	for l, v := range in.v {
		bound -= max(in.gamma[l], 0) * v.Func(in.z)
	}
	return bound
}

// dropSmoothing follows the solution's tangent to τ = 0, as far as stays in Y(x).
// Where many y are worst, that gives the one which balances the outer problem.
func (in *inner) dropSmoothing(w *Worst) error {
	d := &in.local
	w.Multipliers = floats.AddTo(make([]float64, len(in.v)), d.gamma, d.byTau[in.m:])
	for _, length := range []float64{1, 0.999, 0.9, 0.5, 0} {
		floats.AddScaledTo(in.y, d.z[in.n:], length, d.byTau[:in.m])
		if err := in.evaluateAll(); err == nil && !slices.ContainsFunc(in.v, in.violated) {
			break
		}
	}
	if err := in.expandAll(0); err != nil {
		return err
	}
	w.Y, w.Gradient = slices.Clone(in.y), slices.Clone(in.g.grad[:in.n])
	for l, v := range in.v {
		w.Multipliers[l] = max(w.Multipliers[l], 0)
		kernel.Axpy(-w.Multipliers[l], v.grad[:in.n], w.Gradient)
	}
	return nil
}

func (*inner) violated(v *smooth) bool { return v.value > 1e-12*v.magnitude }

// classify tests the three conditions of nondegeneracy.
//
// As τ² falls, γ_l stays if v_l binds, falls in proportion if it does not, and
// falls like τ if it binds with a zero multiplier. That needs no threshold on
// γ or v, whose scales are unknown.
func (in *inner) classify(w *Worst) {
	d, m := &in.local, in.m
	curvature := make([]float64, m*m)
	in.g.addHessian(curvature, m, m, -1)
	var active, binding [][]float64
	for l, v := range in.v {
		normal := floats.MulTo(make([]float64, m), v.gradY(), in.shape.width)
		if length := floats.Norm(normal, 2); length > 0 {
			kernel.Scale(normal, 1/length)
		}
		rate := -d.byTau[m+l] / d.gamma[l]
		if rate < 0.9 {
			active = append(active, normal)
		}
		if math.Abs(rate) < 0.1 {
			binding = append(binding, normal)
			v.addHessian(curvature, m, m, d.gamma[l])
		}
	}
	w.StrictComplementarity = len(binding) == len(active)
	w.LICQ = len(tangents(active, m)) == m-len(active)

	free := tangents(binding, m)
	for _, t := range free {
		floats.Mul(t, in.shape.width)
	}
	reduced := make([]float64, len(free)*len(free))
	for i, t := range free {
		kernel.MulVec(in.system.scratch, curvature, m, t)
		for j, u := range free {
			reduced[i*len(free)+j] = kernel.Dot(in.system.scratch, u)
		}
	}
	w.SecondOrder = exceeds(reduced, len(free), max(100*in.mu, 1e-6*kernel.MaxAbs(reduced), 1e-6*in.shape.gRange))
}

// tangents returns an orthonormal basis of the vectors perpendicular to some unit normals.
func tangents(normals [][]float64, m int) [][]float64 {
	// The zero row lets there be no normals.
	a := mat.NewDense(len(normals)+1, m, append(slices.Concat(normals...), make([]float64, m)...))
	var svd mat.SVD
	factorised := svd.Factorize(a, mat.SVDFullV)
	if !factorised {
		return nil
	}
	var v mat.Dense
	svd.VTo(&v)
	var basis [][]float64
	for k := svd.Rank(1e-6); k < m; k++ {
		basis = append(basis, mat.Col(nil, k, &v))
	}
	return basis
}
