package estimate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

// shrunk implements [Shrunk].
func (s *series) shrunk(ctx context.Context, scale float64) (*Covariance, float64, error) {
	n := s.assets
	lengths, units := make([]float64, n), make([]float64, n)
	for i, squares := range s.squares {
		if squares > 0 {
			lengths[i] = math.Sqrt(squares)
			units[i] = 1 / lengths[i]
		}
	}
	// Columns of length 1 are standardised up to a common factor, which leaves
	// δ as it is, and their products are the correlations.
	values, fourth, err := s.scatter(ctx, units)
	if err != nil {
		return nil, 0, err
	}
	delta := intensity(values, n, s.rows, fourth, s.varies)
	offDiagonal := (1 - delta) * scale / float64(s.rows-1)
	for i := range n {
		row, factor := values[i*n:i*n+i], offDiagonal*lengths[i]
		for j, length := range lengths[:len(row)] {
			row[j] *= factor * length
		}
		values[i*n+i] = scale * s.variance(i)
	}
	kernel.Mirror(values, n)
	return newDense(n, values), delta, nil
}

// ledoitWolf implements [LedoitWolf].
func (s *series) ledoitWolf(ctx context.Context, scale float64) (*Covariance, float64, error) {
	n := s.assets
	values, fourth, err := s.scatter(ctx, s.varies)
	if err != nil {
		return nil, 0, err
	}
	every := make([]float64, n)
	floats.AddConst(1, every)
	delta := intensity(values, n, s.rows, fourth, every)
	scale /= float64(s.rows)
	covariance := scaledDense(values, n, (1-delta)*scale)
	target := scale * floats.Sum(s.squares) / float64(n)
	for i := range n {
		values[i*n+i] += delta * target
	}
	return covariance, delta, nil
}

// scatter returns the lower triangle of X'X and the sum of ‖x_t‖⁴, where the
// columns of X are the deviations from the mean, each times its unit.
func (s *series) scatter(ctx context.Context, units []float64) (lower []float64, fourth float64, err error) {
	lower, err = gram(ctx, s.rows, s.assets, func(x []float64, t int) {
		s.deviations(x, t, s.mean, units)
		squared := kernel.Dot(x, x)
		fourth += squared * squared
	})
	return lower, fourth, err
}

// intensity returns the Ledoit-Wolf δ from the results of scatter. counted is 1
// for a column that takes part, and 0 for a column of zeros that does not.
func intensity(lower []float64, n, rows int, fourth float64, counted []float64) float64 {
	columns := floats.Sum(counted)
	if columns < 2 {
		return 0
	}
	var trace, offDiagonal float64
	for i := range n {
		row := lower[i*n : i*n+i]
		trace += lower[i*n+i]
		offDiagonal += 2 * kernel.Dot(row, row)
	}
	// With G = X'X, norm is ‖G‖² and distance is ‖G - (trace / columns) I‖².
	norm, distance := offDiagonal, offDiagonal
	for i := range n {
		v := lower[i*n+i]
		norm += v * v
		distance += counted[i] * (v - trace/columns) * (v - trace/columns)
	}
	noise := fourth - norm/float64(rows)
	if noise <= 0 || distance == 0 {
		return 0
	}
	return min(1, noise/distance)
}
