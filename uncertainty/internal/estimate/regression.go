package estimate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// One row in heldOutEvery is kept back to judge a fit.
	heldOutEvery = 5
	// A weaker penalty must bring the held-out error down to this share. Large
	// coefficients that explain next to nothing would meet the shrinkage.
	worthwhileError = 0.99
)

// penalties are those tried, as shares of an average asset's sum of squares.
var penalties = []float64{1, 0.1, 0.01, 1e-3, 1e-4, 1e-6}

// regression is that of a column's deviations from its mean on those of the assets.
type regression struct {
	beta, residuals []float64
	// variance is that of the residual, per row.
	variance float64
}

// regress fits by ridge regression, with the penalty that does best on rows held out.
// N assets can fit N rows of anything, so the residual's variance moves from that of
// the fit to that of the held-out rows as N / T rises to 1.
func regress(ctx context.Context, assets, column *series) (regression, error) {
	var all, fitted, heldOut sample
	for t := range assets.rows {
		x := make([]float64, assets.assets)
		assets.deviations(x, t, assets.mean, assets.varies)
		y := (column.returns.At(t, 0) - column.mean[0]) * column.varies[0]
		all.add(x, y)
		if (assets.rows-1-t)%heldOutEvery == 0 {
			heldOut.add(x, y)
		} else {
			fitted.add(x, y)
		}
	}
	unit := floats.Sum(assets.squares) / float64(assets.assets)
	if unit == 0 {
		return regression{make([]float64, assets.assets), all.y, column.variance(0)}, nil
	}
	betas, err := fitted.ridge(ctx, unit, penalties...)
	if err != nil {
		return regression{}, err
	}
	best, least := 0, math.Inf(1)
	for k, beta := range betas {
		misses := heldOut.residuals(beta)
		if squares := kernel.Dot(misses, misses) / float64(len(misses)); squares < worthwhileError*least {
			best, least = k, squares
		}
	}
	betas, err = all.ridge(ctx, unit, penalties[best])
	if err != nil {
		return regression{}, err
	}
	fit := regression{beta: betas[0], residuals: all.residuals(betas[0])}
	fit.variance = kernel.Dot(fit.residuals, fit.residuals) / float64(assets.rows-1)
	fit.variance += min(float64(assets.assets)/float64(assets.rows), 1) * max(least-fit.variance, 0)
	return fit, nil
}

// sample is the rows X and the values y of a regression.
type sample struct {
	x [][]float64
	y []float64
}

func (s *sample) add(x []float64, y float64) { s.x, s.y = append(s.x, x), append(s.y, y) }

func (s *sample) residuals(beta []float64) []float64 {
	residuals := slices.Clone(s.y)
	for t, x := range s.x {
		residuals[t] -= kernel.Dot(x, beta)
	}
	return residuals
}

// combine returns X'u.
func (s *sample) combine(u []float64) []float64 {
	sum := make([]float64, len(s.x[0]))
	for t, x := range s.x {
		kernel.Axpy(u[t], x, sum)
	}
	return sum
}

// ridge returns β = (X'X + λI)⁻¹ X'y for each λ = unit × share. With fewer rows than
// columns it takes the smaller system of β = X'(XX' + λI)⁻¹ y.
func (s *sample) ridge(ctx context.Context, unit float64, shares ...float64) (betas [][]float64, err error) {
	count, n := len(s.x), len(s.x[0])
	right, fill := s.combine(s.y), func(x []float64, t int) { copy(x, s.x[t]) }
	wide := count < n
	if wide {
		count, n, right, fill = n, count, s.y, func(column []float64, i int) {
			for t := range column {
				column[t] = s.x[t][i]
			}
		}
	}
	products, err := gram(ctx, count, n, fill)
	if err != nil {
		return nil, err
	}
	for _, share := range shares {
		system, solution := slices.Clone(products), slices.Clone(right)
		for i := range n {
			system[i*n+i] += share * unit
		}
		definite := kernel.Cholesky(system, n)
		if !definite {
			return nil, errors.New("the benchmark could not be regressed on the assets")
		}
		kernel.CholeskySolve(system, solution)
		if wide {
			solution = s.combine(solution)
		}
		betas = append(betas, solution)
	}
	return betas, ctx.Err()
}
