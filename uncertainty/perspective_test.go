package uncertainty_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/uncertainty"
)

func TestTheSecantsTangentTouchesItAndStaysBelowIt(t *testing.T) {
	const low, high = 0.05, 0.15
	centre := []float64{0.3, 0.05, 0.1, 0.15, 0.3, 0.1}
	shift := func(w []float64) []float64 { return floats.SubTo(make([]float64, setAssets), w, centre) }
	for _, options := range []uncertainty.Options{denseOptions, factorOptions} {
		rng, e := rand.New(rand.NewPCG(7, 8)), newMarket(t, options).Estimate
		perspective := uncertainty.NewPerspective(e.Covariance, allAssets).Within(func(i int) bool { return i != 3 }, 2)
		exact := func(w []float64) float64 {
			return 2 * (low*high + math.Pow(e.Volatility(shift(w)), 2) + perspective.Excess(w)) / (low + high)
		}
		shifted := uncertainty.Subspace{Free: someFree.Free, Base: shift(someFree.Base)}
		loss := perspective.Secant(2, low, high, centre, shifted)
		p, start := longOnly(e, loss, someFree)
		result, err := gsipcore.Solve(t.Context(), p, start, nil)
		if err != nil {
			t.Fatal(err)
		}
		slope := make([]float64, setAssets)
		intercept, at := loss.Tangent(slope), whole(someFree, result.X)
		short := exact(at) - intercept - floats.Dot(slope, shift(at))
		if math.Abs(short) > 1e-8 || perspective.Excess(at) == 0 {
			t.Errorf("the tangent misses the loss by %g, with an excess of %g", short, perspective.Excess(at))
		}
		for range 500 {
			w := nearby(rng, at)
			for i, v := range w {
				w[i] = max(v, 0)
			}
			if over := intercept + floats.Dot(slope, shift(w)) - exact(w); over > 1e-12 {
				t.Fatalf("the tangent is %g above the loss at %v", over, w)
			}
		}
	}
}
