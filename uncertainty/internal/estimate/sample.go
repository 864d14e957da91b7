package estimate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// gramBatch is how many vectors gram holds at once.
	gramBatch = 256
	// minHalfLife keeps some weight on rows other than the last.
	minHalfLife = 0.1
)

// gram returns the n × n sum of x x' over count vectors, which fill writes in
// order. Only the lower triangle is meaningful. Working in batches saves a copy
// of the returns, and lets a long product be cancelled.
func gram(ctx context.Context, count, n int, fill func(x []float64, index int)) ([]float64, error) {
	sum := make([]float64, n*n)
	batch := make([]float64, min(count, gramBatch)*n)
	for first := 0; first < count; first += gramBatch {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		size := min(gramBatch, count-first)
		for i := range size {
			fill(batch[i*n:(i+1)*n], first+i)
		}
		kernel.AddGram(sum, batch, size, n)
	}
	return sum, nil
}

// scaledDense turns the lower triangle of an n × n matrix into a covariance, in
// place, multiplying it by scale.
func scaledDense(lower []float64, n int, scale float64) *Covariance {
	for i := range n {
		floats.Scale(scale, lower[i*n:i*n+i+1])
	}
	kernel.Mirror(lower, n)
	return newDense(n, lower)
}

// sample implements [Sample].
func (s *series) sample(ctx context.Context, scale float64) (*Covariance, error) {
	sum, err := gram(ctx, s.rows, s.assets, func(x []float64, t int) { s.deviations(x, t, s.mean, s.varies) })
	if err != nil {
		return nil, err
	}
	return scaledDense(sum, s.assets, scale/float64(s.rows-1)), nil
}

// diagonal implements [Diagonal].
func (s *series) diagonal(scale float64) *Covariance {
	variances := make([]float64, s.assets)
	for i := range variances {
		variances[i] = scale * s.variance(i)
	}
	return newFactor(variances, nil, 0)
}

// ewma implements [EWMA].
func (s *series) ewma(ctx context.Context, halfLife, scale float64) (*Covariance, error) {
	weights := make([]float64, s.rows)
	for t := range weights {
		weights[t] = math.Exp2(-float64(s.rows-1-t) / halfLife)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	centre := make([]float64, s.assets)
	raw := s.returns.RawMatrix()
	kernel.AddRows(centre, 1, raw.Data, raw.Stride, weights)

	sum, err := gram(ctx, s.rows, s.assets, func(x []float64, t int) {
		s.deviations(x, t, centre, s.varies)
		floats.Scale(math.Sqrt(weights[t]), x)
	})
	if err != nil {
		return nil, err
	}
	return scaledDense(sum, s.assets, scale/(1-kernel.Dot(weights, weights))), nil
}
