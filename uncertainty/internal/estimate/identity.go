package estimate

import "slices"

// Identity returns the covariance of n independent assets with a σ of 1.
func Identity(n int) *Covariance { return newFactor(slices.Repeat([]float64{1}, n), nil, 0) }
