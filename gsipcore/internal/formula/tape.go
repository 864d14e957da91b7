package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/gsipcore/internal/interval"
)

// tape is a formula as a list of steps, each of which uses earlier ones. The last is the result.
// It holds the numbers of its last evaluation, so one tape serves one goroutine.
type tape struct {
	n     int // the length of x; y[i] is variable n + i
	steps []step

	values   []float64
	partials []partials
	adjoints []float64 // the derivative of the result in each step
	// gradients holds each step's gradient, in the order of the variables.
	gradients [][]entry
}

type step struct {
	op    operation
	a, b  int // the steps that are its operands; for a variable, a is its index in x or y
	value float64
	exact interval.Interval
}

// entry is a derivative in one variable.
type entry struct {
	variable int
	value    float64
}

// compile lays out a formula for an x of length n. Equal parts become one step.
func compile(formula *node, n int) *tape {
	t := &tape{n: n}
	t.add(formula, map[step]int{})
	size := len(t.steps)
	t.values, t.adjoints = make([]float64, size), make([]float64, size)
	t.partials, t.gradients = make([]partials, size), make([][]entry, size)
	return t
}

func (t *tape) add(n *node, places map[step]int) int {
	s := step{op: n.op, a: n.index}
	switch {
	case n.op == opNumber:
		s.value, s.exact = n.value, n.exact
	case n.a != nil:
		s.a = t.add(n.a, places)
		s.b = s.a
		if n.b != n.a {
			s.b = t.add(n.b, places)
		}
	}
	if _, ok := places[s]; !ok {
		places[s] = len(t.steps)
		t.steps = append(t.steps, s)
	}
	return places[s]
}

func (t *tape) value(x, y []float64) float64 {
	values := t.values
	for k := range t.steps {
		switch s := &t.steps[k]; s.op {
		case opNumber:
			values[k] = s.value
		case opX:
			values[k] = x[s.a]
		case opY:
			values[k] = y[s.a]
		default:
			values[k] = s.op.apply(values[s.a], values[s.b])
		}
	}
	return values[len(values)-1]
}

// gradient sets the gradients in x and y, which are zero on entry, by reverse-mode differentiation.
func (t *tape) gradient(gradX, gradY, x, y []float64) {
	t.findAdjoints(x, y)
	for k, s := range t.steps {
		switch s.op {
		case opX:
			gradX[s.a] = t.adjoints[k]
		case opY:
			gradY[s.a] = t.adjoints[k]
		}
	}
}

func (t *tape) findAdjoints(x, y []float64) {
	t.value(x, y)
	clear(t.adjoints)
	t.adjoints[len(t.steps)-1] = 1
	for k := len(t.steps) - 1; k >= 0; k-- {
		if s := &t.steps[k]; s.op > opY {
			d := s.op.differentiate(t.values[s.a], t.values[s.b], t.values[k])
			t.partials[k] = d
			t.adjoints[s.a] += chain(t.adjoints[k], d.a)
			t.adjoints[s.b] += chain(t.adjoints[k], d.b)
		}
	}
}

// hessian sets the Hessian in (x, y), which is zero on entry. It is the sum, over the steps, of
//
//	adjoint × (f_aa ∇a ∇a' + f_ab (∇a ∇b' + ∇b ∇a') + f_bb ∇b ∇b').
func (t *tape) hessian(hess *mat.SymDense, x, y []float64) {
	t.findAdjoints(x, y)
	for k, s := range t.steps {
		switch s.op {
		case opNumber:
		case opX:
			t.gradients[k] = append(t.gradients[k][:0], entry{s.a, 1})
		case opY:
			t.gradients[k] = append(t.gradients[k][:0], entry{t.n + s.a, 1})
		default:
			d, a, b := t.partials[k], t.gradients[s.a], t.gradients[s.b]
			t.gradients[k] = appendSum(t.gradients[k][:0], d.a, a, d.b, b)
			addOuter(hess, chain(t.adjoints[k], d.aa), a, a)
			addOuter(hess, chain(t.adjoints[k], d.ab), a, b)
			addOuter(hess, chain(t.adjoints[k], d.ab), b, a)
			addOuter(hess, chain(t.adjoints[k], d.bb), b, b)
		}
	}
}

// appendSum appends alpha × a + beta × b to sum.
func appendSum(sum []entry, alpha float64, a []entry, beta float64, b []entry) []entry {
	for len(a) > 0 || len(b) > 0 {
		var next entry
		if len(b) == 0 || len(a) > 0 && a[0].variable <= b[0].variable {
			next, a = entry{a[0].variable, chain(alpha, a[0].value)}, a[1:]
		} else {
			next.variable = b[0].variable
		}
		if len(b) > 0 && b[0].variable == next.variable {
			next.value, b = next.value+chain(beta, b[0].value), b[1:]
		}
		sum = append(sum, next)
	}
	return sum
}

// addOuter adds the upper triangle of weight × ab'. It leaves out infinite curvature, as at
// the tip of a norm, so that Newton's method can step off such a point.
func addOuter(hess *mat.SymDense, weight float64, a, b []entry) {
	if weight == 0 {
		return
	}
	upper := hess.RawSymmetric()
	for _, left := range a {
		for _, right := range slices.Backward(b) {
			if right.variable < left.variable {
				break
			}
			upper.Data[left.variable*upper.Stride+right.variable] += finiteOrZero(weight * left.value * right.value)
		}
	}
}

func finiteOrZero(v float64) float64 {
	if math.Abs(v) <= math.MaxFloat64 {
		return v
	}
	return 0
}

// enclose returns the formula's Taylor model at x, for y in a box.
func (t *tape) enclose(basis *interval.Basis, x []float64, box []interval.Interval) interval.Model {
	models := make([]interval.Model, len(t.steps))
	for k, s := range t.steps {
		switch s.op {
		case opNumber:
			models[k] = basis.Constant(s.exact)
		case opX:
			models[k] = basis.Constant(interval.Point(x[s.a]))
		case opY:
			models[k] = basis.Variable(s.a, box[s.a])
		default:
			models[k] = s.op.enclose(models[s.a], models[s.b])
		}
	}
	return models[len(models)-1]
}

func (t *tape) joint() gsipcore.Joint {
	return gsipcore.Joint{Func: t.value, Grad: t.gradient, Hess: t.hessian}
}

// function is for a formula without y.
func (t *tape) function() gsipcore.Function {
	return gsipcore.Function{
		Func: func(x []float64) float64 { return t.value(x, nil) },
		Grad: func(grad, x []float64) { t.gradient(grad, nil, x, nil) },
		Hess: func(hess *mat.SymDense, x []float64) { t.hessian(hess, x, nil) },
	}
}
