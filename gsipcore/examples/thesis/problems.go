package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/gsipcore/designcentering"
)

// problem is one of the thesis's maximisations, from the thesis's start.
type problem struct {
	name    string
	optimum float64
	solve   func(context.Context, *gsipcore.Settings) (*gsipcore.Result, error)
}

// region is the thesis's G.
var region = designcentering.Region{
	func(p designcentering.Point) float64 { return -p.X - p.Y*p.Y },
	func(p designcentering.Point) float64 { return p.X/4 + p.Y - 0.75 },
	func(p designcentering.Point) float64 { return -p.Y - 1 },
}

func centering(name string, optimum float64, shape designcentering.Shape, start ...float64) problem {
	return problem{name, optimum, func(ctx context.Context, settings *gsipcore.Settings) (*gsipcore.Result, error) {
		design, err := designcentering.Largest(ctx, region, shape, start, settings)
		if design == nil {
			return nil, err
		}
		return design.Result, err
	}}
}

// portfolio is problem 2-1 if kappa is 0, and 2-2 if it is 1. With x = (w, t),
//
//	maximise t  subject to  t - y·w ≤ 0 for all y in Y(w),  Σ w_i = 1,  w ≥ 0.
type portfolio struct {
	n            int
	theta, kappa float64
}

func (p portfolio) problem(optimum float64) problem {
	name := fmt.Sprintf("2-%d, N = %d", 1+int(p.kappa), p.n)
	return problem{name, optimum, func(ctx context.Context, settings *gsipcore.Settings) (*gsipcore.Result, error) {
		start := make([]float64, p.n+1)
		start[0] = 1
		return gsipcore.Solve(ctx, p.program(), start, settings)
	}}
}

func (p portfolio) program() gsipcore.Problem {
	n := p.n
	cost, budget, lower := make([]float64, n+1), make([]float64, n+1), make([]float64, n+1)
	cost[n], lower[n] = -1, math.Inf(-1)
	floats.AddConst(1, budget[:n])
	mean, variance := make([]float64, n), make([]float64, n)
	for i := range n {
		rank, count := float64(i+1), float64(n)
		sigma := 0.05 / (3 * count) * math.Sqrt(2*count*(count+1)*rank)
		mean[i], variance[i] = 1.15+0.05*rank/count, sigma*sigma
	}
	return gsipcore.Problem{
		Cost:   cost,
		Linear: []gsipcore.Linear{{Coefficients: budget, Min: 1, Max: 1}},
		Lower:  lower,
		SemiInfinite: []gsipcore.SemiInfinite{{
			G:     []gsipcore.Joint{p.shortfall()},
			V:     []gsipcore.Joint{p.ellipsoid(mean, variance)},
			Start: mean,
		}},
	}
}

// shortfall is t - y·w.
func (p portfolio) shortfall() gsipcore.Joint {
	n := p.n
	return gsipcore.Joint{
		Func: func(x, y []float64) float64 { return x[n] - floats.Dot(y, x[:n]) },
		Grad: func(gradX, gradY, x, y []float64) {
			floats.ScaleTo(gradX[:n], -1, y)
			floats.ScaleTo(gradY, -1, x[:n])
			gradX[n] = 1
		},
		Hess: func(hess *mat.SymDense, _, _ []float64) {
			for i := range n {
				hess.SetSym(i, n+1+i, -1)
			}
		},
	}
}

// ellipsoid is Σ (y_i - ȳ_i)² / σ_i² - Θ(w)², with Θ(w) = θ (1 + κ Σ (w_i - 1/N)²).
func (p portfolio) ellipsoid(mean, variance []float64) gsipcore.Joint {
	n, equal, curvature := p.n, 1/float64(p.n), 2*p.theta*p.kappa
	radius := func(x []float64) float64 {
		sum := 0.0
		for _, w := range x[:n] {
			sum += (w - equal) * (w - equal)
		}
		return p.theta * (1 + p.kappa*sum)
	}
	return gsipcore.Joint{
		Func: func(x, y []float64) float64 {
			sum, r := 0.0, radius(x)
			for i, v := range y {
				sum += (v - mean[i]) * (v - mean[i]) / variance[i]
			}
			return sum - r*r
		},
		Grad: func(gradX, gradY, x, y []float64) {
			r := radius(x)
			for i, v := range y {
				gradX[i], gradY[i] = -2*r*curvature*(x[i]-equal), 2*(v-mean[i])/variance[i]
			}
		},
		Hess: func(hess *mat.SymDense, x, _ []float64) {
			r := radius(x)
			for i := range n {
				for j := i; j < n; j++ {
					hess.SetSym(i, j, -2*curvature*curvature*(x[i]-equal)*(x[j]-equal))
				}
				hess.SetSym(i, i, hess.At(i, i)-2*r*curvature)
				hess.SetSym(n+1+i, n+1+i, 2/variance[i])
			}
		},
	}
}
