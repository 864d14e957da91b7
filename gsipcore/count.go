package gsipcore

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Evaluations counts the calls of a problem's plain functions, over all of them.
type Evaluations struct{ Func, Grad, Hess int }

// counting returns p with every call of its plain functions added to e.
func (e *Evaluations) counting(p Problem) *Problem {
	p.Objective = e.function(p.Objective)
	p.Inequalities, p.Equalities = mapped(p.Inequalities, e.function), mapped(p.Equalities, e.function)
	p.SemiInfinite = mapped(p.SemiInfinite, func(c SemiInfinite) SemiInfinite {
		c.G, c.V = mapped(c.G, e.joint), mapped(c.V, e.joint)
		return c
	})
	return &p
}

func (e *Evaluations) function(f Function) (counted Function) {
	if f.Func != nil {
		counted.Func = func(x []float64) float64 { e.Func++; return f.Func(x) }
	}
	if f.Grad != nil {
		counted.Grad = func(grad, x []float64) { e.Grad++; f.Grad(grad, x) }
	}
	if f.Hess != nil {
		counted.Hess = func(hess *mat.SymDense, x []float64) { e.Hess++; f.Hess(hess, x) }
	}
	return counted
}

func (e *Evaluations) joint(f Joint) (counted Joint) {
	counted.Func = func(x, y []float64) float64 { e.Func++; return f.Func(x, y) }
	if f.Grad != nil {
		counted.Grad = func(gradX, gradY, x, y []float64) { e.Grad++; f.Grad(gradX, gradY, x, y) }
	}
	if f.Hess != nil {
		counted.Hess = func(hess *mat.SymDense, x, y []float64) { e.Hess++; f.Hess(hess, x, y) }
	}
	return counted
}

func mapped[T any](list []T, change func(T) T) []T {
	list = slices.Clone(list)
	for i, item := range list {
		list[i] = change(item)
	}
	return list
}
