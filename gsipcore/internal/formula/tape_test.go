package formula

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/gsipcore/internal/interval"
)

func cancelled(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

// finite reports whether every step of the last evaluation was.
func (t *tape) finite() bool {
	return !slices.ContainsFunc(t.values, func(v float64) bool { return finiteOrZero(v) != v })
}

// randomFormula writes a formula in x, u and v that may use every operation.
func randomFormula(random *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "u", "v", "u", "v", "0.3", "2", "pi"}[random.IntN(8)]
	}
	forms := []string{
		"(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s * %s)", "(%s / %s)", "((%s)^(%s))", "(-%s)%.0s",
		"((%s)^2)%.0s", "((%s)^5)%.0s", "((%s)^-3)%.0s", "((%s)^1.5)%.0s", "sqrt(%s)%.0s", "exp(%s)%.0s",
		"log(%s)%.0s", "sin(%s)%.0s", "cos(%s)%.0s", "tan(%s)%.0s", "abs(%s)%.0s", "(%s - 2*abs(%s))",
	}
	form := forms[random.IntN(len(forms))]
	return fmt.Sprintf(form, randomFormula(random, depth-1), randomFormula(random, random.IntN(depth)))
}

// wholeFormula parses a formula without splitting it at abs.
func wholeFormula(t *testing.T, text string) *node {
	t.Helper()
	return mustParse(t, "var x\nminimize x\nrequire "+text+" = 0 for u in [0, 1], v in [0, 1]").sets[0].g[0]
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	random, compared := rand.New(rand.NewPCG(1, 1)), 0
	for range 3000 {
		text := randomFormula(random, 4)
		f := compile(wholeFormula(t, text), 1)
		z := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		for i := range z {
			exact, differenced, trusted := derivativesAlong(f, z, i)
			if !trusted {
				continue
			}
			compared++
			if !agree(exact, differenced, 1e-5) {
				t.Fatalf("%s at %v, in variable %d: %v, but differences give %v", text, z, i, exact, differenced)
			}
		}
	}
	if compared < 4000 {
		t.Errorf("only %d comparisons", compared)
	}
}

// derivativesAlong returns the derivatives in z[i] of the value and of the gradient, exactly and by
// differences. Those are trusted where two steps agree, and the formula is defined and moderate.
func derivativesAlong(f *tape, z []float64, i int) (exact, differenced []float64, trusted bool) {
	trusted = true
	at := func(step float64) []float64 {
		moved, all := slices.Clone(z), make([]float64, 4)
		moved[i] += step
		all[0] = f.value(moved[:1], moved[1:])
		f.gradient(all[1:2], all[2:], moved[:1], moved[1:])
		trusted = trusted && !slices.ContainsFunc(f.values, func(v float64) bool { return !(math.Abs(v) < 1e3) })
		return all
	}
	difference := func(step float64) []float64 {
		ahead, behind := at(step), at(-step)
		for k := range ahead {
			ahead[k] = (ahead[k] - behind[k]) / (2 * step)
		}
		return ahead
	}
	hess := mat.NewSymDense(3, nil)
	f.hessian(hess, z[:1], z[1:])
	exact = []float64{at(0)[1+i], hess.At(i, 0), hess.At(i, 1), hess.At(i, 2)}
	differenced = difference(1e-6)
	stable := agree(differenced, difference(1e-5), 1e-6)
	return exact, differenced, trusted && stable
}

func agree(a, b []float64, tolerance float64) bool {
	return slices.EqualFunc(a, b, func(u, v float64) bool { return math.Abs(u-v) <= tolerance*max(1, math.Abs(v)) })
}

// pointOf draws a point of a box, often on a face.
func pointOf(random *rand.Rand, box []interval.Interval) (y []float64) {
	for _, side := range box {
		share := 1.4*random.Float64() - 0.2
		y = append(y, min(max(side.Lo+share*(side.Hi-side.Lo), side.Lo), side.Hi))
	}
	return y
}

func TestEnclosuresHoldEverySample(t *testing.T) {
	random, basis, sampled := rand.New(rand.NewPCG(2, 2)), interval.NewBasis(2), 0
	for range 10000 {
		text := randomFormula(random, 4)
		f, x := compile(wholeFormula(t, text), 1), []float64{random.NormFloat64()}
		var box []interval.Interval
		for range 2 {
			lower := math.Round(8*random.NormFloat64()) / 4
			box = append(box, interval.Interval{Lo: lower, Hi: lower + math.Pow(10, 1-random.ExpFloat64()*2)})
		}
		bounds := f.enclose(basis, x, box).Range
		for range 30 {
			y := pointOf(random, box)
			value := f.value(x, y)
			if !f.finite() {
				continue
			}
			sampled++
			if !(bounds.Lo <= value && value <= bounds.Hi) {
				t.Fatalf("%s is %g at x = %v, y = %v, but %v on %v", text, value, x, y, bounds, box)
			}
		}
	}
	if sampled < 100000 {
		t.Errorf("only %d samples", sampled)
	}
}

func TestSmoothPiecesHaveTheFormulaAsTheirLargest(t *testing.T) {
	random, split := rand.New(rand.NewPCG(3, 3)), 0
	for range 3000 {
		text := fmt.Sprintf("-abs(%s)/-2 - 3*%s", randomFormula(random, 2), randomFormula(random, 3))
		whole := wholeFormula(t, text)
		x, y := []float64{random.NormFloat64()}, []float64{random.NormFloat64(), random.NormFloat64()}
		f, pieces, largest := compile(whole, 1), smoothPieces(whole, true), math.Inf(-1)
		for _, piece := range pieces {
			largest = max(largest, compile(piece, 1).value(x, y))
		}
		if want := f.value(x, y); f.finite() && largest != want {
			t.Fatalf("%s is %g, and its largest piece %g", text, want, largest)
		}
		split += min(len(pieces)-1, 1)
	}
	if split < 2900 {
		t.Errorf("only %d formulas were split", split)
	}
}

func TestABoundHoldsEverySampleOfItsSet(t *testing.T) {
	random, closed := rand.New(rand.NewPCG(4, 4)), 0
	box := []interval.Interval{{Lo: -1, Hi: 2}, {Lo: 0, Hi: 1}}
	for range 200 {
		text := fmt.Sprintf("require sin(%s) + u*v <= 0 for u in [-1, 2], v in [0, 1] where cos(%s) <= u, v <= u^2",
			randomFormula(random, 2), randomFormula(random, 2))
		c := mustParse(t, "var x\nminimize x\n"+text).sets[0].semiInfinite(1, &proofBudget{time.Second})
		x := []float64{random.NormFloat64()}
		bound, _ := c.Bound(t.Context(), x, 0)
		largest := 0.0
		for range 2000 {
			y := pointOf(random, box)
			if g := c.G[0].Func(x, y); c.V[0].Func(x, y) <= 0 && c.V[1].Func(x, y) <= 0 && g > largest {
				largest = g
			}
		}
		if !(largest <= bound) {
			t.Fatalf("%s, at x = %v: the bound is %g, but g reaches %g", text, x, bound, largest)
		}
		if bound < largest+0.1 {
			closed++
		}
	}
	if closed < 100 {
		t.Errorf("only %d bounds are close", closed)
	}
}
