package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// This file states each estimator in the slowest and plainest way.

// simulatedReturns has a market, a few lesser factors and unequal volatilities.
func simulatedReturns(rows, assets int) *mat.Dense {
	const factors = 5
	source := rand.New(rand.NewPCG(uint64(rows), uint64(assets)))
	exposures, moves := mat.NewDense(factors, assets, nil), mat.NewDense(rows, factors, nil)
	draw := func(f, _ int, _ float64) float64 { return 0.3*source.NormFloat64() + float64(max(0, 1-f)) }
	exposures.Apply(draw, exposures)
	moves.Apply(func(_, _ int, _ float64) float64 { return 0.01 * source.NormFloat64() }, moves)
	var returns mat.Dense
	returns.Mul(moves, exposures)
	returns.Apply(func(_, i int, v float64) float64 {
		return v + 4e-4 + (0.01+0.002*float64(i%11))*source.NormFloat64()
	}, &returns)
	return &returns
}

func symmetricOf(n int, entry func(i, j int) float64) *mat.SymDense {
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			s.SetSym(i, j, entry(i, j))
		}
	}
	return s
}

func referenceCovariance(t *testing.T, x *mat.Dense, options Options) (covariance *mat.SymDense, delta float64) {
	rows, n := x.Dims()
	var sample mat.SymDense
	stat.CovarianceMatrix(&sample, x, nil)
	// keepVariances has the sample's diagonal, and the given entries elsewhere.
	keepVariances := func(entry func(i, j int) float64) *mat.SymDense {
		return symmetricOf(n, func(i, j int) float64 {
			if i == j {
				return sample.At(i, i)
			}
			return entry(i, j)
		})
	}
	switch options.Estimator {
	case Sample:
		return &sample, 0
	case Diagonal:
		return keepVariances(func(_, _ int) float64 { return 0 }), 0
	case EWMA:
		return referenceEWMA(x, options.HalfLife), 0
	case Factor:
		return keepVariances(referenceComponents(t, &sample, options.Factors).At), 0
	case LedoitWolf:
		delta = referenceIntensity(x)
		sample.ScaleSym(float64(rows-1)/float64(rows), &sample)
		target := sample.Trace() / float64(n)
		sample.ScaleSym(1-delta, &sample)
		for i := range n {
			sample.SetSym(i, i, sample.At(i, i)+delta*target)
		}
		return &sample, delta
	default:
		var standardised mat.Dense
		standardised.Apply(func(_, i int, v float64) float64 { return v / math.Sqrt(sample.At(i, i)) }, x)
		delta = referenceIntensity(&standardised)
		return keepVariances(func(i, j int) float64 { return (1 - delta) * sample.At(i, j) }), delta
	}
}

// referenceIntensity is b² / d² of Ledoit and Wolf (2004).
func referenceIntensity(x *mat.Dense) float64 {
	rows, n := x.Dims()
	if n == 1 {
		return 0
	}
	var c mat.SymDense
	stat.CovarianceMatrix(&c, x, nil)
	c.ScaleSym(float64(rows-1)/float64(rows), &c)
	means := make([]float64, n)
	for i := range means {
		means[i] = stat.Mean(mat.Col(nil, i, x), nil)
	}
	var b, d float64
	for i := range n {
		for j := range n {
			away := c.At(i, j)
			if i == j {
				away -= c.Trace() / float64(n)
			}
			d += away * away
			for t := range rows {
				miss := ((x.At(t, i)-means[i])*(x.At(t, j)-means[j]) - c.At(i, j)) / float64(rows)
				b += miss * miss
			}
		}
	}
	return min(b, d) / d
}

// referenceEWMA sums over pairs of rows, which needs no mean.
func referenceEWMA(x *mat.Dense, halfLife float64) *mat.SymDense {
	rows, n := x.Dims()
	sum, total := mat.NewSymDense(n, nil), 0.0
	var difference mat.VecDense
	for t := range rows {
		for u := range t {
			weight := math.Pow(0.5, float64(2*rows-2-t-u)/halfLife)
			difference.SubVec(x.RowView(t), x.RowView(u))
			sum.SymRankOne(sum, weight, &difference)
			total += 2 * weight
		}
	}
	sum.ScaleSym(1/total, sum)
	return sum
}

func referenceComponents(t *testing.T, sample *mat.SymDense, count int) *mat.SymDense {
	n := sample.SymmetricDim()
	values, vectors := eigenOf(t, sample)
	sum := mat.NewSymDense(n, nil)
	for k := max(0, n-count); k < n; k++ {
		sum.SymRankOne(sum, values[k], vectors.ColView(k))
	}
	return sum
}

// eigenOf returns the eigenvalues in ascending order, and their vectors.
func eigenOf(t *testing.T, s *mat.SymDense) ([]float64, *mat.Dense) {
	t.Helper()
	var eigen mat.EigenSym
	if !eigen.Factorize(s, true) {
		t.Fatal("the reference eigenvalues did not converge")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return eigen.Values(nil), &vectors
}
