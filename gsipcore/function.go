package gsipcore

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

// Function is a smooth function of x. Derivatives left nil are found by finite
// differences, which stay within the problem's bounds. A callback must not change
// or keep x, and may return NaN where it is undefined. Supplied derivatives are
// trusted, so test them with [CheckDerivatives].
type Function struct {
	Func func(x []float64) float64
	// Grad sets the gradient, which is zero on entry.
	Grad func(grad, x []float64)
	// Hess sets the Hessian, which is zero on entry.
	Hess func(hess *mat.SymDense, x []float64)
}

// Joint is a smooth function of x and y, under the same rules as a [Function].
type Joint struct {
	Func func(x, y []float64) float64
	// Grad sets the gradients in x and in y.
	Grad func(gradX, gradY, x, y []float64)
	// Hess sets the Hessian in (x, y), where y[i] has the index len(x) + i.
	Hess func(hess *mat.SymDense, x, y []float64)
}

// flatten returns f as a function of z = (x, y), where x has length n.
func (f Joint) flatten(n int) Function {
	flat := Function{Func: func(z []float64) float64 { return f.Func(z[:n:n], z[n:]) }}
	if f.Grad != nil {
		flat.Grad = func(grad, z []float64) { f.Grad(grad[:n:n], grad[n:], z[:n:n], z[n:]) }
	}
	if f.Hess != nil {
		flat.Hess = func(hess *mat.SymDense, z []float64) { f.Hess(hess, z[:n:n], z[n:]) }
	}
	return flat
}

// smooth is a function of z, with its value and derivatives at one point.
type smooth struct {
	Function
	name string
	*workspace

	lastZ     []float64 // where Func was last called for a value
	lastValue float64
	slope     []float64 // the gradient in z, if the function has seemed linear
	linear    bool      // whether it is known to be
	// oftenLinear has the slope reused even if derivatives are supplied, as for the many cuts of a fit.
	oftenLinear bool

	value float64
	grad  []float64 // in the variables last expanded
	hess  []float64 // in the same, by rows; empty if it is zero
	// termsInX is the part of magnitude that is due to x, as last seen.
	termsInX  float64
	magnitude float64 // of the terms that the value sums, which sets its rounding
}

// workspace is shared by the functions of one z.
type workspace struct {
	n              int // how many of z are x, and so have bounds
	problem        *Problem
	lowerY, upperY []float64 // the box that holds y, or nil

	z, moved     []float64
	ahead, whole []float64 // gradients in all of z
	behind       []float64
	typical      []float64 // the size of each variable where it is near zero
	probes       []probe
	supplied     *mat.SymDense
}

func newWorkspace(p *Problem, n, m int) *workspace {
	vector := func() []float64 { return make([]float64, n+m) }
	return &workspace{
		n: n, problem: p, probes: make([]probe, n+m), typical: slices.Repeat([]float64{1}, n+m),
		z: vector(), moved: vector(), ahead: vector(), whole: vector(), behind: vector(),
	}
}

func (w *workspace) newSmooth(f Function, format string, indices ...any) *smooth {
	return &smooth{Function: f, name: fmt.Sprintf(format, indices...), workspace: w, grad: make([]float64, len(w.z))}
}

// evaluate finds the value at z.
func (f *smooth) evaluate() error {
	for i, lower := range f.lowerY {
		f.z[f.n+i] = min(max(f.z[f.n+i], lower), f.upperY[i])
	}
	if !slices.Equal(f.z, f.lastZ) {
		f.lastZ, f.lastValue = append(f.lastZ[:0], f.z...), f.Func(f.z)
	}
	f.value = f.lastValue
	if !isFinite(f.value) {
		return fmt.Errorf("%w: %s is %g", NotANumber, f.name, f.value)
	}
	return nil
}

// expand finds the value at z, and the derivatives in z[from:].
func (f *smooth) expand(from int) error {
	if err := f.evaluate(); err != nil {
		return err
	}
	f.grad, f.hess = f.grad[:len(f.z)-from], f.hess[:0]
	if from == 0 {
		size := max(1, kernel.MaxAbs(f.z[:f.n])*leastRelativeSize)
		for i := range f.n {
			f.typical[i] = size
		}
	}
	linear := f.linear || f.stillLinear()
	switch {
	case linear:
		copy(f.grad, f.slope[from:])
	case f.Grad != nil:
		f.gradientAt(f.whole, f.z)
		copy(f.grad, f.whole[from:])
	default:
		f.differenceGradient(from)
	}
	if !finite(f.grad) {
		return fmt.Errorf("%w: the gradient of %s", NotANumber, f.name)
	}
	if from == 0 {
		f.termsInX = absDot(f.grad[:f.n], f.z)
	}
	f.magnitude = math.Abs(f.value) + f.termsInX + absDot(f.grad[f.n-from:], f.z[f.n:])
	switch {
	case linear:
	case f.Hess != nil:
		f.suppliedHessian(from)
	case f.Grad != nil:
		f.hessianFromGradients(from)
	default:
		f.hessianFromValues(from)
	}
	if !finite(f.hess) {
		return fmt.Errorf("%w: the Hessian of %s", NotANumber, f.name)
	}
	if kernel.MaxAbs(f.hess) == 0 {
		f.hess = f.hess[:0]
	}
	if from == 0 && len(f.hess) == 0 && (f.oftenLinear || f.Grad == nil && f.Hess == nil) {
		f.slope = append(f.slope[:0], f.grad...)
	}
	return nil
}

func (f *smooth) gradientAt(grad, z []float64) {
	clear(grad)
	f.Grad(grad, z)
}

func (f *smooth) suppliedHessian(from int) {
	if f.supplied == nil {
		f.supplied = mat.NewSymDense(len(f.z), nil)
	}
	f.supplied.Zero()
	f.Hess(f.supplied, f.z)
	k, upper := len(f.grad), f.supplied.RawSymmetric()
	f.hess = resized(f.hess, k*k)
	for i := range k {
		for j, v := range upper.Data[(from+i)*upper.Stride+from+i:][:k-i] {
			f.hess[i*k+i+j], f.hess[(i+j)*k+i] = v, v
		}
	}
}

// addHessian adds weight times the Hessian's last k rows and columns to dst,
// whose rows are stride apart.
func (f *smooth) addHessian(dst []float64, stride, k int, weight float64) {
	if len(f.hess) == 0 {
		return
	}
	all := len(f.grad)
	for i := range k {
		kernel.Axpy(weight, f.hess[(all-k+i)*all+all-k:][:k], dst[i*stride:])
	}
}

// gradY returns the gradient in y.
func (f *smooth) gradY() []float64 { return f.grad[len(f.grad)-(len(f.z)-f.n):] }

// finiteTerm is a [Function] as the loop sees it: a [Structured] with no y.
type finiteTerm struct{ *smooth }

func (finiteTerm) Size() int { return 0 }

func (t finiteTerm) Value(x []float64, _ float64) (float64, error) {
	copy(t.z, x)
	err := t.evaluate()
	return t.value, err
}

func (t finiteTerm) Derivatives(grad []float64, hess *Hessian, weight float64) error {
	if err := t.expand(0); err != nil {
		return err
	}
	copy(grad, t.grad)
	if len(t.hess) > 0 {
		hess.AddDense(weight, t.hess, t.n)
	}
	return nil
}

func (t finiteTerm) Worst(x []float64, _ float64) (Worst, error) {
	copy(t.z, x)
	err := t.expand(0)
	return Worst{Value: t.value, Gradient: t.grad}, err
}

// absDot returns Σ |a_i b_i|.
func absDot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += math.Abs(v * b[i])
	}
	return sum
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
