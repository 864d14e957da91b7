package gsipcore_test

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

// rowsOf splits a vector of n constraints into functions.
func rowsOf(n int, all func(x []float64) []float64) (out []gsipcore.Function) {
	for i := range n {
		out = append(out, function(func(x []float64) float64 { return all(x)[i] }))
	}
	return out
}

// hexagon is HS108: the largest hexagon of diameter 1. Its optima are not isolated.
func hexagon() known {
	return known{"HS108", gsipcore.Problem{
		Objective: function(func(x []float64) float64 {
			return -(x[0]*x[3] - x[1]*x[2] + x[2]*x[8] - x[4]*x[8] + x[4]*x[7] - x[5]*x[6]) / 2
		}),
		Inequalities: rowsOf(13, func(x []float64) []float64 {
			apart := func(a, b float64) float64 { return sq(a) + sq(b) - 1 }
			return vec(apart(x[2], x[3]), apart(x[8], 0), apart(x[4], x[5]), apart(x[0], x[1]-x[8]),
				apart(x[0]-x[4], x[1]-x[5]), apart(x[0]-x[6], x[1]-x[7]), apart(x[2]-x[4], x[3]-x[5]),
				apart(x[2]-x[6], x[3]-x[7]), apart(x[6], x[7]-x[8]),
				x[1]*x[2]-x[0]*x[3], -x[2]*x[8], x[4]*x[8], x[5]*x[6]-x[4]*x[7])
		}),
		Lower: vec(-inf, -inf, -inf, -inf, -inf, -inf, -inf, -inf, 0),
	}, vec(1, 1, 1, 1, 1, 1, 1, 1, 1), -math.Sqrt(3) / 2, nil}
}

// ellipsoidInSimplex is the largest c + L·ball in the unit 3-simplex. It takes the
// same share of the volume as the ball does of a regular simplex.
func ellipsoidInSimplex() known {
	point := func(x, y []float64) []float64 {
		return vec(x[0]+x[3]*y[0], x[1]+x[4]*y[0]+x[5]*y[1], x[2]+x[6]*y[0]+x[7]*y[1]+x[8]*y[2])
	}
	return known{"ellipsoid in a simplex", gsipcore.Problem{
		Objective: function(func(x []float64) float64 { return -x[3] * x[5] * x[8] }),
		SemiInfinite: []gsipcore.SemiInfinite{{
			G: joints(
				func(x, y []float64) float64 { return -point(x, y)[0] },
				func(x, y []float64) float64 { return -point(x, y)[1] },
				func(x, y []float64) float64 { return -point(x, y)[2] },
				func(x, y []float64) float64 { return floats.Sum(point(x, y)) - 1 }),
			V: joints(unitBall), Start: make([]float64, 3),
		}},
		Lower: vec(-inf, -inf, -inf, 0, -inf, 0, -inf, -inf, 0),
	}, vec(-0.205, 0.394, 0.631, 0.537, -0.27, 0.25, 0.079, 0.45, 0.02), -1 / (48 * math.Sqrt(3)), nil}
}

// moreClassics are larger or worse scaled than the classics.
func moreClassics() []known {
	type problem = gsipcore.Problem
	return []known{
		{"HS15", problem{
			Objective:    function(rosenbrock),
			Inequalities: rowsOf(2, func(x []float64) []float64 { return vec(1-x[0]*x[1], -x[0]-sq(x[1])) }),
			Upper:        vec(0.5, inf),
		}, vec(0.2, 1), 306.5, vec(0.5, 2)},
		{"HS23", problem{
			Objective: function(func(x []float64) float64 { return sq(x[0]) + sq(x[1]) }),
			Inequalities: rowsOf(5, func(x []float64) []float64 {
				return vec(1-x[0]-x[1], 1-sq(x[0])-sq(x[1]), 9-9*sq(x[0])-sq(x[1]), x[1]-sq(x[0]), x[0]-sq(x[1]))
			}),
			Lower: vec(-50, -50), Upper: vec(50, 50),
		}, vec(3, 1), 2, vec(1, 1)},
		{"HS33", problem{
			Objective: function(func(x []float64) float64 { return (x[0]-1)*(x[0]-2)*(x[0]-3) + x[2] }),
			Inequalities: rowsOf(2,
				func(x []float64) []float64 { return vec(sq(x[0])+sq(x[1])-sq(x[2]), 4-floats.Dot(x, x)) }),
			Lower: vec(0, 0, 0), Upper: vec(inf, inf, 5),
		}, vec(0, 0, 3), math.Sqrt2 - 6, vec(0, math.Sqrt2, math.Sqrt2)},
		{"HS34", problem{
			Cost: vec(-1, 0, 0),
			Inequalities: rowsOf(2,
				func(x []float64) []float64 { return vec(math.Exp(x[0])-x[1], math.Exp(x[1])-x[2]) }),
			Lower: vec(0, 0, 0), Upper: vec(100, 100, 10),
		}, vec(0, 1.05, 2.9), -math.Log(math.Ln10), nil},
		{"HS38", problem{
			Objective: function(func(x []float64) float64 {
				return 100*sq(x[1]-sq(x[0])) + sq(1-x[0]) + 90*sq(x[3]-sq(x[2])) + sq(1-x[2]) +
					10.1*(sq(x[1]-1)+sq(x[3]-1)) + 19.8*(x[1]-1)*(x[3]-1)
			}),
			Lower: vec(-10, -10, -10, -10), Upper: vec(10, 10, 10, 10),
		}, vec(-3, -1, -3, -1), 0, vec(1, 1, 1, 1)},
		{"HS46", problem{
			Objective: function(func(x []float64) float64 {
				return sq(x[0]-x[1]) + sq(x[2]-1) + sq(sq(x[3]-1)) + sq(cube(x[4]-1))
			}),
			Equalities: rowsOf(2, func(x []float64) []float64 {
				return vec(sq(x[0])*x[3]+math.Sin(x[3]-x[4])-1, x[1]+sq(sq(x[2])*x[3])-2)
			}),
		}, vec(math.Sqrt2/2, 1.75, 0.5, 2, 2), 0, nil},
		{"HS56", problem{
			Objective: function(func(x []float64) float64 { return -x[0] * x[1] * x[2] }),
			Equalities: rowsOf(4, func(x []float64) []float64 {
				s := func(i int) float64 { return sq(math.Sin(x[i])) }
				return vec(x[0]-4.2*s(3), x[1]-4.2*s(4), x[2]-4.2*s(5), x[0]+2*x[1]+2*x[2]-7.2*s(6))
			}),
		}, vec(1, 1, 1, 0.5097, 0.5097, 0.5097, 0.9851), -3.456, nil},
		{"HS61", problem{
			Objective: function(func(x []float64) float64 {
				return 4*sq(x[0]) + 2*sq(x[1]) + 2*sq(x[2]) - 33*x[0] + 16*x[1] - 24*x[2]
			}),
			Equalities: rowsOf(2, func(x []float64) []float64 { return vec(3*x[0]-2*sq(x[1])-7, 4*x[0]-sq(x[2])-11) }),
		}, vec(0, 0, 0), -143.6461422, nil},
		{"HS72", problem{
			Cost: vec(1, 1, 1, 1),
			Inequalities: rowsOf(2, func(x []float64) []float64 {
				return vec(4/x[0]+2.25/x[1]+1/x[2]+0.25/x[3]-0.0401, 0.16/x[0]+0.36/x[1]+0.64/x[2]+0.64/x[3]-0.010085)
			}),
			Lower: vec(1e-3, 1e-3, 1e-3, 1e-3), Upper: vec(4e5, 3e5, 2e5, 1e5),
		}, vec(1, 1, 1, 1), 726.679358, nil},
		{"HS74", problem{
			Objective: function(func(x []float64) float64 {
				return 3*x[0] + 1e-6*cube(x[0]) + 2*x[1] + 2e-6/3*cube(x[1])
			}),
			Linear: []gsipcore.Linear{{Coefficients: vec(0, 0, -1, 1), Min: -0.55, Max: 0.55}},
			Equalities: rowsOf(3, func(x []float64) []float64 {
				s := func(v float64) float64 { return 1000 * math.Sin(v-0.25) }
				return vec(s(-x[2])+s(-x[3])+894.8-x[0], s(x[2])+s(x[2]-x[3])+894.8-x[1], s(x[3])+s(x[3]-x[2])+1294.8)
			}),
			Lower: vec(0, 0, -0.55, -0.55), Upper: vec(1200, 1200, 0.55, 0.55),
		}, vec(0, 0, 0, 0), 5126.4981, nil},
		{"HS80", problem{
			Objective: function(func(x []float64) float64 { return math.Exp(floats.Prod(x)) }),
			Equalities: rowsOf(3, func(x []float64) []float64 {
				return vec(floats.Dot(x, x)-10, x[1]*x[2]-5*x[3]*x[4], cube(x[0])+cube(x[1])+1)
			}),
			Lower: vec(-2.3, -2.3, -3.2, -3.2, -3.2), Upper: vec(2.3, 2.3, 3.2, 3.2, 3.2),
		}, vec(-2, 2, 2, -1, -1), 0.0539498478, nil},
		{"HS93", problem{
			Objective: function(func(x []float64) float64 {
				a, b := x[0]*x[3]*(x[0]+x[1]+x[2]), x[1]*x[2]*(x[0]+1.57*x[1]+x[3])
				return a*(0.0204+0.0607*sq(x[4])) + b*(0.0187+0.0437*sq(x[5]))
			}),
			Inequalities: rowsOf(2, func(x []float64) []float64 {
				a, b := x[0]*x[3]*(x[0]+x[1]+x[2]), x[1]*x[2]*(x[0]+1.57*x[1]+x[3])
				return vec(2.07-0.001*floats.Prod(x), 0.00062*a*sq(x[4])+0.00058*b*sq(x[5])-1)
			}),
			Lower: make([]float64, 6),
		}, vec(5.54, 4.4, 12.02, 11.82, 0.702, 0.852), 135.075961, nil},
		{"HS100", problem{
			Objective: function(func(x []float64) float64 {
				return sq(x[0]-10) + 5*sq(x[1]-12) + sq(sq(x[2])) + 3*sq(x[3]-11) + 10*sq(cube(x[4])) + 7*sq(x[5]) +
					sq(sq(x[6])) - 4*x[5]*x[6] - 10*x[5] - 8*x[6]
			}),
			Inequalities: rowsOf(4, func(x []float64) []float64 {
				return vec(2*sq(x[0])+3*sq(sq(x[1]))+x[2]+4*sq(x[3])+5*x[4]-127,
					7*x[0]+3*x[1]+10*sq(x[2])+x[3]-x[4]-282,
					23*x[0]+sq(x[1])+6*sq(x[5])-8*x[6]-196, 4*sq(x[0])+sq(x[1])-3*x[0]*x[1]+2*sq(x[2])+5*x[5]-11*x[6])
			}),
		}, vec(1, 2, 0, 4, 0, 1, 1), 680.6300573, nil},
		{"HS104", problem{
			Objective: function(func(x []float64) float64 {
				return 0.4*math.Pow(x[0]/x[6], 0.67) + 0.4*math.Pow(x[1]/x[7], 0.67) + 10 - x[0] - x[1]
			}),
			Inequalities: rowsOf(4, func(x []float64) []float64 {
				reactor := func(a, b, c float64) float64 {
					return 4*a/b + 2/(math.Pow(a, 0.71)*b) + 0.0588*c/math.Pow(a, 1.3) - 1
				}
				return vec(0.0588*x[4]*x[6]+0.1*x[0]-1, 0.0588*x[5]*x[7]+0.1*x[0]+0.1*x[1]-1,
					reactor(x[2], x[4], x[6]), reactor(x[3], x[5], x[7]))
			}),
			Lower: vec(0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1), Upper: vec(10, 10, 10, 10, 10, 10, 10, 10),
		}, vec(6, 3, 0.4, 0.2, 6, 6, 1, 0.5), 3.9511634396, nil},
		{"Beale", problem{Objective: function(func(x []float64) float64 {
			return sq(1.5-x[0]*(1-x[1])) + sq(2.25-x[0]*(1-sq(x[1]))) + sq(2.625-x[0]*(1-cube(x[1])))
		})}, vec(1, 1), 0, vec(3, 0.5)},
		{"Powell's singular function", problem{Objective: function(func(x []float64) float64 {
			return sq(x[0]+10*x[1]) + 5*sq(x[2]-x[3]) + sq(sq(x[1]-2*x[2])) + 10*sq(sq(x[0]-x[3]))
		})}, vec(3, -1, 0, 1), 0, nil},
		{"Brown's badly scaled function", problem{
			Objective: function(func(x []float64) float64 { return sq(x[0]-1e6) + sq(x[1]-2e-6) + sq(x[0]*x[1]-2) }),
		}, vec(1, 1), 0, vec(1e6, 2e-6)},
		{"unbounded Hessian", problem{
			Objective: function(func(x []float64) float64 { return math.Pow(math.Abs(x[0]-1), 4.0/3) + sq(x[1]) }),
		}, vec(3, 1), 0, nil},
		{"noisy objective", problem{
			Objective: function(func(x []float64) float64 { return (rosenbrock(x) + 1e4) - 1e4 }),
		}, vec(-1.2, 1), 0, nil},
		{"steep start", problem{
			Objective: function(func(x []float64) float64 {
				return math.Cosh(10*x[0])*(2+math.Cos(x[1])) + sq(sq(x[2])-1)
			}),
		}, vec(5, 0.5, 0.01), 1, nil},
	}
}
