package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/internal/lanczos"
)

// explainedNoise is the share of a variance below which a residual is rounding.
const explainedNoise = 1e-12

// factor implements [Factor]. The eigenproblem is solved on the shorter side of
// the returns, and neither way forms an N × N matrix.
func (s *series) factor(ctx context.Context, factors int, scale float64) (*Covariance, error) {
	components := s.componentsByAsset
	if s.rows < s.assets {
		components = s.componentsByDate
	}
	loadings, k, err := components(ctx, min(factors, s.assets, s.rows-1))
	if err != nil {
		return nil, err
	}
	floats.Scale(math.Sqrt(scale/float64(s.rows-1)), loadings)
	specific := make([]float64, s.assets)
	for i := range specific {
		row, variance := loadings[i*k:(i+1)*k], scale*s.variance(i)
		if residual := variance - kernel.Dot(row, row); residual > explainedNoise*variance {
			specific[i] = residual
		}
	}
	return newFactor(specific, loadings, k), nil
}

// componentsByAsset returns the N × k matrix of the leading eigenvectors of X'X,
// each times the root of its eigenvalue. k is below count if the rank is.
func (s *series) componentsByAsset(ctx context.Context, count int) (loadings []float64, k int, err error) {
	n := s.assets
	x := make([]float64, s.rows*n)
	for t := range s.rows {
		s.deviations(x[t*n:], t, s.mean, s.varies)
	}
	pairs, err := lanczos.Largest(ctx, n, count, func(dst, v []float64) {
		// A few rows at a time are still in cache for the second product.
		var scores [8]float64
		clear(dst)
		for rows := range slices.Chunk(x, len(scores)*n) {
			part := scores[:len(rows)/n]
			kernel.MulVec(part, rows, n, v)
			kernel.AddRows(dst, 1, rows, n, part)
		}
	})
	if err != nil {
		return nil, 0, err
	}
	k = len(pairs)
	loadings = make([]float64, n*k)
	for f, pair := range pairs {
		root := math.Sqrt(pair.Value)
		for i, v := range pair.Vector {
			loadings[i*k+f] = root * v * s.varies[i]
		}
	}
	return loadings, k, nil
}

// componentsByDate returns the same as componentsByAsset, as X'U, where U holds
// the leading eigenvectors of the T × T matrix XX'.
func (s *series) componentsByDate(ctx context.Context, count int) (loadings []float64, k int, err error) {
	products, err := gram(ctx, s.assets, s.rows, s.column)
	if err != nil {
		return nil, 0, err
	}
	kernel.Mirror(products, s.rows)
	multiply := func(dst, v []float64) { kernel.MulVec(dst, products, s.rows, v) }
	pairs, err := lanczos.Largest(ctx, s.rows, count, multiply)
	if err != nil {
		return nil, 0, err
	}
	k = len(pairs)
	vectors := make([]float64, 0, k*s.rows)
	for _, pair := range pairs {
		vectors = append(vectors, pair.Vector...)
	}
	loadings = make([]float64, s.assets*k)
	column := make([]float64, s.rows)
	for i := range s.assets {
		s.column(column, i)
		kernel.MulVec(loadings[i*k:(i+1)*k], vectors, s.rows, column)
	}
	return loadings, k, nil
}

// column sets dst to an asset's deviations from its mean.
func (s *series) column(dst []float64, asset int) {
	raw, mean, varies := s.returns.RawMatrix(), s.mean[asset], s.varies[asset]
	for t := range dst {
		dst[t] = (raw.Data[t*raw.Stride+asset] - mean) * varies
	}
}
