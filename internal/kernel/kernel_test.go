package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// path is one implementation of the inner loops. use selects it until restored.
type path struct {
	name string
	use  func() (restore func())
}

// awkward lies on both sides of every vector width, tile and block.
var awkward = []int{
	1, 2, 3, 4, 5, 7, 8, 9, 12, 13, 15, 16, 17, 23, 24, 25, 31, 32, 33, 39, 40, 41, 55,
	127, 128, 129, 191, 192, 193, 255, 256, 257, 389,
}

// guard is the number of NaNs on each side of a test's slices.
const guard = 32

// fenced copies values between NaNs, which spoil any result that reads past
// the ends, and fails the test if one is overwritten.
func fenced(t *testing.T, values []float64) []float64 {
	fence := slices.Repeat([]float64{math.Float64frombits(0x7ff0_0000_0000_0bad)}, guard)
	room := slices.Concat(fence, values, fence)
	t.Cleanup(func() {
		// Arithmetic turns this signalling NaN into a quiet one, so the bits tell.
		for _, v := range slices.Concat(room[:guard], room[guard+len(values):]) {
			if math.Float64bits(v) != math.Float64bits(fence[0]) {
				t.Errorf("wrote outside a slice of %d values", len(values))
				return
			}
		}
	})
	return room[guard : guard+len(values) : guard+len(values)]
}

func random(n int, seed uint64) []float64 {
	source := rand.New(rand.NewPCG(uint64(n), seed))
	values := make([]float64, n)
	for i := range values {
		values[i] = 2*source.Float64() - 1
	}
	return values
}

// strided lays a matrix out with a gap of NaNs between its rows.
func strided(values []float64, columns, stride int) []float64 {
	var out []float64
	for row := range slices.Chunk(values, columns) {
		out = append(append(out, row...), slices.Repeat([]float64{math.NaN()}, stride-columns)...)
	}
	return out[:len(out)-(stride-columns)]
}

// lowerOf returns the lower triangle of an n × n matrix, row by row.
func lowerOf(a []float64, n int) []float64 {
	var lower []float64
	for i := range n {
		lower = append(lower, a[i*n:i*n+i+1]...)
	}
	return lower
}

// definite returns a well-conditioned positive definite matrix, with NaNs above
// its diagonal.
func definite(n int) []float64 {
	a := random(n*n, 1)
	for i := range n {
		a[i*n+i] += 2 + 2*math.Sqrt(float64(n))
		for j := i + 1; j < n; j++ {
			a[i*n+j] = math.NaN()
		}
	}
	return a
}

// agree checks what every path computes against gonum's answer and the portable path's.
func agree(t *testing.T, name string, gonum []float64, compute func(t *testing.T) []float64) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		var portable []float64
		for i, p := range paths() {
			restore := p.use()
			got := compute(t)
			restore()
			if i == 0 {
				portable = got
			}
			if !floats.EqualApprox(got, gonum, 1e-12) {
				t.Errorf("%s differs from gonum", p.name)
			}
			if !floats.EqualApprox(got, portable, 1e-12) {
				t.Errorf("%s differs from the portable path", p.name)
			}
		}
	})
}

func TestDotAndAxpy(t *testing.T) {
	for n := range 70 {
		x, y := random(n, 1), random(n+1, 2)
		agree(t, fmt.Sprint("dot/", n), []float64{floats.Dot(x, y[:n])}, func(t *testing.T) []float64 {
			return []float64{Dot(fenced(t, x), fenced(t, y))}
		})
		want := slices.Clone(y)
		floats.AddScaled(want[:n], -0.7, x)
		agree(t, fmt.Sprint("axpy/", n), want, func(t *testing.T) []float64 {
			got := fenced(t, y)
			Axpy(-0.7, fenced(t, x), got)
			return got
		})
	}
}

func TestScaleAndMaxAbs(t *testing.T) {
	for n := range 40 {
		x := random(n, 1)
		agree(t, fmt.Sprint("scale/", n), floats.ScaleTo(make([]float64, n), -0.7, x), func(t *testing.T) []float64 {
			got := fenced(t, x)
			Scale(got, -0.7)
			return got
		})
		// The largest takes every place in turn, among numbers and among NaNs.
		for _, others := range [][]float64{x, slices.Repeat([]float64{math.NaN()}, n)} {
			agree(t, fmt.Sprint("maxAbs/", n), slices.Repeat([]float64{3}, n), func(*testing.T) []float64 {
				got := make([]float64, n)
				for i := range got {
					y := append(slices.Clone(others), 4)
					y[i] = -3
					got[i] = MaxAbs(y[:n])
				}
				return got
			})
		}
	}
}

func TestMulVecAndAddRows(t *testing.T) {
	shapes := [][2]int{{1031, 1021}}
	for _, rows := range []int{1, 2, 3, 4, 5, 8, 9, 22} {
		for _, columns := range awkward {
			shapes = append(shapes, [2]int{rows, columns})
		}
	}
	for _, shape := range shapes {
		rows, columns := shape[0], shape[1]
		values, x, y := random(rows*columns, 1), random(columns, 2), random(rows, 3)
		a, stride := mat.NewDense(rows, columns, values), columns+3
		var product, sum mat.VecDense
		product.MulVec(a, mat.NewVecDense(columns, x))
		agree(t, fmt.Sprint("MulVec/", shape), product.RawVector().Data, func(t *testing.T) []float64 {
			got := fenced(t, y)
			MulVec(got, fenced(t, strided(values, columns, stride)), stride, fenced(t, x))
			return got
		})
		sum.MulVec(a.T(), mat.NewVecDense(rows, y))
		sum.AddScaledVec(mat.NewVecDense(columns, x), 1.5, &sum)
		agree(t, fmt.Sprint("AddRows/", shape), sum.RawVector().Data, func(t *testing.T) []float64 {
			got := fenced(t, x)
			AddRows(got, 1.5, fenced(t, strided(values, columns, stride)), stride, fenced(t, y))
			return got
		})
	}
}

func TestProducts(t *testing.T) {
	for _, n := range awkward {
		for _, terms := range []int{1, 6, blockDepth + 3} {
			a, b, start := random(n*terms, 1), random(n*terms, 2), random(n*n, 3)
			var gram mat.Dense
			x := mat.NewDense(terms, n, a)
			gram.Mul(x.T(), x)
			gram.Add(&gram, mat.NewDense(n, n, start))
			want := lowerOf(gram.RawMatrix().Data, n)
			agree(t, fmt.Sprintf("AddGram/%dx%d", terms, n), want, func(t *testing.T) []float64 {
				got := fenced(t, start)
				AddGram(got, fenced(t, a), terms, n)
				return lowerOf(got, n)
			})
			var product mat.Dense
			product.Mul(mat.NewDense(n, terms, a), mat.NewDense(n, terms, b).T())
			want = lowerOf(product.RawMatrix().Data, n)
			agree(t, fmt.Sprintf("RowProducts/%dx%d", n, terms), want, func(t *testing.T) []float64 {
				got := fenced(t, start)
				RowProducts(got, fenced(t, a), fenced(t, b), n, terms)
				return lowerOf(got, n)
			})
		}
	}
}

func TestCholeskyAndSolve(t *testing.T) {
	for _, n := range append([]int{14, 18, 20, 22, 26, 28, 701}, awkward...) {
		a, b := definite(n), random(n, 2)
		full := slices.Clone(a)
		Mirror(full, n)
		var reference mat.Cholesky
		if !reference.Factorize(mat.NewSymDense(n, full)) {
			t.Fatalf("the test matrix of size %d is not positive definite", n)
		}
		var l mat.TriDense
		var x mat.VecDense
		reference.LTo(&l)
		if err := reference.SolveVecTo(&x, mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		want := append(lowerOf(l.RawTriangular().Data, n), x.RawVector().Data...)
		agree(t, fmt.Sprint(n), want, func(t *testing.T) []float64 {
			factor, solution := fenced(t, a), fenced(t, b)
			if !Cholesky(factor, n) {
				t.Fatal("refused a positive definite matrix")
			}
			CholeskySolve(factor, solution)
			return append(lowerOf(factor, n), solution...)
		})
	}
}

func TestCholeskyRefusesBadPivots(t *testing.T) {
	for _, p := range paths() {
		restore := p.use()
		for _, n := range []int{1, 5, 30, 200} {
			for _, i := range []int{0, n / 2, n - 1} {
				for _, pivot := range []float64{0, -1, math.NaN()} {
					a := definite(n)
					a[i*n+i] = pivot
					if Cholesky(a, n) {
						t.Errorf("%s accepted %g at %d of %d", p.name, pivot, i, n)
					}
				}
			}
		}
		restore()
	}
}

func TestEmptyOperands(t *testing.T) {
	MulVec(nil, nil, 3, make([]float64, 3))
	AddRows(nil, 1, nil, 0, make([]float64, 3))
	AddGram(nil, nil, 3, 0)
	CholeskySolve(nil, nil)
	if !Cholesky(nil, 0) {
		t.Error("refused the empty matrix")
	}
	for _, m := range []int{2, packedRows} {
		sums, products := random(m, 1), random(m*m, 1)
		MulVec(sums, nil, 0, nil)
		RowProducts(products, nil, nil, m, 0)
		if floats.Norm(append(sums, lowerOf(products, m)...), 1) != 0 {
			t.Errorf("sums of no terms are not 0 for %d rows", m)
		}
	}
}

func TestShortOperandsPanic(t *testing.T) {
	short, long := make([]float64, 7), make([]float64, 8)
	for name, call := range map[string]func(){
		"Dot":           func() { Dot(long, short) },
		"Axpy":          func() { Axpy(1, long, short) },
		"MulVec":        func() { MulVec(long[:2], short, 4, long[4:]) },
		"AddRows":       func() { AddRows(long[:4], 1, short, 4, long[6:]) },
		"AddGram":       func() { AddGram(make([]float64, 24*24-1), make([]float64, 24), 1, 24) },
		"CholeskySolve": func() { CholeskySolve(make([]float64, 120), make([]float64, 12)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestResultsDoNotDependOnThreads(t *testing.T) {
	const n, rows = 1100, 300
	x := random(rows*n, 1)
	compute := func(threads int) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		a, y := definite(n), make([]float64, n)
		AddGram(a, x, rows, n)
		Mirror(a, n)
		MulVec(y, a, n, x[:n])
		if !Cholesky(a, n) {
			t.Fatal("refused a positive definite matrix")
		}
		return append(lowerOf(a, n), y...)
	}
	want := compute(1)
	for _, threads := range []int{2, 7} {
		if !slices.Equal(compute(threads), want) {
			t.Errorf("%d threads give another result than 1", threads)
		}
	}
}

func TestSmallSizesDoNotAllocate(t *testing.T) {
	for _, n := range []int{3, 30, 200} {
		a, x, work, y := definite(n), random(n*n, 2), make([]float64, n*n), make([]float64, n)
		step := func() {
			RowProducts(work, x, x, n, n)
			copy(work, a)
			Cholesky(work, n)
			MulVec(y, x, n, x[:n])
			AddRows(y, 1, x, n, x[:n])
			CholeskySolve(work, y)
		}
		// The best of many, since a collection or the race detector may empty the pool.
		fewest := math.Inf(1)
		for try := 0; try < 200 && fewest > 0; try++ {
			fewest = min(fewest, testing.AllocsPerRun(1, step))
		}
		if fewest > 0 {
			t.Errorf("size %d: %g allocations", n, fewest)
		}
	}
}
