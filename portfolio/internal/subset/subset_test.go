package subset

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// randomProblem is a least-squares fit to so many observations, by variables with a common factor.
func randomProblem(random *rand.Rand, n, observations, most int, short bool) Problem {
	data := mat.NewDense(observations, n+1, nil)
	for t := range observations {
		common := random.NormFloat64()
		for i := range n + 1 {
			data.Set(t, i, common+random.NormFloat64())
		}
	}
	var gram mat.Dense
	gram.Mul(data.T(), data)
	p := Problem{Most: most, Row: func(i int) []float64 { return gram.RawRowView(i)[:n] }}
	for i := range n {
		v := Variable{Linear: gram.At(i, n), Diagonal: gram.At(i, i), Long: true, Short: short}
		p.Variables = append(p.Variables, v)
	}
	return p
}

func (p Problem) valueOf(weights []float64) (value float64) {
	for i, w := range weights {
		value += w * (2*p.Variables[i].Linear - floats.Dot(p.Row(i), weights))
	}
	return value
}

// solveOn returns the value on a subset by a direct solve, or -∞ if a weight has a wrong sign.
func (p Problem) solveOn(members []int) float64 {
	a, c := mat.NewDense(len(members), len(members), nil), mat.NewVecDense(len(members), nil)
	for k, i := range members {
		c.SetVec(k, p.Variables[i].Linear)
		for l, j := range members {
			a.Set(k, l, p.Row(i)[j])
		}
	}
	var w mat.VecDense
	if err := w.SolveVec(a, c); err != nil || !p.Variables[0].Short && mat.Min(&w) < 0 {
		return math.Inf(-1)
	}
	return mat.Dot(&w, c)
}

func (p Problem) bruteForce() (best float64) {
	for set := uint(1); set < 1<<len(p.Variables); set++ {
		if bits.OnesCount(set) > p.Most {
			continue
		}
		var members []int
		for rest := set; rest != 0; rest &= rest - 1 {
			members = append(members, bits.TrailingZeros(rest))
		}
		best = max(best, p.solveOn(members))
	}
	return best
}

func TestSmallProblemsReachTheBestSubset(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for k := range 30 {
		p := randomProblem(random, 14, 10+k, 4, k%2 == 0)
		if got, want := p.valueOf(p.Improve(t.Context(), nil)), p.bruteForce(); math.Abs(got-want) > 1e-9*want {
			t.Errorf("problem %d: the value is %.10g, want %.10g", k, got, want)
		}
	}
}

func TestUpdatesAgreeWithADirectSolve(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	p := randomProblem(random, 20, 40, 8, true)
	r := newRegression(p)
	r.reset([]int{0, 1, 2, 3, 4, 5, 6, 7})
	for range 200 {
		r.remove(random.IntN(len(r.members)))
		for len(r.members) < p.Most {
			r.add(random.IntN(20))
		}
		if want := p.solveOn(r.members); math.Abs(r.value-want) > 1e-9*want {
			t.Fatalf("on %v the value is %.12g, want %.12g", r.members, r.value, want)
		}
	}
}

func TestKeptAndBarredVariables(t *testing.T) {
	p := randomProblem(rand.New(rand.NewPCG(3, 3)), 14, 30, 4, true)
	free := p.Improve(t.Context(), nil)
	barred, kept := floats.MaxIdx(free), slices.Index(free, 0)
	p.Variables[barred].Long, p.Variables[barred].Short, p.Variables[kept].Kept = false, false, true
	if w := p.Improve(t.Context(), []int{kept}); w[barred] != 0 || w[kept] == 0 {
		t.Errorf("with %d barred and %d kept, the weights are %v", barred, kept, w)
	}
}
