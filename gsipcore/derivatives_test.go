package gsipcore

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestPsiSplitsItsArguments(t *testing.T) {
	for _, c := range [][3]float64{{1, 2, 0.5}, {-3, 1, 0.1}, {0, 0, 2}, {5, -1, 1e-3}, {1e8, 1e-20, 1e-9}} {
		a, b, tau := c[0], c[1], c[2]
		psi := (a + b - math.Sqrt((a-b)*(a-b)+4*tau*tau)) / 2
		u, v := minusPsi(a, b, tau)
		if math.Abs(u-(a-psi)) > 1e-14*max(u, 1) || math.Abs(v-(b-psi)) > 1e-14 || math.Abs(u*v/(tau*tau)-1) > 1e-14 {
			t.Errorf("minusPsi(%v) = %g, %g", c, u, v)
		}
	}
}

func TestDifferencesSuitTheFunction(t *testing.T) {
	for _, c := range []struct {
		name          string
		f             func(float64) float64
		x, lower      float64
		first, second float64
	}{
		{"ordinary", math.Exp, 1, -9, math.E, math.E},
		{"fine", func(x float64) float64 { return math.Exp(1e6 * x) }, 0, -9, 1e6, 1e12},
		{"coarse", math.Log, 1e8, 0, 1e-8, -1e-16},
		{"near a pole", math.Log, 1e-12, 0, 1e12, -1e24},
		{"near an unstated edge", math.Sqrt, 1e-8, -9, 5e3, -2.5e11},
		{"on a bound", math.Exp, 0, 0, 1, 1},
		{"beside a constant", func(x float64) float64 { return 1e6 + x*x }, 1, -9, 2, 2},
		{"linear", func(x float64) float64 { return 0.1*x + 0.7 }, 0.3, -9, 0.1, 0},
	} {
		w := newWorkspace(&Problem{Lower: []float64{c.lower}}, 1, 0)
		w.z[0] = c.x
		f := w.newSmooth(Function{Func: func(x []float64) float64 { return c.f(x[0]) }}, "f")
		if err := f.expand(0); err != nil {
			t.Fatal(err)
		}
		second := append(f.hess, 0)[0]
		if math.Abs(f.grad[0]-c.first) > 1e-9*c.first || math.Abs(second-c.second) > 1e-5*math.Abs(c.second) {
			t.Errorf("%s: derivatives %.12g and %.12g, want %g and %g", c.name, f.grad[0], second, c.first, c.second)
		}
	}
}

// TestSmoothedConstraintsDerivatives checks the adjoint formulas against
// differences of g(x, y(x, τ)), with nothing quadratic.
func TestSmoothedConstraintsDerivatives(t *testing.T) {
	p := &Problem{SemiInfinite: []SemiInfinite{{
		G: []Joint{{
			Func: func(x, y []float64) float64 { return x[0]*x[1]*y[0] + math.Sin(x[1])*y[1] - math.Exp(x[0]*y[1]) },
		}},
		V: []Joint{
			{Func: func(x, y []float64) float64 { return math.Cosh(y[0]-x[0]) + y[1]*y[1]/(x[1]*x[1]) - 2 }},
			{Func: func(x, y []float64) float64 { return y[0] + x[0]*y[1] - x[1]*x[1] }},
		},
		Start: []float64{0, 0},
	}}}
	for _, tau := range []float64{3, 0.5, 0.1, 1e-4} {
		at := func(x []float64) (value float64, grad, hess []float64) {
			in, h := newInner(t.Context(), p, 2, 0, 0), Hessian{n: 2}
			grad = make([]float64, 2)
			value, err := in.Value(x, tau)
			if err != nil || in.Derivatives(grad, &h, 1) != nil {
				t.Fatal(err)
			}
			return value, grad, h.dense
		}
		compareWithDifferences(t, tau, at)
	}
}

func compareWithDifferences(t *testing.T, tau float64, at func(x []float64) (value float64, grad, hess []float64)) {
	t.Helper()
	const step = 1e-4
	x := []float64{0.7, 1.2}
	_, grad, hess := at(x)
	for j := range x {
		ahead, behind := slices.Clone(x), slices.Clone(x)
		ahead[j], behind[j] = x[j]+step, x[j]-step
		up, upGrad, _ := at(ahead)
		down, downGrad, _ := at(behind)
		if want := (up - down) / (2 * step); math.Abs(grad[j]-want) > 1e-6 {
			t.Errorf("τ = %g: gradient %d is %.9g, want %.9g", tau, j, grad[j], want)
		}
		for i := j; i < len(x); i++ {
			if want := (upGrad[i] - downGrad[i]) / (2 * step); math.Abs(hess[2*i+j]-want) > 0.01 {
				t.Errorf("τ = %g: Hessian %d, %d is %.6g, want %.6g", tau, i, j, hess[2*i+j], want)
			}
		}
	}
}

// differentiated returns a problem with every derivative. Entry k of errs is added to one of them.
func differentiated(errs [4]float64, calls *[3]int) Problem {
	return Problem{
		Objective: Function{
			Func: func(x []float64) float64 { return math.Exp(-x[0]) + x[1]*x[1] },
			Grad: func(grad, x []float64) { grad[0], grad[1] = -math.Exp(-x[0]), 2*x[1]+errs[0] },
			Hess: func(hess *mat.SymDense, x []float64) {
				hess.SetSym(0, 0, math.Exp(-x[0])+errs[1])
				hess.SetSym(1, 1, 2)
			},
		},
		SemiInfinite: []SemiInfinite{{
			G: []Joint{{
				Func: func(x, y []float64) float64 { calls[0]++; return x[0]*y[0] - x[1] },
				Grad: func(gradX, gradY, x, y []float64) {
					calls[1]++
					gradX[0], gradX[1], gradY[0] = y[0], -1, x[0]+errs[2]
				},
				Hess: func(hess *mat.SymDense, _, _ []float64) { calls[2]++; hess.SetSym(0, 2, 1+errs[3]) },
			}},
			V: []Joint{{
				Func: func(_, y []float64) float64 { return math.Cosh(y[0]) - math.Cosh(1) },
				Grad: func(_, gradY, _, y []float64) { gradY[0] = math.Sinh(y[0]) },
			}},
			Start: []float64{0.4},
		}},
	}
}

func TestSuppliedDerivativesReplaceDifferences(t *testing.T) {
	var supplied, differenced [3]int
	got, err := Solve(t.Context(), differentiated([4]float64{}, &supplied), []float64{1, 0}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if x := got.X[0]; math.Abs(2*x-math.Exp(-x)) > 1e-8 || math.Abs(got.X[1]-x) > 1e-8 {
		t.Errorf("X = %v", got.X)
	}
	p := differentiated([4]float64{}, &differenced)
	p.SemiInfinite[0].G[0].Grad, p.SemiInfinite[0].G[0].Hess = nil, nil
	if _, err := Solve(t.Context(), p, []float64{1, 0}, nil); err != nil {
		t.Fatal(err)
	}
	if supplied[1] == 0 || supplied[2] == 0 || differenced[0]-supplied[0] < 4*supplied[1] {
		t.Errorf("calls of Func, Grad and Hess: %v with derivatives, %v without", supplied, differenced)
	}
}

func TestCheckDerivatives(t *testing.T) {
	x := []float64{0.3, 1.7}
	if err := CheckDerivatives(differentiated([4]float64{}, new([3]int)), x); err != nil {
		t.Error(err)
	}
	for want, errs := range map[string][4]float64{
		"Objective: Grad gives 3.4001 in x[1]":                     {0: 1e-4},
		"in x[0] and x[0]":                                         {1: 0.1},
		"SemiInfinite[0].G[0]: Grad gives -0.3 in y[0]":            {2: -0.6},
		"SemiInfinite[0].G[0]: Hess gives 0 in x[0] and y[0], but": {3: -1},
		"the gradient of Objective":                                {0: math.NaN()},
	} {
		if err := CheckDerivatives(differentiated(errs, new([3]int)), x); err == nil || !strings.Contains(err.Error(),
			want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
