package uncertainty_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/uncertainty"
)

// polytope is the plain statement of a polyhedral set: the loss is the maximum of
// c·a over 0 ≤ a ≤ 1 and Σ a ≤ capacity, or Σ a = capacity if it is full.
type polytope struct {
	c        []float64
	capacity float64
	full     bool
}

func polytopeOf(m market, set uncertainty.Set, w []float64, theta float64, signed bool) polytope {
	p := polytope{capacity: set.Gamma}
	if set.Kind == uncertainty.CVaR {
		p.capacity, p.full = set.Tail*setDays, true
		for day := range setDays {
			p.c = append(p.c, floats.Dot(m.returns.RawRowView(day), w))
		}
		floats.AddConst(-stat.Mean(p.c, nil), p.c)
		floats.Scale(-theta*math.Sqrt(setHorizon)/p.capacity, p.c)
		return p
	}
	if set.Kind == uncertainty.Box {
		p.capacity = math.Inf(1)
	}
	for i, v := range w {
		if p.c = append(p.c, theta*math.Sqrt(m.Covariance.At(i, i))*v); signed {
			p.c = append(p.c, -p.c[len(p.c)-1])
		}
	}
	return p
}

// root finds the zero of a falling function.
func root(f func(float64) float64, low, high float64) float64 {
	for range 90 {
		if middle := (low + high) / 2; f(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// barrierMaximum is the maximum of c·a + mu Σ ln(-v), by nested bisection.
func (p polytope) barrierMaximum(mu float64) float64 {
	lagrangian := func(price float64) (value, spent float64) {
		for _, c := range p.c {
			d := math.Abs(c - price) // the lesser of a and 1 - a keeps its digits
			a := root(func(a float64) float64 { return mu/a - mu/(1-a) - d }, 0, 0.5)
			if value += max(c-price, 0) - a*d + mu*math.Log(a*(1-a)); c > price {
				a = 1 - a
			}
			spent += a
		}
		if !p.full && price > 0 {
			value, spent = value+mu*math.Log(mu/price)-mu, spent+mu/price
		}
		return value, spent
	}
	if math.IsInf(p.capacity, 1) {
		value, _ := lagrangian(0)
		return value
	}
	lowest := 0.0
	if p.full {
		lowest = -1e4
	}
	price := root(func(price float64) float64 { _, spent := lagrangian(price); return spent - p.capacity }, lowest, 1e4)
	value, _ := lagrangian(price)
	return value + price*p.capacity
}

// plainly states min t subject to c·a ≤ t throughout the polytope. A full one has
// no interior, so its last a is what the others leave.
func (p polytope) plainly() gsipcore.Problem {
	shares, free := func(y []float64) []float64 { return y }, len(p.c)
	if p.full {
		shares, free = func(y []float64) []float64 { return append(slices.Clone(y), p.capacity-floats.Sum(y)) }, free-1
	}
	c := gsipcore.SemiInfinite{
		G:     []gsipcore.Joint{{Func: func(t, y []float64) float64 { return floats.Dot(p.c, shares(y)) - t[0] }}},
		Start: slices.Repeat([]float64{min(p.capacity/float64(len(p.c)+1), 0.5)}, free),
	}
	for i := range p.c {
		c.V = append(c.V,
			gsipcore.Joint{Func: func(_, y []float64) float64 { return -shares(y)[i] }},
			gsipcore.Joint{Func: func(_, y []float64) float64 { return shares(y)[i] - 1 }})
	}
	if !p.full && !math.IsInf(p.capacity, 1) {
		c.V = append(c.V, gsipcore.Joint{Func: func(_, y []float64) float64 { return floats.Sum(y) - p.capacity }})
	}
	return gsipcore.Problem{Cost: []float64{1}, SemiInfinite: []gsipcore.SemiInfinite{c}}
}

// gradientSpy notes the gradient of a loss.
type gradientSpy struct {
	uncertainty.Loss
	gradient map[float64][]float64 // by τ
	tau      float64
}

func (s *gradientSpy) Value(z []float64, tau float64) (float64, error) {
	s.tau = tau
	return s.Loss.Value(z, tau)
}

func (s *gradientSpy) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	err := s.Loss.Derivatives(grad, h, weight)
	s.gradient[s.tau] = slices.Clone(grad)
	return err
}

// A loss's gradient is ȳ - y, so its product with w must be the g(w, y(w, τ)) that
// the engine finds from ψ_τ = 0 for the set stated in plain functions.
func TestPolyhedralLossesHaveTheInnerSolutionsOfTheirPlainStatements(t *testing.T) {
	m, rng := newMarket(t, uncertainty.Options{Estimator: uncertainty.Sample}), rand.New(rand.NewPCG(1, 1))
	for _, set := range everySet {
		if family, _ := set.Kind.Family(); !family.Polyhedral {
			continue
		}
		for _, signed := range []bool{false, true} {
			t.Run(fmt.Sprint(set.Kind, " ", signed), func(t *testing.T) {
				checkInnerSolutions(t, m, set, normalVector(rng), signed)
			})
		}
	}
}

func checkInnerSolutions(t *testing.T, m market, set uncertainty.Set, w []float64, signed bool) {
	settings := &gsipcore.Settings{InitialTau: 0.3, TauRatio: 0.2, Tolerance: 1e-8}
	plain, err := gsipcore.Solve(t.Context(), polytopeOf(m, set, w, 2, signed).plainly(), []float64{0}, settings)
	if err != nil {
		t.Fatal(err)
	}
	on := uncertainty.Subspace{Free: allAssets, Base: make([]float64, setAssets), Signed: signed}
	spy := &gradientSpy{Loss: set.Smoothed(m.Estimate, 2, on), gradient: map[float64][]float64{}}
	atWeights := gsipcore.Problem{Minimax: spy, Lower: w, Upper: w}
	if _, err := gsipcore.Solve(t.Context(), atWeights, w, settings); err != nil {
		t.Fatal(err)
	}
	for _, stage := range plain.Stages[:5] {
		if got := floats.Dot(spy.gradient[stage.Tau], w); math.Abs(got-stage.F) > 1e-7 {
			t.Errorf("τ = %g: the loss has g = %v, and plain functions %v", stage.Tau, got, stage.F)
		}
	}
}
