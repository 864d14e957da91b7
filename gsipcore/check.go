package gsipcore

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// CheckDerivatives compares every Grad and Hess of p's plain functions with
// finite differences, at x and at each SemiInfinite's Start, or without one at a point
// of its box. The error names the worst entry of each derivative that disagrees.
//
// Choose a point with no zeros or symmetry, where a wrong term cannot hide.
func CheckDerivatives(p Problem, x []float64) error {
	if err := p.validate(x); err != nil {
		return err
	}
	for i, v := range x {
		if lower, upper := p.bounds(i); v < lower || v > upper {
			return fmt.Errorf("gsipcore: x[%d] = %g is outside its bounds", i, v)
		}
	}
	var faults []error
	check := func(f Function, y []float64, format string, indices ...any) {
		w := newWorkspace(&p, len(x), len(y))
		copy(w.z, slices.Concat(x, y))
		faults = append(faults, w.newSmooth(f, format, indices...).check())
	}
	check(p.Objective, nil, "Objective")
	for i, c := range p.SemiInfinite {
		y := c.checkPoint()
		for j, g := range c.G {
			check(g.flatten(len(x)), y, "SemiInfinite[%d].G[%d]", i, j)
		}
		for l, v := range c.V {
			check(v.flatten(len(x)), y, "SemiInfinite[%d].V[%d]", i, l)
		}
	}
	for i, f := range p.Inequalities {
		check(f, nil, "Inequalities[%d]", i)
	}
	for i, f := range p.Equalities {
		check(f, nil, "Equalities[%d]", i)
	}
	return errors.Join(faults...)
}

// checkPoint returns Start, or without one a point of the box that has no symmetry.
func (c SemiInfinite) checkPoint() []float64 {
	if len(c.Start) > 0 {
		return c.Start
	}
	y := make([]float64, len(c.Lower))
	for k, lower := range c.Lower {
		y[k] = lower + (oblique(k)-0.25)*(c.Upper[k]-lower)
	}
	return y
}

// check compares Grad with differences of Func, and then Hess with differences
// of whichever is nearest.
func (f *smooth) check() error {
	if f.Grad == nil && f.Hess == nil {
		return nil
	}
	reference := f.newSmooth(Function{Func: f.Func}, "%s", f.name)
	if err := errors.Join(f.expand(0), reference.evaluate()); err != nil {
		return err
	}
	k := len(f.z)
	reference.differenceGradient(0)
	steps := make([]float64, k)
	for i, p := range f.probes {
		steps[i] = math.Abs(p.step)
	}
	noise := 1e3 * epsilon * f.magnitude
	if i := worstEntry(f.grad, reference.grad, 1e-6, func(i int) float64 { return noise / steps[i] }); i >= 0 {
		return fmt.Errorf("gsipcore: %s: Grad gives %g in %s, but differences give %g",
			f.name, f.grad[i], f.variable(i), reference.grad[i])
	}
	if f.Hess == nil {
		return nil
	}
	reference.Grad = f.Grad
	if err := reference.expand(0); err != nil {
		return err
	}
	got, want := make([]float64, k*k), make([]float64, k*k)
	copy(got, f.hess)
	copy(want, reference.hess)
	floor := func(e int) float64 {
		i, j := e/k, e%k
		return noise/(steps[i]*steps[j]) + 1e-3*math.Sqrt(math.Abs(want[i*k+i]*want[j*k+j]))
	}
	if e := worstEntry(got, want, 1e-2, floor); e >= 0 {
		return fmt.Errorf("gsipcore: %s: Hess gives %g in %s and %s, but differences give %g",
			f.name, got[e], f.variable(e/k), f.variable(e%k), want[e])
	}
	return nil
}

// worstEntry returns where got differs most from want, beyond a relative
// tolerance and each entry's own floor, or -1.
func worstEntry(got, want []float64, tolerance float64, floor func(int) float64) int {
	worst, most := -1, 1.0
	least := 1e-9 * kernel.MaxAbs(want)
	for i := range want {
		if ratio := math.Abs(got[i]-want[i]) / (tolerance*math.Abs(want[i]) + least + floor(i)); ratio > most {
			worst, most = i, ratio
		}
	}
	return worst
}

func (w *workspace) variable(i int) string {
	if i < w.n {
		return fmt.Sprintf("x[%d]", i)
	}
	return fmt.Sprintf("y[%d]", i-w.n)
}
