package gsipcore_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/robustport/robustport/gsipcore"
)

// The largest disk, with centre (x₀, x₁) and radius x₂, in the triangle with
// corners (0, 0), (4, 0) and (0, 3).
func Example() {
	problem := gsipcore.Problem{
		Objective: gsipcore.Function{Func: func(x []float64) float64 { return -math.Pi * x[2] * x[2] }},
		SemiInfinite: []gsipcore.SemiInfinite{{
			G: []gsipcore.Joint{ // y is in the triangle
				{Func: func(_, y []float64) float64 { return -y[0] }},
				{Func: func(_, y []float64) float64 { return -y[1] }},
				{Func: func(_, y []float64) float64 { return 3*y[0] + 4*y[1] - 12 }},
			},
			V: []gsipcore.Joint{ // whenever y is in the disk
				{Func: func(x, y []float64) float64 { return math.Hypot(y[0]-x[0], y[1]-x[1]) - x[2] }},
			},
			Start: []float64{0, 0},
		}},
		Lower: []float64{math.Inf(-1), math.Inf(-1), 0},
	}
	result, err := gsipcore.Solve(context.Background(), problem, []float64{0, 0, 2}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.6f, violation %.6f\n", result.X, result.Violation)
	fmt.Printf("it touches the long side at %.6f\n", result.Worst[2].Y)
	// Output:
	// x = [1.000000 1.000000 1.000000], violation 0.000000
	// it touches the long side at [1.600000 1.800000]
}

// The 15-tap low-pass filter with the least ripple. Its error is not concave in the
// frequency, so each band is a box.
func Example_filter() {
	const terms = 8 // the gain is Σ x_k cos kω, and x[terms] is the ripple
	band := func(from, to, want float64) gsipcore.SemiInfinite {
		miss := func(x, y []float64) float64 {
			gain := 0.0
			for k, a := range x[:terms] {
				gain += a * math.Cos(float64(k)*y[0])
			}
			return gain - want
		}
		return gsipcore.SemiInfinite{
			G: []gsipcore.Joint{
				{Func: func(x, y []float64) float64 { return miss(x, y) - x[terms] }},
				{Func: func(x, y []float64) float64 { return -miss(x, y) - x[terms] }},
			},
			Lower: []float64{from * math.Pi}, Upper: []float64{to * math.Pi},
		}
	}
	problem := gsipcore.Problem{
		Objective:    gsipcore.Function{Func: func(x []float64) float64 { return x[terms] }},
		SemiInfinite: []gsipcore.SemiInfinite{band(0, 0.4, 1), band(0.6, 1, 0)},
	}
	result, err := gsipcore.Solve(context.Background(), problem, make([]float64, terms+1), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ripple %.7f\n", result.F)
	fmt.Println(result.Searches[0])
	for _, active := range result.Searches[0].Active {
		fmt.Printf("the gain peaks at %.3fπ\n", active.Y[0]/math.Pi)
	}
	// Output:
	// ripple 0.0237837
	// SemiInfinite[0].G[0] was checked by search, not proven: 1024 points, [0.0012] apart; 2 active
	// the gain peaks at 0.128π
	// the gain peaks at 0.353π
}

// An ordinary nonlinear program: the point of the hyperbola x₀ x₁ = 4 nearest the
// origin, with x₀ ≥ 4.
func ExampleSolve_finite() {
	result, err := gsipcore.Solve(context.Background(), gsipcore.Problem{
		Objective:    gsipcore.Function{Func: func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] }},
		Equalities:   []gsipcore.Function{{Func: func(x []float64) float64 { return x[0]*x[1] - 4 }}},
		Inequalities: []gsipcore.Function{{Func: func(x []float64) float64 { return 4 - x[0] }}},
	}, []float64{1, 1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.6f, multiplier %.4f\n", result.X, result.Multipliers.Inequalities[0])
	// Output: x = [4.000000 1.000000], multiplier 7.5000
}

// A fixed schedule solves every P_τ, whose error falls as τ².
func ExampleSettings() {
	problem := gsipcore.Problem{
		Cost: []float64{-1},
		SemiInfinite: []gsipcore.SemiInfinite{{
			G:     []gsipcore.Joint{{Func: func(x, y []float64) float64 { return x[0]*y[0] - 1 }}},
			V:     []gsipcore.Joint{{Func: func(_, y []float64) float64 { return y[0]*y[0] - 1 }}},
			Start: []float64{0},
		}},
	}
	result, err := gsipcore.Solve(context.Background(), problem, []float64{0}, &gsipcore.Settings{
		InitialTau: 1, TauRatio: 0.1, StrictlyFeasible: true,
		Progress: func(s gsipcore.Stage) { fmt.Printf("τ = %.0e: x = %.6f\n", s.Tau, s.X[0]) },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("strictly feasible:", result.X[0] < 1)
	// Output:
	// τ = 1e+00: x = 1.732051
	// τ = 1e-01: x = 1.009950
	// τ = 1e-02: x = 1.000100
	// τ = 1e-03: x = 1.000001
	// τ = 1e-04: x = 1.000000
	// τ = 1e-05: x = 1.000000
	// strictly feasible: true
}

func ExampleStatus() {
	_, err := gsipcore.Solve(context.Background(), gsipcore.Problem{
		Cost: []float64{1},
		SemiInfinite: []gsipcore.SemiInfinite{{
			G:     []gsipcore.Joint{{Func: func(x, y []float64) float64 { return y[0] - x[0] }}},
			V:     []gsipcore.Joint{{Func: func(_, y []float64) float64 { return -y[0] }}},
			Start: []float64{0},
		}},
	}, []float64{0}, nil)
	fmt.Println(errors.Is(err, gsipcore.UnboundedSet))
	fmt.Println(err)
	// Output:
	// true
	// gsipcore: Y(x) is unbounded in SemiInfinite[0]
}

func ExampleCheckDerivatives() {
	problem := gsipcore.Problem{Objective: gsipcore.Function{
		Func: func(x []float64) float64 { return x[0] * x[1] * x[1] },
		Grad: func(grad, x []float64) { grad[0], grad[1] = x[1]*x[1], x[0]*x[1] },
	}}
	fmt.Println(gsipcore.CheckDerivatives(problem, []float64{2, 3}))
	// Output: gsipcore: Objective: Grad gives 6 in x[1], but differences give 12
}
