package gsipcore_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

func onBox(lower, upper []float64, g ...ofXY) []gsipcore.SemiInfinite {
	return []gsipcore.SemiInfinite{{G: joints(g...), Lower: lower, Upper: upper}}
}

func where(sets []gsipcore.SemiInfinite, v ...ofXY) []gsipcore.SemiInfinite {
	sets[0].V = joints(v...)
	return sets
}

func filled(n int, value float64) []float64 { return slices.Repeat(vec(value), n) }

func polynomial(c []float64, t float64) (sum float64) {
	for _, v := range slices.Backward(c) {
		sum = sum*t + v
	}
	return sum
}

func squaredNorm(x []float64) float64 { return floats.Dot(x, x) }

// residualWithin bounds |residual| by the last variable.
func residualWithin(lower, upper []float64, residual ofXY) []gsipcore.SemiInfinite {
	return onBox(lower, upper,
		func(x, y []float64) float64 { return residual(x, y) - x[len(x)-1] },
		func(x, y []float64) float64 { return -residual(x, y) - x[len(x)-1] })
}

// minimax minimises the last of n + 1 variables, from zero.
func minimax(name string, n int, f float64, sets ...[]gsipcore.SemiInfinite) known {
	return known{name, gsipcore.Problem{
		Cost:         append(filled(n, 0), 1),
		SemiInfinite: slices.Concat(sets...),
	}, filled(n+1, 0), f, nil}
}

// chebyshev fits t^n by a polynomial of lower degree, whose least error is 2^(1-n).
func chebyshev(name string, n int) known {
	power := append(filled(n, 0), 1)
	return minimax(name, n, math.Ldexp(1, 1-n), residualWithin(vec(-1), vec(1), func(x, y []float64) float64 {
		return polynomial(power, y[0]) - polynomial(x[:n], y[0])
	}))
}

// lowPass is a linear-phase filter with 2n - 1 taps.
func lowPass(name string, n int, pass, stop, ripple float64) known {
	gain := func(x, y []float64) (sum float64) {
		cos := math.Cos(y[0])
		last, term := cos, 1.0 // cos (k - 1) y and cos k y
		for _, a := range x[:n] {
			sum, last, term = sum+a*term, term, 2*cos*term-last
		}
		return sum
	}
	return minimax(name, n, ripple,
		residualWithin(vec(0), vec(pass*math.Pi), func(x, y []float64) float64 { return gain(x, y) - 1 }),
		residualWithin(vec(stop*math.Pi), vec(math.Pi), gain))
}

func watson3(x, y []float64) float64 {
	return x[0] + x[1]*math.Exp(x[2]*y[0]) + math.Exp(2*y[0]) - 2*math.Sin(4*y[0])
}

// polynomialAbove finds the polynomial of n terms and least integral that lies above f on [0, 1].
func polynomialAbove(name string, n int, f func(float64) float64, least float64) known {
	k := known{name: name, start: filled(n, 0), f: least}
	for i := range n {
		k.Cost = append(k.Cost, 1/float64(i+1))
	}
	k.SemiInfinite = onBox(vec(0), vec(1), func(x, y []float64) float64 { return f(y[0]) - polynomial(x, y[0]) })
	return k
}

func quadratic(x, y []float64) float64 {
	return x[0] + x[1]*y[0] + x[2]*y[1] + x[3]*sq(y[0]) + x[4]*y[0]*y[1] + x[5]*sq(y[1])
}

// standardBoxes are the problems that are also tried from many starts.
func standardBoxes() []known {
	type problem = gsipcore.Problem
	fit := func(x, y []float64) float64 { return sq(y[0]) - x[1] - x[2]*y[0] }
	return []known{
		chebyshev("Chebyshev", 6),
		lowPass("15-tap filter", 8, 0.4, 0.6, 0.02378365),
		{"Watson 3", problem{
			Objective:    function(squaredNorm),
			SemiInfinite: onBox(vec(0), vec(1), watson3),
		}, filled(3, 1), 5.3346873, nil},
		polynomialAbove("Watson 4", 3, math.Tan, 0.6490421),
		{"Watson 8", problem{Cost: vec(1, 0.5, 0.5, 1.0/3, 0.25, 1.0/3), SemiInfinite: onBox(vec(0, 0), vec(1, 1),
			func(x, y []float64) float64 { return math.Exp(squaredNorm(y)) - quadratic(x, y) })}, filled(6, 1),
			2.4356435, nil},
		{"reverse Chebyshev", problem{Cost: vec(-1, 0, 0), SemiInfinite: where(onBox(vec(0), vec(10),
			func(x, y []float64) float64 { return fit(x, y) - 0.02 },
			func(x, y []float64) float64 { return -fit(x, y) - 0.02 }),
			func(x, y []float64) float64 { return y[0] - x[0] })}, vec(1, 0, 0), -0.4, vec(0.4, -0.02, 0.4)},
		{"empty set", problem{
			Objective: function(func(x []float64) float64 { return sq(x[0]-0.25) + sq(x[1]) }), Lower: filled(2, -1),
			Upper: filled(2, 1),
			SemiInfinite: where(onBox(vec(-1), vec(1), func(x, y []float64) float64 { return y[0] + x[1] }),
				func(x, y []float64) float64 { return sq(y[0]) - x[0] }),
		}, vec(0.5, -0.9), 0.0625, nil},
		{"set not convex", problem{
			Cost: vec(-1, 0), Lower: filled(2, 0), Upper: filled(2, 1),
			SemiInfinite: where(onBox(vec(-2), vec(2),
				func(x, y []float64) float64 { return 3*sq(x[1]) - cube(y[0])*sq(y[0]) }),
				func(x, y []float64) float64 { return 1 - 4*sq(x[0]) - sq(x[1]) - cube(y[0])*sq(y[0]) }),
		}, vec(0.2, 0.2), -0.5, nil},
	}
}

// fixedBoxes have no V. Their optima are closed forms, or Watson's to six digits.
func fixedBoxes() []known {
	type problem = gsipcore.Problem
	unit := func(g ofXY) []gsipcore.SemiInfinite { return onBox(vec(0), vec(1), g) }
	return []known{
		{"Watson 1", problem{
			Objective: function(func(x []float64) float64 { return sq(x[0])/3 + sq(x[1]) + x[0]/2 }),
			SemiInfinite: unit(func(x, y []float64) float64 {
				return sq(1-sq(x[0]*y[0])) - x[0]*sq(y[0]) - sq(x[1]) + x[1]
			}),
		}, vec(-1, -1), sq(math.Phi-1) - 0.1875, nil},
		{"Watson 2", problem{
			Objective: function(func(x []float64) float64 { return sq(x[0])/3 + sq(x[1]) + x[0]/2 }),
			SemiInfinite: unit(func(x, y []float64) float64 {
				return sq(1-sq(x[0]*y[0])) - x[0]*sq(y[0]) - sq(x[1]) + x[1]
			}),
		}, vec(-1, 2), sq(math.Phi) - 0.1875, nil},
		polynomialAbove("Watson 4, n = 6", 6, math.Tan, 0.6160852),
		polynomialAbove("Watson 4, n = 8", 8, math.Tan, 0.6156532),
		{"Watson 5", problem{
			Objective: function(func(x []float64) float64 {
				return math.Exp(x[0]) + math.Exp(x[1]) + math.Exp(x[2])
			}),
			SemiInfinite: unit(func(x, y []float64) float64 { return 1/(1+sq(y[0])) - polynomial(x, y[0]) }),
		}, vec(1, 0.5, 0), 4.3011838, nil},
		{"Watson 6", problem{
			Objective: function(func(x []float64) float64 {
				return sq(x[0]-2*x[1]+5*sq(x[1])-cube(x[1])-13) + sq(x[0]-14*x[1]+sq(x[1])+cube(x[1])-29)
			}),
			SemiInfinite: unit(func(x, y []float64) float64 {
				return sq(x[0]) + 2*x[1]*sq(y[0]) + math.Exp(x[0]+x[1]) - math.Exp(y[0])
			}),
		}, vec(1, -1), 97.158852, nil},
		{"Watson 7", problem{
			Objective:    function(squaredNorm),
			SemiInfinite: onBox(vec(0, 0), vec(1, 1), watson7),
		}, vec(2, -1, 1), 1, vec(-1, 0, 0)},
		{"Watson 9", problem{Cost: vec(-4, 0, 0, -2.0/3, 0, -2.0/3), SemiInfinite: onBox(filled(2, -1), filled(2, 1),
			func(x, y []float64) float64 { return quadratic(x, y) - 3 - sq(sq(y[0])-sq(y[1])) })}, filled(6, 0), -12,
			nil},
		{"a narrow peak", problem{Cost: vec(1), SemiInfinite: unit(func(x, y []float64) float64 {
			return max(math.Sin(7*y[0]), 2*math.Exp(-sq((y[0]-0.6173)/1e-3))) - x[0]
		})}, vec(0), 2, nil},
		{"a kink", problem{
			Cost: vec(1),
			SemiInfinite: unit(func(x, y []float64) float64 {
				return 1 - math.Sqrt(math.Abs(y[0]-0.3)+1e-4) + 0.01 - x[0]
			}),
		}, vec(0), 1, nil},
		{"a disk by its tangents", problem{Cost: vec(-3, -4), SemiInfinite: onBox(vec(0), vec(2*math.Pi),
			func(x, y []float64) float64 { return x[0]*math.Cos(y[0]) + x[1]*math.Sin(y[0]) - 1 })}, vec(5, -2), -5,
			vec(0.6, 0.8)},
		{"a ball by its tangents", problem{Cost: filled(6, -1), SemiInfinite: onBox(filled(5, -1), filled(5, 1),
			func(x, y []float64) float64 { return floats.Dot(x[:5], y) + x[5] - math.Sqrt(1+squaredNorm(y))*0.5 }),
			Lower: filled(6, -9)}, filled(6, 0), -math.Sqrt(6) / 2, nil},
		{"ripples in five dimensions", problem{Cost: vec(1),
			SemiInfinite: onBox(filled(5, -1), filled(5, 1), func(x, y []float64) (sum float64) {
				for i, v := range y {
					sum += math.Cos(6*(v-0.1*float64(i))) - sq(v-0.1*float64(i))
				}
				return sum - x[0]
			})}, vec(0), 5, nil},
		{"a paraboloid's support", problem{
			Objective: function(func(x []float64) float64 { return x[4] - x[0] - x[1]/2 + x[2]/3 + x[3]/4 }),
			SemiInfinite: onBox(filled(4, -2), filled(4, 2),
				func(x, y []float64) float64 { return floats.Dot(x[:4], y) - squaredNorm(y) - x[4] }),
		}, filled(5, 0), -(1 + 1.0/4 + 1.0/9 + 1.0/16), vec(2, 1, -2.0/3, -0.5, 1+1.0/4+1.0/9+1.0/16)},
		chebyshev("Chebyshev of degree 13", 14),
		minimax("Chebyshev with an absolute value", 4, 1.0/8, onBox(vec(-1), vec(1), func(x, y []float64) float64 {
			return math.Abs(sq(sq(y[0]))-polynomial(x[:4], y[0])) - x[4]
		})),
		minimax("|t| by a parabola", 3, 1.0/8, residualWithin(vec(-1), vec(1), func(x, y []float64) float64 {
			return math.Abs(y[0]) - polynomial(x[:3], y[0])
		})),
		minimax("a root by a line", 2, 1.0/8, residualWithin(vec(0), vec(1), func(x, y []float64) float64 {
			return math.Sqrt(y[0]) - polynomial(x[:2], y[0])
		})),
		minimax("Chebyshev in the plane", 6, 1.0/2,
			residualWithin(filled(2, -1), filled(2, 1), func(x, y []float64) float64 {
				return sq(y[0])*y[1] - quadratic(x, y)
			})),
		minimax("Chebyshev in space", 4, 1.5, residualWithin(filled(3, -1), filled(3, 1), func(x, y []float64) float64 {
			return squaredNorm(y) - floats.Dot(x[:3], y) - x[3]
		})),
	}
}

func watson7(x, y []float64) float64 {
	return x[0]*(y[0]+sq(y[1])+1) + x[1]*(y[0]*y[1]-sq(y[1])) + x[2]*(y[0]*y[1]+sq(y[1])+y[1]) + 1
}

// movingBoxes have a Y(x) that moves, splits or vanishes, after the collections of
// Lemonidis and of Mitsos and Tsoukalas. Their optima are closed forms.
func movingBoxes() []known {
	gsip := func(
		name string, f ofX, low, high float64, start []float64, least float64,
		lower, upper []float64, g ofXY, v ...ofXY,
	) known {
		return known{name, gsipcore.Problem{
			Objective: function(f), Lower: filled(len(start), low), Upper: filled(len(start), high),
			SemiInfinite: where(onBox(lower, upper, g), v...),
		}, start, least, nil}
	}
	first := func(x []float64) float64 { return -x[0] }
	return []known{
		gsip("cubic", func(x []float64) float64 { return x[1] }, -1, 1, vec(0.5, 0.5), -1, vec(-1), vec(0),
			func(x, y []float64) float64 { return x[1] - cube(y[0]) },
			func(x, y []float64) float64 { return 2*x[1] - cube(y[0]) + sq(x[0]) }),
		gsip("infimum not attained", squaredNorm, -1, 1, vec(0.7), 0, vec(-2), vec(2),
			func(x, y []float64) float64 { return x[0] - y[0] },
			func(x, y []float64) float64 { return sq(y[0]+1) + sq(x[0]) }),
		gsip("two V", first, -5, 5, vec(1, -4.5), -5, vec(-2, -4), vec(2, 4),
			func(_, y []float64) float64 { return y[1] },
			func(x, y []float64) float64 { return y[1] - x[0] - x[1]*y[0] },
			func(x, y []float64) float64 { return y[1] - sq(y[0]) - x[1] }),
		gsip("three dimensions", func(x []float64) float64 { return 4*sq(x[0]) - x[1] - sq(x[1]) }, -3, 2, vec(1, -1),
			-6, vec(-4, -4, 0), vec(4, 4, 16),
			func(x, y []float64) float64 { return x[1] - y[2] }, func(x, y []float64) float64 { return y[0] - x[0] },
			func(x, y []float64) float64 { return y[1] - x[0] },
			func(_, y []float64) float64 { return sq(y[0]+y[1]) - y[2] }),
		gsip("two pieces", first, -1, 1, vec(0.5, 0.5), -1, vec(-1), vec(1),
			func(x, y []float64) float64 { return -y[0] * x[1] },
			func(x, y []float64) float64 { return x[0] - sq(y[0]) }),
		gsip("feasible only if empty", squaredNorm, -1, 1, vec(0.5), 0.04374324, vec(0), vec(1),
			func(x, y []float64) float64 { return math.Exp(x[0])*sq(y[0]) - sq(x[0])*y[0] },
			func(x, y []float64) float64 { return sq(y[0])*cube(x[0]) - x[0] - 0.2 }),
		gsip("re-entrant corner", floats.Sum, -1, 1, vec(-0.5, -0.3), -1, vec(-1), vec(1),
			func(_, y []float64) float64 { return -y[0] },
			func(x, y []float64) float64 { return x[0] - y[0] }, func(x, y []float64) float64 { return x[1] - y[0] }),
		gsip("Watson 3 on a moving interval", squaredNorm, -5, 5, filled(3, 0), 0.5, vec(0), vec(1), watson3,
			func(x, y []float64) float64 { return 2*y[0] - x[1] - 1 }),
		gsip("g or V", squaredNorm, -1, 1, vec(0.2), 0.5, vec(0), vec(1),
			func(x, y []float64) float64 { return cube(y[0])/2 - sq(x[0]) },
			func(x, y []float64) float64 { return sq(x[0]) - sq(y[0]) }),
		gsip("Watson 5 on a moving interval", func(x []float64) float64 {
			return math.Exp(x[0]) + math.Exp(x[1]) + math.Exp(x[2])
		}, -1, 1, filled(3, 0), math.Exp(-1)+2*math.Exp(0.25), vec(0), vec(1),
			func(x, y []float64) float64 { return 1/(1+sq(y[0])) - polynomial(x, y[0]) },
			func(x, y []float64) float64 { return x[1] + x[2] - y[0]/2 }),
		gsip("Watson 7 on a moving square", squaredNorm, -1, 0, filled(3, -0.5), sq(math.Phi-1), filled(2, 0),
			filled(2, 1), watson7,
			func(x, y []float64) float64 { return sq(x[0]) - sq(y[0]) }),
		gsip("an arc of tangents",
			func(x []float64) float64 { return sq(x[1]) - 4*x[1] }, 0, 2, vec(1, 1), -3.7105033, vec(0), vec(math.Pi),
			func(x, y []float64) float64 { return x[0]*math.Cos(y[0]) + x[1]*math.Sin(y[0]) - 1 },
			func(x, y []float64) float64 { return 23.0/4 - sq(y[0]) - 7*x[1]/4 }),
		gsip("six variables", func(x []float64) float64 { return -4*x[0] - 2*(x[3]+x[5])/3 }, 0, 2, filled(6, 1),
			-32.0/3, filled(2, -1), filled(2, 1),
			func(x, y []float64) float64 { return quadratic(x, y) - 1 },
			func(x, y []float64) float64 { return x[0]*math.Cos(y[0]) - x[1]*math.Sin(y[0]) }),
		diskIn("a disk in a disk", vec(0.3, 0.2, 1), 2, func(_, y []float64) float64 { return squaredNorm(y) - 4 }),
		diskIn("a disk in an ellipse", vec(1, 1, 2), 1,
			func(_, y []float64) float64 { return sq(y[0]/2) + sq(y[1]) - 1 }),
		diskIn("a disk in a ring", vec(1, 1, 1), 1,
			func(_, y []float64) float64 { return (squaredNorm(y) - 0.25) * (squaredNorm(y) - 6.25) }),
		diskIn("a disk in a flower", vec(0.2, 0.1, 0.5), 1.5, func(_, y []float64) float64 {
			return math.Hypot(y[0], y[1]) - 2 - math.Cos(5*math.Atan2(y[1], y[0]))/2
		}),
		gsip("V free of y", func(x []float64) float64 { return x[0] }, -1, 1, vec(0.5), 0, vec(0), vec(1),
			func(_, y []float64) float64 { return y[0] }, func(x, _ []float64) float64 { return x[0] }),
		minimax("Chebyshev on a disk", 6, 0.25, where(residualWithin(filled(2, -1), filled(2, 1),
			func(x, y []float64) float64 { return cube(y[0]) - quadratic(x, y) }), unitBall)),
		{"a ball in a 4-norm ball",
			gsipcore.Problem{Cost: vec(0, 0, 0, -1), Lower: vec(-1, -1, -1, 0), SemiInfinite: where(
				onBox(filled(3, -2), filled(3, 2),
					func(_, y []float64) float64 { return sq(sq(y[0])) + sq(sq(y[1])) + sq(sq(y[2])) - 1 }),
				func(x, y []float64) float64 { return sq(floats.Distance(x[:3], y, 2)) - sq(x[3]) })},
			vec(0.1, 0.2, -0.1, 0.5), -1, nil},
	}
}

func diskIn(name string, start []float64, radius float64, region ofXY) known {
	return known{name, gsipcore.Problem{
		Cost: vec(0, 0, -1), Lower: vec(-3, -3, 0), Upper: vec(3, 3, inf),
		SemiInfinite: where(onBox(filled(2, -4), filled(2, 4), region),
			func(x, y []float64) float64 { return sq(y[0]-x[0]) + sq(y[1]-x[1]) - sq(x[2]) }),
	}, start, -radius, nil}
}

// gridViolation is the largest g at the points of a grid that are in Y(x). The grid
// shares only its corners with the engine's.
func gridViolation(p gsipcore.Problem, x []float64, points float64) (worst float64) {
	for _, c := range p.SemiInfinite {
		m := len(c.Lower)
		nodes := int(math.Pow(points, 1/float64(m))) | 1
		y := make([]float64, m)
		for k := range int(math.Pow(float64(nodes), float64(m))) {
			for i := range y {
				y[i], k = min(c.Lower[i]+(c.Upper[i]-c.Lower[i])*float64(k%nodes)/float64(nodes-1), c.Upper[i]), k/nodes
			}
			if slices.ContainsFunc(c.V, func(v gsipcore.Joint) bool { return v.Func(x, y) > 0 }) {
				continue
			}
			for _, g := range c.G {
				worst = max(worst, g.Func(x, y))
			}
		}
	}
	return worst
}
