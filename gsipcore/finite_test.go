package gsipcore_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
)

func rosenbrock(x []float64) float64 {
	sum := 0.0
	for i := range len(x) - 1 {
		sum += 100*sq(x[i+1]-sq(x[i])) + sq(1-x[i])
	}
	return sum
}

// classics are standard small programs; "HS" numbers are Hock and Schittkowski's.
func classics() []known {
	type problem = gsipcore.Problem
	return []known{
		{"Rosenbrock", problem{Objective: function(rosenbrock)}, vec(-1.2, 1), 0, vec(1, 1)},
		{"HS6", problem{
			Objective:  function(func(x []float64) float64 { return sq(1 - x[0]) }),
			Equalities: functions(func(x []float64) float64 { return 10 * (x[1] - sq(x[0])) }),
		}, vec(-1.2, 1), 0, vec(1, 1)},
		{"HS7", problem{
			Objective:  function(func(x []float64) float64 { return math.Log(1+sq(x[0])) - x[1] }),
			Equalities: functions(func(x []float64) float64 { return sq(1+sq(x[0])) + sq(x[1]) - 4 }),
		}, vec(2, 2), -math.Sqrt(3), vec(0, math.Sqrt(3))},
		{"HS10", problem{
			Cost:         vec(1, -1),
			Inequalities: functions(func(x []float64) float64 { return 3*sq(x[0]) - 2*x[0]*x[1] + sq(x[1]) - 1 }),
		}, vec(-10, 10), -1, vec(0, 1)},
		{"HS18", problem{
			Objective: function(func(x []float64) float64 { return 0.01*sq(x[0]) + sq(x[1]) }),
			Inequalities: functions(
				func(x []float64) float64 { return 25 - x[0]*x[1] },
				func(x []float64) float64 { return 25 - sq(x[0]) - sq(x[1]) }),
			Lower: vec(2, 0), Upper: vec(50, 50),
		}, vec(2, 2), 5, vec(math.Sqrt(250), math.Sqrt(2.5))},
		{"HS19", problem{
			Objective: function(func(x []float64) float64 { return cube(x[0]-10) + cube(x[1]-20) }),
			Inequalities: functions(
				func(x []float64) float64 { return 100 - sq(x[0]-5) - sq(x[1]-5) },
				func(x []float64) float64 { return sq(x[1]-5) + sq(x[0]-6) - 82.81 }),
			Lower: vec(13, 0), Upper: vec(100, 100),
		}, vec(20.1, 5.84), -6961.813876, vec(14.095, 0.8429608)},
		{"HS26", problem{
			Objective:  function(func(x []float64) float64 { return sq(x[0]-x[1]) + sq(sq(x[1]-x[2])) }),
			Equalities: functions(func(x []float64) float64 { return (1+sq(x[1]))*x[0] + sq(sq(x[2])) - 3 }),
		}, vec(-2.6, 2, 2), 0, nil},
		{"HS27", problem{
			Objective:  function(func(x []float64) float64 { return 0.01*sq(x[0]-1) + sq(x[1]-sq(x[0])) }),
			Equalities: functions(func(x []float64) float64 { return x[0] + sq(x[2]) + 1 }),
		}, vec(2, 2, 2), 0.04, vec(-1, 1, 0)},
		{"HS37", problem{
			Objective: function(func(x []float64) float64 { return -x[0] * x[1] * x[2] }),
			Linear:    []gsipcore.Linear{{Coefficients: vec(1, 2, 2), Min: 0, Max: 72}},
			Lower:     vec(0, 0, 0), Upper: vec(42, 42, 42),
		}, vec(10, 10, 10), -3456, vec(24, 12, 12)},
		{"HS39", problem{
			Cost: vec(-1, 0, 0, 0),
			Equalities: functions(
				func(x []float64) float64 { return x[1] - x[0]*sq(x[0]) - sq(x[2]) },
				func(x []float64) float64 { return sq(x[0]) - x[1] - sq(x[3]) }),
		}, vec(2, 2, 2, 2), -1, vec(1, 1, 0, 0)},
		{"HS40", problem{
			Objective: function(func(x []float64) float64 { return -floats.Prod(x) }),
			Equalities: functions(
				func(x []float64) float64 { return x[0]*sq(x[0]) + sq(x[1]) - 1 },
				func(x []float64) float64 { return sq(x[0])*x[3] - x[2] },
				func(x []float64) float64 { return sq(x[3]) - x[1] }),
		}, vec(0.8, 0.8, 0.8, 0.8), -0.25, nil},
		{"HS64", problem{
			Objective: function(func(x []float64) float64 {
				return 5*x[0] + 50000/x[0] + 20*x[1] + 72000/x[1] + 10*x[2] + 144000/x[2]
			}),
			Inequalities: functions(func(x []float64) float64 { return 4/x[0] + 32/x[1] + 120/x[2] - 1 }),
			Lower:        vec(1e-5, 1e-5, 1e-5),
		}, vec(1, 1, 1), 6299.842428, nil},
		{"HS71", problem{
			Objective:    function(func(x []float64) float64 { return x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2] }),
			Inequalities: functions(func(x []float64) float64 { return 25 - floats.Prod(x) }),
			Equalities:   functions(func(x []float64) float64 { return floats.Dot(x, x) - 40 }),
			Lower:        vec(1, 1, 1, 1), Upper: vec(5, 5, 5, 5),
		}, vec(1, 5, 5, 1), 17.0140173, vec(1, 4.7429996, 3.8211500, 1.3794083)},
		{"HS78", problem{
			Objective: function(floats.Prod),
			Equalities: functions(
				func(x []float64) float64 { return floats.Dot(x, x) - 10 },
				func(x []float64) float64 { return x[1]*x[2] - 5*x[3]*x[4] },
				func(x []float64) float64 { return x[0]*sq(x[0]) + x[1]*sq(x[1]) + 1 }),
		}, vec(-2, 1.5, 2, -1, -1), -2.91970041, nil},
		{"HS106", problem{
			Cost: vec(1, 1, 1, 0, 0, 0, 0, 0),
			Inequalities: functions(
				func(x []float64) float64 { return 0.0025*(x[3]+x[5]) - 1 },
				func(x []float64) float64 { return 0.0025*(x[4]+x[6]-x[3]) - 1 },
				func(x []float64) float64 { return 0.01*(x[7]-x[4]) - 1 },
				func(x []float64) float64 { return 833.33252*x[3] + 100*x[0] - x[0]*x[5] - 83333.333 },
				func(x []float64) float64 { return 1250*x[4] + x[1]*x[3] - x[1]*x[6] - 1250*x[3] },
				func(x []float64) float64 { return 1250000 + x[2]*x[4] - x[2]*x[7] - 2500*x[4] }),
			Lower: vec(100, 1000, 1000, 10, 10, 10, 10, 10), Upper: vec(1e4, 1e4, 1e4, 1e3, 1e3, 1e3, 1e3, 1e3),
		}, vec(5000, 5000, 5000, 200, 350, 150, 225, 425), 7049.248021, nil},
	}
}

// traps each defeat some simpler method.
func traps() []known {
	type problem = gsipcore.Problem
	circle := func(x []float64) float64 { return floats.Dot(x, x) - 1 }
	entropy := func(x []float64) float64 { return x[0]*math.Log(x[0]) + x[1]*math.Log(x[1]) + x[2]*math.Log(x[2]) }
	return []known{
		{"Maratos effect", problem{
			Objective:  function(func(x []float64) float64 { return 20*circle(x) - x[0] }),
			Equalities: functions(circle),
		}, vec(math.Cos(2), math.Sin(2)), -1, vec(1, 0)},
		{"steps blocked by bounds", problem{
			Cost: vec(1, 0, 0),
			Equalities: functions(
				func(x []float64) float64 { return sq(x[0]) - x[1] - 1 },
				func(x []float64) float64 { return x[0] - x[2] - 0.5 }),
			Lower: vec(-inf, 0, 0),
		}, vec(-2, 3, 1), 1, vec(1, 0, 0.5)},
		{"no gradient at the start", problem{Cost: vec(3, 4), Equalities: functions(circle)}, vec(0, 0), -5,
			vec(-0.6, -0.8)},
		{"start on a saddle", problem{
			Objective: function(func(x []float64) float64 { return x[0] * x[1] }), Inequalities: functions(circle),
		}, vec(0, 0), -0.5, nil},
		{"start on the maximum", problem{Cost: vec(1, 0), Equalities: functions(circle)}, vec(1, 0), -1, vec(-1, 0)},
		{"repeated equality", problem{Cost: vec(3, 4), Equalities: functions(circle, circle)}, vec(1, 1), -5,
			vec(-0.6, -0.8)},
		{"no interior", problem{
			Cost: vec(3, 4), Inequalities: functions(circle, func(x []float64) float64 { return -circle(x) }),
		}, vec(1, 0), -5, vec(-0.6, -0.8)},
		{"undefined beyond bounds", problem{
			Objective: function(entropy), Cost: vec(0, 0, 20), Lower: vec(0, 0, 0),
			Linear: []gsipcore.Linear{{Coefficients: vec(1, 1, 1), Min: 1, Max: 1}},
		}, vec(1, 0, 0), -math.Log(2 + math.Exp(-20)), vec(0.5, 0.5, 0)},
		{"undefined with no bound", problem{
			Objective: function(func(x []float64) float64 { return 1000*x[0] - math.Log(x[0]) }),
		}, vec(5), 1 + math.Log(1000), vec(0.001)},
		{"fixed variable", problem{
			Objective: function(func(x []float64) float64 { return math.Sqrt(x[0]) + math.Sqrt(-x[0]) + sq(x[1]-2) }),
			Lower:     vec(0, -inf), Upper: vec(0, inf),
		}, vec(3, 3), 0, vec(0, 2)},
		{"far solution", problem{
			Objective: function(func(x []float64) float64 { return sq(x[0]/1e7-1) + sq(x[1]-1) }),
		}, vec(0, 0), 0, vec(1e7, 1)},
		{"far start", problem{
			Objective: function(func(x []float64) float64 { return sq(sq(x[0])) + sq(x[0]-3) }),
		}, vec(1e5), 5, vec(1)},
		{"start near zero", problem{
			Objective:  function(func(x []float64) float64 { return sq(x[0]-1) + sq(x[1]-2) }),
			Equalities: functions(circle),
		}, vec(1e-12, 1e-12), sq(math.Sqrt(5) - 1), vec(1/math.Sqrt(5), 2/math.Sqrt(5))},
		{"steep", problem{
			Objective: function(func(x []float64) float64 { return 1e18 * (sq(3*x[0]-1) + sq(x[0]*x[1]-0.1)) }),
		}, vec(1, 1), 0, vec(1.0/3, 0.3)},
		{"large constant", problem{
			Objective:    function(func(x []float64) float64 { return 1e6 + sq(x[0]-2) + sq(x[1]) }),
			Inequalities: functions(circle),
		}, vec(0, 0.5), 1e6 + 1, vec(1, 0)},
		{"objective falls faster than the penalty rises", problem{
			Objective:    function(func(x []float64) float64 { return -math.Exp(x[0]) }),
			Inequalities: functions(func(x []float64) float64 { return x[0] - 20 }),
		}, vec(0), -math.Exp(20), vec(20)},
	}
}

func TestFinitePrograms(t *testing.T) {
	for _, k := range slices.Concat(classics(), traps(), moreClassics()) {
		t.Run(k.name, func(t *testing.T) {
			r := k.check(t, nil)
			if r.Iterations > 100 {
				t.Errorf("took %d iterations", r.Iterations)
			}
		})
	}
}

// plantedProgram builds a convex program around a point that meets its KKT conditions.
func plantedProgram(random *rand.Rand) (k known, multipliers []float64) {
	n := 2 + random.IntN(6)
	k.x, k.Cost, k.start = normals(random, n), make([]float64, n), normals(random, n)
	floats.Scale(5, k.start)
	for j := range 1 + random.IntN(2*n) {
		centre, multiplier, room := normals(random, n), 0.0, 0.1+random.Float64()
		if j < n-1 {
			multiplier, room = room, 0
		}
		limit := sq(floats.Distance(k.x, centre, 2)) + room
		k.Inequalities = append(k.Inequalities,
			function(func(x []float64) float64 { return sq(floats.Distance(x, centre, 2)) - limit }))
		floats.AddScaled(k.Cost, 2*multiplier, floats.SubTo(make([]float64, n), centre, k.x))
		multipliers = append(multipliers, multiplier)
	}
	k.f = floats.Dot(k.Cost, k.x)
	return k, multipliers
}

func TestPlantedSolutionsAndMultipliers(t *testing.T) {
	for seed := range uint64(seeds) {
		k, multipliers := plantedProgram(rand.New(rand.NewPCG(seed, 1)))
		r := k.check(t, nil)
		allNear(t, "multipliers", r.Multipliers.Inequalities, multipliers, 1e-5)
		near(t, "FritzJohn", r.FritzJohn, 0, 1e-7)
	}
}
