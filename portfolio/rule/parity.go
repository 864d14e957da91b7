package rule

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/uncertainty"
)

const (
	// parityTolerance is how far the shares of risk may be from equal, relative to their size.
	parityTolerance = 1e-10
	maxNewtonSteps  = 200
)

// equalRiskShares solves x_i (Vx)_i = 1 for x > 0, from a positive start. Those are the conditions
// for the minimum of the convex x'Vx / 2 - Σ log x_i, which damped Newton steps reach from anywhere.
// It needs only products with V, so a factor model is never expanded.
func equalRiskShares(v *uncertainty.Covariance, start []float64) ([]float64, error) {
	n := len(start)
	x, product, shortfall := slices.Clone(start), make([]float64, n), make([]float64, n)
	for range maxNewtonSteps {
		// Along its own direction the best x is known, which saves most of the damped steps.
		v.MulVec(product, x)
		scale := math.Sqrt(float64(n) / floats.Dot(x, product))
		floats.Scale(scale, x)
		for i := range x {
			shortfall[i] = 1 - x[i]*product[i]*scale
		}
		if floats.HasNaN(shortfall) {
			break
		}
		if floats.Norm(shortfall, math.Inf(1)) < parityTolerance {
			return x, nil
		}
		step := relativeStep(v, x, shortfall)
		// Damping by the Newton decrement keeps every x_i positive.
		damping := 1 / (1 + math.Sqrt(floats.Dot(step, shortfall)))
		for i := range x {
			x[i] *= 1 + damping*step[i]
		}
	}
	return nil, fault.Inputf("%s has no solution, as a mix of the assets has no risk; "+
		"leave out an asset that hedges others exactly, or use --covariance shrunk", RiskParity)
}

// relativeStep solves (I + X V X) step = shortfall by conjugate gradients, for X = diag(x).
func relativeStep(v *uncertainty.Covariance, x, shortfall []float64) []float64 {
	const accuracy = 1e-4
	n := len(x)
	step, scaled, image := make([]float64, n), make([]float64, n), make([]float64, n)
	residual, direction := slices.Clone(shortfall), slices.Clone(shortfall)
	squared := floats.Dot(residual, residual)
	enough := accuracy * accuracy * squared
	for range 2 * n {
		v.MulVec(image, floats.MulTo(scaled, x, direction))
		floats.Mul(image, x)
		floats.Add(image, direction)
		length := squared / floats.Dot(direction, image)
		floats.AddScaled(step, length, direction)
		floats.AddScaled(residual, -length, image)
		previous := squared
		squared = floats.Dot(residual, residual)
		if squared <= enough {
			break
		}
		floats.AddScaledTo(direction, residual, squared/previous, direction)
	}
	return step
}
