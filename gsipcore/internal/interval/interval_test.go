package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exactly(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// TestRoundingIsOutward compares with rational arithmetic, on a box so small that only rounding matters.
func TestRoundingIsOutward(t *testing.T) {
	random, basis := rand.New(rand.NewPCG(1, 1)), NewBasis(1)
	for range 3000 {
		y, c := random.NormFloat64(), random.NormFloat64()
		variable, constant := basis.Variable(0, Interval{y, up(y)}), basis.Constant(Point(c))
		got := variable.PowInt(3).Mul(constant).Add(variable.Add(constant).Reciprocal().Neg()).Range

		want := exactly(c) // c y³ - 1/(y + c)
		for range 3 {
			want.Mul(want, exactly(y))
		}
		sum := new(big.Rat).Add(exactly(y), exactly(c))
		want.Sub(want, sum.Inv(sum))
		if exactly(got.Lo).Cmp(want) > 0 || exactly(got.Hi).Cmp(want) < 0 {
			t.Fatalf("at y = %v, c = %v: %v does not hold %s", y, c, got, want.FloatString(20))
		}
	}
}

func TestAModelKeepsTrackOfDependence(t *testing.T) {
	y := NewBasis(1).Variable(0, Interval{1, 1.1})
	for name, zero := range map[string]Model{
		"sin² + cos² - 1": y.Sin().PowInt(2).Add(y.Cos().PowInt(2)).Add(y.basis.Constant(Point(-1))),
		"exp log y - y":   y.Log().Exp().Add(y.Neg()),
		"√y y / √y - y":   y.Sqrt().Mul(y).Mul(y.Sqrt().Reciprocal()).Add(y.Neg()),
	} {
		if r := zero.Range; !(r.Lo <= 0 && 0 <= r.Hi && r.Magnitude() < 1e-9) {
			t.Errorf("%s is in %v", name, r)
		}
	}
}

func TestTheEdgesOfDomains(t *testing.T) {
	on := func(lo, hi float64) Model { return NewBasis(1).Variable(0, Interval{lo, hi}) }
	if r := on(-1, 4).Sqrt().Range; r.Lo > 0 || r.Hi < 2 || r.Hi > 2.001 {
		t.Errorf("sqrt of [-1, 4] is in %v", r)
	}
	if r := on(0, 2).Reciprocal().Range; r.Lo > 0.5 || r.Lo < 0.499 || !math.IsInf(r.Hi, 1) {
		t.Errorf("1 / [0, 2] is in %v", r)
	}
	if r := on(-1, 2).Reciprocal().Range; r != entire {
		t.Errorf("1 / [-1, 2] is in %v", r)
	}
	if r := on(-2, -1).Log().Sin().Range; !r.IsEmpty() {
		t.Errorf("sin log [-2, -1] is in %v", r)
	}
}
