package gsipcore

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// nestedGroups has 48 blocks of the given length, in 16 groups within 4 larger ones.
func nestedGroups(length int) *Problem {
	p := &Problem{}
	if length > 1 {
		p.Blocks = slices.Repeat([]int{length}, 48)
	}
	for _, count := range []int{1, 4, 16} {
		for g := range count {
			c := Linear{Coefficients: make([]float64, 48*length), Min: -1, Max: 1}
			for k := range c.Coefficients {
				if block := k / length; block%count == g {
					c.Coefficients[k] = 1 + float64(block%3)
				}
			}
			p.Linear = append(p.Linear, c)
		}
	}
	return p
}

func solved(t *testing.T, s linearSolver, a, b []float64) (dx, dLambda []float64) {
	t.Helper()
	rightInertia := s.factorise(0)
	if !rightInertia {
		t.Fatal("the system has the wrong inertia")
	}
	dx, dLambda = slices.Clone(a), slices.Clone(b)
	s.solve(dx, dLambda)
	return dx, dLambda
}

func TestCondensingGivesTheStepOfTheBorderedSystem(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	random := func(n int, value func() float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = value()
		}
		return v
	}
	for _, length := range []int{1, 2} {
		s := newPrimalDual(t.Context(), nestedGroups(length), make([]float64, 48*length), Settings{})
		f := newCondensed(&s.system)
		copy(s.system.barrier, random(48*length, func() float64 { return math.Pow(10, 4*rng.Float64()-2) }))
		for i := range s.rows { // the upper sides of some groups are active
			s.system.dualDiagonal[i] = []float64{1e-11, 1e3, 1, 1e3, 1e5, 1e3}[i%6]
		}
		s.hessian.AddOuter(2, random(48, rng.NormFloat64))
		for _, bordered := range []int{10, 2} {
			a, b := random(48*length, rng.NormFloat64), random(len(s.rows), rng.NormFloat64)
			wantX, wantLambda := solved(t, &s.system, a, b)
			gotX, gotLambda := solved(t, f, a, b)
			if len(f.bordered) != bordered {
				t.Errorf("%d rows are in the border, want %d", len(f.bordered), bordered)
			}
			if !floats.EqualApprox(gotX, wantX, 1e-5) || !floats.EqualApprox(gotLambda, wantLambda, 1e-5) {
				t.Errorf("the steps differ by %g and %g",
					floats.Distance(gotX, wantX, 2), floats.Distance(gotLambda, wantLambda, 2))
			}
			s.hessian.AddDense(1, slices.Repeat([]float64{0.5}, 48*48), 48)
		}
	}
}
